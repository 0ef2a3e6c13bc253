"""Choosing the pilot that would teach the most."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add, mul

import numpy as np

from beamcore.physics.types import Counts, Reals
from beamcore.trackers.bayes.measurement import LineBeam, MeasurementModel
from beamcore.trackers.bayes.particles import ParticleSet
from beamcore.trackers.bayes.prior import GOLDEN, STRIDES

#: Candidates are tried on every so-manyth particle.
_STRIDE = 8
#: A beam's flank tells left from right. It is this far from the peak, in that beam's mainlobes.
_FLANK = 0.53
#: The antennas of those beams, as multiples of the last pilot's.
_GROWTH = (0.6, 1, 1.5)
#: Other beams are aimed at single guesses, to search. These are their shares of the array.
_SCOUT_SIZES = (1, 1, 0.5)
_SCOUT_GAP = 21  # particles between one scout's guess and the next
#: The slots ahead at which the mobile's place matters, and the miss past which all are as bad.
_HORIZON, _BAD_MISS = 0.65, 0.6
#: The worth of telling guesses apart in any way, beside telling left from right.
_CURIOSITY = 0.3
#: While the gain is under this share of the usual one, every so-manyth pilot looks round.
_WEAK, _LOOK_EVERY = 0.5, 3


def best_probe(
    cloud: ParticleSet, lobes: MeasurementModel, last_antennas: Sequence[Counts], slot: int
) -> list[LineBeam]:
    """Along each axis, the candidate whose |y| would best predict the next miss."""
    gain, gain_variance, weight = _sampled(cloud.gain, cloud.gain_variance, cloud.weight)
    weight /= np.add.reduce(weight, axis=2, keepdims=True)

    def mean(values: Reals) -> Reals:
        return np.vecdot(values, weight)

    candidates, misses, expected = [], [], gain
    for axis, centre in enumerate(cloud.mode(lobes, rough=True)):
        mainlobe, width, allowed = lobes.axes[axis]
        angle, x, velocity = _sampled(*cloud.courses[axis][:3])
        offsets, sizes = _candidates(mainlobe, allowed)
        aims, sizes = offsets.take(last_antennas[axis], 0), sizes.take(last_antennas[axis], 0)
        if len(lobes.axes) > 1:
            aims *= _bearings(slot)[axis]
        aims += centre[:, None]
        scouts = x[:, 0, slot % _SCOUT_GAP :: _SCOUT_GAP][:, : len(_SCOUT_SIZES)]
        aims[:, -len(_SCOUT_SIZES) :] = scouts
        aims = lobes.nearest(aims)
        candidates.append(LineBeam(aims, sizes))
        expected = lobes.amplitude(aims[..., None] - x, sizes[..., None]) * expected
        later = np.sin(angle + _HORIZON * velocity)
        miss = np.tanh((later - mean(later)[..., None]) / (_BAD_MISS * width))
        misses.append(miss - mean(miss)[..., None])

    power, mean_square = mean(gain * gain), mean(expected * expected)
    usual, elements = mean(expected), reduce(mul, [line.antennas for line in candidates])
    spread = np.abs(mean_square - usual * usual)
    noise = lobes.variance(power, elements, usual) + mean(gain_variance) / power * mean_square
    lessons = [mean(expected * m) ** 2 + _CURIOSITY * mean(m * m) * spread for m in misses]
    best = np.arange(len(gain)), (reduce(add, lessons) / (spread + noise)).argmax(axis=1)
    chosen = [LineBeam(aims[best], sizes[best]) for aims, sizes in candidates]
    # The belief has room for one path. If that is an echo, no guess expects the stronger one back.
    if slot % _LOOK_EVERY or not (weak := (power < (_WEAK * cloud.usual_gain) ** 2)[:, 0]).any():
        return chosen
    looks = (_look_round(lobes, axis, slot // _LOOK_EVERY) for axis in range(len(chosen)))
    return [
        LineBeam(np.where(weak, aim, own.aim), np.where(weak, size, own.antennas))
        for (aim, size), own in zip(looks, chosen, strict=True)
    ]


def _sampled(*fields: Reals) -> list[Reals]:
    """Each field by trial, candidate and particle."""
    return [field[:, None, ::_STRIDE].copy() for field in fields]


def _bearings(slot: int) -> Reals:
    """The cosines and sines of the ways in which the candidates lie off the likeliest place.

    On a rectangle, flanks are tried from six sides, which turn a little in every slot.
    """
    turns = np.pi * (slot * GOLDEN + np.arange(2 * len(_GROWTH) + len(_SCOUT_SIZES)) % 3 / 3)
    return np.array([np.cos(turns), np.sin(turns)], np.float32)


def _look_round(lobes: MeasurementModel, axis: int, look: int) -> tuple[Reals, int]:
    """One of a series of wide beams that soon covers every direction."""
    aim = np.array([lobes.reach * (2 * (look * STRIDES[axis] % 1) - 1)], np.float32)
    sizes = lobes.axes[axis].sizes
    return lobes.nearest(aim), max(sizes[-1] // 2, sizes[0])


@lru_cache(maxsize=8)
def _candidates(mainlobe: float, allowed: range) -> tuple[Reals, Reals]:
    """Offsets from the likeliest place, and antennas, by the last pilot's antennas and candidate.

    Beams of several widths put a flank on that place from either side. A width that cannot
    be had still gives its offset, as one more place to try. The scouts come last.
    """
    fewest, most = allowed[0], allowed[-1]
    last = np.arange(most + 1)[:, None]
    sizes = np.rint(last * _GROWTH + 0.3 * np.sign(np.log(_GROWTH)))  # so that 2 and 3 can change
    scouts = np.rint(most * np.array(_SCOUT_SIZES)) + 0 * last
    sizes = np.hstack([sizes, sizes, scouts]).clip(min=2)
    sides = np.repeat([1, -1, 0], [len(_GROWTH), len(_GROWTH), len(_SCOUT_SIZES)])
    offsets = sides * _FLANK * mainlobe * most / sizes
    return offsets.astype(np.float32), sizes.clip(fewest, most).astype(np.float32)
