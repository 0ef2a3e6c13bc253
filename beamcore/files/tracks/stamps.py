"""Read times that are written as dates or as times of day."""

import re

import numpy as np
import pandas as pd

from beamcore.errors import InputError, quoted
from beamcore.files.tracks.numbers import Column
from beamcore.files.tracks.options import ask
from beamcore.shorthand import Reals

_DAY_S = 86400.0
_LONGEST = 100  # characters in a time. Matching a longer cell could take minutes.
_ISO = r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d"
_STAMP = (
    r"^(?P<date>.{0,40}?)T?(?<![\d:])(?P<hours>\d{1,3}):(?P<minutes>[0-5]?\d)"
    r"(?::(?P<seconds>[0-6]?\d(?:[.,]\d+)?))?\s*(?P<half>[AP]M)?"
    r"\s*(?:Z|UTC|GMT)?(?:(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?(?P<year> \d{4})?$"
)
_WEEKDAY = r"\b(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*"
_EVIDENT_DATES = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_ORDERED_DATES = {"day-first": ("%d %m %Y", "%d %m %y"), "month-first": ("%m %d %Y", "%m %d %y")}


def holds_stamps(column: Column) -> bool:
    """Whether the cells are mostly dates or times of day, not plain numbers."""
    cells = column.sample().cells
    stamps = cells.str.contains(r"\d[:T]\d|\d[-/]\d\d?[-/]\d|\d\.\d\d?\.\d")
    return bool(2 * stamps.sum() > cells.str.contains(r"\d").sum())


def read_stamps(time: Column, date: Column | None, order: str | None, notes: list[str]) -> Reals:
    """Seconds from some instant, with NaN for none. The date may have a column of its own."""
    cells, source = time.cells.str.strip(), quoted(time.name)
    if date is not None and time.sample().cells.str.match(r"\s*\d\d?:").any():
        cells = (date.cells.str.strip() + " " + cells).where(cells != "", "")
        source = f"{quoted(date.name)} and {source}"
    seconds, form = _iso_seconds(cells), "ISO dates"
    if np.isnan(seconds[cells.str.contains(":")]).any() or np.isnan(seconds).all():
        other, other_form = _spelled_seconds(cells, order)
        if np.isfinite(other).sum() > np.isfinite(seconds).sum():
            seconds, form = other, other_form
    Column(time.name, cells).check_read(
        seconds, "a time like 2024-01-31T12:00:00 or 12:00:00", notes
    )
    notes.append(f"Time is {source}, as {form}.")
    return seconds


def _iso_seconds(cells: pd.Series) -> Reals:
    # Left to itself, pandas would also take "2024" and "now" for instants.
    cells = cells.where(cells.str.match(_ISO))
    return _since_1970(pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce"))


def _since_1970(instants: pd.Series) -> Reals:
    elapsed = instants - pd.Timestamp(0, unit="s", tz="UTC")
    return elapsed.dt.total_seconds().to_numpy(dtype=float)


def _spelled_seconds(cells: pd.Series, order: str | None) -> tuple[Reals, str]:
    """Seconds from any other spelling, by taking the date and the clock apart."""
    parts = cells.where(cells.str.len() <= _LONGEST, "").str.upper().str.extract(_STAMP).fillna("")
    clock = _clock_seconds(parts)
    dates = parts["date"] + parts["year"]
    timed = np.isfinite(clock)
    if (dates[timed] == "").all():
        if timed.any() and (parts["seconds"] + parts["half"] == "").all():
            raise InputError(
                f"A time like {quoted(cells[timed].iloc[0])} could be hours and minutes, or "
                "minutes and seconds. Write it as h:mm:ss, or set `track_interval_s`.",
                "track_interval_s",
            )
        midnights = np.diff(clock[timed], prepend=clock[timed][:1]) / _DAY_S
        clock[timed] -= _DAY_S * np.cumsum(np.round(midnights))
        return clock, "hours, minutes and seconds"

    readings = {
        name: _date_seconds(dates, _EVIDENT_DATES + formats) + clock
        for name, formats in _ORDERED_DATES.items()
        if order in (None, name)
    }
    most = max(np.isfinite(seconds).sum() for seconds in readings.values())
    (name, seconds), *rivals = (r for r in readings.items() if np.isfinite(r[1]).sum() == most)
    if not rivals:
        return seconds, f"{name} dates"
    # Within one day the order makes no difference to the time elapsed.
    shift = (seconds - rivals[0][1])[np.isfinite(seconds)]
    if not np.allclose(shift, shift[:1], rtol=0, atol=1):
        example = quoted(cells[np.isfinite(seconds)].iloc[0])
        raise ask(f"Dates like {example} could start with the day or the month.", "date_order")
    return seconds, "dates with times of day"


def _clock_seconds(parts: pd.DataFrame) -> Reals:
    def number(part: str, blank: float = 0.0) -> Reals:
        codes, spellings = pd.factorize(parts[part])
        return np.array([float(s.replace(",", ".")) if s else blank for s in spellings])[codes]

    hours = number("hours", blank=np.nan)
    hours = np.where(parts["half"] == "", hours, hours % 12 + 12 * (parts["half"] == "PM"))
    zone_hours = number("zone_hours")
    zone_minutes = 60 * zone_hours + np.copysign(number("zone_minutes"), zone_hours)
    return 3600 * hours + 60 * (number("minutes") - zone_minutes) + number("seconds")


def _date_seconds(dates: pd.Series, formats: tuple[str, ...]) -> Reals:
    """The start of each date, by the first format that fits it."""
    codes, spellings = pd.factorize(dates)  # a long log has only a few different dates
    plain = pd.Series([" ".join(re.findall(r"\w+", re.sub(_WEEKDAY, "", s))) for s in spellings])
    plain = plain.where(plain.str.contains(r"\d"), "")
    seconds = np.full(len(plain), np.nan)
    for date_format in formats:
        days = pd.to_datetime(plain, format=date_format, utc=True, errors="coerce")
        seconds = np.where(np.isnan(seconds), _since_1970(days), seconds)
    elapsed = plain.str.extract(r"^(\d{1,5}) DAYS?$")[0].to_numpy(dtype=float)  # "0 days 00:01:30"
    return np.where(np.isnan(elapsed), seconds, _DAY_S * elapsed)[codes]
