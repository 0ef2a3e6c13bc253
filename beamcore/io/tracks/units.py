"""Settle a column's unit: by the user's option, then by the file's word, then by the values."""

from dataclasses import dataclass, replace

import numpy as np

from beamcore.errors import quoted
from beamcore.io.tables.names import DEGREES, METRES, SECONDS
from beamcore.io.track import TRACK_CHOICES
from beamcore.io.tracks.clock import CALENDAR, Clock, counter_jumps
from beamcore.io.tracks.options import ask
from beamcore.io.tracks.points import Kind
from beamcore.physics.types import Reals

_SPELLED = {
    "deg": "degrees",
    "rad": "radians",
    "deg-e7": "degrees × 10⁷",
    "us": "µs",
    "ddmm": "degrees and minutes run together",
}
_EPOCH_S = (946_684_800, 4_102_444_800)  # the years 2000 to 2100
_SPREADSHEET_DAYS = (36_526, 73_051)  # the same years


@dataclass(frozen=True, eq=False)
class Quantity:
    """A column's numbers, and the units that the file states for them."""

    name: str
    values: Reals
    units: list[str]
    source: str = "the file"  #: what states them

    @property
    def known(self) -> Reals:
        return self.values[np.isfinite(self.values)]

    @property
    def size(self) -> float:
        """The usual magnitude, which neither stray values nor zeros for "no fix" can sway."""
        sizes = np.abs(self.known[self.known != 0])
        return float(np.median(sizes)) if len(sizes) else 0.0

    @property
    def is_whole(self) -> bool:
        return bool((self.known % 1 == 0).all())


def to_clock(time: Quantity, option: str | None, notes: list[str]) -> Clock:
    """The clock of a column of plain numbers."""
    unit, reason = _stated(time, option, "time_unit", SECONDS) or _infer_time_unit(time)
    notes.append(f"Time is {quoted(time.name)}, {_in(unit, reason)}")
    values, scale = time.values, SECONDS[unit]
    jumps = counter_jumps(scale, time.size * scale)
    if time.size * scale > _EPOCH_S[0] and not _wraps(time):
        values = np.where(values == 0, np.nan, values)  # a calendar clock reads 0 until it is set
        jumps = CALENDAR
    return Clock((values - np.fmin.reduce(values, initial=np.inf)) * scale, jumps)


def to_radians(angle: Quantity, option: str | None, notes: list[str]) -> Reals:
    """Angles in radians."""
    stated = _stated(angle, option, "angle_unit", DEGREES)
    if not stated and np.abs(angle.known).max() < 6.3:
        raise ask(
            f"{quoted(angle.name)} states no unit, and its values are small enough to be radians.",
            "angle_unit",
        )
    unit, reason = stated or ("deg", "because it goes beyond 2π")
    notes.append(f"The angle is {quoted(angle.name)}, {_in(unit, reason)}")
    return np.radians(angle.values * DEGREES[unit])


def to_coordinates(
    east: Quantity, north: Quantity, named_geographic: bool, option: str | None, notes: list[str]
) -> tuple[Kind, Reals, str]:
    """Rows of x and y in metres or of latitude and longitude in degrees, and the file's unit."""
    scales = METRES | DEGREES
    names = f"{quoted(east.name)} and {quoted(north.name)}"
    stated = {_stated(part, option, "position_unit", scales) for part in (east, north)} - {None}
    if len(stated) > 1:
        raise ask(f"{names} state different units.", "position_unit")
    infer = _infer_geographic_unit if named_geographic else _infer_local_unit
    unit, reason = next(filter(None, stated), None) or infer(east, north, names)
    if unit == "ddmm":
        east, north = (replace(part, values=_from_ddmm(part.values)) for part in (east, north))
    scale = scales["deg" if unit == "ddmm" else unit]
    if unit in METRES:
        notes.append(f"East and north are {names}, {_in(unit, reason)}")
        return "local", np.column_stack([east.values, north.values]) * scale, unit
    if north.size * scale > 90 or east.size * scale > 360:
        raise ask(
            f"{names} are too large for a longitude and a latitude in {unit}.", "position_unit"
        )
    notes.append(f"Longitude and latitude are {names}, {_in(unit, reason)}")
    return "geographic", np.column_stack([north.values, east.values]) * scale, unit


