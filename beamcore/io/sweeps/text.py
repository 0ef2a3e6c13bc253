"""Turn a table of text into a sheet of numbers, however its cells are spelled."""

import math
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, islice

import numpy as np

from beamcore.errors import InputError, counted, listed, quoted
from beamcore.io.arrays import MAX_VALUES
from beamcore.io.sweeps.context import SweepReading
from beamcore.io.sweeps.lists import with_lists_as_cells
from beamcore.io.sweeps.roles import role_of
from beamcore.io.sweeps.shapes import heading_start
from beamcore.io.sweeps.sheet import Sheet
from beamcore.io.tables.layout import SPACES, Table, find_table
from beamcore.io.tables.numbers import NumberParser, decimal_marks
from beamcore.physics.types import Reals

_EXPECTED = "Sweeps are a table with a header such as beam_1,beam_2,… and one row for each sweep."
_SUMMARY = re.compile(
    r'[ "]*(mean|average|avg|median|(?:grand )?total|sum|all|(?:max|min)(?:imum)?|st(?:d|d?dev))\b',
    re.I,
)
_MOST_SUMMARIES = 12
_SAMPLED_CELLS = 20_000

#: For each column of text, what gives a cell its code.
_Readers = dict[int | str, Callable[[str], float]]


def read_sheet(reading: SweepReading) -> Sheet:
    """The table in a file of text."""
    table = find_table(with_lists_as_cells(reading.file.text()), _is_known, _EXPECTED, reading)
    table = _without_summaries(_with_numbers_as_names(table), reading)
    body, width = table.body, len(table.names)
    cells = body.count(table.separator) + body.count("\n")
    if cells > (2 if table.separator == SPACES else 1) * MAX_VALUES:  # spaces may come in runs
        raise InputError(
            f"{reading.name} has more than the limit of {MAX_VALUES:,} values. "
            "Cut it down to the part that you need."
        )
    sample = [row for row in table.sample_rows() if len(row) >= width and row != table.header]
    sample = sample[:: 1 + len(sample) * width // _SAMPLED_CELLS]
    marks = decimal_marks(chain(*sample), table.separator, reading, "beam_decimal_mark", -999)
    parser = NumberParser(marks)
    texts = [k for k in range(width) if _is_text([parser(row[k]) for row in sample])]
    codes: dict[int, dict[str, int]] = {k: defaultdict(count().__next__) for k in texts}
    readers: _Readers = {k: codes[k].__getitem__ for k in codes}
    flaws: dict[int, str] = {}
    values = _plain_values(table, readers) if "." in marks else None
    if values is None:
        values = _any_values(table, readers, parser, flaws, reading)
    labels = {k: _put_in_order(values[:, k], list(codes[k])) for k in codes}
    names = [unicodedata.normalize("NFKC", name).strip('"') for name in table.names]
    names = [(re.match(r"\(|.*-$", name) and parser.plain(name)) or name for name in names]  # (45)
    remarks = "\n".join([*table.remarks, *parser.units])
    return Sheet(names if any(names) else [], values, labels, flaws, remarks)


def in_natural_order(labels: Sequence[str]) -> list[str]:
    """As people sort them, with 2 before 10."""

    def padded(label: str) -> str:
        return re.sub(r"(?<!\d)(?<!\d\.)\d+", lambda digits: digits[0].zfill(20), label[:200])

    return sorted(labels, key=padded if len(set(map(len, labels))) > 1 else None)


def _is_known(name: str) -> bool:
    if re.search(r"[,;|\t]|\.txt$", name):  # it is a row, or was split at the wrong separator
        return False
    return bool(re.fullmatch(r"[^\W\d]+\d+", name)) or role_of(name) != "unknown"


def _with_numbers_as_names(table: Table) -> Table:
    """The table under a header that the table reader takes for a row, or has a name too few."""
    rows = [[cell.strip() for cell in row] for _, row in islice(table.rows(), 4)]
    width = len(table.names)
    if len(rows) < 3 or any(len(row) < width for row in rows):
        return table
    values = _numbers_of([row[:width] for row in rows])
    if len(rows[0]) == width + 1 and rows[0][-1] and values[1, 0] - values[0, 0] == 1:
        return replace(table, names=["", *table.names])  # R does not name its row numbers
    if len(set(table.names)) > 2:
        return table
    # There are no names, or one unit or quantity stands over all the columns.
    for cells in map(table.cells_of, table.remarks[-2:]):
        if len(cells) == width and heading_start(_numbers_of([cells])[0], values) == 0:
            return replace(table, names=cells, remarks=[*table.remarks, table.names[-1]])
    header, over = rows[0][:width], table.names[-1]
    is_labelled = not over and _is_known(header[0]) and not _is_known(rows[1][0])
    if (start := 0 if is_labelled else heading_start(values[0], values[1:])) is None:
        return table
    names, taken = [""] * start + header[start:], 1
    if over:  # a pivot table of pandas: its corner names the header, and the next line the rows
        corner = header[0] * math.isnan(values[0, 0])
        names = ["" if corner and not k else f"{over} {corner} {n}" for k, n in enumerate(names)]
        if not any(rows[1][1:]):
            names[0], taken = rows[1][0], 2
    body = table.body.split("\n", taken)[-1]
    return Table(header, names, table.separator, table.first_line + taken, body, table.remarks)


def _without_summaries(table: Table, reading: SweepReading) -> Table:
    """The table without the rows of means or totals that a spreadsheet puts at its foot."""
    lines = table.body.rstrip().rsplit("\n", _MOST_SUMMARIES)
    if _SUMMARY.match(lines[0]):  # the word is then a label of ordinary rows
        return table
    words: list[str] = []
    while len(lines) > 1 and (summary := _SUMMARY.match(lines[-1])):
        words.insert(0, quoted(summary[1]))
        lines.pop()
    if not words:
        return table
    reading.note(f"Not taken as sweeps, as they sum up the rest: the rows {listed(words, 4)}.")
    return replace(table, body="\n".join(lines))


def _numbers_of(rows: list[list[str]]) -> Reals:
    return np.array([list(map(NumberParser(), row)) for row in rows], float)


def _is_text(numbers: list[float | None]) -> bool:
    return numbers.count(None) > sum(n is not None and not math.isnan(n) for n in numbers)


def _plain_values(table: Table, readers: _Readers) -> Reals | None:
    """The quick way, for a table with nothing out of the ordinary."""
    if not table.body.strip() or table.body.count('"') % 2:  # an open quotation would hide rows
        return None
    separator = None if table.separator == SPACES else table.separator
    with suppress(ValueError):
        values = np.loadtxt(
            table.lines(),
            delimiter=separator,
            comments=None,
            quotechar='"',
            converters=readers,
            ndmin=2,
        )
        return values if values.shape[1] == len(table.names) else None
    return None


def _any_values(
    table: Table,
    readers: _Readers,
    parser: NumberParser,
    flaws: dict[int, str],
    reading: SweepReading,
) -> Reals:
    width, values, name, headers = len(table.names), array("d"), reading.name, 0
    for line, row in table.rows():
        if [cell.strip() for cell in row[:3]] == table.header[:3] and any(table.header[:3]):
            headers += 1
            continue
        if len(row) < width or "".join(row[width:]).strip():
            raise InputError(
                f"Line {line:,} of {name} has {len(row):,} cells, and most have {width:,}. "
                "Give every row the same cells, or take that line out."
            )
        numbers = [readers.get(k, parser)(row[k]) for k in range(width)]
        for k in (k for k in range(width) if numbers[k] is None) if None in numbers else ():
            flaws.setdefault(k, f"Line {line:,} has {quoted(row[k])}, which is no number. Mend it.")
        values.extend([math.nan if number is None else number for number in numbers])
    if not values:
        raise InputError(f"{name} holds no rows of numbers. {_EXPECTED}")
    if headers:
        reading.note(f"Skipped {counted(headers, 'repeat')} of the header.")
    return np.array(values).reshape(-1, width)


def _put_in_order(codes: Reals, labels: list[str]) -> list[str]:
    """Sort a column's labels, and change its codes to match."""
    labels = [label.strip() for label in labels]
    ordered = in_natural_order(list(dict.fromkeys(labels)))
    places = dict(zip(ordered, count()))
    codes[:] = np.array([places[label] if label else np.nan for label in labels])[codes.astype(int)]
    return ordered
