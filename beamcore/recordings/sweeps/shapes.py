"""What a row or a column of numbers looks like: a heading, a clock, or a long table's beams."""

import numpy as np

from beamcore.physics.dtypes import Counts, Flags, Reals

_ROWS_JUDGED = 2000


def heading_start(row: Reals, below: Reals) -> int | None:
    """If a row numbers the columns or gives their angles, from which cell: one may be a corner."""
    for start in (0, 1):
        known = np.isfinite(row[start:])
        scale, under = row[start:][known], below[:, start:][:, known]
        if len(scale) > 3 and _counts(np.sort(scale)) and not _counts(np.sort(under[0])):
            return start
        if len(scale) > 2 + start and _is_scale(scale) and np.isfinite(under).any():
            leap, usual = np.abs(scale - under[0]), np.abs(np.diff(under, axis=0))
            if np.median(np.nan_to_num(leap)) > 3 * np.median(np.nan_to_num(usual)):
                return start if is_even(scale) or not _is_scale(under[0]) else None
    return None


def is_even(values: Reals) -> bool:
    """Whether the values, once sorted, go up in like steps."""
    steps = np.diff(np.sort(values))
    return bool(0 < steps.max() <= 1.25 * steps.min())


def clocks(values: Reals) -> Flags:
    """The columns that count or time the rows.

    A strong beam can also rise for a while, so a clock must be unlike the beams as well.
    """
    values = values[:_ROWS_JUDGED]
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 3:
        return np.zeros(values.shape[1], bool)
    steps = np.diff(values, axis=0)
    ways, counts = np.sign(steps), np.asarray((steps == 1).mean(axis=0) > 0.9)
    rises, falls = (ways > 0).mean(axis=0), (ways < 0).mean(axis=0)
    ordered = np.minimum(rises, falls) <= 0.1 * np.maximum(rises, falls)
    if ordered.all():
        return counts
    low, high = values[:, ~ordered].min(), values[:, ~ordered].max()
    middle = values[len(values) // 2]
    far = (middle > 2 * high - low) | ((middle < 2 * low - high) & (rises + falls > 0))
    zigzags = np.r_[False, (ways[1:] * ways[:-1] < 0).mean(axis=0) > 0.25, False]
    off_line = np.abs(values - np.linspace(values[0], values[-1], len(values))).max(axis=0)
    straight = (off_line < 0.04 * (values[-1] - values[0])) & (len(values) >= 8)
    ticks = (rises == 1) & (straight | (len(values) >= 30)) & (zigzags[:-2] | zigzags[2:])
    return counts | (ordered & far) | ticks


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


def _counts(values: Reals) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _is_scale(values: Reals) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all() or (len(values) > 4 and is_even(values)))
