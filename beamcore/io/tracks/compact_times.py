"""Dates and times whose digits are run together, such as 235959.5 or 20240131235959."""

import re

import numpy as np
import pandas as pd

from beamcore.io.tracks.clock import DAY_S
from beamcore.io.tracks.numbers import Column, plain_digits

#: The digits of the date, and those of a fraction that has no decimal mark, by the total.
_LAYOUTS = {6: (0, 0), 8: (0, 2), 9: (0, 3), 12: (6, 0), 14: (8, 0), 17: (8, 3), 20: (8, 6)}
_DIGITS = r"^(\d{1,20})(?:[.,](\d{1,9}))?Z?$"
_CLOCK = r"(?:[01]\d|2[0-3])[0-5]\d[0-5]\d"
#: 202401312359 cannot start with a date of six digits, since no month is 24.
_TO_THE_MINUTE = r"20(?:1[3-9]|[2-9]\d)[01]\d[0-3]\d[0-2]\d[0-5]\d"
_DATES = {
    0: "",
    6: r"[0-3]\d[0-3]\d[0-3]\d",
    8: r"(?:(?:19|20)\d\d[01]\d[0-3]\d|[0-3]\d[0-3]\d20\d\d)",
}


def punctuated(time: Column, marks: set[str], is_dated: bool) -> tuple[pd.Series, str] | None:
    """The cells as "date h:mm:ss", and the evidence for it, unless they are a plain count.

    `marks` are the table's decimal marks, and `is_dated` says that it has a column of dates.
    """
    sample = plain_digits(time.sample(), marks).cells.str.extract(_DIGITS)[0].dropna()
    if sample.empty:
        return None
    to_the_minute = sample.str.fullmatch(_TO_THE_MINUTE).all()
    no_seconds = "00" if to_the_minute or re.search(r"hhmm(?!s)", time.name, re.I) else ""
    sample += no_seconds
    # A spreadsheet strips the zeros in front, so 00:01:05 becomes 105.
    longest = np.quantile(sample.str.len(), 0.99, method="lower")
    for width in (width for width in _LAYOUTS if longest <= width <= max(longest + 1, 6)):
        date, fraction = _LAYOUTS[width]
        valid = rf"{_DATES[date]}{_CLOCK}\d{{{fraction}}}"
        if sample.str.zfill(width).str.fullmatch(valid).mean() < 0.99:
            continue
        whole, decimals = (
            c for _, c in plain_digits(time, marks).cells.str.extract(_DIGITS).items()
        )
        whole = (whole + no_seconds).str.zfill(width)
        clock = whole.where(whole.str.fullmatch(valid, na=False)).str[date:]
        hours, minutes = clock.str[:2], clock.str[2:4]
        seconds = clock.str[4:6] + "." + clock.str[6:] + decimals.fillna("") + "0"
        parts = (part.dropna().astype(float) for part in (hours, minutes, seconds))
        if re.search("hhmm", time.name, re.I):
            evidence = "its name says so"
        elif date == 8 and longest == width:
            evidence = "it starts with a date"
        elif _carries_like_a_clock(*parts):
            evidence = "it leaps where a minute or an hour ends"
        elif is_dated and width == 6 and longest >= 5:
            evidence = "it stands beside a date"
        else:
            continue
        cells = (whole.str[:date] + " " + hours + ":" + minutes + ":" + seconds).str.strip()
        return cells.fillna(time.cells), evidence
    return None


def _carries_like_a_clock(hours: pd.Series, minutes: pd.Series, seconds: pd.Series) -> bool:
    """A plain count with a gap in it could pass for a clock, but not for an evenly spaced one."""
    clock = np.unique(3600 * hours + 60 * minutes + seconds)
    if len(clock) < 2:
        return False
    steps = np.diff(clock, append=clock[0] + DAY_S)
    usual = np.quantile(steps, 0.5, method="lower")
    for period, longest_step in ((60, 30), (3600, 600)):
        turns = clock // period != np.roll(clock, -1) // period
        turns[steps.argmax()] = False  # from the end of the track round to its start
        if turns.any() and np.median(steps[turns]) <= min(1.5 * usual, longest_step):
            return True
    return False
