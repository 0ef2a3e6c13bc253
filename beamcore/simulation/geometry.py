"""Geometry for the plots: the view from above, the incoming wave, and the antennas' phasors.

Positions are in metres east and north of the base station, and bearings are those of a compass.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from beamcore.physics.beams import Beam
from beamcore.physics.types import Complexes, Reals
from beamcore.simulation.channel_state import ChannelState
from beamcore.simulation.motion import DriveBy, Motion, TrackReplay, Turning

_ROUTE_POINTS = 500


class Place(NamedTuple):
    east: float
    north: float
    up: float = 0.0
    behind: bool = False


def route(motion: Motion) -> dict[str, Any] | None:
    """The mobile's whole route and the bearing of broadside, if the mobile has a position."""
    if isinstance(motion, DriveBy):
        ends = np.array([[-motion.reach, 1], [motion.reach, 1]])
        return {"points": ends * motion.batch.scenario.distance_m, "facing": 0.0}
    if isinstance(motion, TrackReplay) and motion.geometry.offset_m is not None:
        points = motion.geometry.offset_m[:2].T
        picks = np.linspace(0, len(points) - 1, min(len(points), _ROUTE_POINTS)).astype(int)
        return {"points": points[picks], "facing": motion.geometry.facing_deg}
    return None


def place_of(motion: Motion) -> Place | None:
    """Where the mobile now is. A track of angles can tell only whether it is behind the array."""
    position = motion.position()
    if not isinstance(motion, TrackReplay):
        return None if position is None else Place(*position)
    place = Place(np.nan, np.nan) if position is None else Place(*position)
    return place._replace(behind=motion.batch.scenario.array.is_behind(*motion.angles()).item())


def crowd_places(motion: Motion, x: Reals) -> tuple[Reals, Reals]:
    """Metres along the array and in front of it, given each mobile's u on the last axis."""
    assert isinstance(motion, Turning) and motion.crowd
    ranges = motion.batch.scenario.distance_m * motion.crowd.relative_range
    return ranges * x, ranges * np.sqrt(1 - x**2)


def beam_edges(places: Sequence[Place], estimate: Reals, width: float) -> Reals:
    """Per slot, the degrees from broadside between which a beam meets the mobile's height.

    A row's beam is a cone, so on the ground it swings wider the higher the mobile is.
    """
    east, north, up, _ = np.array(places).T
    level = np.cos(np.arctan2(up, np.hypot(east, north)))
    sines = (estimate[:, None] + [-width / 2, width / 2]) / np.maximum(level, 1e-9)[:, None]
    return np.degrees(np.arcsin(sines.clip(-1, 1)))


def phasors(channel_state: ChannelState, beam: Beam, aim: Reals) -> Complexes:
    """√M·w̄ₘhₘ, of shape (rows, M): each antenna's signal after its phase shifter.

    All are turned alike, which changes no length, so that the array's middle has no phase.
    """
    array = channel_state.array
    middle = array.middle_phase(channel_state.x - aim)
    shifted = (
        channel_state.front_end.weights(beam).conj()
        * channel_state.vector
        * np.sqrt(array.antennas)
    )
    return shifted * np.exp(-1j * middle)[:, None]


def crests(x: Reals, cycles: Reals, radius: float) -> tuple[Reals, Reals]:
    """The crests of a plane wave from each direction x, within a half-disc in front of the array.

    Lengths are in wavelengths from the array's middle, and the wave has come on by `cycles`. Gives
    the crests' ends along and out from the array, each (rows, crests, 2), padded with NaN.
    """
    sine, cosine = x[:, None], np.sqrt(1 - x[:, None] ** 2)
    whole = np.arange(-np.floor(radius), np.ceil(radius) + 1)
    distance = whole - cycles[:, None] % 1
    half_chord = np.sqrt(np.maximum(radius**2 - distance**2, 0))
    # A crest's points are distance·(sin, cos) + t·(cos, −sin). It meets the array's line here.
    meets = distance * cosine / np.where(np.abs(sine) < 1e-9, 1e-9, sine)
    first = np.where(sine < 0, np.maximum(-half_chord, meets), -half_chord)
    last = np.where(sine < 0, half_chord, np.minimum(half_chord, meets))
    t = np.where(first < last, [first, last], np.nan)
    along, out = distance * sine + t * cosine, distance * cosine - t * sine
    return np.moveaxis(along, 0, -1), np.moveaxis(out, 0, -1)
