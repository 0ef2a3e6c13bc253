"""What a row or a column of numbers looks like: a heading, a clock, or a long table's beams."""

import numpy as np

from beamcore.physics.types import Counts, Flags, Reals

_ROWS_JUDGED = 2000
_FEWEST_TICKS = 8
_MOST_FOREIGN = 8


def heading_start(row: Reals, below: Reals) -> int | None:
    """If a row numbers the columns or gives their angles, from which cell: one may be a corner."""
    below = below[np.isfinite(below[:, 1:]).any(axis=1)]
    for start in (0, 1) if len(below) > 1 else ():
        known = np.isfinite(row[start:])
        scale, under = row[start:][known], below[:, start:][:, known]
        if len(scale) > 3 and _counts(np.sort(scale)) and not _counts(np.sort(under[0])):
            return start
        if len(scale) > 2 + start and _is_scale(scale) and np.isfinite(under).any():
            leap, usual = np.abs(scale - under[0]), np.abs(np.diff(under, axis=0))
            if np.median(np.nan_to_num(leap)) > 3 * np.median(np.nan_to_num(usual)):
                is_alone = len(scale) > 7 and not _is_scale(under[0])
                return start if is_even(scale) or is_alone else None
    return None


def is_even(values: Reals) -> bool:
    """Whether the values, once sorted, go up in like steps."""
    steps = np.diff(np.sort(values))
    return bool(0 < steps.max() <= 1.25 * steps.min())


def clocks(values: Reals) -> Flags:
    """The columns that count or time the rows, or stand still beside the powers.

    A strong beam can also rise for a while, so a clock must be unlike the beams as well.
    """
    values = values[:_ROWS_JUDGED]
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 3:
        return np.zeros(values.shape[1], bool)
    steps = np.diff(values, axis=0)
    ways, counts = np.sign(steps), (steps == 1).mean(axis=0) > 0.9
    rises, falls = (ways > 0).mean(axis=0), (ways < 0).mean(axis=0)
    ordered = np.minimum(rises, falls) <= 0.1 * np.maximum(rises, falls)
    zigzags = np.r_[False, (ways[1:] * ways[:-1] < 0).mean(axis=0) > 0.25, False]
    off_line = np.abs(values - np.linspace(values[0], values[-1], len(values))).max(axis=0)
    straight = (off_line < 0.04 * (values[-1] - values[0])) & (len(values) >= _FEWEST_TICKS)
    ticks = (rises == 1) & (straight | (len(values) >= 30)) & (zigzags[:-2] | zigzags[2:])
    found = np.asarray((counts & (len(values) >= _FEWEST_TICKS or values[0] >= 0)) | ticks)
    found |= ordered & (rises > 0.5) & (values[-1] > 0) & (np.median(values.max(axis=0)) < -25)
    for side in (slice(None), slice(None, None, -1)):
        found[side][: _foreign(values[:, side], ordered[side])] = True
    return found


def is_best_of(column: Reals, others: Reals) -> bool:
    """Whether a column repeats the best of the others, wherever that is."""
    is_equal = (column == others.max(axis=1)).all() and (others < column[:, None]).mean() > 0.8
    return bool(is_equal) and len(np.unique(others.argmax(axis=1))) > 2


def is_distinct(values: Reals) -> bool:
    return bool(np.isfinite(values).all()) and len(np.unique(values)) == len(values)


def is_swept(values: Reals) -> bool:
    """Whether a column takes each of its values about as often, as the beams of a long table do."""
    _, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return len(counts) > 1 and counts.min() >= max(2, 0.75 * counts.max())


def is_shuffled(values: Reals) -> bool:
    """Whether the values go back too often for a counter that only starts again now and then."""
    steps = np.diff(values)
    return bool((steps < 0).sum() > max((steps != 0).sum() / 4, 1))


def changes(*columns: Reals | Counts) -> Flags:
    """Whether each row differs from the one before it. The first does."""
    return np.r_[True, np.any([column[1:] != column[:-1] for column in columns], axis=0)]


def codes_of(*columns: Reals | Counts) -> Counts:
    """A number from 0 for each different row, in the order of their values."""
    levels, codes = np.unique(columns[-1], return_inverse=True)
    return codes_of(codes_of(*columns[:-1]) * len(levels) + codes) if columns[1:] else codes


def _foreign(values: Reals, ordered: Flags) -> int:
    """How many of the first columns never turn back, and end in one far from the beams' values."""
    run = min(int(np.r_[ordered[:-3], False].argmin()), _MOST_FOREIGN)
    for count in range(run, 0, -1):
        column, rest = values[:, count - 1], values[:, count:]
        rest = np.c_[rest[:, :3], rest[:, ~ordered[count:]]]
        middle, low, high = np.median(column), rest.min(), rest.max()
        ticks = len(values) >= _FEWEST_TICKS and np.diff(column).astype(bool).mean() > 0.5
        is_beyond = middle > 3 * max(high, -low) or middle < 2 * low - high
        is_far = is_beyond and (np.ptp(column) > middle or abs(middle) > 10 > high)
        counts = np.ptp(column) > 0 and not (column % 1).any() and (rest % 1 > 0).mean() > 0.99
        if high < 0 < middle or middle > 1e5 * max(high, -low) or counts or (ticks and is_far):
            return count
    return 0


def _counts(values: Reals) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _is_scale(values: Reals) -> bool:
    steps = np.diff(np.unwrap(values, period=360))
    return bool((steps > 0).all() or (steps < 0).all() or (len(values) > 4 and is_even(values)))
