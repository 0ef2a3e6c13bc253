"""Turn a file's raw points into a track: drop the unusable, order the rest, go to metres."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pymap3d

from beamcore.errors import InputError
from beamcore.files.tracks.strays import jumps, stray_positions, stray_times
from beamcore.recordings import Track
from beamcore.shorthand import Counts, Flags, Reals

MAX_POINTS = 1_000_000
_FARTHEST = 1e9  # Loggers write huge values, such as 3.4e38, for "no reading".
_NO_READING = (-999, -9999, -99999, -32768)  # other ways in which they write it

Kind = Literal["angle", "local", "geographic"]


@dataclass(frozen=True, eq=False)
class Points:
    """A file's points in the file's order, with NaN wherever a value is missing."""

    kind: Kind
    #: One row a point: (radians), (x, y) in metres or (latitude, longitude) in degrees.
    coordinates: Reals
    time_s: Reals
    height_m: Reals


def check_count(count: int, allowance: int = 0) -> None:
    """Refuse too many points. An estimate from above comes with an allowance."""
    if count > MAX_POINTS + allowance:
        raise InputError(
            f"The file has more than the limit of {MAX_POINTS:,} rows or points. "
            "Thin it out, or cut it down to the part that you need."
        )


def without_placeholders(values: Reals) -> Reals:
    """Angles or heights, with NaN where a logger marks "no reading" by a value such as −9999."""
    return np.where(np.isin(values, _NO_READING), np.nan, values)


def make_track(points: Points, interval_s: float | None, notes: list[str]) -> Track:
    """The track through the usable points."""
    total = len(points.coordinates)
    check_count(total)
    placed = _is_placed(points)
    if placed.sum() < 2:
        raise InputError(
            f"A track needs at least two usable points, and the file has {placed.sum()}. "
            "Check that it was exported whole, with its angles or positions."
        )
    times = points.time_s
    if interval_s is not None:
        times = np.arange(total, dtype=float) * interval_s
        notes.append(f"Points are {interval_s:g} s apart, as `track_interval_s` says.")
    timed = np.flatnonzero(placed & np.isfinite(times))
    timed = timed[~stray_times(times[timed])]
    ordered, time_s = _in_time_order(times, timed, notes)
    kept, time_s = _without_strays(points, ordered, time_s, notes)

    dropped = {
        "without a usable " + ("angle" if points.kind == "angle" else "position"): (~placed).sum(),
        "without a usable time": placed.sum() - len(timed),
        "with a repeated time": len(timed) - len(ordered),
        "far astray": len(ordered) - len(kept),
    }
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items() if count)
    notes.append(f"Kept {len(kept):,} of {total:,} points and dropped {reasons or 'none'}.")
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


def _is_placed(points: Points) -> Flags:
    size = np.abs(points.coordinates)
    if points.kind != "geographic":
        return size.max(axis=1) < _FARTHEST
    on_earth = (size[:, 0] <= 90) & (size[:, 1] <= 360)
    # A receiver without a fix reports 0° N 0° E. Believe that only of a track that goes there.
    at_zero = size.max(axis=1) == 0
    comes_near = (size[~at_zero] < 0.1).all(axis=1).any()
    return on_earth if comes_near else on_earth & ~at_zero


def _in_time_order(times: Reals, timed: Counts, notes: list[str]) -> tuple[Counts, Reals]:
    """The first point at each distinct time, in order, and those times counted from 0."""
    elapsed = np.round(times[timed] - times[timed].min(initial=np.inf), 9)
    time_s, firsts = np.unique(elapsed, return_index=True)
    if len(time_s) < 2:
        raise InputError(
            "The file has no usable times: fewer than two of its points have different ones. "
            "Set `track_interval_s` to the seconds between points.",
            "track_interval_s",
        )
    setbacks = np.flatnonzero(np.diff(elapsed) < 0)
    if len(setbacks):
        # Sorting a misplaced stretch breaks the file's order in three places. Sorting two
        # recordings that share a clock would shuffle them together, and break it everywhere.
        breaks = np.count_nonzero(np.abs(np.diff(np.argsort(elapsed, kind="stable"))) > 1)
        if breaks > 4 * len(setbacks):
            raise InputError(
                f"Time starts again at point {timed[setbacks[0] + 1] + 1:,}, as if the file held "
                "several recordings. Keep one of them, or set `track_interval_s` to ignore the "
                "times.",
                "track_interval_s",
            )
        notes.append("The points were out of order, and are sorted by time.")
    return timed[firsts], time_s


def _without_strays(
    points: Points, kept: Counts, time_s: Reals, notes: list[str]
) -> tuple[Counts, Reals]:
    """One wild position would otherwise decide where the station stands."""
    if points.kind == "angle":
        return kept, time_s
    position_m = points.coordinates[kept]
    if points.kind == "geographic":
        position_m = np.column_stack(pymap3d.geodetic2ecef(*position_m.T, 0))
    stray = stray_positions(time_s, position_m)
    if stray.any():
        notes.append(f"Point {kept[stray][0] + 1:,} is the first that lies far astray.")
    kept, time_s = kept[~stray], time_s[~stray]
    if len(landings := kept[1:][jumps(time_s, position_m[~stray])]):
        notes.append(
            f"The position jumps at point {landings[0] + 1:,}, and is taken at its word. "
            "If the receiver was at fault, remove those rows."
        )
    return kept, time_s - time_s[0]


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
    if not known.all():
        notes.append(f"The height is interpolated at {(~known).sum():,} of the points.")
    return np.interp(time_s, time_s[known], height[known])
