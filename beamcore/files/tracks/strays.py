"""Rows that hold numbers, but cannot be true: a clock not yet set, or a position far astray."""

import numpy as np

from beamcore.shorthand import Flags, Reals

_YEAR_S = 365 * 86400
#: A step is a jump if it is this many times the usual one, and also this long and this fast.
_TIMES_THE_USUAL, _LEAST_M, _LEAST_M_PER_S = 30, 100, 1000


def stray_times(time_s: Reals) -> Flags:
    """The few times that lie more than a year from the rest."""
    if not len(time_s):
        return np.zeros(0, bool)
    far = np.abs(time_s - np.median(time_s)) > _YEAR_S
    return far & (10 * far.sum() <= len(time_s))


def jumps(time_s: Reals, position_m: Reals) -> Flags:
    """For each step between two points, whether nothing on this track could have made it."""
    lengths = np.linalg.norm(np.diff(position_m, axis=0), axis=1)
    speeds = lengths / np.diff(time_s)
    return _far_above_usual(lengths, _LEAST_M) & _far_above_usual(speeds, _LEAST_M_PER_S)


def stray_positions(time_s: Reals, position_m: Reals) -> Flags:
    """The points that only jumps join to their neighbours."""
    steps = jumps(time_s, position_m)
    between = np.r_[False, steps[:-1] & steps[1:], False]
    # An end has one neighbour, and is to blame only if that neighbour is not.
    between[[0, -1]] = steps[[0, -1]] & ~between[[1, -2]]
    return between


def _far_above_usual(values: Reals, least: float) -> Flags:
    return values > max(_TIMES_THE_USUAL * float(np.median(values)), least)
