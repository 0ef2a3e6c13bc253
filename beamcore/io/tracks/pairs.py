"""Positions that are written in one cell: "47.3 8.5", "(47.3, 8.5)" or "POINT (8.5 47.3)"."""

import re
from collections.abc import Sequence
from dataclasses import replace

from beamcore.errors import InputError, quoted
from beamcore.io.tables.names import coordinate_order, is_geographic, is_position
from beamcore.io.tables.numbers import NumberParser
from beamcore.io.tables.units import DEGREES, METRES, units_of
from beamcore.io.track import TrackReading
from beamcore.io.tracks.column import Column

_WRAPPING = re.compile(r"^(?:SRID=\d+;)?(?:POINT ?Z?M?|GEO:)?[ (\[{]*|[ )\]}]*$|EMPTY", re.I)
#: Spaces within one coordinate, as in 47° 18′ N, N 47.3 and 47.3 N.
_INNER_SPACE = re.compile(r"(?<=[°'′]) (?=[\d.,]+ ?['′\"″])| (?=[NSEW]\b)")
_SEPARATORS = (r" *[;|/] *", r" *, +", r" +", r",")
_MARKED = re.compile(r"POINT|\d°? ?[NS]\b", re.I)  # a position, whatever its column's name
#: GeoJSON and KML put the longitude first, and people the latitude.
_OF_A_GIS = re.compile(r"\b(?:geom|geometry|geojson|kml|wkt)\b|\n\[|\n[^ ,]+,[^ ,]+,[^ ,]+$", re.I)
_LAT_FIRST, _LON_FIRST, _METRES = ("lat", "lon"), ("lon", "lat"), ("x", "y")
_number_in = NumberParser()


def find_pairs(names: Sequence[str], rows: Sequence[list[str]]) -> list[int]:
    """The columns whose cells are positions, judged by some rows."""
    found = []
    for column, name in enumerate(names):
        cells = [row[column] for row in rows if re.search(r"\d", row[column])]
        is_named = cells and (is_position(name) or _MARKED.search(cells[-1]))
        if is_named and 2 * sum(map(_is_pair, cells)) > len(cells):
            found.append(column)
    return found


def split_pair(
    pair: Column, number: int, said: Sequence[str], reading: TrackReading
) -> dict[str, Column]:
    """The column for each role in the cells. `said` has the user's order of them, if any."""
    if not (examples := list(filter(_is_pair, pair.sample()))):
        raise InputError(
            f"{quoted(pair.name)} does not hold two coordinates in each cell, so `track_columns` "
            "cannot give it two roles. Remove one.",
            "track_columns",
        )
    example = examples[len(examples) // 2]
    roles = list(_order(pair.name, number, example, said, reading))
    reading.note(f"Each cell of {quoted(pair.name)} holds {roles[0]} and then {roles[1]}.")
    if len(_parts_of(example)) > 2 and not re.search("POINT ?M", example, re.I):  # M is a measure
        roles.append("height")
    parts = [[*own, "", ""] if 1 < len(own) < 5 else [""] * 3 for own in map(_parts_of, pair.cells)]
    columns = {}
    for k, role in enumerate(roles):
        # In a name such as "GPS (deg, deg, ft)", each unit belongs to the values that it fits.
        units = [u for u in units_of(pair.name) if u in (DEGREES if role in _LAT_FIRST else METRES)]
        name = "z" if role == "height" and "x" in roles else role
        columns[role] = replace(pair, name=" ".join([name, *units]), cells=[p[k] for p in parts])
    return columns


def _order(
    name: str, number: int, example: str, said: Sequence[str], reading: TrackReading
) -> Sequence[str]:
    """The roles of a cell's first two values."""
    is_wkt, parts, units = "POINT" in example.upper(), _parts_of(example), set(units_of(name))
    if said and not (is_wkt and "lat" in said):
        return said
    if letter := re.search(r"[NSEW](?![-+])", parts[0]):
        return _LAT_FIRST if letter[0] in "NS" else _LON_FIRST
    if not is_wkt and (order := coordinate_order(name)):
        return order
    first, second = (abs(_number_in(part) or 0) for part in parts[:2])
    in_metres = reading.options.position_unit == "m" or (
        units & METRES.keys() and "deg" not in units
    )
    if in_metres or min(first, second) > 90 or max(first, second) > 360:
        return _LAT_FIRST if is_geographic(name) and not is_wkt else _METRES
    if is_wkt or first > 90:
        return _LON_FIRST
    if second <= 90 and _OF_A_GIS.search(f"{name}\n{example}"):
        meanings = {_LAT_FIRST: "the latitude", _LON_FIRST: "the longitude", _METRES: "x in metres"}
        reading.ask(
            f"What comes first in {quoted(example)}, under {quoted(name)}?",
            "track_columns",
            {f"{a}={number},{b}={number}": meaning for (a, b), meaning in meanings.items()},
        )
    return _LAT_FIRST


def _parts_of(cell: str) -> list[str]:
    bare = _WRAPPING.sub("", " ".join(cell[:200].split()))
    bare = _INNER_SPACE.sub("", re.sub(r"\b([NSEW]) ", r"\1", bare) if bare[:1].isalpha() else bare)
    for separator in _SEPARATORS:
        if len(parts := re.split(separator, bare, maxsplit=4)) > 1:
            return parts
    return [bare]


def _is_pair(cell: str) -> bool:
    numbers = list(map(_number_in, _parts_of(cell)))
    return 2 <= len(numbers) <= 4 and None not in numbers and _number_in(cell) is None
