"""Read times that are written as dates or as times of day."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from beamcore.errors import quoted
from beamcore.io.tables.units import units_of
from beamcore.io.track import TRACK_CHOICES, TrackReading
from beamcore.io.tracks.clock import CALENDAR, DAY_S, TIME_OF_DAY, TIME_OF_HOUR, Clock
from beamcore.io.tracks.column import Column
from beamcore.io.tracks.compact_times import digits_of, punctuated
from beamcore.physics.types import Reals

_LONGEST = 100  # characters in a time. Matching a longer cell could take minutes.
_NO_NUMBER = re.compile(r"\d[:T]\d|\d[-/]\d\d?[-/]\d|\d\.\d\d?\.\d|\d{6}[ _-]\d|\d[hH] ?\d")
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d")
_ZONE = re.compile(r"(?:Z|UTC|GMT|:\d\d(?:[.,]\d+)? ?[-+]\d\d(?::?\d\d)?)$")
_TIMESTAMP = re.compile(
    r"(.{0,40}?)T?(?<![\d:])(\d{1,3}):([0-5]?\d)(?::([0-6]?\d(?:[.,]\d+|:\d{3})?))?\s*([AP]M)?"
    r"\s*(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?( \d{4})?"
)
_MINUTES_SECONDS = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_DATE = r"\d{8}|\d{6}|\d{1,4}[-/._]\d\d?[-/._]\d{1,4}"
#: Clocks without colons: after a date 100000 or 10-00-00, and anywhere 10h00m00s or 10.00.00.
#: A subtitle's time code counts from its start.
_OTHER_CLOCKS = (
    (r" *--> *[\d:,.]+$", ""),
    (rf"^({_DATE})[ T_-](\d\d)[-._]?(\d\d)[-._]?(\d\d)(\d{{3}})Z?$", r"\1 \2:\3:\4.\5"),
    (rf"^({_DATE})[ T_-](\d\d)[-._]?(\d\d)[-._]?(\d\d)(?![\d:])", r"\1 \2:\3:\4"),
    (r"(?<!\d)(\d\d?)H ?(\d\d?)M(?:IN)? ?(\d\d?(?:[.,]\d+)?)S?", r"\1:\2:\3"),
    (r"^(\d\d?)\.([0-5]\d)\.([0-5]\d(?:[.,]\d+)?)$", r"\1:\2:\3"),
)
_DAY_COUNT = re.compile(r"(?:4[4-9]\d{3}(?:\.0*)?)?")  # a spreadsheet's, which no ddmmyy can be
_WEEKDAY = r"\b(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*"
_EVIDENT_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_ORDERED_DATES = {
    "day-first": ("%d %m %Y", "%d %m %y"),
    "month-first": ("%m %d %Y", "%m %d %y"),
    "year-first": ("%y %m %d",),
}


def read_timestamps(
    time: Column, date: Column | None, marks: str, reading: TrackReading
) -> Clock | None:
    """The clock of a column, or None if it holds plain numbers. The date may have its own."""
    source, cells = quoted(time.name), time.cells
    if not _mostly(_NO_NUMBER.search, time):
        is_count = reading.options.time_unit or units_of(time.name)
        if is_count or not (cells := punctuated(time, marks, date is not None) or []):
            return None
        reading.note(f"The digits of {source} are hhmmss. If they count, set `track_time_unit`.")
    time = replace(time, cells=[cell.strip()[:_LONGEST] for cell in cells])
    if _mostly(_MINUTES_SECONDS.fullmatch, time) and _are_minutes(time, reading):
        clock, form = _minutes_and_seconds(time.cells), "minutes and seconds"
    else:
        is_dated = date and not all(map(_DAY_COUNT.fullmatch, date.sample()))
        if date and is_dated and _mostly(re.compile(r"\d\d?(?:[:hH]|\.\d\d\.\d\d\b)").match, time):
            days = {day: digits_of(day, marks)[0] or day.strip() for day in set(date.cells)}
            pairs = zip(date.cells, time.cells, strict=True)
            time = replace(time, cells=[cell and f"{days[day]} {cell}" for day, cell in pairs])
            source = f"{quoted(date.name)} and {source}"
        clock, form = _clock(time, reading)
    time.check_read(clock.time_s, "a time like 2024-01-31T12:00:00 or 12:00:00", reading)
    reading.note(f"Time is {source}, as {form}.")
    return clock


def _mostly(matches: Callable[[str], object], column: Column) -> bool:
    cells = [cell for cell in column.sample() if re.search(r"\d", cell)]
    return 2 * sum(map(bool, map(matches, cells))) > len(cells)


def _are_minutes(time: Column, reading: TrackReading) -> bool:
    """Whether cells like 03:20 are minutes and seconds, and not hours and minutes."""
    if re.search(r"\bhh?:", time.name, re.I):
        return False
    found = list(filter(None, map(_MINUTES_SECONDS.fullmatch, time.sample())))
    unit = reading.options.time_unit
    is_stated = unit or re.search(r"\bm(?:m|in)?:s", time.name, re.I)
    if not is_stated and not any(int(parts[1]) > 24 or len(parts[2]) > 2 for parts in found):
        choices = {"s": "minutes and seconds", "min": "hours and minutes"}
        reading.ask(f"What is a time like {quoted(found[0][0])}?", "track_time_unit", choices)
    return unit != "min"


def _minutes_and_seconds(cells: list[str]) -> Clock:
    # A stopwatch goes from 59:59 to 1:00:00, where a spreadsheet starts again.
    stopwatch = re.compile(rf"(?:(\d\d?):)?{_MINUTES_SECONDS.pattern}")
    found = (stopwatch.fullmatch(cell.replace(",", ".")) for cell in cells)
    parts = np.array([own.groups("0") if own else ["nan"] * 3 for own in found], float)
    time_s = parts @ np.array([3600.0, 60, 1])
    return Clock(time_s, () if (time_s >= 3600).any() else TIME_OF_HOUR)


def _clock(time: Column, reading: TrackReading) -> tuple[Clock, str]:
    """The clock that the cells show, and the name of their form."""
    cells, sample = time.cells, [cell.upper() for cell in time.sample()]
    is_local = not any(map(_ZONE.search, sample))
    iso_s = np.fromiter(map(_iso_seconds, cells), float)
    if not any(re.search(r"\d", cells[k]) for k in np.flatnonzero(np.isnan(iso_s))):
        return Clock(iso_s, CALENDAR, is_local), "ISO dates"
    cells = [cell.upper() for cell in cells]
    for pattern, with_colons in _OTHER_CLOCKS:
        if any(re.search(pattern, cell) for cell in sample):
            cells = [re.sub(pattern, with_colons, cell) for cell in cells]
    dates, seconds = zip(*map(_date_and_time_of_day, cells), strict=True)
    time_s, form = np.array(seconds), "hours, minutes and seconds"
    if any(dates):
        time_s, form = _dated(dates, time_s, reading)
        return Clock(np.where(np.isnan(iso_s), time_s, iso_s), CALENDAR, is_local), form
    return Clock(time_s, () if (time_s > 1.5 * DAY_S).any() else TIME_OF_DAY, is_local), form


def _iso_seconds(cell: str) -> float:
    try:
        instant = datetime.fromisoformat(cell if _ISO.match(cell) else "")
    except ValueError:
        return math.nan
    return (instant if instant.tzinfo else instant.replace(tzinfo=UTC)).timestamp()


def _date_and_time_of_day(cell: str) -> tuple[str, float]:
    if not (found := _TIMESTAMP.fullmatch(cell)):
        return "", math.nan
    date, hour, minute, second, half, zone_hours, zone_minutes, year = found.groups("")
    hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
    zone = 60 * int(zone_hours or 0) + int(zone_hours[:1] + (zone_minutes or "0"))
    seconds = float(second.replace(",", ".").replace(":", ".") or 0)
    return date + year, 3600 * hours + 60 * (int(minute) - zone) + seconds


def _dated(dates: Sequence[str], time_of_day: Reals, reading: TrackReading) -> tuple[Reals, str]:
    """Seconds since 1970, in the order of day, month and year that fits the most dates."""
    readings = {}
    for order, formats in _ORDERED_DATES.items():
        if reading.options.date_order in (None, order):
            starts = {date: _day_start(date, _EVIDENT_DATES + formats) for date in set(dates)}
            readings[order] = np.array([starts[date] for date in dates]) + time_of_day
    most = max(np.isfinite(seconds).sum() for seconds in readings.values())
    spans = {
        order: np.ptp(seconds[np.isfinite(seconds)]) if most else 0
        for order, seconds in readings.items()
        if np.isfinite(seconds).sum() == most
    }
    order, example = min(spans, key=spans.__getitem__), max(dates).strip()
    if len(spans) > 1 and np.ptp(list(spans.values())) < 1:  # in one day, the order is no matter
        return readings[order], "dates with times of day"
    # Both 01/02 and 02/01 are common. Of a logger's 010224, any other order leaps by months.
    if (
        {"day-first", "month-first"} <= spans.keys()
        and order != "year-first"
        and not example.isdigit()
    ):
        text = f"Does a date like {quoted(example)} start with the day or the month?"
        reading.ask(text, "track_date_order", TRACK_CHOICES["date_order"])
    return readings[order], f"{order} dates"


def _day_start(spelling: str, formats: Sequence[str]) -> float:
    """Seconds since 1970, by the first format that fits."""
    date = " ".join(re.findall(r"\d+|[^\W\d_]+", re.sub(_WEEKDAY, "", spelling)))
    if elapsed := re.fullmatch(r"(\d{1,5}) DAYS?", date):  # "0 days 00:01:30"
        return DAY_S * int(elapsed[1])
    if date.isdigit() and 5 <= len(date) <= 8:
        date = date.zfill(len(date) + len(date) % 2)
        first = 4 if re.fullmatch(r"(?:19|20)\d\d(?:0\d|1[0-2])\d\d", date) else 2
        date = f"{date[:first]} {date[first : first + 2]} {date[first + 2 :]}"
    for date_format in formats:
        with suppress(ValueError):
            return datetime.strptime(date, date_format).replace(tzinfo=UTC).timestamp()
    return math.nan
