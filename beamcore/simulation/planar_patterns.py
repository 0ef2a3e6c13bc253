"""A planar array's patterns over the (u, v) plane, as tables that the app can draw."""

from dataclasses import dataclass, replace

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered, Weighted, factors
from beamcore.physics.directions import joined
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.types import Complexes, Directions, Reals
from beamcore.simulation.channel_state import ChannelState
from beamcore.simulation.patterns import Curve, pattern_db, to_db

#: A table is sampled more coarsely if its slots times its elements pass this, as in a long sweep.
MOST_SLOT_ELEMENTS = 100_000
_FEWEST_SAMPLES = 48
#: One element forms no beam. This radius is so large that a fan beam's sides look straight.
_ENDLESS = 4


@dataclass(frozen=True, eq=False)
class Surface:
    """A level in dB over (u, v): the sum of whichever of these it has."""

    #: It repeats after this far in u and in v, but for its `envelope`.
    period: float
    #: The array's, by which its directions are read as the world's angles.
    tilt_deg: float
    across: Curve | None = None
    up: Curve | None = None
    #: For a beam that is not separable: a table over one period, row by row from v = 0.
    whole: Curve | None = None
    columns: int = 0
    #: By the array's own elevation and azimuth, each in even steps from −90° to 90°.
    envelope: Reals | None = None


def planar_pattern_db(front_end: FrontEnd, beam: Beam) -> Surface:
    """The gain of a beam whose first axis is the slot."""
    array, envelope = front_end.array, None
    if array.element != "isotropic":
        angles = np.linspace(-np.pi / 2, np.pi / 2, 37)
        envelope = replace(array, tilt_deg=0).element_db(angles, angles[:, None])
    if front_end.is_ideal and not isinstance(beam, Weighted):
        across, up = map(pattern_db, front_end.lines, factors(beam))
        return Surface(array.period, array.tilt_deg, across, up, envelope=envelope)
    weights = front_end.weights(beam).astype(np.complex64).reshape(-1, array.rows, array.antennas)
    per_lobe = 4 if weights.size <= MOST_SLOT_ELEMENTS else 2
    shape = [max(per_lobe * size, _FEWEST_SAMPLES) for size in weights.shape[1:]]
    levels = to_db(np.abs(np.fft.fft2(weights.conj(), shape)) ** 2).reshape(len(weights), -1)
    whole = Curve(levels, np.zeros(len(levels)))
    return Surface(array.period, array.tilt_deg, whole=whole, columns=shape[1], envelope=envelope)


def gain_toward_db(front_end: FrontEnd, beam: Beam, x: Directions) -> Reals:
    """The value of `planar_pattern_db` in one direction in each slot."""
    level = to_db(ChannelState(front_end, x[None]).gain(beam))
    return level + front_end.array.element_db(*front_end.array.angles_of(x))


def half_power_radii(array: AntennaArray, beam: Steered) -> Directions:
    """How far a beam reaches in u and in v."""
    radii = []
    for line, used in zip(array.lines, (beam.antennas, beam.rows), strict=True):
        size = np.asarray(line.antennas if used is None else used)
        radius = array.period * array.taper.half_power(size, line.antennas)
        radii.append(np.where(size > 1, radius, _ENDLESS))
    return joined(radii)


def full_array_pilot(array: AntennaArray, error: Directions) -> Complexes:
    """The noiseless y of a pilot on all elements with this pointing error, on the ideal channel."""
    return array.response(Steered(error), 0.0)


def blind_slope(array: AntennaArray) -> float:
    """Δv/Δu along the line (M−1)Δu + (N−1)Δv = 0, on which that pilot's Im y stays zero."""
    return -(array.antennas - 1) / (array.rows - 1)
