"""Find a table in a text: its header, its separator and its cells."""

import csv
import io
import re
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from beamcore.errors import InputError, counted
from beamcore.io.reading import Reading
from beamcore.io.tables.names import is_position, meaning_of
from beamcore.io.tables.remarks import is_unit_line, with_units

SPACES = " "
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
HEAD_LINES = 1000
_HEAD_CHARACTERS = 500_000
_LONGEST_LINE = 2_000_000
_NAMES_TRIED = 5000
_ROWS_TRIED = 5
_ROWS_SAMPLED = 40

_COMMENT_MARK = r'[ \t]*"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```)'  # "#N/A" and "#REF!" are cells
_RULE = r'[ \t|+:(\["]*[-–—=][-–—= \t|+:;,()\[\]"]*$'  # dashes, as under a header
_COMMENT_LINE = re.compile(f"^(?:{_COMMENT_MARK}.*|{_RULE})", re.M)
_COMMENT_START = re.compile(rf"^{_COMMENT_MARK}[#%\s]*(?:\w+:\s)?")
_SCALED_UNIT = r"1/[a-z]|10\^|1e-\d+ ?(?:deg|°)"
_VALUE = re.compile(
    rf"(?!{_SCALED_UNIT})[-+−–(]?[.,]?\d|(?:SRID=\d+;)?POINT[ ZM]*\(|\S{{1,200}}\.txt$"
)
_DECIMAL_COMMAS = re.compile(r"(?:[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)? +)+[-+\d,eE]+")
_MARKS = re.compile(r"^\s*[;!*'-]+\s+(?=\w)")  # rarer comment marks, which could also be cells
# Between spaces, a name keeps its bracketed unit and a date keeps its time of day.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s[(\[][^\d)\]]{1,20}[)\]])?')
_DATE_THEN_CLOCK = re.compile(r"\b(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:)")


