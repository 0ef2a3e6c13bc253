"""The particle filter's motion prior, and the proposal that samples it.

In most slots the velocity changes by a small random acceleration. Four events are rare: the mobile
reverses, it manoeuvres, its gain fades, or the signal jumps to another direction. Each particle
estimates its process noise and its reversal rate from its own history, so they are not set here.

The proposal draws rare events far more often than the prior does, so that some particles cover each
event in every slot. Importance weights correct for the difference.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beamcore.physics.types import Reals

PARTICLES = 512

#: The prior probability of each event in a slot. A particle adds its own rate to `P_REVERSAL`.
P_REVERSAL, _P_MANOEUVRE, _P_FADE, _P_JUMP = 0.002, 0.014, 0.035, 0.0025
#: The probabilities of the same four events under the proposal.
_PROPOSAL = (0.055, 0.12, 0.06, 0.055)
#: The acceleration's least standard deviation, and that of a manoeuvre, in mainlobes per slot².
MIN_ACCELERATION, _MANOEUVRE_ACCELERATION = 0.003, 0.23
#: A manoeuvre is up to this many times weaker or stronger, which covers a start from rest.
_MANOEUVRE_RANGE = 3.7
#: The gain's relative standard deviation in every slot, and in a fade or a jump.
_GAIN_DRIFT, _FADE_SIZE = 0.008, 0.6
#: The weight of the latest slot in each exponential moving average.
ADAPT_ACCELERATION, ADAPT_REVERSALS, ADAPT_GAIN_NOISE, ADAPT_GAIN = 0.08, 0.02, 0.7, 0.012
#: In each slot, a gain moves this fraction of the way to the long-term gain.
GAIN_REVERSION = 0.025
#: The probability that a mobile is on a straight road, and the exponent of cos θ in its gain there.
_P_ROAD, ROAD_GAIN_EXPONENT = 0.5, 1.75
#: Initial speeds are log-uniform between a lower limit in mainlobes/slot and an upper in rad/slot.
_SLOWEST, _FASTEST = 0.03, 0.08

_TABLE_SIZE = 8192
#: Consecutive multiples of this number, modulo 1, cover [0, 1) evenly: a low-discrepancy sequence.
GOLDEN = (5**0.5 - 1) / 2
#: One such number for each axis. Their multiples, taken in pairs, cover a square evenly.
STRIDES = (GOLDEN, 2**0.5 - 1)


class InitialParticles(NamedTuple):
    """Samples of the prior along one axis, before any pilot. Each has shape (particles,)."""

    scatter: Reals  #: an N(0, 1) draw, which spreads the particles about their starting direction
    velocity: Reals
    acceleration_std: Reals
    on_road: Reals


class Proposal(NamedTuple):
    """The events and the process noise of one slot. Each array has shape (trials, particles)."""

    reverses: Reals  #: 1 if the particle reverses, and otherwise 0
    velocity_sign: Reals  #: −1 if the particle reverses, and otherwise 1
    manoeuvre: Reals  #: added to the acceleration's standard deviation, in mainlobes per slot²
    on_road: Reals  #: 1 if a manoeuvre leaves the particle on a road, and otherwise 0
    gain_variance: Reals  #: relative to the squared gain
    #: The event's prior probability over its proposal probability. The probability of reversing or
    #: not is left out of the prior, because each particle has its own.
    importance: Reals
    accelerations: list[Reals]  #: an N(0, 1) draw for each axis
    jumps: list[Reals]  #: the new direction within [−1, 1] on each axis, or 0 for no jump


def propose(draws: Reals, axes: int) -> Proposal:
    """A window of a fixed random table, chosen by one uniform draw for each trial.

    New draws for every particle would cost more than all the rest of the filter.
    """
    window = _table(axes)[:, (draws * _TABLE_SIZE).astype(int)]
    reverses, sign, manoeuvre, on_road, gain_variance, importance, *by_axis = window
    return Proposal(
        reverses, sign, manoeuvre, on_road, gain_variance, importance, by_axis[::2], by_axis[1::2]
    )


@lru_cache(maxsize=64)
def initial_particles(mainlobe: float, axis: int) -> InitialParticles:
    random, slowest = np.random.default_rng(2 * axis), _SLOWEST * mainlobe
    uniform = 2 * (np.arange(PARTICLES) * STRIDES[axis] % 1) - 1
    ratio = _MANOEUVRE_ACCELERATION / MIN_ACCELERATION
    samples = InitialParticles(
        random.standard_normal(PARTICLES),
        np.copysign(slowest * (_FASTEST / slowest) ** np.abs(uniform), uniform),
        mainlobe * MIN_ACCELERATION * ratio ** random.random(PARTICLES),
        1.0 * (random.random(PARTICLES) < _P_ROAD),
    )
    return InitialParticles(*np.array(samples, np.float32))


@cache
def _table(axes: int) -> Reals:
    """A view of overlapping windows. A copy of it would take 100 MB."""
    size, random = _TABLE_SIZE + PARTICLES, np.random.default_rng(1)
    prior = np.array([1, _P_MANOEUVRE, _P_FADE, _P_JUMP, 1 - _P_MANOEUVRE - _P_FADE - _P_JUMP])
    proposal = np.append(_PROPOSAL, 1 - sum(_PROPOSAL))
    events = np.searchsorted(proposal.cumsum()[:-1], np.arange(size) * GOLDEN % 1)
    reversal, manoeuvre, fade, jump = (events == k for k in range(len(_PROPOSAL)))
    acceleration = random.standard_normal(size)
    table = [
        1.0 * reversal,
        1 - 2.0 * reversal,
        manoeuvre * _MANOEUVRE_ACCELERATION * _MANOEUVRE_RANGE ** random.uniform(-1, 1, size),
        1.0 * (random.random(size) < _P_ROAD),
        _GAIN_DRIFT**2 + _FADE_SIZE**2 * (fade | jump),
        (prior / proposal)[events],
    ]
    for _ in range(axes):
        table += acceleration, np.where(jump, random.uniform(-1, 1, size), 0)
        acceleration = random.standard_normal(size)
    return sliding_window_view(np.array(table, np.float32), PARTICLES, axis=1)
