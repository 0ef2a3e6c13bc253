"""What a pilot is expected to hear from a mobile, and how far off that may be."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamcore.physics.array import LinearArray, even_grid
from beamcore.physics.types import Reals
from beamcore.trackers.base import Setup

#: Echoes and coarse phase shifters bend a pattern by about this share of its peak.
_MISFIT = 0.07
#: The widest mainlobe that the motion is scaled to. A tiny array's covers all directions.
_WIDEST = 0.25
#: The directions that the sweep is held against, to a beam, on a line and on a rectangle.
_GRID_PER_BEAM = (8, 4)


#: The floor is this quantile of the first sweep's powers.
_FLOOR_QUANTILE = 0.14
#: Half-power widths tried, as multiples of the ideal array's, and the belief in them beforehand.
_WIDENINGS = np.geomspace(0.25, 8, 41)
_USUAL_WIDENING, _WIDENING_DOUBT = 1.15, 0.2
#: Sidelobes and echoes fill in the pattern to this share of its peak amplitude.
_PEDESTAL = 0.22
#: The first sidelobes rise by this share above that, so many half-power widths from the peak.
_SIDELOBE, _SIDELOBE_PLACE = 0.4, 2.25
#: Errors in amplitude, as shares of the floor's, of the peak's and of the expected one.
_FLOOR_RIPPLE, _LOBE_MISFIT, _FLICKER = 0.1, 0.14, 0.28
#: A mainlobe's reach from peak to null, in half-power widths, as for an ideal array.
_NULL = 1 / 0.886
#: Probes go this much further out than on an ideal lobe of the same width.
_PROBE_REACH = 1.3
#: The least amplitude of a mobile. A fainter one would explain the floor, and so end the search.
_FAINTEST = 0.36
_LEAST_FLOOR = 1e-4  # of the first sweep's peak power


class AxisScales(NamedTuple):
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


class MeasurementModel:
    """The array's own patterns, heard through noise of known power."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.axes = tuple(
            AxisScales(used.mainlobe, min(whole.mainlobe, _WIDEST), range(2, used.antennas + 1))
            for whole, used in zip(setup.array.lines, setup.subarray.lines, strict=True)
        )
        self.reach = setup.array.reach
        #: The variance of each part of the noise, as a column.
        self.noise: Reals = np.asarray(0.5 / setup.snr, np.float32).reshape(-1, 1)
        #: The least gain believed in. Zero would explain any silence, and so end the search.
        self.faintest = np.sqrt(2 * self.noise / setup.array.elements)

    def under(self, setup: Setup) -> "MeasurementModel":
        """The same array's lobes under changed settings."""
        return MeasurementModel(setup)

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


class MeasuredBeamModel(MeasurementModel):
    """A bell of unknown width on a noise floor, behind beams that cannot be moved or widened.

    Amplitudes are those of the power above the floor, in units of the floor's.
    """

    def __init__(self, setup: Setup, sweep: Reals) -> None:
        super().__init__(setup)
        self._beams = setup.array.codebook.astype(np.float32)
        self._borders = (self._beams[1:] + self._beams[:-1]) / 2
        self._scale = float(sweep.max())
        powers = (sweep.astype(float) / self._scale) ** 2
        self._floor = max(float(np.quantile(powers, _FLOOR_QUANTILE)), _LEAST_FLOOR)
        self._half_power = self._fitted_width(self.signal(sweep))
        width, antennas = _NULL * self._half_power, setup.tracking_antennas
        self.axes = (AxisScales(_PROBE_REACH * width, width, range(antennas, antennas + 1)),)
        self.reach = float(np.abs(self._beams).max())
        self.noise = np.full((1, 1), _FLOOR_RIPPLE**2, np.float32)
        self.faintest = np.full((1, 1), _FAINTEST, np.float32)

    def under(self, setup: Setup) -> "MeasuredBeamModel":
        self.setup = setup
        return self

    def signal(self, heard: Reals) -> Reals:
        return np.sqrt(np.maximum((heard / self._scale) ** 2 / self._floor - 1, 0))

    def confined(self, angle: Reals, velocity: Reals) -> tuple[Reals, Reals]:
        """The pass goes on, so the mobile has not left the beams. A guess that does turns round."""
        left, right = np.arcsin(self._beams[[0, -1]].astype(float)).tolist()
        inside = angle.clip(left, right)
        return inside, np.where(inside == angle, velocity, np.copysign(velocity, inside - angle))

    def nearest(self, aims: Reals) -> Reals:
        return self._beams[self._borders.searchsorted(aims)]

    def amplitude(self, miss: Reals, antennas: Reals) -> Reals:
        return _bell(miss, self._half_power)

    def variance(self, power: Reals, elements: Reals, expected: Reals) -> Reals:
        return self.noise + _LOBE_MISFIT**2 * power + (_FLICKER * expected) ** 2

    def sweep_patterns(self) -> list[tuple[Reals, Reals]]:
        return [(self._beams, _bell(self._beams[:, None] - self._beams, self._half_power))]

    def _fitted_width(self, signal: Reals) -> float:
        """The half-power width in x that best explains the sweep about its strongest beam."""
        widths = _WIDENINGS * self.setup.array.mainlobe / _NULL
        best = int(signal.argmax())
        centres = self._beams[max(best - 2, 0) : best + 3]
        shapes = _bell(centres[:, None, None] - self._beams, widths[:, None])
        explained = ((shapes @ signal) ** 2 / (shapes**2).sum(axis=2)).max(axis=0)
        variance = _FLOOR_RIPPLE**2 + (_LOBE_MISFIT**2 + _FLICKER**2) * signal.max() ** 2
        surprise = np.log(_WIDENINGS / _USUAL_WIDENING) / _WIDENING_DOUBT
        return float(widths[(explained / variance - surprise**2).argmax()])


def _bell(miss: Reals, half_power: float | Reals) -> Reals:
    """The amplitude of a Gaussian lobe and its first sidelobes on a pedestal, 1 at the peak."""
    widths = np.minimum(np.abs(miss) / half_power, 4)
    sidelobe = _SIDELOBE * np.exp2(-8 * (widths - _SIDELOBE_PLACE) ** 2)
    return _PEDESTAL + (1 - _PEDESTAL) * np.exp2(-2 * widths**2) + sidelobe
