"""Read times that are written as dates or as times of day."""

import re

import numpy as np
import pandas as pd

from beamcore.errors import InputError, quoted
from beamcore.io.tables.names import unit_of
from beamcore.io.track import TrackOptions
from beamcore.io.tracks.clock import CALENDAR, DAY_S, TIME_OF_DAY, TIME_OF_HOUR, Clock
from beamcore.io.tracks.compact_times import punctuated
from beamcore.io.tracks.numbers import Column, plain_digits
from beamcore.io.tracks.options import ask
from beamcore.physics.types import Reals

_LONGEST = 100  # characters in a time. Matching a longer cell could take minutes.
_ISO = r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d"
_ZONE = r"(?:Z|UTC|GMT|:\d\d(?:[.,]\d+)? ?[-+]\d\d(?::?\d\d)?)$"
_TIMESTAMP = (
    r"^(?P<date>.{0,40}?)T?(?<![\d:])(?P<hours>\d{1,3}):(?P<minutes>[0-5]?\d)"
    r"(?::(?P<seconds>[0-6]?\d(?:[.,]\d+|:\d{3})?))?\s*(?P<half>[AP]M)?"
    r"\s*(?:Z|UTC|GMT)?(?:(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?(?P<year> \d{4})?$"
)
_MINUTES_SECONDS = r"^(\d{1,4}):([0-5]\d(?:[.,]\d+)?)$"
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
_DAY_COUNT = r" *(?:4[4-9]\d{3}(?:\.0*)?)? *"  # a spreadsheet's, which no ddmmyy can be
_WEEKDAY = r"\b(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*"
_EVIDENT_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_ORDERED_DATES = {
    "day-first": ("%d %m %Y", "%d %m %y"),
    "month-first": ("%m %d %Y", "%m %d %y"),
    "year-first": ("%y %m %d",),
}


def read_timestamps(
    time: Column, date: Column | None, marks: set[str], options: TrackOptions, notes: list[str]
) -> Clock | None:
    """The clock of a column, or None if it holds plain numbers. The date may have its own."""
    cells, source, assumption = time.cells.str.strip(), quoted(time.name), ""
    if not _holds_timestamps(time):
        is_count = options.time_unit or unit_of(time.name)
        if is_count or not (compact := punctuated(time, marks, date is not None)):
            return None
        cells, evidence = compact
        if date is not None and not _holds_timestamps(date):
            digits = plain_digits(date, marks).cells.str.extract(r"^(\d+)(?:\.0*)?$")[0]
            date = Column(date.name, digits.fillna(date.cells))
        assumption = (
            f" Its digits are assumed to run together as hhmmss, because {evidence}. "
            "If they are a plain count, set `track_time_unit`."
        )
    sample = Column(time.name, cells).sample().cells
    if _holds_minutes_and_seconds(sample, time.name, options.time_unit):
        clock, form = _minutes_and_seconds(cells), "minutes and seconds"
    else:
        if date is not None and date.sample().cells.str.fullmatch(_DAY_COUNT).all():
            date = None  # the time of day tells enough
        if date is not None and sample.str.match(r"\d\d?(?:[:hH]|\.\d\d\.\d\d\b)").any():
            cells = (date.cells.str.strip() + " " + cells).where(cells != "", "")
            source = f"{quoted(date.name)} and {source}"
        elif re.search(r"\bhh?:mm\b(?!:)", time.name, re.I):
            cells = cells.str.replace(r"^\d\d?:\d\d$", r"\g<0>:00", regex=True)
        clock, form = parse_timestamps(cells, options)
    Column(time.name, cells).check_read(
        clock.time_s, "a time like 2024-01-31T12:00:00 or 12:00:00", notes
    )
    notes.append(f"Time is {source}, as {form}.{assumption}")
    return clock


def parse_timestamps(cells: pd.Series, options: TrackOptions) -> tuple[Clock, str]:
    """The clock that the cells show, and the name of their form."""
    is_local = not Column("", cells).sample().cells.str.contains(_ZONE).any()
    clock, form = Clock(_iso_seconds(cells), CALENDAR, is_local), "ISO dates"
    unread = cells[np.isnan(clock.time_s)]
    if len(unread) == len(cells) or unread.str.contains(":").any():
        other, other_form = _spelled_clock(cells, options.date_order, is_local)
        if np.isfinite(other.time_s).sum() > np.isfinite(clock.time_s).sum():
            return other, other_form
    return clock, form


def _holds_timestamps(column: Column) -> bool:
    """Whether the cells are mostly dates or times of day, not plain numbers."""
    cells = column.sample().cells
    stamps = cells.str.contains(r"\d[:T]\d|\d[-/]\d\d?[-/]\d|\d\.\d\d?\.\d|\d{6}[ _-]\d|\d[hH] ?\d")
    return bool(2 * stamps.sum() > cells.str.contains(r"\d").sum())


def _holds_minutes_and_seconds(sample: pd.Series, name: str, time_unit: str | None) -> bool:
    """Whether the cells are like 59:07.5, with something to show that they are not hours."""
    parts = sample.str.extract(_MINUTES_SECONDS).dropna()
    if 2 * len(parts) <= sample.str.contains(r"\d").sum() or re.search(r"\bhh?:", name, re.I):
        return False
    is_said = time_unit == "s" or re.search(r"\bm(?:m|in)?:s", name, re.I)
    return bool(is_said or (parts[0].astype(int) > 24).any() or (parts[1].str.len() > 2).any())


def _minutes_and_seconds(cells: pd.Series) -> Clock:
    # A stopwatch goes from 59:59 to 1:00:00, where a spreadsheet starts again.
    parts = cells.str.replace(",", ".").str.extract(r"^(?:(\d\d?):)?" + _MINUTES_SECONDS[1:])
    time_s = parts.fillna({0: "0"}).to_numpy(dtype=float) @ [3600, 60, 1]
    return Clock(time_s, () if (time_s >= 3600).any() else TIME_OF_HOUR)