@dataclass(frozen=True)
class Table:
    """A table whose cells are still to be parsed. Without a header, its names are empty."""

    header: list[str]
    names: list[str]  #: the header's, with what a line of units adds to them
    separator: str
    first_line: int  #: the line of the file, from 1, on which `body` starts
    body: str = field(repr=False)
    remarks: list[str]  #: the other lines above the rows, and the first comments among them

    def sample_rows(self) -> list[list[str]]:
        """A few rows from all along the table."""
        body = f"\n{self.body}\n"
        places = range(0, len(body) - 1, 1 + len(body) // _ROWS_SAMPLED)
        starts = sorted({body.rindex("\n", 0, place + 1) + 1 for place in places})
        return [_split(body[k : body.index("\n", k)], self.separator) for k in starts]

    def lines(self) -> Iterator[str]:
        """The body's lines. It is cut into pieces first, as StringIO takes 4 bytes a character."""
        pieces = (piece[0] for piece in re.finditer(r"(?s:.){1,65536}.*\n?", self.body))
        return chain.from_iterable(map(io.StringIO, pieces))

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The line and the cells of each row that is not blank."""
        if self.separator == SPACES:
            for number, line in enumerate(self.lines(), self.first_line):
                if row := _split(line, SPACES) if '"' in line else line.split():
                    yield number, row
            return
        # The blank line at the end comes back as a row, unless a quotation has swallowed it.
        reader = csv.reader(
            chain(self.lines(), ["\n"]), delimiter=self.separator, skipinitialspace=True
        )
        number, row = self.first_line, []
        with suppress(csv.Error):
            for row in reader:
                if any(row):
                    yield number, row
                number = self.first_line + reader.line_num
            if not row:
                return
        raise InputError(
            "A cell of the table does not end. Look for a quotation mark that is never closed."
        )

    def cells_of(self, remark: str) -> list[str]:
        return _names_in(remark, self.separator, len(self.names))


def find_table(
    text: str, knows: Callable[[str], object], expected: str, reading: Reading[Any]
) -> Table:
    """The table under the likeliest header, which has the most names that the caller `knows`.

    `expected` is a sentence on what the file should hold.
    """
    if not text.strip(" \t\n,;|"):
        raise InputError(f"{reading.name} is empty. Export it again.")
    lines = _head(text)
    headers = [header for s in SEPARATORS for header in _headers(lines, s, knows)]
    if headers:
        _, header_line, start, separator, header = max(headers, key=lambda header: header[0])
    else:
        start, separator, header = _without_header(lines, expected)
        header_line = start
    names, remarks = header, []
    for i, line in enumerate(lines[:start]):
        if i == header_line:
            continue
        if units := _unit_line(line, separator, len(header), is_below=i > header_line):
            names = with_units(names, units)
        else:
            remarks.append(line)
    body = text.split("\n", start)[-1]
    skipped = sum(bool(line.strip(" \t,;|")) for line in remarks)
    # These tests are far quicker than the search.
    if any(mark in body for mark in "#%/`") or any(map(_COMMENT_LINE.match, lines[start:])):
        remarks += [match[0] for match in islice(_COMMENT_LINE.finditer(body), HEAD_LINES)]
        body, comments = _COMMENT_LINE.subn("", body)
        skipped += comments
    if separator == SPACES and _DATE_THEN_CLOCK.search(body[:1000]) and not _has_date(names):
        body = _DATE_THEN_CLOCK.sub(r"\1T", body)
    reading.note(f"The table is separated by {SEPARATORS[separator]}.")
    if skipped:
        reading.note(f"Skipped {counted(skipped, 'line')} of titles, comments or dashes.")
    table = Table(header, names, separator, start + 1, body, remarks)
    first_rows = (_split(line.strip("\n"), separator) for line in table.lines() if line.strip())
    reading.show(chain([names] if any(names) else [], first_rows))
    return table


def _head(text: str) -> list[str]:
    """The first lines, of which a few are whole though each may hold thousands of sweeps."""
    lines = text[:_HEAD_CHARACTERS].split("\n")[:HEAD_LINES]
    return lines if len(lines) > 3 else text[: 3 * _LONGEST_LINE].split("\n")[:3]


def _headers(
    lines: list[str], separator: str, knows: Callable[[str], object]
) -> Iterator[tuple[tuple[int, ...], int, int, str, list[str]]]:
    """Each line that could be the header: its merit, its place, that of its rows, and its names."""
    rows = [_split(line, separator) for line in lines]
    data = [i for i, row in enumerate(rows) if _is_data(row) and not _COMMENT_LINE.match(lines[i])]
    for i, line in enumerate(lines[: max(data, default=0)]):
        below = data[bisect(data, i) :][:_ROWS_TRIED]
        names = _names_in(line, separator, len(rows[below[0]]))
        values = sum(map(bool, map(_VALUE.match, names)))
        splits_otherwise = len(names) == 1 and re.search("[\t;|,]", line)
        if (
            not re.search(r"\w", line)
            or not any(names)
            or 2 * values >= len(names)
            or splits_otherwise
        ):
            continue
        known = sum(map(bool, map(knows, names[:_NAMES_TRIED])))
        widths = {_width(lines[j], separator, names) for j in below}
        exact = len(names) in widths
        fits = exact or (separator != SPACES and any(1 < w < len(names) for w in widths))
        if known < 2 and (values or not fits):
            continue
        is_sure = exact and (known > 1 or (len(names) > 1 and all(names)))
        if not is_sure and _is_title(names, lines[below[0]]):
            continue
        start = below[0]
        form = (len(names) > 1, separator != SPACES, exact)
        merit = (
            fits and known > 0,
            known > 1,
            not is_unit_line(names),
            *form,
            not values,
            known,
            i - start,
            -i,
        )
        # Lines with no number in them are rows with blank cells, unless they speak of the rest.
        speaks = any(
            is_unit_line(rows[j]) or _COMMENT_LINE.match(lines[j])
            for j in range(i + 1, start)[:_ROWS_TRIED]
        )
        yield merit, i, start if speaks else i + 1, separator, names


def _is_title(names: list[str], row: str) -> bool:
    """Whether a line has far fewer cells than the row below. One position may be several."""
    cells = sum(map(bool, _split(row, _separator(row))))
    return 2 * sum(map(bool, names)) < cells and not is_position(max(names))


def _names_in(line: str, separator: str, width: int) -> list[str]:
    """The cells of a line above the rows. A comment need not have the rows' separator."""
    bare = _COMMENT_START.sub("", line)
    if separator != ";":
        bare = _MARKS.sub("", bare)
    cells = _split(bare, separator)
    if bare == line or width < 2:
        return cells
    tried = (_split(bare, other) for other in SEPARATORS if other in bare.strip())
    return next((other for other in tried if len(other) == width), cells)


def _unit_line(line: str, separator: str, width: int, is_below: bool) -> list[str]:
    """The unit of each column, if that is what the line gives."""
    cells = _names_in(line, separator, width)
    spaced = _COMMENT_START.sub("", line).split()
    if len(cells) < width == len(spaced) and all(cell[0] in "([" for cell in spaced):
        cells = spaced  # "(s) (deg)" is not one name with its unit
    lines_up = len(cells) == width or (not any(cells[width:]) and (is_below or len(cells) > width))
    return cells if lines_up and is_unit_line(cells) else []


def _without_header(lines: list[str], expected: str) -> tuple[int, str, list[str]]:
    """Where the rows start, below any title with a number in it, and their form."""
    rows = [
        (i, line)
        for i, line in enumerate(lines)
        if _is_data(_split(line, _separator(line))) and not _COMMENT_LINE.match(line)
    ]
    if not rows:
        raise InputError(f"The file has no rows of numbers. {expected}")
    usual = rows[(len(rows) - 1) // 2][1]
    separator = _separator(usual)
    width = _width(usual, separator, [])
    start = next(i for i, line in rows if 2 * _width(line, separator, []) >= width)
    return start, separator, [""] * width


def _separator(row: str) -> str:
    bare = re.sub('"[^"]*"', "0", row).strip()
    if _DECIMAL_COMMAS.fullmatch(bare):
        return SPACES
    return next((separator for separator in SEPARATORS if separator in bare), "\t")


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in row]


def _width(line: str, separator: str, names: list[str]) -> int:
    """The number of cells in a row under these names, leaving out spare blank ones."""
    cells, filled = _extent(line, separator, separator == SPACES and not _has_date(names))
    return cells if filled > len(names) else min(cells, len(names))


@lru_cache(maxsize=4 * _ROWS_TRIED)  # every candidate header is tried on the same few rows
def _extent(line: str, separator: str, join_dates: bool) -> tuple[int, int]:
    """The number of cells in a row, and the number up to the last that is not blank."""
    row = _split(_DATE_THEN_CLOCK.sub(r"\1T", line) if join_dates else line, separator)
    return len(row), max((k + 1 for k, cell in enumerate(row) if cell), default=0)


def _is_data(row: list[str]) -> bool:
    return any(map(_VALUE.match, row))


def _has_date(names: list[str]) -> bool:
    return any(meaning.role == "date" for meaning in map(meaning_of, names) if meaning)
