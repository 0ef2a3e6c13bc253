"""Values that cannot be true: a logger's placeholder for "no reading", or a position far astray."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beamcore.physics.types import Flags, Reals

_NO_READING = (-999, -9999, -99999, -32768)
#: A step is a jump if it is this many times the usual one, and also this long and this fast.
_TIMES_THE_USUAL, _LEAST_M, _LEAST_M_PER_S = 30, 100, 1000
#: Heights that loggers write before a fix, and that could also be true.
_BEFORE_A_FIX = (0, 999, 9999, 99999, 32767, 65535)
#: A climb is a leap if it is this many times as fast as those near it, and this long.
_TIMES_THE_NEARBY, _LEAST_CLIMB_M = 3, 5
#: No leap is slower than the first, and no take-off is faster than the second.
_GENTLE_M_PER_S, _VIOLENT_M_PER_S = 3, 50


def without_placeholders(values: Reals) -> Reals:
    """Angles or heights, with NaN where a logger marks "no reading" by a value such as −9999."""
    return np.where(np.isin(values, _NO_READING), np.nan, values)


def placeholder_heights(time_s: Reals, height_m: Reals) -> tuple[Flags, Flags]:
    """The runs of a height such as 0 that a leap joins to the rest, as no take-off does.

    Beside them come those in doubt, where the points are too far apart to tell.
    """
    # Some receivers start at 0 above the ellipsoid, which they give as a depth below the sea.
    suspect = np.isin(height_m, _BEFORE_A_FIX) | (height_m == min(height_m[0], 0))
    climbs = np.abs(np.diff(height_m))
    rates = climbs / np.diff(time_s)
    edges = suspect[:-1] != suspect[1:]
    if not edges.any() or len(height_m) < 3:
        return np.zeros_like(suspect), np.zeros_like(suspect)
    nearby = sliding_window_view(np.pad(np.where(edges, 0, rates), 3), 7).max(axis=1)
    # A receiver's first heights may still be settling, which hides the leap among its neighbours.
    violent = rates > max(_VIOLENT_M_PER_S, _TIMES_THE_NEARBY * np.median(rates))
    abrupt = edges & (climbs > _LEAST_CLIMB_M) & (violent | (rates > _TIMES_THE_NEARBY * nearby))
    runs = np.r_[0, np.cumsum(edges)]
    certain, possible = (
        suspect & np.isin(runs, np.r_[runs[:-1][leaps], runs[1:][leaps]])
        for leaps in (abrupt & (rates > _GENTLE_M_PER_S), abrupt)
    )
    return certain, possible & ~certain


def step_lengths(places: Reals) -> Reals:
    """How far each point is from the one before."""
    return np.linalg.norm(np.diff(places, axis=0), axis=1)


def position_jumps(time_s: Reals, position_m: Reals) -> Flags:
    """For each step between two points, whether nothing on this track could have made it."""
    lengths = step_lengths(position_m)
    speeds = lengths / np.diff(time_s)
    return _far_above_usual(lengths, _LEAST_M) & _far_above_usual(speeds, _LEAST_M_PER_S)


def stray_positions(time_s: Reals, position_m: Reals) -> Flags:
    """The points that only jumps join to their neighbours."""
    steps = position_jumps(time_s, position_m)
    between = np.r_[False, steps[:-1] & steps[1:], False]
    # An end has one neighbour, and is to blame only if that neighbour is not.
    between[[0, -1]] = steps[[0, -1]] & ~between[[1, -2]]
    return between


def _far_above_usual(values: Reals, least: float) -> Flags:
    return values > max(_TIMES_THE_USUAL * float(np.median(values)), least)