def _iso_seconds(cells: pd.Series) -> Reals:
    # Left to itself, pandas would also take "2024" and "now" for instants.
    cells = cells.where(cells.str.match(_ISO))
    return _since_1970(pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce"))


def _since_1970(instants: pd.Series) -> Reals:
    elapsed = instants - pd.Timestamp(0, unit="s", tz="UTC")
    return elapsed.dt.total_seconds().to_numpy(dtype=float)


def _spelled_clock(cells: pd.Series, order: str | None, is_local: bool) -> tuple[Clock, str]:
    """The clock in any other spelling, by taking the date and the time of day apart."""
    spelled = cells.where(cells.str.len() <= _LONGEST, "").str.upper()
    for pattern, with_colons in _OTHER_CLOCKS:
        if any(re.search(pattern, cell) for cell in Column("", spelled).sample().cells):
            spelled = spelled.str.replace(pattern, with_colons, regex=True)
    parts = spelled.str.extract(_TIMESTAMP).fillna("")
    time_of_day = _time_of_day(parts)
    dates = parts["date"] + parts["year"]
    timed = np.isfinite(time_of_day)
    if (dates[timed] != "").any():
        seconds, form = _dated_seconds(dates, time_of_day, order)
        return Clock(seconds, CALENDAR, is_local), form
    if timed.any() and (parts["seconds"] + parts["half"] == "").all():
        raise InputError(
            f"A time like {quoted(cells[timed].iloc[0])} could be hours and minutes, or minutes "
            "and seconds. For the latter, set `track_time_unit` to s. Otherwise write it as "
            "h:mm:ss, or set `track_interval_s`.",
            "track_interval_s",
        )
    jumps = () if (time_of_day[timed] > 1.5 * DAY_S).any() else TIME_OF_DAY
    return Clock(time_of_day, jumps, is_local), "hours, minutes and seconds"


def _dated_seconds(dates: pd.Series, time_of_day: Reals, order: str | None) -> tuple[Reals, str]:
    """Seconds since 1970, in the order of day, month and year that fits the dates best."""
    readings = {
        name: _date_seconds(dates, _EVIDENT_DATES + formats) + time_of_day
        for name, formats in _ORDERED_DATES.items()
        if order in (None, name)
    }
    most = max(np.isfinite(seconds).sum() for seconds in readings.values())
    readings = {name: s for name, s in readings.items() if np.isfinite(s).sum() == most}
    (name, seconds), *rivals = readings.items()
    if not rivals:
        return seconds, f"{name} dates"
    spans = {name: np.ptp(s[np.isfinite(s)]) if most else 0 for name, s in readings.items()}
    if np.ptp(list(spans.values())) < 1:  # within one day, the order makes no difference
        return seconds, "dates with times of day"
    name = min(spans, key=lambda name: spans[name])
    example = dates[np.isfinite(seconds)].iloc[0].strip()
    # Both 01/02 and 02/01 are common, but a logger that writes 010224 follows no custom.
    if (
        {"day-first", "month-first"} <= spans.keys()
        and name != "year-first"
        and not example.isdigit()
    ):
        raise ask(
            f"Dates like {quoted(example)} could start with the day or the month.", "date_order"
        )
    return readings[name], (
        f"{name} dates, assumed because they give the shortest track. "
        "If that is wrong, set `track_date_order`"
    )


def _time_of_day(parts: pd.DataFrame) -> Reals:
    def number(part: str, blank: float = 0.0) -> Reals:
        codes, spellings = pd.factorize(parts[part])
        return np.array([float(re.sub("[,:]", ".", s)) if s else blank for s in spellings])[codes]

    hours = number("hours", blank=np.nan)
    hours = np.where(parts["half"] == "", hours, hours % 12 + 12 * (parts["half"] == "PM"))
    zone_hours = number("zone_hours")
    zone_minutes = 60 * zone_hours + np.copysign(number("zone_minutes"), zone_hours)
    return 3600 * hours + 60 * (number("minutes") - zone_minutes) + number("seconds")


def _date_seconds(dates: pd.Series, formats: tuple[str, ...]) -> Reals:
    """The start of each date, by the first format that fits it."""
    codes, spellings = pd.factorize(dates)  # a long log has only a few different dates
    plain = pd.Series(list(map(_spaced_date, spellings)))
    plain = plain.where(plain.str.contains(r"\d"), "")
    seconds = np.full(len(plain), np.nan)
    for date_format in formats:
        days = pd.to_datetime(plain, format=date_format, utc=True, errors="coerce")
        seconds = np.where(np.isnan(seconds), _since_1970(days), seconds)
    elapsed = plain.str.extract(r"^(\d{1,5}) DAYS?$")[0].to_numpy(dtype=float)  # "0 days 00:01:30"
    return np.where(np.isnan(elapsed), seconds, DAY_S * elapsed)[codes]


def _spaced_date(spelling: str) -> str:
    """A date with just a space between its parts, which 240131 and 31JAN2024 run together."""
    date = " ".join(re.findall(r"\d+|[^\W\d_]+", re.sub(_WEEKDAY, "", spelling)))
    if not date.isdigit() or len(date) not in (5, 6, 7, 8):
        return date
    date = date.zfill(len(date) + len(date) % 2)
    if re.fullmatch(r"(?:19|20)\d\d(?:0\d|1[0-2])\d\d", date):
        return f"{date[:4]} {date[4:6]} {date[6:]}"
    return f"{date[:2]} {date[2:4]} {date[4:]}"
