"""Read the points of a table of times with angles or positions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from beamcore.errors import InputError, quoted
from beamcore.io.tables.layout import HEAD_LINES, SEPARATORS, SPACES, Table, find_table
from beamcore.io.tables.names import SECONDS, is_track_label, is_unit, meaning_of, unit_of
from beamcore.io.tables.remarks import remarked_units
from beamcore.io.track import TrackOptions
from beamcore.io.tracks import units
from beamcore.io.tracks.clock import Clock
from beamcore.io.tracks.columns import choose_columns, parse_columns
from beamcore.io.tracks.hemispheres import with_hemisphere
from beamcore.io.tracks.numbers import Column, decimal_marks, read_numbers
from beamcore.io.tracks.options import pick_track
from beamcore.io.tracks.outliers import without_placeholders
from beamcore.io.tracks.pairs import split_pair
from beamcore.io.tracks.points import TrackPoints, check_count
from beamcore.io.tracks.timestamps import read_timestamps

MAX_COLUMNS = 5000
_EXPECTED = (
    "A track is a GPX file, or a table with a header such as time_s,angle_deg and one row for "
    "each point."
)


def read_table(text: str, options: TrackOptions, notes: list[str]) -> TrackPoints:
    """The table's rows as points in seconds, radians, metres and degrees."""
    named = parse_columns(options.columns)
    table = _find(text, {name.casefold() for name in named.values()})
    columns, neighbours = _read_columns(table, named, options, notes)
    marks = set().union(*map(decimal_marks, columns.values()))
    if not marks and table.separator == ";":
        # Semicolons are what spreadsheets use where the comma is taken.
        marks = {"," for column in columns.values() if "," in "".join(column.cells)}

    def quantity(role: str) -> units.Quantity:
        column = columns[role]
        values, stated = read_numbers(column, marks, notes)
        if role in ("angle", "height"):
            values = without_placeholders(values)
        elif role in ("lat", "lon"):
            values = with_hemisphere(values, column, neighbours.get(role), notes)
        if role not in ("time", "height") and np.isnan(values).all():
            raise InputError(
                f"{quoted(column.name)} holds no numbers. Choose a column with `track_columns`.",
                "track_columns",
            )
        if not stated and (remarked := remarked_units(table.remarks, column.name, role)):
            return units.Quantity(column.name, values, remarked, "a remark in the file")
        return units.Quantity(column.name, values, stated)

    height_m = np.full(len(next(iter(columns.values())).cells), np.nan)
    clock = Clock(height_m)
    if options.interval_s is None:
        timestamps = read_timestamps(columns["time"], columns.get("date"), marks, options, notes)
        clock = timestamps or units.to_clock(quantity("time"), options.time_unit, notes)

    if "angle" in columns:
        angle = units.to_radians(quantity("angle"), options.angle_unit, notes)
        return TrackPoints("angle", angle[:, None], clock, height_m)
    east, north = ("lon", "lat") if "lat" in columns else ("x", "y")
    kind, coordinates, unit = units.to_coordinates(
        quantity(east), quantity(north), "lat" in columns, options.position_unit, notes
    )
    if "height" in columns:
        height_m = units.to_metres(quantity("height"), unit, options.height_unit, notes)
    return TrackPoints(kind, coordinates, clock, height_m)


def _find(text: str, wanted: set[str]) -> Table:
    check_count(text.count("\n"), allowance=HEAD_LINES)
    table = find_table(text, lambda name: name.casefold() in wanted or meaning_of(name), _EXPECTED)
    if (width := len(table.names)) > MAX_COLUMNS:
        raise InputError(
            f"The table has {width:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Write one point a row, and keep only the columns that you need."
        )
    return table if any(table.names) else replace(table, names=[str(n + 1) for n in range(width)])


def _cells(table: Table, columns: set[int], notes: list[str]) -> pd.DataFrame:
    """The text in some columns, indexed by line. A row whose cells have shifted is left blank."""
    width, kept = len(table.names), sorted(columns)
    blanks = [""] * width
    lines: list[int] = []
    cells: list[str] = []
    shifted: list[int] = []
    for line, row in table.rows():
        if len(row) != width:
            # Between spaces a blank cell leaves no trace, and the rest move left.
            if table.separator == SPACES or any(row[width : width + 1]):
                shifted.append(line)
                row = []
            row += blanks
        lines.append(line)
        cells += [row[column] for column in kept]
    notes.append(f"Read a table separated by {SEPARATORS[table.separator]}.")
    if shifted:
        cause = f"Line {shifted[0]} does not have the header's {width} cells"
        if len(shifted) > 1 + len(lines) // 100:
            raise InputError(
                f"{cause}. Give every column a name, and quote any cell that contains the "
                "separator, such as a number with a decimal comma."
            )
        notes.append(f"{cause}, so rows like it are dropped.")
    return pd.DataFrame(np.array(cells, object).reshape(-1, len(kept)), lines, kept, object)


def _read_columns(
    table: Table, named: dict[str, str], options: TrackOptions, notes: list[str]
) -> tuple[dict[str, Column], dict[str, Column]]:
    """The column for each role, and those just after latitude and longitude."""
    roles = choose_columns(table, named, notes)
    if "time" not in roles and "date" in roles:
        roles["time"] = roles.pop("date")
    if "time" not in roles and options.interval_s is None:
        raise InputError(
            "The table has no column of times. Name it in `track_columns`, as in time=1, or set "
            "`track_interval_s` to the seconds between rows.",
            "track_interval_s",
        )
    if options.interval_s is None and "time" not in named:
        _refuse_split_time(table.names, roles["time"])
    after = {r: c + 1 for r, c in roles.items() if r in ("lat", "lon") and table.names[c + 1 :]}
    labels = [column for column, name in enumerate(table.names) if is_track_label(name)][:1]
    cells = _cells(table, {*roles.values(), *after.values(), *labels}, notes)
    for column in labels:
        cells = _one_track(cells, column, table.names[column], options.number, notes)
    if cells.empty:
        raise InputError("The table has no rows below its header. Export the track again.")
    columns, neighbours = (
        {role: Column(table.names[column], cells[column]) for role, column in places.items()}
        for places in (roles, after)
    )
    if "pair" in columns:
        said = [role for role in named if role not in roles]
        if not said and options.position_unit == "m":
            said = ["x", "y"]
        columns = split_pair(columns.pop("pair"), roles["pair"] + 1, said, notes) | columns
    return columns, neighbours


def _refuse_split_time(names: list[str], time_column: int) -> None:
    """One of "hour, minute, second" or "sec, nanosec" is only a part of the time."""
    parts = [name for name in names if is_unit(name) and unit_of(name) in SECONDS]
    if len(parts) > 1 and names[time_column] in parts:
        raise InputError(
            f"The time seems to be split over {', '.join(map(quoted, parts[:6]))}. Set "
            "`track_interval_s` to the seconds between rows, or name a column that holds the "
            "whole time in `track_columns`.",
            "track_interval_s",
        )


def _one_track(
    cells: pd.DataFrame, column: int, name: str, number: int | None, notes: list[str]
) -> pd.DataFrame:
    """The rows of one track, where a column labels several."""
    labels = cells[column].str.strip()
    counts = labels[labels != ""].value_counts(sort=False)
    counts = counts[counts > 1]  # a lone label is a repeated header or a total
    if len(counts) < 2:
        return cells
    tracks = [f"{quoted(name)} {quoted(label)}, {count:,} rows" for label, count in counts.items()]
    return cells[labels == counts.index[pick_track(tracks, number, notes)]]
