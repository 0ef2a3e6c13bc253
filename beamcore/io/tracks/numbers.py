"""Read a column of numbers, however they are punctuated."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from beamcore.errors import InputError, quoted
from beamcore.io.tables.names import is_unit, unit_of, units_of
from beamcore.physics.types import Reals

_LARGEST = 1e20  # above any time in nanoseconds, and far below overflow
_SAMPLE = 2000
# A number's last mark is its decimal mark, unless it could be grouping thousands: 1,234.
_DECIMAL_MARK = re.compile(
    r"^(?![-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*$)[-+]?[\d.,]{0,30}([.,])\d+(?:[eE][-+]?\d+)?$",
    re.M,
)
# A mark that comes twice in one number groups thousands, which leaves the other for decimals.
_GROUPING_MARK = re.compile(r"^[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})+$", re.M)
_SUFFIX = re.compile(r"(?<=\d) ?([^\W\d]{1,12}|°) *$", re.M)
_SEXAGESIMAL = re.compile(
    r"(?<![\d.,])(\d{1,3})° ?(\d\d?(?:[.,]\d+)?)['′](?: ?(\d\d?(?:[.,]\d+)?)(?:\"|′′|''))?"
)
_RESPELLINGS = (
    (re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))"), ""),  # 1 234 and 1'234
    (re.compile(r"^\(([\d.,]+)\)$", re.M), r"-\1"),  # (12.5)
    (re.compile(r"^([NSEW]) ?([\d.,]+°?)$", re.M), r"\2\1"),  # S12.5
    (re.compile(r"^([\d.,]+)(?:-|°? ?[SW])$", re.M), r"-\1"),  # 12.5- and 12.5° S
    (re.compile(r"^([\d.,]+)°? ?[NE]$", re.M), r"\1"),
)


@dataclass(frozen=True, eq=False)
class Column:
    """A column's cells as text, indexed by their line in the file."""

    name: str
    cells: pd.Series

    def sample(self) -> "Column":
        """A few cells from all along the column."""
        return Column(self.name, self.cells.iloc[:: 1 + len(self.cells) // _SAMPLE])

    def check_read(self, values: Reals, what: str, notes: list[str]) -> None:
        """Let a stray garbled cell pass with a note, but not a spelling that is not understood."""
        unread = self.cells[np.isnan(values)]
        garbled = unread[unread.str.contains(r"(?<!#DIV/)\d")]
        if garbled.empty:
            return
        cause = (
            f"Line {garbled.index[0]} has {quoted(garbled.iloc[0])} under {quoted(self.name)}, "
            f"which is not {what}"
        )
        if len(garbled) > 1 + len(values) // 100:
            raise InputError(
                f"{cause}, and {len(garbled):,} cells are like it. "
                "Mend them, or choose another column with `track_columns`.",
                "track_columns",
            )
        notes.append(f"{cause}. Such cells count as blank.")


def decimal_marks(column: Column) -> set[str]:
    """The decimal marks that the column's cells show beyond doubt."""
    text, _ = _bare_numbers(column.sample())
    shown = {mark for _, mark in _DECIMAL_MARK.findall(text)}
    return shown or {"," if mark == "." else "." for mark in _GROUPING_MARK.findall(text)}


def read_numbers(
    column: Column, table_marks: set[str], notes: list[str]
) -> tuple[Reals, list[str]]:
    """The values, with NaN for none, and the units that the cells or the name state.

    `table_marks` decides what 1,234 means in a column that does not show it itself.
    """
    marks = decimal_marks(column) or table_marks
    values, unit = _to_floats(column.cells), None
    if marks == {","} or np.isnan(values).any():
        text, unit = _bare_numbers(column)
        text = _with_decimal_points(text, marks, column.name, notes)
        values = _to_floats(pd.Series(text.split("\n"), dtype=object))
    column.check_read(values, "a number", notes)
    values = np.where(np.abs(values) < _LARGEST, values, np.nan)
    return values, [unit] if unit else units_of(column.name)


def plain_digits(column: Column, table_marks: set[str]) -> Column:
    """The cells without thousands separators, for numbers with more digits than a float holds."""
    text, _ = _bare_numbers(column)
    text = _with_decimal_points(text, decimal_marks(column) or table_marks, column.name, [])
    text = re.sub(r"^\d\.\d{1,20}[eE]\+?\d\d?$", lambda m: f"{Decimal(m[0]):f}", text, flags=re.M)
    return Column(column.name, pd.Series(text.split("\n"), column.cells.index, dtype=object))


def _to_floats(cells: pd.Series) -> Reals:
    return pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float)


def _bare_numbers(column: Column) -> tuple[str, str | None]:
    """The cells one to a line, with plain signs and without the unit that they share."""
    # One long text is many times faster to rewrite than a million short ones.
    text = "\n".join(cell.strip().replace("\n", " ") for cell in column.cells.tolist())
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").replace("–", "-")
    if not re.search(r"[^-\d.,\n]|-$", text, re.M):
        return text, None
    text = _SEXAGESIMAL.sub(_decimal_degrees, text)
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    units = {unit_of(suffix) for suffix in set(_SUFFIX.findall(text)) if is_unit(suffix)}
    if len(units) != 1:
        return text, None
    return _SUFFIX.sub(lambda suffix: "" if is_unit(suffix[1]) else suffix[0], text), units.pop()


def _decimal_degrees(match: re.Match[str]) -> str:
    """47°06'30" as 47.108333333°."""
    parts = (float(part.replace(",", ".")) for part in match.groups("0"))
    return f"{sum(part / 60**k for k, part in enumerate(parts)):.9f}°"


def _with_decimal_points(text: str, marks: set[str], name: str, notes: list[str]) -> str:
    doubtful = re.search(r"^-?[1-9]\d{0,2},\d{3}$", text, re.M)
    if doubtful and not marks:
        raise InputError(
            f"{quoted(doubtful[0])} under {quoted(name)} could have a decimal comma or a thousands "
            "comma. Save the table with decimal points and without thousands separators."
        )
    if "," not in marks:
        return re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text)
    if "." not in marks:
        text = re.sub(r"(?<=\d)\.(?=\d{3}(?!\d))", "", text)
    note = "Commas in numbers are read as decimal commas."
    if "," in text and note not in notes:
        notes.append(note)
    return text.replace(",", ".")
