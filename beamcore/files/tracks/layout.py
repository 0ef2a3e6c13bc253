"""Find a table in a text: its header, its separator and its cells."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import pandas as pd

from beamcore.errors import InputError, quoted
from beamcore.files.tracks.names import is_unit, meaning_of
from beamcore.files.tracks.points import check_count

MAX_COLUMNS = 5000

_SPACES = " "
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", _SPACES: "spaces"}
_HEAD_LINES = 1000
_HEAD_CHARACTERS = 500_000
_ROWS_TRIED = 5

_COMMENT_MARK = r"[ \t]*(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```)"  # "#N/A" and "#REF!" are cells
_COMMENT_LINE = re.compile(f"^{_COMMENT_MARK}.*", re.M)
_COMMENT_START = re.compile(rf"^{_COMMENT_MARK}[#%\s]*(?:\w+:\s)?")
_VALUE = re.compile(r"[-+−(]?[.,]?\d")
# Between spaces, a name keeps its bracketed unit and a date keeps its time of day.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s[(\[][^\d)\]]{1,20}[)\]])?')
_DATE_THEN_CLOCK = re.compile(r"\b(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:)")


@dataclass(frozen=True)
class Table:
    """A table whose cells are still to be parsed. Without a header, its names are numbers."""

    names: list[str]
    separator: str
    first_line: int  #: the line of the file, from 1, on which `body` starts
    body: str = field(repr=False)

    def cells(self, columns: Collection[int], notes: list[str]) -> pd.DataFrame:
        """The text in some columns, indexed by line, without the blank rows."""
        width = len(self.names)
        # One spare column catches the rows that have too many cells.
        header = self.separator.join(map(str, range(width + 1)))
        try:
            cells = pd.read_csv(
                io.StringIO(f"{header}\n{self.body}"),
                sep=r"\s+" if self.separator == _SPACES else self.separator,
                usecols=sorted({*columns, width - 1, width}),
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
            ).rename(columns=int)
        except ValueError as error:
            raise InputError(
                f"The table cannot be read: {quoted(str(error), 120)}. "
                "Look for a quotation mark that is never closed."
            ) from None
        cells.index += self.first_line
        cells = cells[(cells != "").any(axis=1)]
        shifted = cells[width] != ""
        if self.separator == _SPACES:  # a blank cell leaves no trace, and the rest move left
            shifted |= cells[width - 1] == ""
        notes.append(f"Read a table separated by {_SEPARATORS[self.separator]}.")
        if shifted.any():
            cause = f"Line {shifted.idxmax()} does not have the header's {width} cells"
            if shifted.sum() > 1 + len(cells) // 100:
                raise InputError(
                    f"{cause}. Give every column a name, and quote any cell that contains the "
                    "separator, such as a number with a decimal comma."
                )
            notes.append(f"{cause}, so rows like it are dropped.")
            cells.loc[shifted] = ""
        return cells


def find_table(text: str, wanted: Collection[str]) -> Table:
    """The table under the likeliest header. `wanted` holds names that the user expects in it."""
    check_count(text.count("\n"), allowance=_HEAD_LINES)
    lines = text[:_HEAD_CHARACTERS].split("\n")[:_HEAD_LINES]
    headers = [header for s in _SEPARATORS for header in _headers(lines, s, wanted)]
    if headers:
        _, start, separator, names = max(headers, key=lambda header: header[0])
    else:
        start, separator, names = _without_header(lines)
    body = _COMMENT_LINE.sub("", text.split("\n", start)[-1])
    if separator == _SPACES and _DATE_THEN_CLOCK.search(body[:1000]) and not _has_date(names):
        body = _DATE_THEN_CLOCK.sub(r"\1T", body)
    if len(names) > MAX_COLUMNS:
        raise InputError(
            f"The table has {len(names):,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Write one point a row, and keep only the columns that you need."
        )
    return Table(names, separator, start + 1, body)


def _headers(
    lines: list[str], separator: str, wanted: Collection[str]
) -> Iterator[tuple[tuple[int, ...], int, str, list[str]]]:
    """Each line that could be the header: its merit, where its data start, and its names."""
    rows = [_split(line, separator) for line in lines]
    data = [i for i, row in enumerate(rows) if _is_data(row) and not _COMMENT_LINE.match(lines[i])]
    for i, line in enumerate(lines[: max(data, default=0)]):
        names = _split(_COMMENT_START.sub("", line), separator)
        values = sum(bool(_VALUE.match(name)) for name in names)
        splits_otherwise = len(names) == 1 and re.search("[\t;|,]", line)
        if not any(names) or 2 * values >= len(names) or splits_otherwise:
            continue
        known = sum(name.casefold() in wanted or bool(meaning_of(name)) for name in names)
        below = [j for j in data if j > i][:_ROWS_TRIED]
        widths = {_width(lines[j], separator, names) for j in below}
        exact = len(names) in widths
        fits = exact or (separator != _SPACES and any(1 < w < len(names) for w in widths))
        if known < 2 and (values or not fits):
            continue
        start = below[0]
        between = [row[: len(names)] for row in rows[i + 1 : start][:_ROWS_TRIED]]
        for row in between:  # a row of units adds to the names
            for k, cell in enumerate(row):
                names[k] += f" {cell}" * is_unit(cell)
        form = (len(names) > 1, separator != _SPACES, exact)
        merit = (fits and known > 0, known > 1, *form, known, i - start, -i)
        yield merit, start if _has_units(between) else i + 1, separator, names


def _without_header(lines: list[str]) -> tuple[int, str, list[str]]:
    for start, line in enumerate(lines):
        separator = next((s for s in _SEPARATORS if s in line.strip()), "\t")
        row = _split(line, separator)
        if _is_data(row) and not _COMMENT_LINE.match(line):
            return start, separator, [str(n + 1) for n in range(_width(line, separator, []))]
    raise InputError(
        "The file has no rows of numbers. A track is a GPX file, or a table with a header such "
        "as time_s,angle_deg and one row for each point."
    )


def _split(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in row]


def _width(line: str, separator: str, names: list[str]) -> int:
    """The number of cells in a row under these names, leaving out spare blank ones."""
    cells, filled = _extent(line, separator, separator == _SPACES and not _has_date(names))
    return cells if filled > len(names) else min(cells, len(names))


@lru_cache(maxsize=4 * _ROWS_TRIED)  # every candidate header is tried on the same few rows
def _extent(line: str, separator: str, join_dates: bool) -> tuple[int, int]:
    """The number of cells in a row, and the number up to the last that is not blank."""
    row = _split(_DATE_THEN_CLOCK.sub(r"\1T", line) if join_dates else line, separator)
    return len(row), max((k + 1 for k, cell in enumerate(row) if cell), default=0)


def _is_data(row: list[str]) -> bool:
    return any(map(_VALUE.match, row))


def _has_units(rows: list[list[str]]) -> bool:
    return any(is_unit(cell) for row in rows for cell in row)


def _has_date(names: list[str]) -> bool:
    return any(meaning.role == "date" for meaning in map(meaning_of, names) if meaning)
