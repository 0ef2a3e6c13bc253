"""The particle filter's measurement models: the mean and the variance of a pilot's amplitude.

`MeasurementModel` uses the array's ideal pattern. `MeasuredBeamModel` is for measured sweeps, whose
pattern is unknown.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamcore.physics.array import AntennaArray, LinearArray, even_grid
from beamcore.physics.types import Reals
from beamcore.trackers.base import Setup

#: Reflections and quantised phases change a pattern by about this fraction of its peak.
_PATTERN_ERROR = 0.07
#: The motion prior scales with the mainlobe up to this width. A tiny array's mainlobe is wider.
_MAX_WIDTH = 0.25
#: Grid directions per beam for matching the start-up sweep, on a linear and on a planar array.
_GRID_PER_BEAM = (8, 4)


class AxisScales(NamedTuple):
    """The scales along a row, or along a column."""

    #: The distance in x from the narrowest pilot beam's peak to its first null.
    mainlobe: float
    #: The same distance for the data beam. It scales the motion prior and the pointing error.
    width: float
    #: The numbers of antennas that a pilot may use.
    sizes: range


class AxisBeam(NamedTuple):
    """A pilot's beam along one axis."""

    direction: Reals
    antennas: Reals


class MeasurementModel:
    """The array's ideal pattern, in noise of known power."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.axes = tuple(
            AxisScales(used.mainlobe, min(whole.mainlobe, _MAX_WIDTH), range(2, used.antennas + 1))
            for whole, used in zip(setup.array.lines, setup.subarray.lines, strict=True)
        )
        self.reach = setup.array.reach
        #: The variance of the noise's real or imaginary part, as a column.
        self.noise: Reals = np.asarray(0.5 / setup.snr, np.float32).reshape(-1, 1)
        #: A gain of zero would explain a weak pilot in any direction, and so end the search.
        self.min_gain = np.sqrt(2 * self.noise / setup.array.elements)

    def with_setup(self, setup: Setup) -> "MeasurementModel":
        """The model of the same array after a setting has changed."""
        return MeasurementModel(setup)

    def signal(self, magnitude: Reals) -> Reals:
        """The amplitude that the model describes, given |y|."""
        return magnitude

    def confined(self, angle: Reals, velocity: Reals) -> tuple[Reals, Reals]:
        """The particles' angles and velocities, limited to the sector that the beams cover."""
        return angle, velocity

    def nearest(self, directions: Reals) -> Reals:
        """The nearest directions in which a beam can be formed."""
        return directions

    def amplitude(self, offset: Reals, antennas: Reals) -> Reals:
        """|wᴴa(x)| along one axis, for a beam that points `offset` away from x."""
        return _array_factor(self.setup.array, offset, antennas)

    def variance(self, power: Reals, elements: Reals, expected: Reals) -> Reals:
        """The variance of an amplitude about `expected`, where `power` is the squared gain."""
        return self.noise + _PATTERN_ERROR**2 * elements * power

    def sweep_patterns(self) -> list[tuple[Reals, Reals]]:
        """For each axis, a grid of directions and their amplitudes, of shape (grid, beams)."""
        per_beam = _GRID_PER_BEAM[len(self.axes) - 1]
        return [_sweep_patterns(line, per_beam) for line in self.setup.array.lines]


def _array_factor(array: AntennaArray, offset: Reals, antennas: Reals) -> Reals:
    cycles = offset * array.spacing
    h = (cycles - np.rint(cycles)) * np.pi + 1e-12  # avoids 0/0 at the peak
    return np.abs(array.taper.array_factor(antennas, max(array.antennas, array.rows), h))


@lru_cache(maxsize=4)
def _sweep_patterns(array: LinearArray, per_beam: int) -> tuple[Reals, Reals]:
    grid = array.reach * even_grid(per_beam * array.antennas)
    offsets = (grid[:, None] - array.codebook).astype(np.float32)
    return grid, _array_factor(array, offsets, np.array(array.antennas, np.float32))


