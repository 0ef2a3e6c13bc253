"""Read the points of a table of times with angles or positions."""

import re
from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.io.tables.layout import HEAD_LINES, SPACES, Table, find_table
from beamcore.io.tables.names import meaning_of
from beamcore.io.tables.numbers import decimal_marks
from beamcore.io.tables.remarks import remarked_units
from beamcore.io.tables.units import SECONDS, UNITS, units_of, words_of
from beamcore.io.track import TrackReading
from beamcore.io.tracks import quantities
from beamcore.io.tracks.column import Column
from beamcore.io.tracks.frame import Axes
from beamcore.io.tracks.outliers import without_placeholders
from beamcore.io.tracks.pairs import split_pair
from beamcore.io.tracks.points import TrackPoints, check_count, pick_track
from beamcore.io.tracks.roles import RoleChooser, Roles, parse_columns
from beamcore.io.tracks.timestamps import read_timestamps
from beamcore.physics.types import Reals

MAX_COLUMNS = 5000
_EXPECTED = (
    "A track is a GPX file, or a table with a header such as time_s,angle_deg and one row for "
    "each point."
)
_TRACK_LABEL = re.compile("(track|trip|vehicle|device|run) (id|fid|no|number|name)")
_ROS_STAMP = re.compile("stamp (?:nano|n)?secs?$")
_SOUTH_OR_WEST = re.compile(r"(?:°|deg(?:rees)?)[ _]?(?:S|W|south|west)\b", re.I)
_HEMISPHERES = {"lat": ("N", "NORTH", "S", "SOUTH"), "lon": ("E", "EAST", "W", "WEST")}


def read_table(text: str, reading: TrackReading) -> tuple[TrackPoints, Axes]:
    named = parse_columns(reading.options.columns)
    table = _find(text, {name.casefold() for name in named.values()}, reading)
    chooser = RoleChooser(table, named, reading)
    columns = _columns(table, chooser.roles(), list(named), reading)
    x, height = (columns[role].name if role in columns else "" for role in ("x", "height"))
    return _points(columns, table, reading), Axes(x, height, table.remarks, chooser.has_origin())


def _find(text: str, wanted: set[str], reading: TrackReading) -> Table:
    check_count(text.count("\n"), allowance=HEAD_LINES)
    table = find_table(text, lambda n: n.casefold() in wanted or meaning_of(n), _EXPECTED, reading)
    if (width := len(table.names)) > MAX_COLUMNS:
        raise InputError(
            f"The table has {width:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Write one point a row, and keep only the columns that you need."
        )
    return table if any(table.names) else replace(table, names=[str(n + 1) for n in range(width)])


def _points(columns: dict[str, Column], table: Table, reading: TrackReading) -> TrackPoints:
    """The rows in seconds, radians, metres and degrees."""
    sample = (cell for column in columns.values() for cell in column.sample())
    marks = decimal_marks(sample, table.separator, reading, "track_decimal_mark")

    def quantity(role: str) -> quantities.Quantity:
        column = columns[role]
        values, units = column.numbers(marks, reading)
        if role in ("angle", "height"):
            values = without_placeholders(values)
        elif role in _HEMISPHERES:
            values = _with_hemisphere(values, role, columns, reading)
        if role not in ("time", "height") and np.isnan(values).all():
            raise InputError(
                f"{quoted(column.name)} holds no numbers. Choose a column with `track_columns`.",
                "track_columns",
            )
        units = units or units_of(column.name) or remarked_units(table.remarks, column.name, role)
        return quantities.Quantity(column.name, values, units)

    clock = None
    if "time" in columns:
        clock = read_timestamps(columns["time"], columns.get("date"), marks, reading)
        clock = clock or quantities.to_clock(quantity("time"), reading)
    if "angle" in columns:
        angle = quantities.to_radians(quantity("angle"), reading)
        return TrackPoints("angle", angle[:, None], clock, np.full(len(angle), np.nan))
    east, north = map(quantity, ("lon", "lat") if "lat" in columns else ("x", "y"))
    kind, coordinates, unit = quantities.to_coordinates(east, north, "lat" in columns, reading)
    height_m = np.full(len(coordinates), np.nan)
    if "height" in columns:
        height_m = quantities.to_metres(quantity("height"), unit, reading)
    return TrackPoints(kind, coordinates, clock, height_m)


