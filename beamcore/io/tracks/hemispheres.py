"""Latitudes and longitudes whose sign is written apart from the number."""

import re

import numpy as np

from beamcore.errors import quoted
from beamcore.io.tracks.numbers import Column
from beamcore.physics.types import Reals

_NEGATIVE, _POSITIVE = ("S", "W", "SOUTH", "WEST"), ("N", "E", "NORTH", "EAST")
_NEGATIVE_UNIT = re.compile(r"(?:°|deg(?:rees)?)[ _]?(?:S|W|south|west)\b", re.I)


def with_hemisphere(
    values: Reals, column: Column, neighbour: Column | None, notes: list[str]
) -> Reals:
    """The values, negative where the next column says S or W, or the name says "°W"."""
    if _NEGATIVE_UNIT.search(column.name):
        notes.append(f"{quoted(column.name)} counts towards the south or west.")
        return -values
    if neighbour is None or not _holds_hemispheres(neighbour.sample()):
        return values
    notes.append(f"The sign of {quoted(column.name)} comes from {quoted(neighbour.name)}.")
    negative = neighbour.cells.str.strip().str.upper().isin(_NEGATIVE)
    return np.where(negative, -np.abs(values), values)


def _holds_hemispheres(column: Column) -> bool:
    words = column.cells.str.strip().str.upper()
    marked = words.isin(_NEGATIVE + _POSITIVE).sum()
    # A column of headings would mix the two axes.
    axes = {word[0] in "NS" for word in set(words) & {*_NEGATIVE, *_POSITIVE}}
    return len(axes) == 1 and bool(marked > 0.9 * (words != "").sum())