#: The noise floor is this quantile of the first sweep's powers, and at least this fraction of
#: the strongest power.
_FLOOR_QUANTILE, _MIN_FLOOR = 0.14, 1e-4
#: The candidate half-power widths, as multiples of the ideal array's width.
_WIDENINGS = np.geomspace(0.25, 8, 41)
#: The log-normal prior on that multiple: its median, and the standard deviation of its logarithm.
_WIDENING_MEDIAN, _WIDENING_LOG_STD = 1.15, 0.2
#: Sidelobes and reflections fill in the pattern to this fraction of its peak amplitude.
_PEDESTAL = 0.22
#: The first sidelobe's height above the pedestal, and its offset in half-power widths.
_SIDELOBE, _SIDELOBE_OFFSET = 0.4, 2.25
#: Standard deviations of an amplitude, relative to the floor, the peak and the expected amplitude.
_FLOOR_ERROR, _PEAK_ERROR, _RELATIVE_ERROR = 0.1, 0.14, 0.28
#: The distance from an ideal array's peak to its first null, in half-power widths.
_NULL = 1 / 0.886
#: Pilot beams are offset this many times further than on an ideal lobe of the same width.
_PROBE_REACH = 1.3
#: A lower gain would explain the noise floor in any direction, and so end the search.
_MIN_GAIN = 0.36


class MeasuredBeamModel(MeasurementModel):
    """Fixed beams with a Gaussian mainlobe of unknown width, on a noise floor.

    An amplitude is the square root of the power above the floor, in units of the floor's power.
    """

    def __init__(self, setup: Setup, sweep: Reals) -> None:
        super().__init__(setup)
        self._beams = setup.array.codebook.astype(np.float32)
        self._borders = (self._beams[1:] + self._beams[:-1]) / 2
        self._scale = float(sweep.max())
        powers = (sweep.astype(float) / self._scale) ** 2
        self._floor = max(float(np.quantile(powers, _FLOOR_QUANTILE)), _MIN_FLOOR)
        self._half_power = self._fitted_width(self.signal(sweep))
        width, antennas = _NULL * self._half_power, setup.tracking_antennas
        self.axes = (AxisScales(_PROBE_REACH * width, width, range(antennas, antennas + 1)),)
        self.reach = float(np.abs(self._beams).max())
        self.noise = np.full((1, 1), _FLOOR_ERROR**2, np.float32)
        self.min_gain = np.full((1, 1), _MIN_GAIN, np.float32)

    def with_setup(self, setup: Setup) -> "MeasuredBeamModel":
        self.setup = setup
        return self

    def signal(self, magnitude: Reals) -> Reals:
        return np.sqrt(np.maximum((magnitude / self._scale) ** 2 / self._floor - 1, 0))

    def confined(self, angle: Reals, velocity: Reals) -> tuple[Reals, Reals]:
        """The mobile is within the beams while a pass lasts, so particles reverse at the edges."""
        left, right = np.arcsin(self._beams[[0, -1]].astype(float)).tolist()
        inside = angle.clip(left, right)
        return inside, np.where(inside == angle, velocity, np.copysign(velocity, inside - angle))

    def nearest(self, directions: Reals) -> Reals:
        return self._beams[self._borders.searchsorted(directions)]

    def amplitude(self, offset: Reals, antennas: Reals) -> Reals:
        return _lobe_shape(offset, self._half_power)

    def variance(self, power: Reals, elements: Reals, expected: Reals) -> Reals:
        return self.noise + _PEAK_ERROR**2 * power + (_RELATIVE_ERROR * expected) ** 2

    def sweep_patterns(self) -> list[tuple[Reals, Reals]]:
        return [(self._beams, _lobe_shape(self._beams[:, None] - self._beams, self._half_power))]

    def _fitted_width(self, signal: Reals) -> float:
        """The maximum a posteriori half-power width in x, for a lobe near the strongest beam."""
        widths = _WIDENINGS * self.setup.array.mainlobe / _NULL
        best = int(signal.argmax())
        centres = self._beams[max(best - 2, 0) : best + 3]
        shapes = _lobe_shape(centres[:, None, None] - self._beams, widths[:, None])
        explained = ((shapes @ signal) ** 2 / (shapes**2).sum(axis=2)).max(axis=0)
        variance = _FLOOR_ERROR**2 + (_PEAK_ERROR**2 + _RELATIVE_ERROR**2) * signal.max() ** 2
        z_score = np.log(_WIDENINGS / _WIDENING_MEDIAN) / _WIDENING_LOG_STD
        return float(widths[(explained / variance - z_score**2).argmax()])


def _lobe_shape(offset: Reals, half_power: float | Reals) -> Reals:
    """The amplitude of a Gaussian lobe and its first sidelobes on a pedestal, 1 at the peak."""
    widths = np.minimum(np.abs(offset) / half_power, 4)
    sidelobe = _SIDELOBE * np.exp2(-8 * (widths - _SIDELOBE_OFFSET) ** 2)
    return _PEDESTAL + (1 - _PEDESTAL) * np.exp2(-2 * widths**2) + sidelobe
