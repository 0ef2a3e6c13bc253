"""What the file readers hand to the engine: a mobile's track, or a ray-traced channel."""

from dataclasses import dataclass, field
from typing import NamedTuple

from beamcore.io.reading import Reading
from beamcore.physics.array import AntennaArray
from beamcore.physics.types import Complexes, Immutable, Reals

#: The values of those fields of `TrackOptions` that take one of a few.
TRACK_CHOICES = {
    "angle_unit": ("deg", "rad"),
    "time_unit": ("s", "ms", "us", "ns", "min"),
    "position_unit": ("m", "deg", "deg-e7", "ddmm", "semicircles"),
    "height_unit": ("m", "cm", "mm", "ft"),
    "frame": ("enu", "ned"),
    "date_order": ("day-first", "month-first"),
}


@dataclass(frozen=True)
class TrackOptions:
    """What a user says about a track file. None leaves the matter to the file's own evidence.

    Users know each field as the setting `track_<field>`.
    """

    columns: str | None = None  #: role=name pairs, such as "time=stamp,lat=phi,lon=lambda"
    angle_unit: str | None = None
    time_unit: str | None = None
    position_unit: str | None = None
    height_unit: str | None = None
    frame: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    number: int | None = None  #: which of several tracks and routes, from 1
    interval_s: float | None = None  #: time between points, in place of the file's own times
    encoding: str | None = None


TrackReading = Reading[TrackOptions]


@dataclass(frozen=True, eq=False)
class Track:
    """A mobile's motion at two or more instants, as either angles or positions."""

    time_s: Reals  #: from 0, strictly increasing
    angle_rad: Reals | None = None  #: from broadside, positive to the right
    position_m: Reals | None = None  #: (points, 3): east, north and up
    #: Latitude and longitude in degrees and height in metres of the point that `position_m` is
    #: measured from. None where the file has a frame of its own.
    origin: tuple[float, float, float] | None = None
    report: tuple[str, ...] = ()  #: what was read and assumed, in plain sentences


class Behind(NamedTuple):
    """What a recording has behind the array. It is slow to find, so it is kept for each tilt."""

    #: Whether any path is ever there.
    ever: bool
    #: The share of the time for which the mobile is.
    share: float


@dataclass(frozen=True, eq=False)
class Rays(Immutable):
    """A multipath channel, step by step, with each step's strongest ray first.

    Steps with fewer rays are padded with zero gain. The first step that has any rays has a
    strongest gain of magnitude 1.
    """

    sines: Reals  #: (steps, rays)
    gains: Complexes  #: (steps, rays)
    azimuths: Reals  #: (steps, rays), in radians from the x axis towards y
    elevations: Reals  #: (steps, rays), in radians
    reference_db: float  #: the path gain that a magnitude of 1 stands for
    #: Whether the gains hold the phase that all rays share, which turns as the mobile moves.
    has_common_phase: bool = False
    report: tuple[str, ...] = ()
    _behind_by_tilt: dict[float, Behind] = field(default_factory=dict, init=False)

    def behind(self, array: AntennaArray) -> Behind:
        if array.tilt_deg not in self._behind_by_tilt:
            flags = array.is_behind(self.azimuths, self.elevations)
            self._behind_by_tilt[array.tilt_deg] = Behind(bool(flags.any()), flags[:, 0].mean())
        return self._behind_by_tilt[array.tilt_deg]
