"""Choosing the pilot that would teach the most."""

from functools import lru_cache

import numpy as np

from beamcore.physics.dtypes import Counts, Reals
from beamcore.trackers.bayes.cloud import Cloud
from beamcore.trackers.bayes.lobes import Lobes
from beamcore.trackers.bayes.prior import GOLDEN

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


def best_probe(cloud: Cloud, lobes: Lobes, last_antennas: Counts, slot: int) -> tuple[Reals, Reals]:
    """The direction and antennas of the candidate whose |y| would best predict the next miss."""
    fields = cloud.angle, cloud.x, cloud.velocity, cloud.gain, cloud.gain_variance, cloud.weight
    angle, x, velocity, gain, gain_variance, weight = np.array(
        [field[:, None, ::_STRIDE] for field in fields]
    )  # by trial, candidate and particle
    weight /= weight.sum(axis=2, keepdims=True)

    def mean(values: Reals) -> Reals:
        return np.vecdot(values, weight)

    aims, sizes = _candidates(lobes.mainlobe, lobes.sizes).take(last_antennas, axis=1)
    scouts = x[:, 0, slot % _SCOUT_GAP :: _SCOUT_GAP][:, : len(_SCOUT_SIZES)]
    aims += cloud.mode(lobes.width, rough=True)[:, None]
    aims[:, -len(_SCOUT_SIZES) :] = scouts
    aims = lobes.nearest(aims)

    later = np.sin(angle + _HORIZON * velocity)
    miss = np.tanh((later - mean(later)[..., None]) / (_BAD_MISS * lobes.width))
    miss -= mean(miss)[..., None]
    expected = lobes.amplitude(aims[..., None] - x, sizes[..., None]) * gain
    power, mean_square = mean(gain * gain), mean(expected * expected)
    usual = mean(expected)
    spread = np.abs(mean_square - usual * usual)
    noise = lobes.variance(power, sizes, usual) + mean(gain_variance) / power * mean_square
    lesson = mean(expected * miss) ** 2 + _CURIOSITY * mean(miss * miss) * spread
    best = np.arange(len(aims)), (lesson / (spread + noise)).argmax(axis=1)
    if slot % _LOOK_EVERY:
        return aims[best], sizes[best]
    # The belief has room for one path. If that is an echo, no guess expects the stronger one back.
    weak = (power < (_WEAK * cloud.usual_gain) ** 2)[:, 0]
    aim, size = _look_round(lobes, slot // _LOOK_EVERY)
    return np.where(weak, aim, aims[best]), np.where(weak, size, sizes[best])


def _look_round(lobes: Lobes, look: int) -> tuple[Reals, int]:
    """One of a series of wide beams that soon covers every direction."""
    aim = np.array([lobes.reach * (2 * (look * GOLDEN % 1) - 1)], np.float32)
    return lobes.nearest(aim), max(lobes.sizes[-1] // 2, lobes.sizes[0])


@lru_cache(maxsize=8)
def _candidates(mainlobe: float, allowed: range) -> Reals:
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
    return np.array([offsets, sizes.clip(fewest, most)], np.float32)