def _columns(
    table: Table, roles: Roles, said: list[str], reading: TrackReading
) -> dict[str, Column]:
    """The column for each role, and those just after latitude and longitude."""
    if "date" in roles and "time" not in roles:
        roles["time"] = roles.pop("date")
    # One of "hour, minute, second" or "sec, nanosec" is only a part of the time.
    words = [" ".join(words_of(name)) for name in table.names]
    parts = [
        k for k, own in enumerate(words) if UNITS.get(own) in SECONDS or _ROS_STAMP.search(own)
    ]
    is_split = len(parts) > 1 and roles.get("time") in parts and "time" not in said
    if is_split or reading.options.interval_s is not None:
        roles = {role: column for role, column in roles.items() if role not in ("time", "date")}
    paired = [role for role in said if list(roles.values()).count(roles.get(role, -1)) > 1]
    if paired and sorted({*paired} - {"height"}) not in (["lat", "lon"], ["x", "y"]):
        raise InputError("`track_columns` gives one column two roles. Remove one.", "track_columns")
    for role in paired:
        roles["pair"] = roles.pop(role)
    places = roles | {f"after {role}": roles[role] + 1 for role in _HEMISPHERES if role in roles}
    for column in [k for k, own in enumerate(words) if _TRACK_LABEL.fullmatch(own)][:1]:
        places["label"] = column
    columns = _cells(table, {k: c for k, c in places.items() if c < len(table.names)}, reading)
    if "label" in columns:
        columns = _one_track(columns.pop("label"), columns, reading)
    if "pair" in columns:
        order = [role for role in paired if role != "height"]
        columns = split_pair(columns.pop("pair"), roles["pair"] + 1, order, reading) | columns
    return columns


def _cells(table: Table, places: Roles, reading: TrackReading) -> dict[str, Column]:
    """The text in some columns. A row whose cells have shifted is left blank."""
    width, wanted = len(table.names), list(places.values())
    lines: list[int] = []
    cells: list[str] = []
    shifted: list[int] = []
    for line, row in table.rows():
        if len(row) != width:
            # Between spaces a blank cell leaves no trace, and the rest move left.
            if table.separator == SPACES or any(row[width : width + 1]):
                shifted.append(line)
                row = []
            row += [""] * width
        lines.append(line)
        cells += [row[column] for column in wanted]
    if shifted:
        cause = f"Line {shifted[0]} does not have the header's {width} cells"
        if len(shifted) > 1 + len(lines) // 100:
            raise InputError(
                f"{cause}. Give every column a name, and quote any cell that contains the "
                "separator, such as a number with a decimal comma."
            )
        reading.note(f"{cause}, so {counted(len(shifted), 'row')} like it will count as blank.")
    return {
        role: Column(table.names[column], cells[k :: len(wanted)], lines)
        for k, (role, column) in enumerate(places.items())
    }


def _one_track(
    label: Column, columns: dict[str, Column], reading: TrackReading
) -> dict[str, Column]:
    """The rows of one track, where a column labels several."""
    labels = [cell.strip() for cell in label.cells]
    # A lone label is a repeated header or a total.
    counts = {own: count for own, count in Counter(labels).items() if own and count > 1}
    if len(counts) < 2:
        return columns
    tracks = [
        f"{quoted(label.name)} {quoted(own)}, {count:,} rows" for own, count in counts.items()
    ]
    chosen = list(counts)[pick_track(tracks, reading)]
    reading.note(f"Left out {len(labels) - counts[chosen]:,} rows that are not of that track.")
    kept = [own == chosen for own in labels]
    lines = list(compress(label.lines or (), kept))
    return {r: Column(c.name, list(compress(c.cells, kept)), lines) for r, c in columns.items()}


def _with_hemisphere(
    values: Reals, role: str, columns: dict[str, Column], reading: TrackReading
) -> Reals:
    """The values, negative where the name says "°W", or the next column says S or W."""
    name, after = quoted(columns[role].name), columns.get(f"after {role}", Column("", []))
    if _SOUTH_OR_WEST.search(name):
        reading.note(f"{name} counts towards the south or west.")
        return -values
    words = [word.upper() for word in after.sample() if word]
    if sum(word in _HEMISPHERES[role] for word in words) <= 0.9 * len(words):
        return values
    reading.note(f"The sign of {name} comes from {quoted(after.name)}.")
    negative = [cell.strip().upper() in _HEMISPHERES[role][2:] for cell in after.cells]
    return np.where(negative, -np.abs(values), values)
