"""Positions that are written in one cell: "47.3 8.5", "(47.3, 8.5)" or "POINT (8.5 47.3)"."""

import re
from collections.abc import Sequence

import pandas as pd

from beamcore.errors import InputError, quoted
from beamcore.io.tables.names import (
    DEGREES,
    METRES,
    coordinate_order,
    is_geographic,
    is_position,
    unit_of,
    units_of,
    words_of,
)
from beamcore.io.tracks.numbers import Column

_WRAPPING = re.compile(r"^(?:SRID=\d+;)?(?:POINT ?Z?M?|GEO:)?[ (\[{]*|[ )\]}]*$|EMPTY", re.I)
#: Spaces within one coordinate, as in 47° 18′ N, N 47.3 and 47.3 N.
_INNER_SPACE = re.compile(r"(?<=[°'′]) (?=[\d.,]+ ?['′\"″])| (?=[NSEW]\b)")
_AFTER_LETTER = re.compile(r"\b([NSEW]) ")
_SEPARATORS = (r" *[;|/] *", r" *, +", r" +", r",")
_COORDINATE = re.compile(r"[NSEW]?[-+−]?\d[\d.,°'′\"″]*(?:[eE][-+]?\d+)?[NSEWm]?")
_ONE_NUMBER = re.compile(r"[-+−]?\d+(?:[., ]\d{3})*(?:[.,]\d+)?")
_DIGIT = re.compile(r"\d")
_MARKED = re.compile(r"POINT|\d°? ?[NS]\b", re.I)  # a position, whatever its column's name
_GIS_NAMES = {"geometry", "geom", "geojson", "kml", "wkt"}


def find_pairs(names: Sequence[str], rows: Sequence[list[str]]) -> list[int]:
    """The columns whose cells are positions, judged by some rows."""
    found = []
    for column, name in enumerate(names):
        cells = [row[column] for row in rows if column < len(row) and _DIGIT.search(row[column])]
        if not cells or not (is_position(name) or _MARKED.search(cells[-1])):
            continue
        if 2 * sum(map(_is_pair, cells)) > len(cells):
            found.append(column)
    return found


def split_pair(
    pair: Column, number: int, said: Sequence[str], notes: list[str]
) -> dict[str, Column]:
    """The column for each role in the cells. `said` has the user's order of them, if any."""
    padded = ([*_parts_of(cell), *[None] * 4][:5] for cell in pair.cells.tolist())
    parts = pd.DataFrame(padded, index=pair.cells.index, dtype=object)
    counts = parts.notna().sum(axis=1)
    count = counts[counts > 1].mode().max()
    if not 2 <= count <= 4:
        raise InputError(
            f"{quoted(pair.name)} does not hold two coordinates in each cell, so `track_columns` "
            "cannot give it two roles. Remove one.",
            "track_columns",
        )
    parts = parts.where(counts.between(2, 4), axis=0).fillna("")
    example = pair.cells[counts == count].iloc[-1].strip()
    roles, reason = _order(pair.name, number, example, parts[counts == count], said)
    first, second = ({"lat": "latitude", "lon": "longitude"}.get(role, role) for role in roles)
    notes.append(f"Each cell of {quoted(pair.name)} holds {first} and then {second}, {reason}.")
    # The third value of a WKT "POINT M" is a measure of anything.
    has_height = count > 2 and not re.search(r"POINT ?M", example, re.I)
    # In a name such as "GPS (deg, deg, ft)", each unit belongs to the values that it fits.
    units = units_of(pair.name)
    lengths = [unit for unit in units if unit in METRES]
    own = lengths if "x" in roles else [unit for unit in units if unit in DEGREES]
    columns = {role: Column(" ".join([role, *own]), parts[k]) for k, role in enumerate(roles)}
    if has_height:
        columns["height"] = Column(" ".join(["height", *lengths]), parts[2])
    return columns


def _order(
    name: str, number: int, example: str, parts: pd.DataFrame, said: Sequence[str]
) -> tuple[Sequence[str], str]:
    """The roles of a cell's first two values, and the reason for them."""
    lat_first, lon_first = ("lat", "lon"), ("lon", "lat")
    is_wkt = "POINT" in example.upper()
    if said and not (is_wkt and "lat" in said):
        return [role for role in said if role != "height"], "as the settings say"
    if letter := re.search("[NSEW]", re.sub(r"\dE[-+]?\d+$", "", parts[0].iloc[-1])):
        return lat_first if letter[0] in "NS" else lon_first, "as its letters say"
    first, second = (
        pd.to_numeric(parts[k].str.replace(",", "."), errors="coerce").abs().median()
        for k in (0, 1)
    )
    if not is_wkt and (order := coordinate_order(name)):
        return order, "as its name says"
    in_metres = unit_of(name) in METRES and "deg" not in units_of(name)
    if in_metres or min(first, second) > 90 or max(first, second) > 360:
        if not is_wkt and is_geographic(name):
            return lat_first, "as receivers write them"
        return ("x", "y"), "as they are not degrees"
    if is_wkt:
        return lon_first, "as WKT prescribes"
    if max(first, second) > 90:
        return lon_first if first > 90 else lat_first, "as no latitude is beyond 90°"
    choices = [f"{a}={number},{b}={number}" for a, b in (lat_first, lon_first, ("x", "y"))]
    # GeoJSON and KML put the longitude first, and people the latitude.
    is_kml = re.fullmatch(r"[^ ,]+,[^ ,]+,[^ ,]+", example)
    if is_kml or example.startswith("[") or set(words_of(name)) & _GIS_NAMES:
        raise InputError(
            f"A position like {quoted(example)} under {quoted(name)} could start with the latitude "
            f"or the longitude. Set `track_columns` to {choices[0]} or {choices[1]}, or to "
            f"{choices[2]} for metres.",
            "track_columns",
            choices,
        )
    return lat_first, f"assumed as is usual. If that is wrong, set `track_columns` to {choices[1]}"


def _parts_of(cell: str) -> list[str]:
    bare = _WRAPPING.sub("", " ".join(cell[:200].split()))
    bare = _INNER_SPACE.sub("", _AFTER_LETTER.sub(r"\1", bare) if bare[:1].isalpha() else bare)
    for separator in _SEPARATORS:
        if len(parts := re.split(separator, bare, maxsplit=4)) > 1:
            return parts
    return [bare]


def _is_pair(cell: str) -> bool:
    parts = _parts_of(cell)
    is_numbers = all(map(_COORDINATE.fullmatch, parts))
    return 2 <= len(parts) <= 4 and is_numbers and not _ONE_NUMBER.fullmatch(cell)