def to_metres(height: Quantity, position_unit: str, option: str | None, notes: list[str]) -> Reals:
    """Heights in metres."""
    if stated := _stated(height, option, "height_unit", METRES):
        unit, reason = stated
    elif position_unit == "deg-e7" and height.is_whole:
        unit = "mm"
        reason = _assumed("height_unit", "autopilots log whole millimetres beside degrees × 10⁷")
    else:
        unit = position_unit if position_unit in METRES else "m"
        reason = _assumed("height_unit", "it states no unit")
    notes.append(f"Height is {quoted(height.name)}, {_in(unit, reason)}")
    return height.values * METRES[unit]


def _stated(
    quantity: Quantity, value: str | None, option: str, scales: dict[str, float]
) -> tuple[str, str] | None:
    """The unit that the user or the file gives, and which of them gives it."""
    if value:
        return value, f"as `track_{option}` says"
    if not quantity.units:
        return None
    *others, unit = quantity.units
    if unit not in scales:
        raise ask(f"{quoted(quantity.name)} is in {unit}, which does not fit.", option)
    if rivals := [other for other in others if other in scales and unit != "deg-e7"]:
        raise ask(
            f"The file gives both {rivals[0]} and {unit} for {quoted(quantity.name)}.", option
        )
    return unit, f"as {quantity.source} says"


def _wraps(time: Quantity) -> bool:
    """Whether the values are a counter that overflows, and so no date, however large they are."""
    steps = np.abs(np.diff(time.known[np.abs(time.known) <= 2**32]))
    return any(np.isclose(steps, 2.0**bits, rtol=1e-3).any() for bits in (31, 32))


def _infer_time_unit(time: Quantity) -> tuple[str, str]:
    steps = np.diff(np.unique(time.known))
    step = np.quantile(steps, 0.5, method="lower") if len(steps) else 0.0
    for unit in () if _wraps(time) else TRACK_CHOICES["time_unit"]:
        # The step tells a date from the microseconds since a logger started, which are as large.
        if _EPOCH_S[0] < time.size * SECONDS[unit] < _EPOCH_S[1] and step * SECONDS[unit] < 900:
            return unit, "because only that unit, counted from 1970, gives a date in this century"
    if _SPREADSHEET_DAYS[0] < time.size < _SPREADSHEET_DAYS[1] and step < 9e-4:
        return "days", _assumed("time_unit", "the values look like a spreadsheet's dates")
    if step < 1.5:
        return "s", _assumed("time_unit", f"it states no unit and steps by {step:.3g}")
    raise ask(f"{quoted(time.name)} states no unit, and steps by {step:g}.", "time_unit")


def _infer_geographic_unit(lon: Quantity, lat: Quantity, names: str) -> tuple[str, str]:
    if lat.size <= 90 and lon.size <= 360:
        return "deg", "as is usual"
    # Any smaller, and they could just as well be millionths of a degree.
    if lat.is_whole and lon.is_whole and (lat.size > 90e6 or lon.size > 180e6):
        return "deg-e7", "because they are whole numbers too large for any coarser unit"
    if lat.size <= 9000 and lon.size <= 18_000:
        raise ask(
            f"{names} are too large for degrees, and may be NMEA's 4718.5 for 47° 18.5′.",
            "position_unit",
            ("ddmm", "m"),
        )
    raise ask(f"{names} are too large for degrees.", "position_unit", ("deg-e7", "m"))


def _from_ddmm(values: Reals) -> Reals:
    degrees, minutes = np.divmod(np.abs(values), 100)
    return np.where(minutes < 60, np.copysign(degrees + minutes / 60, values), np.nan)


def _infer_local_unit(x: Quantity, y: Quantity, names: str) -> tuple[str, str]:
    reach = max(np.ptp(np.percentile(part.known, [10, 90])) for part in (x, y))
    if x.size <= 180 and y.size <= 90 and reach < 5:
        raise ask(
            f"{names} state no unit, and could be longitude and latitude.",
            "position_unit",
            ("m", "deg"),
        )
    return "m", _assumed("position_unit", "they state no unit and do not look like degrees")


def _assumed(option: str, evidence: str) -> str:
    return f"assumed because {evidence}. If that is wrong, set `track_{option}`"


def _in(unit: str, reason: str) -> str:
    return f"in {_SPELLED.get(unit, unit)}, {reason}."
