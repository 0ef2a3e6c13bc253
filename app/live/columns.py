"""What a column of a plot's data may be. `static/js/player/columns.js` fills each kind in.

Besides the classes here:

- a number or a string is the same in every row;
- a list is the same in every slot;
- an array has the slot as its first axis, and the rows as its second if there are several.

A column whose name ends in `colour` holds the names of the theme's colours, such as "ink".

Each moving glyph costs the browser most of a millisecond a frame. So that one glyph can draw
several things, a list of tables may stand for one table with all their rows.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamcore.simulation import Curve, Surface

Table = dict[str, Any]
Tables = dict[str, Table | list[Table]]


@dataclass(frozen=True)
class Recent:
    """For each row, a line through the recent slots. It adds the column `ago`.

    `values` is (slots, rows). A row is followed back through time by its `name`.
    """

    values: np.ndarray
    #: For each row, the first slot that belongs to it.
    since: Sequence[int]
    #: The rows that are drawn from their table's column `raw` instead, through all their past.
    raw_rows: Sequence[int] = ()


@dataclass(frozen=True)
class Stacked:
    """The right ends of the labels in the column `text`, of shape (slots, rows), in rising order.

    It adds `y_offset`, which keeps the labels apart. A label that has no room is left out.
    """

    values: np.ndarray


@dataclass(frozen=True)
class Waterfall:
    """One image of the recent slots, from `values` of shape (slots, bins)."""

    values: np.ndarray


@dataclass(frozen=True)
class Periodic:
    """One curve over x from −1 to 1, or a list of them with one in each row. It adds column `x`.

    `rings` gives the values at the centre and the rim of a polar plot. That adds the columns
    `across`, `up` and `deg`.
    """

    curves: Curve | Sequence[Curve]
    period: float
    rings: tuple[float, float] | None = None
    #: Whether both ends come down to zero, so that the curve can be filled.
    closed: bool = False


@dataclass(frozen=True)
class Sky:
    """One image of a surface over the disc u² + v² ≤ 1, with so many pixels across and up."""

    surface: Surface
    pixels: tuple[int, int]


@dataclass(frozen=True)
class Arrows:
    """One line that draws an arrow at each `x` in each `y`. It is the column `ys`, and adds `xs`.

    Their parts `across` and `up` have shape (slots, y, x), of which any may be 1. Arrows keep
    their directions, and the longest fills its cell of the grid.
    """

    x: list[float]
    y: list[float]
    across: np.ndarray
    up: np.ndarray

    @property
    def steady(self) -> bool:
        return len(self.across) == len(self.up) == 1


@dataclass(frozen=True)
class Growing:
    """A line in each row, of which a slot has the first `counts[slot]` points."""

    lines: Sequence[np.ndarray]
    counts: np.ndarray


@dataclass(frozen=True)
class Gliding:
    """`values` of shape (slots, rows), which move evenly from one slot's to the next's.

    With `in_turn` there is one row, which stands for each of them in the course of a slot.
    """

    values: np.ndarray
    in_turn: bool = False


@dataclass(frozen=True)
class Either:
    """One of two values in each row, by `flags` of shape (slots, rows)."""

    flags: np.ndarray
    yes: Any
    no: Any


def rows(*columns: Any) -> np.ndarray:
    """Per-slot values and constants side by side, as an array of shape (slots, rows)."""
    return np.column_stack(np.broadcast_arrays(*columns))


def strokes(starts: Any, ends: Any) -> np.ndarray:
    """One coordinate of straight lines, with shape (slots, rows, 2)."""
    return np.stack(np.broadcast_arrays(starts, ends), axis=-1)


def texts(
    formats: Sequence[str], *columns: Any, blanks: Mapping[str, str] | None = None
) -> np.ndarray:
    """For each slot, a readout's cells: `formats` filled from `columns` as by the % operator.

    `blanks` gives the words for what a missing number comes out as. All slots are mended in one
    piece, since a call for each number would cost more than a tracker does.
    """
    template = "\t".join(formats)
    whole = "\f".join([template % row for row in map(tuple, rows(*columns).tolist())])
    for raw, words in {**(blanks or {}), "+0°": "0°", "-0°": "0°", "-": "−"}.items():
        whole = whole.replace(raw, words)
    return np.array([slot.split("\t") for slot in whole.split("\f")], object)
