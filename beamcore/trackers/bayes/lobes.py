"""What a pilot is expected to hear from a mobile, and how far off that may be."""

from functools import lru_cache

import numpy as np

from beamcore.physics.array import LinearArray, even_grid
from beamcore.physics.dtypes import Reals
from beamcore.trackers.base import Setup

#: Echoes and coarse phase shifters bend a pattern by about this share of its peak.
_MISFIT = 0.07
#: The widest mainlobe that the motion is scaled to. A tiny array's covers all directions.
_WIDEST = 0.25
_GRID_PER_BEAM = 8


class Lobes:
    """The array's own patterns, heard through noise of known power."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        #: From the narrowest pilot beam's peak to its first null, in x.
        self.mainlobe = setup.subarray.mainlobe
        #: The same for the data beam. It is the scale of the mobile's motion, and of a miss.
        self.width = min(setup.array.mainlobe, _WIDEST)
        #: Directions beyond ± this have an alias nearer to broadside.
        self.reach = min(setup.array.period / 2, 1.0)
        #: The numbers of antennas that a pilot may use.
        self.sizes = range(2, setup.tracking_antennas + 1)
        #: The variance of each part of the noise, as a column.
        self.noise: Reals = np.asarray(0.5 / setup.snr, np.float32).reshape(-1, 1)
        #: The least gain believed in. Zero would explain any silence, and so end the search.
        self.faintest = np.sqrt(2 * self.noise / setup.array.antennas)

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
        """|wᴴa(x)| for a beam that is aimed `miss` away from x."""
        return _amplitude(self.setup.array, miss, antennas)

    def variance(self, power: Reals, antennas: Reals, expected: Reals) -> Reals:
        """How far an amplitude strays from `expected`, for a mobile whose gain has this power."""
        return self.noise + _MISFIT**2 * antennas * power

    def sweep_patterns(self) -> tuple[Reals, Reals]:
        """A grid of directions, and the amplitude that each gives in every beam of the sweep."""
        return _sweep_patterns(self.setup.array, self.reach)


def _amplitude(array: LinearArray, miss: Reals, antennas: Reals) -> Reals:
    turns = miss * array.spacing
    h = (turns - np.rint(turns)) * np.pi + 1e-12  # steps off the 0/0 at the peak
    return np.abs(np.sin(antennas * h) / (np.sqrt(antennas) * np.sin(h)))


@lru_cache(maxsize=2)
def _sweep_patterns(array: LinearArray, reach: float) -> tuple[Reals, Reals]:
    grid = reach * even_grid(_GRID_PER_BEAM * array.antennas)
    misses = (grid[:, None] - array.codebook).astype(np.float32)
    return grid, _amplitude(array, misses, np.array(array.antennas, np.float32))
