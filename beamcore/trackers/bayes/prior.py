"""What any mobile may do in a slot.

Mostly its velocity is pushed a little. Now and then it turns back, swerves, changes its gain at a
stroke, or gives way to another mobile somewhere else. How hard the pushes are, how often it turns
and how restless its gain is are not set here: each particle learns them from its own past.

Rare events are tried far more often than they happen, and weighed down to match, so that some
particles are ready for each.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beamcore.physics.types import Reals

PARTICLES = 512

#: The chances in a slot of a turn, before any has been seen, and of the other events.
TURN, _SWERVE, _FADE, _LEAP = 0.002, 0.014, 0.035, 0.0025
#: The shares of the particles that try each of those four.
_TRYING = (0.055, 0.12, 0.06, 0.055)
#: The calmest mobile's push and that of a swerve, as deviations in mainlobes a slot.
CALMEST, _SWERVE_PUSH = 0.003, 0.23
#: Swerves are up to this many times gentler or wilder than that, as in a standing start.
_SWERVE_RANGE = 3.7
#: The gain's steady drift and its change in a fade or a leap, as shares of the gain.
_DRIFT, _FADE_SIZE = 0.008, 0.6
#: The weight of the latest slot in each running mean.
LEARN_AGILITY, LEARN_TURNS, LEARN_UNREST, LEARN_GAIN = 0.08, 0.02, 0.7, 0.012
#: How much of the way a gain goes back to the usual one in a slot.
RETURN = 0.025
#: The chance that a mobile is on a straight road, and the power of cos θ in its gain there.
_ON_A_ROAD, NEARING = 0.5, 1.75
#: A first speed is spread evenly over the decades from so many mainlobes to so many rad a slot.
_SLOWEST, _FASTEST = 0.03, 0.08

_TABLE_SIZE = 8192
#: Any stretch of its multiples covers [0, 1) evenly, once their whole parts are dropped.
GOLDEN = (5**0.5 - 1) / 2
#: One such number for each axis. In pairs, their multiples cover a square evenly.
STRIDES = (GOLDEN, 2**0.5 - 1)


class Newcomers(NamedTuple):
    """For each particle, a guess at a mobile of which nothing is known yet, along one axis."""

    scatter: Reals  #: an N(0, 1) draw
    velocity: Reals
    agility: Reals
    road: Reals


class Moves(NamedTuple):
    """What befalls each particle in one slot."""

    turn: Reals  #: 1 if it turns back, and otherwise 0
    heading: Reals  #: −1 if it turns back, and otherwise 1
    swerve: Reals  #: what is added to its agility for this slot, in mainlobes a slot
    road: Reals  #: 1 if it is on a road after a swerve, and otherwise 0
    gain_variance: Reals
    odds: Reals  #: the event's chance, but for a turn's, over the share of particles that try it
    pushes: list[Reals]  #: an N(0, 1) draw for each axis
    leaps: list[Reals]  #: its new place within [−1, 1] on each axis, or 0 if it stays


def moves(dice: Reals, axes: int) -> Moves:
    """A stretch of a fixed table, picked by one uniform draw a trial.

    Drawing afresh for every particle would cost more than all the rest of the filter.
    """
    stretch = _table(axes)[:, (dice * _TABLE_SIZE).astype(int)]
    turn, heading, swerve, road, gain_variance, odds, *own = stretch
    return Moves(turn, heading, swerve, road, gain_variance, odds, own[::2], own[1::2])


@lru_cache(maxsize=64)
def newcomers(mainlobe: float, axis: int) -> Newcomers:
    random, slowest = np.random.default_rng(2 * axis), _SLOWEST * mainlobe
    places = 2 * (np.arange(PARTICLES) * STRIDES[axis] % 1) - 1
    guesses = Newcomers(
        random.standard_normal(PARTICLES),
        np.copysign(slowest * (_FASTEST / slowest) ** np.abs(places), places),
        mainlobe * CALMEST * (_SWERVE_PUSH / CALMEST) ** random.random(PARTICLES),
        1.0 * (random.random(PARTICLES) < _ON_A_ROAD),
    )
    return Newcomers(*np.array(guesses, np.float32))


@cache
def _table(axes: int) -> Reals:
    """Overlapping windows, which a copy would unfold to 100 MB."""
    size, random = _TABLE_SIZE + PARTICLES, np.random.default_rng(1)
    chances = np.array([1, _SWERVE, _FADE, _LEAP, 1 - _SWERVE - _FADE - _LEAP])
    shares = np.append(_TRYING, 1 - sum(_TRYING))
    events = np.searchsorted(shares.cumsum()[:-1], np.arange(size) * GOLDEN % 1)
    turn, swerve, fade, leap = (events == k for k in range(len(_TRYING)))
    push = random.standard_normal(size)
    table = [
        1.0 * turn,
        1 - 2.0 * turn,
        swerve * _SWERVE_PUSH * _SWERVE_RANGE ** random.uniform(-1, 1, size),
        1.0 * (random.random(size) < _ON_A_ROAD),
        _DRIFT**2 + _FADE_SIZE**2 * (fade | leap),
        (chances / shares)[events],
    ]
    for _ in range(axes):
        table += push, np.where(leap, random.uniform(-1, 1, size), 0)
        push = random.standard_normal(size)
    return sliding_window_view(np.array(table, np.float32), PARTICLES, axis=1)
