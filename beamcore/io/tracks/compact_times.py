"""Dates and times whose digits are run together, such as 235959.5 or 20240131235959."""

import re
from decimal import Decimal

import numpy as np

from beamcore.io.tables.numbers import NumberParser
from beamcore.io.tracks.clock import DAY_S
from beamcore.io.tracks.column import Column

_CLOCK = r"([01]\d|2[0-3])([0-5]\d)([0-5]\d)"
_SHORT_DATE = r"[0-3]\d[0-3]\d[0-3]\d"
_LONG_DATE = r"(?:19|20)\d\d[01]\d[0-3]\d|[0-3]\d[0-3]\d20\d\d"
#: The date that comes first, by the number of digits before any decimal mark.
_DATES = {6: "", 8: "", 9: "", 12: _SHORT_DATE, 14: _LONG_DATE, 17: _LONG_DATE, 20: _LONG_DATE}
_LAYOUTS = {width: re.compile(rf"({date}){_CLOCK}(\d*)") for width, date in _DATES.items()}
#: 202401312359 cannot start with a date of six digits, since no month is 24.
_TO_THE_MINUTE = re.compile(r"20(?:1[3-9]|[2-9]\d)[01]\d[0-3]\d[0-2]\d[0-5]\d")


def digits_of(cell: str, marks: str) -> tuple[str, str]:
    """The digits before a number's decimal mark, and those after it."""
    plain = NumberParser(marks).plain(cell.removesuffix("Z")) or ""
    whole, _, decimals = (f"{Decimal(plain):f}" if "e" in plain.lower() else plain).partition(".")
    return (whole, decimals) if whole.isdigit() else ("", "")


def punctuated(time: Column, marks: str, is_dated: bool) -> list[str] | None:
    """The cells as "date h:mm:ss", unless they are a plain count. A date may stand beside them."""
    sample = [digits for cell in time.sample() if (digits := digits_of(cell, marks))[0]]
    if not sample:
        return None
    is_to_the_minute = all(_TO_THE_MINUTE.fullmatch(whole) for whole, _ in sample)
    seconds = "00" if is_to_the_minute or re.search("(?i)hhmm(?!s)", time.name) else ""
    # A spreadsheet strips the zeros in front, so 00:01:05 becomes 105.
    longest = np.quantile([len(whole + seconds) for whole, _ in sample], 0.99, method="lower")

    def parts(whole: str, decimals: str, width: int) -> tuple[str, ...]:
        found = _LAYOUTS[width].fullmatch((whole + seconds).zfill(width))
        return (*found.groups()[:3], f"{found[4]}.{found[5]}{decimals}0") if found and whole else ()

    for width in (width for width in _LAYOUTS if longest <= width <= max(longest + 1, 6)):
        if sum(bool(parts(*digits, width)) for digits in sample) < 0.99 * len(sample):
            continue
        spelled = [parts(*digits_of(cell.strip(), marks), width) for cell in time.cells]
        is_evident = longest == width >= 14 or (is_dated and width == 6 and longest >= 5)
        if is_evident or "hhmm" in time.name.lower() or _carries_like_a_clock(spelled):
            pairs = zip(spelled, time.cells, strict=True)
            return ["{} {}:{}:{}".format(*own).strip() if own else cell for own, cell in pairs]
    return None


def _carries_like_a_clock(spelled: list[tuple[str, ...]]) -> bool:
    """Whether the digits are more evenly spaced as a clock, which skips from 59 to 100."""
    parts = np.array([own[1:] for own in spelled if own], float)
    count, clock = (np.unique(parts @ scale) for scale in ([10_000, 100, 1], [3600, 60, 1]))
    # The longest step round the clock is from the end of the track to its start.
    readings = np.diff(count), np.sort(np.diff(clock, append=clock[0] + DAY_S))[:-1]
    if len(count) < 2:
        return False
    as_count, as_clock = ((s > 1.5 * np.quantile(s, 0.5, method="lower")).sum() for s in readings)
    return bool(as_clock < as_count)
