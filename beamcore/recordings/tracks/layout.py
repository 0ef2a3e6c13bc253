"""Find a table in a text: its header, its separator and its cells."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

import pandas as pd

from beamcore.errors import InputError, quoted
from beamcore.recordings.tracks.names import meaning_of
from beamcore.recordings.tracks.points import check_count
from beamcore.recordings.tracks.remarks import is_unit_line, with_units

MAX_COLUMNS = 5000

_SPACES = " "
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", _SPACES: "spaces"}
_HEAD_LINES = 1000
_HEAD_CHARACTERS = 500_000
_ROWS_TRIED = 5
_ROWS_SAMPLED = 40

_COMMENT_MARK = r"[ \t]*(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```)"  # "#N/A" and "#REF!" are cells
_COMMENT_LINE = re.compile(f"^{_COMMENT_MARK}.*", re.M)
_COMMENT_START = re.compile(rf"^{_COMMENT_MARK}[#%\s]*(?:\w+:\s)?")
_SCALED_UNIT = r"1/[a-z]|10\^|1e-\d+ ?(?:deg|°)"
_VALUE = re.compile(rf"(?!{_SCALED_UNIT})[-+−(]?[.,]?\d|(?:SRID=\d+;)?POINT[ ZM]*\(")
_MARKS = re.compile(r"^\s*[;!*'-]+\s+(?=\w)")  # rarer comment marks, which could also be cells
# Between spaces, a name keeps its bracketed unit and a date keeps its time of day.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s[(\[][^\d)\]]{1,20}[)\]])?')
_DATE_THEN_CLOCK = re.compile(r"\b(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:)")


@dataclass(frozen=True)
class Table:
    """A table whose cells are still to be parsed. Without a header, its names are numbers."""

    header: list[str]
    names: list[str]  #: the header's, with what a line of units adds to them
    separator: str
    first_line: int  #: the line of the file, from 1, on which `body` starts
    body: str = field(repr=False)
    remarks: list[str]  #: the other lines above the rows, and the comments among them

    def sample_rows(self) -> list[list[str]]:
        """A few rows from all along the table."""
        body = f"\n{self.body}\n"
        places = range(0, len(body) - 1, 1 + len(body) // _ROWS_SAMPLED)
        starts = sorted({body.rindex("\n", 0, place + 1) + 1 for place in places})
        return [_split(body[k : body.index("\n", k)], self.separator) for k in starts]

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
        _, header_line, start, separator, header = max(headers, key=lambda header: header[0])
    else:
        start, separator, header = _without_header(lines)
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
    if comments := [match[0] for match in islice(_COMMENT_LINE.finditer(body), _HEAD_LINES)]:
        remarks, body = remarks + comments, _COMMENT_LINE.sub("", body)
    if separator == _SPACES and _DATE_THEN_CLOCK.search(body[:1000]) and not _has_date(names):
        body = _DATE_THEN_CLOCK.sub(r"\1T", body)
    if len(names) > MAX_COLUMNS:
        raise InputError(
            f"The table has {len(names):,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Write one point a row, and keep only the columns that you need."
        )
    return Table(header, names, separator, start + 1, body, remarks)


def _headers(
    lines: list[str], separator: str, wanted: Collection[str]
) -> Iterator[tuple[tuple[int, ...], int, int, str, list[str]]]:
    """Each line that could be the header: its merit, its place, that of its rows, and its names."""
    rows = [_split(line, separator) for line in lines]
    data = [i for i, row in enumerate(rows) if _is_data(row) and not _COMMENT_LINE.match(lines[i])]
    for i, line in enumerate(lines[: max(data, default=0)]):
        below = [j for j in data if j > i][:_ROWS_TRIED]
        names = _names_in(line, separator, len(rows[below[0]]))
        values = sum(bool(_VALUE.match(name)) for name in names)
        splits_otherwise = len(names) == 1 and re.search("[\t;|,]", line)
        if not any(names) or 2 * values >= len(names) or splits_otherwise:
            continue
        known = sum(name.casefold() in wanted or bool(meaning_of(name)) for name in names)
        widths = {_width(lines[j], separator, names) for j in below}
        exact = len(names) in widths
        fits = exact or (separator != _SPACES and any(1 < w < len(names) for w in widths))
        if known < 2 and (values or not fits):
            continue
        start = below[0]
        form = (len(names) > 1, separator != _SPACES, exact)
        merit = (
            fits and known > 0,
            known > 1,
            not is_unit_line(names),
            *form,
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


def _names_in(line: str, separator: str, width: int) -> list[str]:
    """The cells of a line above the rows. A comment need not have the rows' separator."""
    bare = _COMMENT_START.sub("", line)
    if separator != ";":
        bare = _MARKS.sub("", bare)
    cells = _split(bare, separator)
    if bare == line or width < 2:
        return cells
    tried = (_split(bare, other) for other in _SEPARATORS if other in bare.strip())
    return next((other for other in tried if len(other) == width), cells)


def _unit_line(line: str, separator: str, width: int, is_below: bool) -> list[str]:
    """The unit of each column, if that is what the line gives."""
    cells = _names_in(line, separator, width)
    spaced = _COMMENT_START.sub("", line).split()
    if len(cells) < width == len(spaced) and all(cell[0] in "([" for cell in spaced):
        cells = spaced  # "(s) (deg)" is not one name with its unit
    lines_up = len(cells) == width or (not any(cells[width:]) and (is_below or len(cells) > width))
    return cells if lines_up and is_unit_line(cells) else []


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


def _has_date(names: list[str]) -> bool:
    return any(meaning.role == "date" for meaning in map(meaning_of, names) if meaning)
