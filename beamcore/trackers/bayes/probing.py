"""Choosing the most informative beam for the next pilot."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add, mul

import numpy as np

from beamcore.physics.types import Counts, Reals
from beamcore.trackers.bayes.measurement import AxisBeam, MeasurementModel
from beamcore.trackers.bayes.particles import ParticleSet
from beamcore.trackers.bayes.prior import GOLDEN, STRIDES

#: Candidate beams are scored on one particle in this many.
_SUBSAMPLING = 8
#: A flank beam points this many of its own mainlobes from the mode. On that slope of the pattern,
#: |y| shows the sign of the pointing error.
_FLANK = 0.53
#: The flank beams' antennas, as multiples of the last pilot's antennas.
_FLANK_SIZES = (0.6, 1, 1.5)
#: A search beam points at a single particle, and uses this fraction of the tracking antennas.
_SEARCH_SIZES = (1, 1, 0.5)
_SEARCH_GAP = 21  # subsampled particles between the targets of two search beams
#: The pointing error is predicted this many slots ahead, and saturates at this many mainlobes.
_HORIZON, _SATURATION = 0.65, 0.6
#: The score's weight for any variance of |y| among the particles, whether or not it correlates
#: with the pointing error.
_EXPLORATION = 0.3
#: While the gain is below this fraction of the long-term gain, one pilot in this many scans.
_WEAK_GAIN, _SCAN_EVERY = 0.5, 3


def best_probe(
    particles: ParticleSet, model: MeasurementModel, last_antennas: Sequence[Counts], slot: int
) -> list[AxisBeam]:
    """The candidate beam, axis by axis, whose |y| would best predict the next pointing error."""
    gain, gain_variance, weight = _subsampled(
        particles.gain, particles.gain_variance, particles.weight
    )
    weight /= np.add.reduce(weight, axis=2, keepdims=True)

    def mean(values: Reals) -> Reals:
        return np.vecdot(values, weight)

    candidates, errors, expected = [], [], gain
    for axis, centre in enumerate(particles.mode(model, rough=True)):
        mainlobe, width, allowed = model.axes[axis]
        angle, x, velocity = _subsampled(*particles.states[axis][:3])
        offsets, sizes = _candidates(mainlobe, allowed)
        directions, sizes = offsets.take(last_antennas[axis], 0), sizes.take(last_antennas[axis], 0)
        if len(model.axes) > 1:
            directions *= _bearings(slot)[axis]
        directions += centre[:, None]
        targets = x[:, 0, slot % _SEARCH_GAP :: _SEARCH_GAP][:, : len(_SEARCH_SIZES)]
        directions[:, -len(_SEARCH_SIZES) :] = targets
        directions = model.nearest(directions)
        candidates.append(AxisBeam(directions, sizes))
        expected = model.amplitude(directions[..., None] - x, sizes[..., None]) * expected
        later = np.sin(angle + _HORIZON * velocity)
        error = np.tanh((later - mean(later)[..., None]) / (_SATURATION * width))
        errors.append(error - mean(error)[..., None])

    power, mean_square = mean(gain * gain), mean(expected * expected)
    average, elements = mean(expected), reduce(mul, [beam.antennas for beam in candidates])
    variance = np.abs(mean_square - average * average)
    noise = model.variance(power, elements, average) + mean(gain_variance) / power * mean_square
    # Cov(|y|, error)²/Var(|y|) is the error variance that a linear estimator would remove.
    scores = [mean(expected * e) ** 2 + _EXPLORATION * mean(e * e) * variance for e in errors]
    best = np.arange(len(gain)), (reduce(add, scores) / (variance + noise)).argmax(axis=1)
    chosen = [AxisBeam(directions[best], sizes[best]) for directions, sizes in candidates]
    if slot % _SCAN_EVERY:
        return chosen
    # The filter models one path. On a reflection, no particle predicts the direct path's return.
    weak = (power < (_WEAK_GAIN * particles.long_term_gain) ** 2)[:, 0]
    if not weak.any():
        return chosen
    scans = (_scan_beam(model, axis, slot // _SCAN_EVERY) for axis in range(len(chosen)))
    return [
        AxisBeam(np.where(weak, direction, beam.direction), np.where(weak, size, beam.antennas))
        for (direction, size), beam in zip(scans, chosen, strict=True)
    ]


def _subsampled(*fields: Reals) -> list[Reals]:
    """Each field with shape (trials, 1, subsampled particles), to broadcast over candidates."""
    return [field[:, None, ::_SUBSAMPLING].copy() for field in fields]


def _bearings(slot: int) -> Reals:
    """The cosine and the sine of each candidate's bearing from the mode, in the (u, v) plane.

    The flank beams lie on six sides of the mode, and the six bearings rotate in every slot.
    """
    angles = np.pi * (slot * GOLDEN + np.arange(2 * len(_FLANK_SIZES) + len(_SEARCH_SIZES)) % 3 / 3)
    return np.array([np.cos(angles), np.sin(angles)], np.float32)


def _scan_beam(model: MeasurementModel, axis: int, index: int) -> tuple[Reals, int]:
    """The direction and antennas of one wide beam, from a series that covers all directions."""
    direction = np.array([model.reach * (2 * (index * STRIDES[axis] % 1) - 1)], np.float32)
    sizes = model.axes[axis].sizes
    return model.nearest(direction), max(sizes[-1] // 2, sizes[0])


@lru_cache(maxsize=8)
def _candidates(mainlobe: float, allowed: range) -> tuple[Reals, Reals]:
    """Offsets from the mode, and antennas, each indexed by [last pilot's antennas, candidate].

    Flank beams of several widths lie on either side of the mode, and the search beams come last.
    A width that is not allowed keeps its offset, which gives one more direction to try.
    """
    fewest, most = allowed[0], allowed[-1]
    last = np.arange(most + 1)[:, None]
    # The added 0.3 rounds away from `last`, so that even the smallest beams can change size.
    flank = np.rint(last * _FLANK_SIZES + 0.3 * np.sign(np.log(_FLANK_SIZES)))
    search = np.rint(most * np.array(_SEARCH_SIZES)) + 0 * last
    sizes = np.hstack([flank, flank, search]).clip(min=2)
    sides = np.repeat([1, -1, 0], [len(_FLANK_SIZES), len(_FLANK_SIZES), len(_SEARCH_SIZES)])
    offsets = sides * _FLANK * mainlobe * most / sizes
    return offsets.astype(np.float32), sizes.clip(fewest, most).astype(np.float32)
