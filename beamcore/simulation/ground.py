"""The view from above: metres east and north of the station, and compass bearings."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from beamcore.physics.dtypes import Reals
from beamcore.simulation.motion import DriveBy, Motion, TrackReplay, Turning

_ROUTE_POINTS = 500


class Place(NamedTuple):
    east: float
    north: float
    up: float = 0.0
    behind: bool = False


def route(motion: Motion) -> dict[str, Any] | None:
    """The whole way that the mobile goes and the bearing of broadside, if it has a place."""
    if isinstance(motion, DriveBy):
        ends = np.array([[-motion.reach, 1], [motion.reach, 1]])
        return {"points": ends * motion.batch.scenario.distance_m, "facing": 0.0}
    if isinstance(motion, TrackReplay) and motion.sighting.offset_m is not None:
        points = motion.sighting.offset_m[:2].T
        picks = np.linspace(0, len(points) - 1, min(len(points), _ROUTE_POINTS)).astype(int)
        return {"points": points[picks], "facing": motion.sighting.facing_deg}
    return None


def place_of(motion: Motion) -> Place | None:
    """Where the mobile now is. A track of angles can tell only whether it is behind the array."""
    position = motion.position()
    if not isinstance(motion, TrackReplay):
        return None if position is None else Place(*position)
    place = Place(np.nan, np.nan) if position is None else Place(*position)
    return place._replace(behind=bool(motion.sighting.behind_at(np.array([motion.time_s]))[0]))


def crowd_places(motion: Motion, x: Reals) -> tuple[Reals, Reals]:
    """Metres along the array and in front of it, given each mobile's u on the last axis."""
    assert isinstance(motion, Turning) and motion.crowd
    ranges = motion.batch.scenario.distance_m * motion.crowd.remoteness
    return ranges * x, ranges * np.sqrt(1 - x**2)


def beam_edges(places: Sequence[Place], estimate: Reals, width: float) -> Reals:
    """Per slot, the degrees from broadside between which a beam meets the mobile's height.

    A row's beam is a cone, so on the ground it swings wider the higher the mobile is.
    """
    east, north, up, _ = np.array(places).T
    level = np.cos(np.arctan2(up, np.hypot(east, north)))
    sines = (estimate[:, None] + [-width / 2, width / 2]) / np.maximum(level, 1e-9)[:, None]
    return np.degrees(np.arcsin(sines.clip(-1, 1)))
