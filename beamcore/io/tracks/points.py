"""Turn a file's raw points into a track: drop the unusable, order the rest, go to metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pymap3d

from beamcore.errors import InputError, counted
from beamcore.io.track import Track, TrackReading
from beamcore.io.tracks.clock import Clock, in_time_order
from beamcore.io.tracks.outliers import (
    placeholder_heights,
    position_jumps,
    step_lengths,
    stray_positions,
)
from beamcore.physics.types import Counts, Flags, Reals

MAX_POINTS = 1_000_000
_FARTHEST = 1e9  # Loggers write huge values, such as 3.4e38, for "no reading".
_ORBIT_M_PER_S = 8000  # Nothing that stays near the Earth is faster.

Kind = Literal["angle", "local", "geographic"]


@dataclass(frozen=True, eq=False)
class TrackPoints:
    """A file's points in the file's order, with NaN wherever a value is missing."""

    kind: Kind
    #: One row a point: (radians), (x, y) in metres or (latitude, longitude) in degrees.
    coordinates: Reals
    clock: Clock | None  #: None if the file has no times, or the user overrules them
    height_m: Reals


def check_count(count: int, allowance: int = 0) -> None:
    """Refuse too many points. An estimate from above comes with an allowance."""
    if count > MAX_POINTS + allowance:
        raise InputError(
            f"The file has more than the limit of {MAX_POINTS:,} rows or points. "
            "Thin it out, or cut it down to the part that you need."
        )


def pick_track(labels: Sequence[str], reading: TrackReading) -> int:
    """The index of the track to read, among those that `labels` describe."""
    count, number = len(labels), reading.options.number
    if count == 1 and number in (None, 1):
        return 0
    if number is None or number > count:
        text = f"The file holds {counted(count, 'track')}. Which one is to be followed?"
        reading.ask(text, "track_number", {str(n): label for n, label in enumerate(labels, 1)})
        return 0
    reading.note(f"Number {number} of the file's {count:,} tracks is read.")
    return number - 1


def clean_track(points: TrackPoints, reading: TrackReading) -> Track:
    """The track through the usable points."""
    total, interval_s, notes = len(points.coordinates), reading.options.interval_s, reading.notes
    check_count(total)
    placed = _is_placed(points)
    if placed.sum() < 2:
        raise InputError(
            f"A track needs at least two usable points, and the file has {placed.sum()}. "
            "Check that it was exported whole, with its angles or positions."
        )
    clock = points.clock
    if clock is None:
        if interval_s is None:
            reading.ask(
                "The file has no times, or has them in parts. If one column does hold them, name "
                "it in `track_columns`. Otherwise, how many seconds apart are the points?",
                "track_interval_s",
            )
        interval_s = interval_s or 1.0
        clock = Clock(np.arange(total, dtype=float) * interval_s)
        notes.append(f"Points are {interval_s:g} s apart, as `track_interval_s` says.")
    places = np.where(placed[:, None], points.coordinates, 0)
    if points.kind == "geographic":
        places = np.column_stack(pymap3d.geodetic2ecef(*places.T, 0))
    timed, time_s = in_time_order(clock, np.flatnonzero(placed), places, notes)
    time_s, first_trial = np.unique(time_s, return_index=True)
    kept = ordered = timed[first_trial]
    if points.kind != "angle":
        kept, time_s = _without_strays(places, ordered, time_s, notes)
    if points.kind == "geographic" and interval_s is None:
        _refuse_impossible_speed(time_s, places[kept])

    dropped = {
        "without a usable " + ("angle" if points.kind == "angle" else "position"): (~placed).sum(),
        "without a usable time": placed.sum() - len(timed),
        "with a repeated time": len(timed) - len(ordered),
        "far astray": len(ordered) - len(kept),
    }
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items() if count)
    notes.append(f"Kept {len(kept):,} of {total:,} points and dropped {reasons or 'none'}.")
    if 2 * len(kept) < total:
        remedy = " To ignore the times, set `track_interval_s`." if placed.mean() >= 0.5 else ""
        notes.append(f"That is less than half of the file.{remedy}")
    notes.append(_describe_duration(time_s))

    coordinates = points.coordinates[kept]
    if points.kind == "angle":
        return Track(time_s, angle_rad=coordinates[:, 0], report=tuple(notes))
    height = _fill_heights(time_s, points.height_m[kept], notes)
    if points.kind == "local":
        return Track(time_s, position_m=np.column_stack([coordinates, height]), report=tuple(notes))
    lat, lon = coordinates.T
    origin = float(lat[0]), float(lon[0]), float(height[0])
    position = np.column_stack(pymap3d.geodetic2enu(lat, lon, height, *origin))
    return Track(time_s, position_m=position, origin=origin, report=tuple(notes))


def _is_placed(points: TrackPoints) -> Flags:
    size = np.abs(points.coordinates)
    if points.kind != "geographic":
        return size.max(axis=1) < _FARTHEST
    on_earth = (size[:, 0] <= 90) & (size[:, 1] <= 360)
    # A receiver without a fix reports 0° N 0° E. Believe that only of a track that goes there.
    at_zero = size.max(axis=1) == 0
    comes_near = (size[~at_zero] < 0.1).all(axis=1).any()
    return on_earth if comes_near else on_earth & ~at_zero


def _without_strays(
    places: Reals, kept: Counts, time_s: Reals, notes: list[str]
) -> tuple[Counts, Reals]:
    """One wild position would otherwise decide where the station stands."""
    position_m = places[kept]
    stray = stray_positions(time_s, position_m)
    if stray.any():
        notes.append(f"Point {kept[stray][0] + 1:,} is the first that lies far astray.")
    kept, time_s = kept[~stray], time_s[~stray]
    if len(landings := kept[1:][position_jumps(time_s, position_m[~stray])]):
        notes.append(
            f"The position jumps at point {landings[0] + 1:,}, and is taken at its word. "
            "If the receiver was at fault, remove those rows."
        )
    return kept, time_s - time_s[0]


def _refuse_impossible_speed(time_s: Reals, position_m: Reals) -> None:
    speed = np.median(step_lengths(position_m) / np.diff(time_s))
    if len(time_s) > 2 and speed > _ORBIT_M_PER_S:
        raise InputError(
            f"The mobile would move at {speed / 1000:,.0f} km/s. If the clock hardly runs, set "
            "`track_interval_s` to the seconds between points. If a unit is wrong, set "
            "`track_time_unit` or `track_position_unit`.",
            "track_interval_s",
        )


def _describe_duration(time_s: Reals) -> str:
    steps = np.diff(time_s)
    usual, longest = np.median(steps), steps.max()
    sentence = f"The track lasts {time_s[-1]:,.6g} s, with a point about every {usual:.3g} s."
    if longest > 10 * usual:
        sentence += f" Gaps are interpolated, and the longest is {longest:,.6g} s."
    return sentence


def _fill_heights(time_s: Reals, height: Reals, notes: list[str]) -> Reals:
    known = np.abs(height) < _FARTHEST
    if not known.any():
        notes.append("There are no heights, so the track is taken as level.")
        return np.zeros_like(time_s)
    unfixed, doubtful = (
        np.flatnonzero(known)[found] for found in placeholder_heights(time_s[known], height[known])
    )
    if len(doubtful):
        notes.append(
            f"A height of {height[doubtful[0]]:zg} m at {len(doubtful):,} of the points is assumed "
            "to be true. If the receiver had no fix there, leave those heights blank."
        )
    if len(unfixed):
        known[unfixed] = False
        notes.append(
            f"A height of {height[unfixed[0]]:zg} m at {len(unfixed):,} of the points is assumed "
            "to mean that the receiver had no fix, because the height leaps there."
        )
    if not known.all():
        notes.append(f"The height is interpolated at {(~known).sum():,} of the points.")
    return np.interp(time_s, time_s[known], height[known])
