"""Settle a column's unit: by the user's word, then by the file's, and where in doubt by asking."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.io.tables.units import DEGREES, METRES, SECONDS, as_choices, in_words
from beamcore.io.track import TRACK_CHOICES, TrackReading
from beamcore.io.tracks.clock import CALENDAR, Clock, counter_jumps
from beamcore.io.tracks.points import Kind
from beamcore.physics.types import Reals

_COUNTED_IN = ("s", "ms", "us", "ns")
_CEILING_M = 15_000
_EPOCH_S = (946_684_800, 4_102_444_800)  # the years 2000 to 2100
_SPREADSHEET_DAYS = (36_526, 73_051)  # the same years


@dataclass(frozen=True, eq=False)
class Quantity:
    """A column's numbers, and the units that the file states for them."""

    name: str
    values: Reals
    units: list[str]

    @cached_property
    def known(self) -> Reals:
        return self.values[np.isfinite(self.values)]

    @cached_property
    def size(self) -> float:
        """The usual magnitude, which neither stray values nor zeros for "no fix" can sway."""
        sizes = np.abs(self.known[self.known != 0])
        return float(np.median(sizes)) if len(sizes) else 0.0

    @property
    def is_whole(self) -> bool:
        return not (self.known % 1).any()


def to_clock(time: Quantity, reading: TrackReading) -> Clock:
    """The clock of a column of plain numbers."""
    # A counter that overflows is no date, however large its values are.
    leaps = np.abs(np.diff(time.known[np.abs(time.known) <= 2**32]))
    wraps = any(np.isclose(leaps, 2.0**bits, rtol=1e-3).any() for bits in (31, 32))
    steps = np.diff(np.unique(time.known))
    step = np.quantile(steps, 0.5, method="lower") if len(steps) else 0.0
    possible = ["s"] if step < 1.5 else list(_COUNTED_IN)
    if _SPREADSHEET_DAYS[0] < time.size < _SPREADSHEET_DAYS[1] and step < 9e-4:
        possible = ["days"]
    for unit in () if wraps else _COUNTED_IN:
        # The step tells a date from the microseconds since a logger started, which are as large.
        if _EPOCH_S[0] < time.size * SECONDS[unit] < _EPOCH_S[1] and step * SECONDS[unit] < 900:
            possible = [unit]
    scale = SECONDS[_unit("Time is", [time], "time_unit", SECONDS, possible, reading)]
    values, jumps = time.values, counter_jumps(scale, time.size * scale)
    if time.size * scale > _EPOCH_S[0] and not wraps:
        values = np.where(values == 0, np.nan, values)  # a calendar clock reads 0 until it is set
        jumps = CALENDAR
    return Clock((values - np.fmin.reduce(values, initial=np.inf)) * scale, jumps)


def to_radians(angle: Quantity, reading: TrackReading) -> Reals:
    possible = ["deg", "rad"] if np.abs(angle.known).max() < 6.3 else ["deg"]
    unit = _unit("The angle is", [angle], "angle_unit", DEGREES, possible, reading)
    return np.radians(angle.values * DEGREES[unit])


def to_coordinates(
    east: Quantity, north: Quantity, is_geographic: bool, reading: TrackReading
) -> tuple[Kind, Reals, str]:
    """Rows of x and y in metres or of latitude and longitude in degrees, and the file's unit."""
    possible = (_geographic_units if is_geographic else _local_units)(east, north)
    unit = _unit(
        "The position is", [east, north], "position_unit", METRES | DEGREES, possible, reading
    )
    if unit in METRES:
        return "local", np.column_stack([east.values, north.values]) * METRES[unit], unit
    scale = DEGREES.get(unit, 0.01)
    if north.size * scale > 90 or east.size * scale > 360:
        raise InputError(
            f"{quoted(east.name)} and {quoted(north.name)} are too large for a longitude and a "
            f"latitude in {in_words(unit)}. Set `track_position_unit` to their unit.",
            "track_position_unit",
        )
    values = np.column_stack([north.values, east.values])
    return "geographic", _from_ddmm(values) if unit == "ddmm" else values * scale, unit


def to_metres(height: Quantity, position_unit: str, reading: TrackReading) -> Reals:
    possible = [position_unit if position_unit in METRES else "m"]
    if position_unit == "deg-e7" and height.is_whole:
        # MAVLink's field "alt" is in millimetres, and shows it by being too high for metres.
        is_mavlink = height.name.rpartition(".")[2] == "alt" and (height.known > _CEILING_M).any()
        possible = ["mm"] if is_mavlink else ["mm", "cm", "m", "ft"]
    unit = _unit("Height is", [height], "height_unit", METRES, possible, reading)
    return height.values * METRES[unit]


def _unit(
    subject: str,
    parts: Sequence[Quantity],
    option: str,
    fitting: Collection[str],
    possible: Sequence[str],
    reading: TrackReading,
) -> str:
    """The unit of some columns. `possible` are those that their values allow."""
    names, setting = " and ".join(quoted(part.name) for part in parts), f"track_{option}"
    units = list(dict.fromkeys(unit for part in parts for unit in part.units))
    stated = ["deg-e7"] if "deg-e7" in units else [unit for unit in units if unit in fitting]
    if unit := getattr(reading.options, option):
        reason = f"as `{setting}` says."
    elif len(stated) == 1 and stated[0] in fitting:
        unit, reason = stated[0], "as the file says."
    elif units:
        text = f"The file gives {' and '.join(units)} for {names}. What is the unit?"
        return reading.ask(text, setting, as_choices(TRACK_CHOICES[option]))
    elif len(possible) > 1:
        return reading.ask(f"What is the unit of {names}?", setting, as_choices(possible))
    else:
        unit, reason = possible[0], f"which the file does not state. To change it, set `{setting}`."
    reading.note(f"{subject} {names}, in {in_words(unit)}, {reason}")
    return str(unit)


def _geographic_units(lon: Quantity, lat: Quantity) -> list[str]:
    if lat.size <= 90 and lon.size <= 360:
        return ["deg"]
    # Any smaller, and they could just as well be millionths of a degree.
    if lat.is_whole and lon.is_whole and (lat.size > 90e6 or lon.size > 180e6):
        return ["deg-e7", "semicircles"] if "position_lat" in lat.name else ["deg-e7"]
    return ["ddmm" if lat.size <= 9000 and lon.size <= 18_000 else "deg-e7", "m"]


def _local_units(x: Quantity, y: Quantity) -> list[str]:
    reach = max(np.ptp(np.percentile(part.known, [10, 90])) for part in (x, y))
    return ["m", "deg"] if x.size <= 180 and y.size <= 90 and reach < 5 else ["m"]


def _from_ddmm(values: Reals) -> Reals:
    degrees, minutes = np.divmod(np.abs(values), 100)
    return np.where(minutes < 60, np.copysign(degrees + minutes / 60, values), np.nan)
