"""Stand a base station beside a track, and find the direction in which it sees the mobile."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pymap3d

from beamcore.errors import InputError
from beamcore.io.track import Behind, Track
from beamcore.physics.array import AntennaArray
from beamcore.physics.directions import angles_of
from beamcore.physics.types import Immutable, Reals

_HALF_SECTOR = np.radians(60)
_NEAREST_M = 10.0
_FARTHEST_M = 1e9
_FARTHEST_STATION_M = 500e3
_TINY = 1e-9
_SURVEY_POINTS = 200_000


@dataclass(frozen=True, eq=False)
class TrackGeometry(Immutable):
    """A track as it is seen from the station. Past its end, the mobile stays put."""

    time_s: Reals
    angle_rad: Reals | None = None  #: unwrapped, for a track of angles
    offset_m: Reals | None = None  #: (3, points): east, north and up from the station
    facing_deg: float = 0.0  #: the compass bearing of broadside
    report: tuple[str, ...] = ()
    _behind_by_tilt: dict[float, Behind] = field(default_factory=dict, init=False)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    def slots_at(self, pilot_rate: float) -> int:
        """How many slots the track lasts, with the first at its first point."""
        return int(self.duration_s * pilot_rate + 1e-6) + 1

    def sine_at(self, times: Reals) -> Reals:
        """The sine of the angle from broadside, positive to the right."""
        return self._direction_at(times)[0]

    def angles_at(self, times: Reals) -> tuple[Reals, Reals]:
        """Azimuth and elevation in radians. A track of angles stays on the horizon."""
        return angles_of(*self._direction_at(times))

    @cached_property
    def survey_times(self) -> Reals:
        """The points' times, and more on a sparse track, as a close pass can fall between two."""
        count = len(self.time_s)
        places = np.linspace(0, count - 1, (count - 1) * max(1, _SURVEY_POINTS // count) + 1)
        return np.unique(np.interp(places, np.arange(count), self.time_s))

    def behind(self, array: AntennaArray) -> Behind:
        if array.tilt_deg not in self._behind_by_tilt:
            steps = np.diff(self.survey_times)
            middles = array.is_behind(*self.angles_at(self.survey_times[:-1] + steps / 2))
            # A leg between two points in front stays in front.
            ever = bool(array.is_behind(*self.angles_at(self.time_s)).any())
            self._behind_by_tilt[array.tilt_deg] = Behind(ever, steps[middles].sum() / steps.sum())
        return self._behind_by_tilt[array.tilt_deg]

    def offset_at(self, times: float | Reals) -> Reals | None:
        """Metres east, north and up from the station, or None for a track of angles."""
        if self.offset_m is None:
            return None
        return np.array([np.interp(times, self.time_s, row) for row in self.offset_m])

    def range_at(self, times: Reals) -> Reals | None:
        """Metres from the station to the mobile, or None for a track of angles."""
        offset = self.offset_at(times)
        return None if offset is None else np.linalg.norm(offset, axis=0)

    @cached_property
    def closest_m(self) -> float:
        """The least range, which may fall between two points. A track of angles has NaN."""
        if self.offset_m is None:
            return np.nan
        starts, legs = self.offset_m[:, :-1], np.diff(self.offset_m)
        along = -(starts * legs).sum(axis=0) / np.maximum((legs**2).sum(axis=0), _TINY)
        return float(np.linalg.norm(starts + along.clip(0, 1) * legs, axis=0).min())

    def _direction_at(self, times: Reals) -> tuple[Reals, Reals, Reals]:
        """The unit vector to the mobile: its parts along a row, along broadside and upward."""
        if (offset := self.offset_at(times)) is None:
            assert self.angle_rad is not None
            angle = np.interp(times, self.time_s, self.angle_rad)
            return np.sin(angle), np.cos(angle), np.zeros_like(angle)
        east, north, up = offset
        right, ahead = _turn(east, north, self.facing_deg)
        distance = np.maximum(np.hypot(np.hypot(right, ahead), up), _TINY)
        return right / distance, ahead / distance, up / distance


def view_from_station(
    track: Track,
    station: tuple[float, float] | None = None,
    height_m: float | None = None,
    facing_deg: float | None = None,
) -> TrackGeometry:
    """The track from a station that, by default, has all of it in front.

    `station` is east and north of the file's origin, or a geographic latitude and longitude.
    `height_m` counts from the track's lowest point.
    """
    settings = {"station": station, "station_height_m": height_m, "facing_deg": facing_deg}
    for key, value in settings.items():
        if value is not None and not np.all(np.abs(value) < _FARTHEST_M):
            raise InputError(f"`{key}` must be finite and smaller than 1e9.", key)
    if track.position_m is None:
        assert track.angle_rad is not None
        geometry = TrackGeometry(track.time_s, angle_rad=np.unwrap(track.angle_rad))
    else:
        geometry = _place_station(track, track.position_m, station, height_m or 0.0, facing_deg)
    return replace(geometry, report=(*track.report, *geometry.report, *_survey(geometry)))


def _place_station(
    track: Track,
    position_m: Reals,
    station: tuple[float, float] | None,
    height_m: float,
    facing_deg: float | None,
) -> TrackGeometry:
    east, north, up = position_m.T
    up = up - up.min() - height_m
    if station is None:
        facing_deg = _facing_across(east, north) if facing_deg is None else facing_deg
        x, y = _stand_back(east, north, up, facing_deg)
    else:
        x, y = _to_metres(station, track.origin, position_m)
        facing_deg = _facing_towards(east - x, north - y) if facing_deg is None else facing_deg
    facing_deg = float(facing_deg % 360)
    note = (
        f"The station stands at {_describe_place(x, y, track.origin, station)}, {height_m:g} m "
        f"above the track's lowest point, and faces {round(facing_deg, 1) % 360:g}° clockwise "
        "from north."
    )
    if station is None:
        note += " It is placed to have the whole track in front. Set `station` to move it."
    offset_m = np.array([east - x, north - y, up])
    return TrackGeometry(track.time_s, offset_m=offset_m, facing_deg=facing_deg, report=(note,))


def _turn(east: Reals, north: Reals, facing_deg: float) -> tuple[Reals, Reals]:
    """East and north as distances to the right and ahead."""
    sin, cos = np.sin(np.radians(facing_deg)), np.cos(np.radians(facing_deg))
    return east * cos - north * sin, east * sin + north * cos


def _facing_across(east: Reals, north: Reals) -> float:
    """The bearing square to the track's long axis, from which the mobile starts on the left."""
    plan = (east - east[0]) + 1j * (north - north[0])
    plan -= plan.mean()
    if np.abs(plan).max() < 1e-6:
        return 0.0
    axis = np.exp(0.5j * np.angle(np.sum(plan**2)))  # squaring makes opposite directions agree
    if (plan[0] / axis).real > 0:
        axis = -axis
    return float(-np.degrees(np.angle(axis)))


def _facing_towards(east: Reals, north: Reals) -> float:
    """The middle of the bearings that the mobile sweeps."""
    away = np.hypot(east, north) > _TINY
    bearings = np.unwrap(np.arctan2(east[away], north[away]))
    return float(np.degrees(bearings.min() + bearings.max()) / 2) if away.any() else 0.0


def _stand_back(east: Reals, north: Reals, up: Reals, facing_deg: float) -> tuple[float, float]:
    """The nearest place on the track's centre line that has every point within the sector."""
    right, ahead = _turn(east, north, facing_deg)
    middle = (right.min() + right.max()) / 2
    clearance = np.maximum(np.hypot(right - middle, up) / np.tan(_HALF_SECTOR), _NEAREST_M)
    x, y = _turn(np.asarray(middle), np.asarray((ahead - clearance).min()), -facing_deg)
    return float(x), float(y)


def _to_metres(
    station: tuple[float, float], origin: tuple[float, float, float] | None, position_m: Reals
) -> tuple[float, float]:
    if origin is None:
        return station
    lat, lon = station
    if abs(lat) > 90 or abs(lon) > 360:
        raise InputError(
            "This track is geographic, so `station` must be a latitude and a longitude in degrees, "
            f"such as {origin[0]:.5f},{origin[1]:.5f}.",
            "station",
        )
    place = np.array(pymap3d.geodetic2enu(lat, lon, origin[2], *origin))
    if np.linalg.norm(position_m - place, axis=1).min() > _FARTHEST_STATION_M:
        raise InputError(
            f"`station` is more than {_FARTHEST_STATION_M / 1000:g} km from the track. Write its "
            f"latitude first and then its longitude, such as {origin[0]:.5f},{origin[1]:.5f}.",
            "station",
        )
    return float(place[0]), float(place[1])


def _describe_place(
    x: float, y: float, origin: tuple[float, float, float] | None, given: tuple[float, float] | None
) -> str:
    if origin is None:
        return f"{x:z.1f} m east, {y:z.1f} m north"
    lat, lon = given or pymap3d.enu2geodetic(x, y, 0.0, *origin)[:2]
    return f"latitude {lat:z.6f}, longitude {lon:z.6f}"


def _survey(geometry: TrackGeometry) -> list[str]:
    """How near the mobile comes, and how fast its direction turns."""
    times = geometry.survey_times
    steps = np.diff(times)
    speed = np.abs(np.diff(np.degrees(np.arcsin(geometry.sine_at(times))))) / steps
    notes = []
    if (offset := geometry.offset_at(times)) is not None:
        reach = np.hypot(*offset[:2])
        notes.append(f"In plan, the mobile is {reach.min():,.0f} to {reach.max():,.0f} m away.")
    notes.append(f"The peak angular speed is {float(f'{speed.max():.3g}'):,g}°/s.")
    return notes
