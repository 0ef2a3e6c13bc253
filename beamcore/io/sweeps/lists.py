"""A table in which one cell holds a whole sweep."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.io.arrays import MAX_VALUES
from beamcore.io.sweeps.context import SweepReading
from beamcore.io.sweeps.roles import angle_unit_in, role_of
from beamcore.io.sweeps.sheet import Sheet
from beamcore.io.tables.numbers import NumberParser
from beamcore.physics.types import Reals

_FEWEST_BEAMS = 4  # a position has three numbers
_LIST = re.compile(r'"?\[{1,3}\s*((?:[-+.\d]|nan|np\.)[^\[\]"]{4,99999})\]+"?')
_WHOLE_LINE = re.compile(r'^[ \t]*"([^"\n]*)"[ ,]*$', re.M)
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


def with_lists_as_cells(text: str) -> str:
    """Lists as Python and MATLAB print them, each made one cell. One that is alone is a row."""
    if not _LIST.search(text, 0, 100_000):
        return text
    text = _LIST.sub(lambda found: f'"{" ".join(found[1].split())}"', text)
    return _WHOLE_LINE.sub(r"\1", _NUMPY_SCALAR.sub(r"\1", text))


def numbers_in(text: str) -> Reals | None:
    """The numbers in a list, or None if it is no list of numbers."""
    text = text.removeprefix("c(").strip("[](){} \t\n;")
    parts = re.split(r"[;|\s]+" if re.search("[;|]", text) else r"[,\s]+", text)
    with suppress(ValueError):
        return np.array(parts, float)
    numbers = list(map(NumberParser(), parts))
    return None if None in numbers else np.array(numbers)


def with_lists_spread(sheet: Sheet, reading: SweepReading) -> Sheet:
    """The sheet with a column for each beam, in place of a column of lists, if it has one."""
    midpoints = {k: numbers_in(labels[len(labels) // 2]) for k, labels in sheet.labels.items()}
    lists = {k: v for k, v in midpoints.items() if v is not None and len(v) >= _FEWEST_BEAMS}
    roles = {k: role_of(sheet.title(k)) for k in lists}
    # The beams' numbers or angles are the same in every row.
    scales = [k for k in lists if roles[k] in ("angle", "beam") and len(sheet.labels[k]) == 1]
    candidates = [k for k in lists if k not in scales and roles[k] not in ("aside", "time")]
    if not candidates:
        return sheet
    named = [place for place, k in enumerate(candidates) if roles[k] == "power"]
    titles, evident = list(map(sheet.title, candidates)), named[0] if len(named) == 1 else None
    column = candidates[reading.choose("Which column's lists are the powers?", titles, evident)]
    powers = _spread(sheet, column, len(lists[column]))
    marks = [str(k) for k in range(1, powers.shape[1] + 1)]
    for scale in sorted(scales, key=lambda k: roles[k] == "angle"):
        if len(lists[scale]) == len(marks):
            unit = angle_unit_in(sheet.title(scale)) or "deg" * (roles[scale] == "angle")
            marks = [f"{mark:.10g}{unit}" for mark in lists[scale]]
    reading.note(f"Each cell of {sheet.quote(column)} holds a sweep.")
    names = sheet.names or [""] * sheet.values.shape[1]
    title = names[column] if roles[column] == "power" else f"{names[column]} power".strip()
    values = np.column_stack([sheet.values, powers])
    values[:, [column, *scales]] = np.nan
    return replace(sheet, names=[*names, *(f"{title}[beam {m}]" for m in marks)], values=values)


def _spread(sheet: Sheet, column: int, beams: int) -> Reals:
    labels, codes = sheet.labels[column], sheet.values[:, column]
    if len(codes) * beams > MAX_VALUES:
        raise InputError(f"The lists hold more than the limit of {MAX_VALUES:,} values. Cut them.")
    sweeps = np.full((len(labels) + 1, beams), np.nan)  # the last stands for a blank cell
    for code in np.unique(codes[np.isfinite(codes)]).astype(int):
        numbers = numbers_in(labels[code])
        if numbers is None or len(numbers) != beams:
            raise InputError(
                f"Row {(codes == code).argmax() + 1:,} has {quoted(labels[code])} under "
                f"{sheet.quote(column)}, which is not a list of {beams} numbers as the others are. "
                "Each list needs every beam, and not only the strongest few."
            )
        sweeps[code] = numbers
    return sweeps[np.nan_to_num(codes, nan=-1).astype(int)]
