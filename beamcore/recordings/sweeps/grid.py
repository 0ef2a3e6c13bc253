"""A table of text that is mostly numbers, however it is separated and punctuated."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.files.source import DataFile
from beamcore.physics.dtypes import Reals

MAX_VALUES = 10_000_000

_COMMENT = re.compile(r"(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```)[#%\s]*")
_NUMBER = re.compile(r"[-+(]?(?:[.,]?\d[\d.,]*(?:e[-+]?\d+)?|inf|nan)\)?-?(?: ?db[mw]?)?", re.I)
_BLANKS = {"", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "#div/0!", "#value!", "#num!"}
_PASS_NAME = re.compile(r"(?:seq(?:uence)?|pass(?:es)?)(?:[ _-]?(?:index|idx|id|number|no))?", re.I)
_LABEL_NAME = re.compile(
    r"(?:|#|no|idx?|index|row|sweep|sample|step|slot|t|time|timestamp|date|unnamed)(?:[ _(:[].*)?",
    re.I,
)


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of equal length, as text. Without a header, every name is empty."""

    file_name: str
    names: list[str]
    rows: list[list[str]]
    lines: list[int]  #: of each row in the file, from 1

    def passes(self) -> Reals | None:
        """The column that numbers the passes, if one is named so."""
        named = [k for k, name in enumerate(self.names) if _PASS_NAME.fullmatch(name)]
        return self.numbers(named[:1])[:, 0] if named else None

    def value_columns(self, notes: list[str]) -> list[int]:
        """All columns but those that number, time or group the rows."""
        columns = list(range(len(self.names)))
        stems = [re.sub(r"[-+]?[\d.]+", "0", name) for name in self.names]
        [(stem, count)] = Counter(stems).most_common(1)
        if "0" in stem and 2 * count > len(stems):  # such as beam_1, beam_2…
            columns = [k for k in columns if stems[k] == stem]
        elif any(self.names):
            labelled = [_LABEL_NAME.fullmatch(n) or _PASS_NAME.fullmatch(n) for n in self.names]
            columns = [k for k in columns if not labelled[k]]
        elif len(columns) > 1 and _counts([row[0] for row in self.rows]):
            del columns[0]
        if labels := sorted(set(range(len(self.names))) - set(columns)):
            listed = ", ".join(str(k + 1) for k in labels[:6])
            noun = "columns" if len(labels) > 1 else "column"
            notes.append(f"Not taken as powers: {noun} {listed}.")
        return columns

    def numbers(self, columns: Sequence[int]) -> Reals:
        """Those columns, with NaN for a blank."""
        values = np.empty((len(self.rows), len(columns)))
        for row, cells, line in zip(values, self.rows, self.lines, strict=True):
            try:
                row[:] = [float(cells[k]) for k in columns]
            except ValueError:
                row[:] = [self._number(cells[k], line) for k in columns]
        return values

    def _number(self, cell: str, line: int) -> float:
        text = re.sub(r" ?db[mw]?$", "", cell.strip().lower())
        text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text) if text not in _BLANKS else "nan"
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise InputError(
                f"Line {line:,} of {quoted(self.file_name, 200)} has {quoted(cell)}, which is not "
                "a number. Mend it, and write numbers without thousands separators."
            ) from None


def read_grid(file: DataFile) -> Grid:
    """The file's table, less its titles, comments and blank lines."""
    text = unicodedata.normalize("NFKC", file.text()).replace("−", "-").replace("–", "-")
    text = re.sub(r"\Asep=.\n", "\n", text)
    numbered = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;|")]
    plain = [line for _, line in numbered if not _COMMENT.match(line.lstrip(' \t"'))]
    if not plain:
        raise InputError(f"{quoted(file.name, 200)} is empty. Export it again.")
    separator = _separator(plain[len(plain) // 2])
    most = 2 * MAX_VALUES if separator == " " else MAX_VALUES  # spaces may come in runs
    if text.count(separator) + len(plain) > most:
        raise InputError(
            f"{quoted(file.name, 200)} has more than the limit of {MAX_VALUES:,} values. "
            "Cut it down to the part that you need."
        )
    names: list[str] = []
    rows: list[list[str]] = []
    lines: list[int] = []
    for number, line in numbered:
        comment = _COMMENT.match(line.lstrip(' \t"'))
        cells = _cells(line.lstrip(' \t"')[comment.end() :] if comment else line, separator, number)
        if not rows and (comment or _is_heading(cells)):
            names = _header(names, [cell.strip() for cell in cells])
        elif not comment and [cell.strip() for cell in cells[:3]] != names[:3]:
            rows.append(cells)
            lines.append(number)
    if not any("".join(row).strip() for row in rows):
        raise InputError(f"{quoted(file.name, 200)} holds no rows of numbers. Export it again.")
    return _squared(file.name, names, rows, lines)


def _separator(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "0", line).strip(" ")
    if mark := next((mark for mark in "\t;|" if mark in bare), None):
        return mark
    decimal_commas = re.fullmatch(r"(?:[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?(?: +|$))+", bare)
    return "," if "," in bare and not (decimal_commas and " " in bare) else " "


def _cells(line: str, separator: str, number: int) -> list[str]:
    line = line.strip(" ")
    if line.startswith("["):  # as Python and MATLAB print a row
        line = line.strip("[], ")
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"Line {number:,} has a cell that is far too long. Mend it.") from None


def _is_heading(cells: list[str]) -> bool:
    """Whether a line above the table is a title or names. pandas names columns 0, 1, 2…"""
    filled = [cell.strip() for cell in cells if cell.strip().lower() not in _BLANKS]
    numbers = [cell for cell in filled if _NUMBER.fullmatch(cell)]
    is_path = any(re.search(r"[/\\].*\.\w{3}$", cell) for cell in filled) and bool(numbers)
    return (2 * len(numbers) <= len(filled) and not is_path) or (
        len(numbers) > 3 and _counts(numbers)
    )


def _header(above: list[str], below: list[str]) -> list[str]:
    """The names, given two lines over the table. Titles and units vary less than names do."""
    if len(set(below)) >= len(set(above)):
        return below
    units = [f" {unit}" if "db" in unit.lower() else "" for unit in below] + [""] * len(above)
    return [name + unit for name, unit in zip(above, units, strict=False)]


def _counts(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or 1."""
    cells = [cell.strip() for cell in cells]
    return len(cells) > 2 and any(cells == [str(k + n) for k in range(len(cells))] for n in (0, 1))


def _squared(file_name: str, names: list[str], rows: list[list[str]], lines: list[int]) -> Grid:
    """Refuse ragged rows, and drop the outer columns that have neither a name nor a value."""
    width = int(np.median([len(row) for row in rows]))
    for row, line in zip(rows, lines, strict=True):
        if len(row) < width or "".join(row[width:]).strip():
            raise InputError(
                f"Line {line:,} of {quoted(file_name, 200)} has {len(row):,} cells, and most have "
                f"{width:,}. Give every row the same cells, or take that line out."
            )
    used = [k for k in range(width) if any(row[k].strip() for row in rows)]
    if len(names) == width - 1 and _counts([row[0] for row in rows]):  # R leaves out that name
        names = ["", *names]
    names += [""] * (width - len(names))
    if 2 * sum(map(bool, names[:width])) < len(used) or any(names[width:]):  # only a title
        names = [""] * width
    filled = [*used, *(k for k in range(width) if names[k])]
    kept = range(min(filled), max(filled) + 1)
    if len(kept) < width:
        rows = [[row[k] for k in kept] for row in rows]
    return Grid(file_name, [names[k] for k in kept], rows, lines)
