"""The figures of a beam's pattern: its peak, its width and its first sidelobe."""

from typing import NamedTuple

import numpy as np

from beamcore.physics.dtypes import Counts, Reals
from beamcore.physics.units import to_degrees
from beamcore.simulation.patterns import Curve

_HALF_POWER_DB = 10 * np.log10(2)


class Lobes(NamedTuple):
    """Each has one value a slot, or one for all."""

    peak_db: Reals
    #: Between the two directions at half power, as far as they lie within ±90°.
    width_deg: Reals
    #: The higher of the two lobes next to the mainlobe, against the peak. NaN if there is none.
    sidelobe_db: Reals


def lobes_of(pattern: Curve, period: float, aim: Reals) -> Lobes:
    """Measure a pattern in dB. Of its repeats, the mainlobe is the one nearest to `aim`."""
    size = pattern.rows.shape[1]
    top = pattern.rows.argmax(axis=1)
    # From the peak to the right, and round to the peak again.
    right = np.take_along_axis(pattern.rows, (top[:, None] + np.arange(-1, size + 2)) % size, 1)
    peak = _summit(right, np.ones(len(right), int))
    sides = right[:, ::-1] - peak[:, None], right - peak[:, None]
    centre = pattern.shift + top * period / size
    centre = centre + period * np.rint((aim - centre) / period)
    left_edge, right_edge = (
        to_degrees((centre + sign * _to_half_power(side) * period / size).clip(-1, 1))
        for sign, side in zip((-1, 1), sides, strict=True)
    )
    return Lobes(peak, right_edge - left_edge, np.fmax(*map(_next_lobe, sides)))


def _to_half_power(levels: Reals) -> Reals:
    """In samples from the peak, which is at index 1."""
    rows, below = np.arange(len(levels)), levels[:, 2:] < -_HALF_POWER_DB
    first = below.argmax(axis=1) + 2
    # A lobe's flank is nearly straight in power, and curved in dB.
    before, after = 10 ** (levels[rows, first - 1] / 10), 10 ** (levels[rows, first] / 10)
    crossing = first - 2 + (before - 0.5) / np.maximum(before - after, 1e-12)
    return np.where(below.any(axis=1), crossing, np.inf)


def _next_lobe(levels: Reals) -> Reals:
    """The first summit after the peak at index 1, short of that peak's own repeat."""
    inner = levels[:, 2:-2]
    summits = (inner > levels[:, 1:-3]) & (inner >= levels[:, 3:-1])
    return np.where(summits.any(axis=1), _summit(levels, summits.argmax(axis=1) + 2), np.nan)


def _summit(levels: Reals, at: Counts) -> Reals:
    """The top of the parabola through each row's sample and its two neighbours."""
    before, middle, after = (levels[np.arange(len(levels)), at + k] for k in (-1, 0, 1))
    return middle + (after - before) ** 2 / (8 * np.maximum(2 * middle - before - after, 1e-9))
