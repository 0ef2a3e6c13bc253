"""What a pilot is expected to hear from a mobile, and how far off that may be."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamcore.physics.array import LinearArray, even_grid
from beamcore.physics.dtypes import Reals
from beamcore.trackers.base import Setup

#: Echoes and coarse phase shifters bend a pattern by about this share of its peak.
_MISFIT = 0.07
#: The widest mainlobe that the motion is scaled to. A tiny array's covers all directions.
_WIDEST = 0.25
#: The directions that the sweep is held against, to a beam, on a line and on a rectangle.
_GRID_PER_BEAM = (8, 4)


class Axis(NamedTuple):
    """The scales along a row, or along a column."""

    #: From the narrowest pilot beam's peak to its first null, in x.
    mainlobe: float
    #: The same for the data beam. It is the scale of the mobile's motion, and of a miss.
    width: float
    #: The numbers of antennas that a pilot may use.
    sizes: range


class LineBeam(NamedTuple):
    """A pilot's beam along one axis."""

    aim: Reals
    antennas: Reals


class Lobes:
    """The array's own patterns, heard through noise of known power."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.axes = tuple(
            Axis(used.mainlobe, min(whole.mainlobe, _WIDEST), range(2, used.antennas + 1))
            for whole, used in zip(setup.array.lines, setup.subarray.lines, strict=True)
        )
        self.reach = setup.array.reach
        #: The variance of each part of the noise, as a column.
        self.noise: Reals = np.asarray(0.5 / setup.snr, np.float32).reshape(-1, 1)
        #: The least gain believed in. Zero would explain any silence, and so end the search.
        self.faintest = np.sqrt(2 * self.noise / setup.array.elements)

    def under(self, setup: Setup) -> "Lobes":
        """The same array's lobes under changed settings."""
        return Lobes(setup)

    def signal(self, heard: Reals) -> Reals:
        """The amplitude to explain, given |y|."""
        return heard

    def confined(self, angle: Reals, velocity: Reals) -> tuple[Reals, Reals]:
        """Guesses, kept to where a mobile can be followed."""
        return angle, velocity

    def nearest(self, aims: Reals) -> Reals:
        """Where the beams point that are formed for these directions."""
        return aims

    def amplitude(self, miss: Reals, antennas: Reals) -> Reals:
        """A line's |wᴴa(x)| for a beam that is aimed `miss` away from x."""
        return _amplitude(self.setup.array, miss, antennas)

    def variance(self, power: Reals, elements: Reals, expected: Reals) -> Reals:
        """How far an amplitude strays from `expected`, for a mobile whose gain has this power."""
        return self.noise + _MISFIT**2 * elements * power

    def sweep_patterns(self) -> list[tuple[Reals, Reals]]:
        """For each axis, a grid of directions, and the amplitude of each in the sweep's beams."""
        per_beam = _GRID_PER_BEAM[len(self.axes) - 1]
        return [_sweep_patterns(line, per_beam) for line in self.setup.array.lines]


def _amplitude(array: LinearArray, miss: Reals, antennas: Reals) -> Reals:
    turns = miss * array.spacing
    h = (turns - np.rint(turns)) * np.pi + 1e-12  # steps off the 0/0 at the peak
    return np.abs(np.sin(antennas * h) / (np.sqrt(antennas) * np.sin(h)))


@lru_cache(maxsize=4)
def _sweep_patterns(array: LinearArray, per_beam: int) -> tuple[Reals, Reals]:
    grid = array.reach * even_grid(per_beam * array.antennas)
    misses = (grid[:, None] - array.codebook).astype(np.float32)
    return grid, _amplitude(array, misses, np.array(array.antennas, np.float32))
