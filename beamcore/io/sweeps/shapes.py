"""What a row or a column of numbers looks like: a heading, a clock, or a long table's beams."""

import numpy as np

from beamcore.physics.types import Counts, Flags, Reals

_ROWS_JUDGED = 2000
_FEWEST_TICKS = 8


def heading_start(row: Reals, below: Reals) -> int | None:
    """If a row numbers the columns or gives their angles, from which cell: one may be a corner."""
    below = below[np.isfinite(below[:, 1:]).any(axis=1)]
    for start in (0, 1) if len(below) > 1 else ():
        known = np.isfinite(row[start:])
        scale, under = row[start:][known], below[:, start:][:, known]
        if len(scale) > 3 and _is_scale(scale) and not _is_scale(under[0]):
            leap, usual = np.abs(scale - under[0]), np.abs(np.diff(under, axis=0))
            is_apart = np.median(np.nan_to_num(leap)) > 3 * np.median(np.nan_to_num(usual))
            if is_even(scale) or (is_apart and len(scale) > 7):
                return start
    return None


def is_even(values: Reals) -> bool:
    """Whether the values, once sorted, go up in like steps."""
    steps = np.diff(np.sort(values))
    return bool(0 < steps.max() <= 1.25 * steps.min())


def clocks(values: Reals) -> Flags:
    """The columns that count or time the rows, as no beam's power can."""
    values = values[:_ROWS_JUDGED]
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 3:
        return np.zeros(values.shape[1], bool)
    steps, is_long = np.diff(values, axis=0), len(values) >= _FEWEST_TICKS
    counts = ((steps == 1).mean(axis=0) > 0.9) & (is_long | (values[0] >= 0))
    # A strong beam can also rise for a while, but then its neighbours do so too.
    zigzags = np.r_[False, (steps[1:] * steps[:-1] < 0).mean(axis=0) > 0.25, False]
    off_line = np.abs(values - np.linspace(values[0], values[-1], len(values))).max(axis=0)
    straight = (off_line < 0.04 * (values[-1] - values[0])) | (len(values) >= 30)
    ticks = is_long & (steps > 0).all(axis=0) & straight & (zigzags[:-2] | zigzags[2:])
    among_dbm = (values[-1] > 0) & (np.median(values.max(axis=0)) < -25)
    return np.asarray(counts | ticks | (among_dbm & ((steps > 0).mean(axis=0) > 0.9)))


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


def _is_scale(values: Reals) -> bool:
    steps = np.diff(np.unwrap(values, period=360))
    return bool((steps > 0).all() or (steps < 0).all() or is_even(values))
