"""Decide which column of a table plays which role."""

import operator
import re

from beamcore.errors import InputError, listed, nearest, quoted
from beamcore.io.tables.layout import Table
from beamcore.io.tables.names import (
    ROLE_UNITS,
    is_geographic,
    meaning_of,
    unit_of,
    vector_of,
)
from beamcore.io.tracks.pairs import find_pairs

# Positions come first: beside them, a column called "angle" is usually the vehicle's heading.
_COORDINATES = (("lat", "lon"), ("x", "y"), ("angle",))
_SETTING = "track_columns"
_MOST_LISTED = 30
_CLOCK = re.compile(r"(?<![\w:])(?:\d+T)?\d\d?:[0-5]\d:[0-6]\d(?![\d:a-f])")
_DOUBT_OF_A_NAMELESS_CLOCK, _DOUBT_OF_A_WAVERING = 5, 20


def parse_columns(setting: str | None) -> dict[str, str]:
    """The name for each role in a setting such as "time=stamp,angle=2"."""
    named = {}
    for pair in filter(str.strip, re.split(r",(?=\s*\w+\s*=)", setting or "")):
        role, _, name = (part.strip() for part in pair.partition("="))
        if role.lower() not in ROLE_UNITS or not name:
            hint = nearest(role, ROLE_UNITS) if name else ""
            raise InputError(
                f"{quoted(pair)} in `track_columns` is not role=column, where the roles are "
                f"{', '.join(ROLE_UNITS)}.{hint}",
                _SETTING,
            )
        named[role.lower()] = name
    return named


def choose_columns(table: Table, named: dict[str, str], notes: list[str]) -> dict[str, int]:
    """The column for each role that the track uses. The user's choices come first.

    A column that holds whole positions has the role "pair".
    """
    names = table.names
    chosen = _merge_pair({role: _find(name, table) for role, name in named.items()})
    ranked: dict[str, list[tuple[int, int]]] = {role: [] for role in ROLE_UNITS}
    taken = {*chosen.values(), *_quaternions(names)}
    if "ax" in (lowered := [" ".join(vector_of(name)).strip() for name in names]):
        taken |= {c for c, name in enumerate(lowered) if name == "az"}  # no azimuth, then
    for column, meaning in enumerate(map(meaning_of, names)):
        if meaning and column not in taken:
            ranked[meaning.role].append((meaning.doubt, column))
    if "time" not in chosen:
        ranked["time"] = _times(table, ranked["time"], [c for _, c in ranked["date"]], taken)
    least = {role: min(found)[0] for role, found in ranked.items() if found}
    best = {
        role: [column for doubt, column in found if doubt == least[role]]
        for role, found in ranked.items()
    } | {role: [column] for role, column in chosen.items()}

    kinds = [roles for roles in _COORDINATES if chosen.keys() & set(roles)]
    if len(kinds) > 1 or (kinds and "pair" in chosen):
        raise InputError(
            "`track_columns` mixes coordinates. Name an angle, x and y, or lat and lon.", _SETTING
        )
    complete = [roles for roles in kinds or _COORDINATES if all(best[role] for role in roles)]
    if not kinds and "pair" not in best and ("lat", "lon") not in complete:
        pairs = find_pairs(names, table.sample_rows())
        best["pair"] = [c for c in pairs if ("x", "y") not in complete or is_geographic(names[c])]
    if not complete and not best.get("pair"):
        raise InputError(
            "The table needs an angle, x and y, or latitude and longitude, but its columns are "
            f"{_listed(names)}. Set `track_columns` by name or number, as in time=1,angle=2 or "
            "time=1,lat=2,lon=3, or lat=2,lon=2 if one column holds both.",
            _SETTING,
        )
    coordinates = ("pair",) if best.get("pair") else complete[0]
    _refuse_ties({role: best[role] for role in coordinates}, names, named)

    # Of two columns with equally apt names, the one that states its unit needs no guess.
    columns = {
        role: min(best[role], key=lambda column: unit_of(names[column]) is None)
        for role in ("time", "date", *coordinates)
        if best[role]
    }
    heights = [c for _, c in sorted(ranked["height"]) if c not in columns.values()]
    if coordinates != ("angle",):
        heights = [chosen["height"]] if "height" in chosen else _heights(heights, names, columns)
        if heights:
            columns["height"] = heights[0]
    others = sorted({c for found in ranked.values() for _, c in found} - set(columns.values()))
    if others:
        notes.append(
            f"Passed over {_listed([names[c] for c in others])}, which `track_columns` can choose."
        )
    return columns


def _merge_pair(chosen: dict[str, int]) -> dict[str, int]:
    """The user's choices, in which two coordinates may share a column."""
    for first, second in _COORDINATES[:2]:
        if first in chosen and (pair := chosen[first]) == chosen.get(second):
            shared = {first, second} | ({"height"} if chosen.get("height") == pair else set())
            chosen = {role: c for role, c in chosen.items() if role not in shared} | {"pair": pair}
    if len(set(chosen.values())) < len(chosen):
        raise InputError("`track_columns` gives one column two roles. Remove one.", _SETTING)
    return chosen


def _times(
    table: Table, named: list[tuple[int, int]], dates: list[int], taken: set[int]
) -> list[tuple[int, int]]:
    """The doubt of each column that could be the time, by its name and by what it holds."""
    rows = [row for row in table.sample_rows() if len(row) >= len(table.names)]

    def cells(column: int) -> list[str]:
        return [row[column] for row in rows if row[column]]

    def is_clock(column: int) -> bool:
        return 2 * sum(map(bool, map(_CLOCK.search, set(cells(column))))) > max(len(rows), 1)

    doubts = {column: doubt for doubt, column in named}
    if not any(map(is_clock, dates)):
        unnamed = (
            c for c, name in enumerate(table.names) if c not in taken and not meaning_of(name)
        )
        doubts |= dict.fromkeys(filter(is_clock, unnamed), _DOUBT_OF_A_NAMELESS_CLOCK)
    # A plain name such as time_s is believed, since its rows may only be shuffled.
    unsure = [c for c, doubt in doubts.items() if doubt or len(table.names[c]) == 1]
    wavering = [column for column in unsure if _wavers(cells(column))]
    return [(doubt + _DOUBT_OF_A_WAVERING * (c in wavering), c) for c, doubt in doubts.items()]


def _wavers(cells: list[str]) -> bool:
    """Whether plain numbers stand still, or go up and down, as a time does not."""
    try:
        values = [float(cell) for cell in cells]
    except ValueError:
        return False
    rises, falls = (sum(map(way, values[1:], values)) for way in (operator.gt, operator.lt))
    return len(values) > 3 and max(rises, falls) <= 4 * min(rises, falls)


def _quaternions(names: list[str]) -> set[int]:
    """The columns that stand together as the w, x, y and z of one vector, whatever its name."""
    parts = list(map(vector_of, names))
    found: set[int] = set()
    for start in range(len(names) - 3):
        vectors, axes = zip(*parts[start : start + 4], strict=True)
        if len(set(vectors)) == 1 and "".join(axes) in ("wxyz", "xyzw"):
            found |= set(range(start, start + 4))
    # A table's only x, y and z may stand beside some other w.
    is_alone = all(not parts[c][0] for c in found) and sum(a == "x" for _, a in parts) == 1
    return set() if is_alone else found


def _heights(candidates: list[int], names: list[str], columns: dict[str, int]) -> list[int]:
    """Those columns that could be the track's height, the likeliest first."""
    vector = vector_of(names[columns["x"]])[0] if "x" in columns else None
    others = {v for v, axis in map(vector_of, names) if axis == "x"} - {vector}

    def rank(column: int) -> tuple[bool, bool, int, bool, int]:
        own, axis = vector_of(names[column])
        meaning = meaning_of(names[column])
        is_sibling = axis == "z" and own == vector
        distance = abs(column - columns["y"] - 1) if is_sibling else 0
        doubt = meaning.doubt if meaning else 0
        return not is_sibling, own in others, doubt, unit_of(names[column]) is None, distance

    # The z of another vector is something else. Beside latitude, a bare z may well be the height.
    foreign = {(other, "z") for other in others if other or "lat" not in columns}

    return sorted((c for c in candidates if vector_of(names[c]) not in foreign), key=rank)


def _find(name: str, table: Table) -> int:
    """The column with this name in any letter case, or else with this number."""
    names = table.names
    numbers = [str(n + 1) for n in range(len(names))]
    for wanted, among in (
        (name, names),
        (name.casefold(), [n.casefold() for n in names]),
        (name.casefold(), [n.casefold() for n in table.header]),
        (name, numbers),
    ):
        if wanted in among:
            return among.index(wanted)
    raise InputError(
        f"`track_columns` names {quoted(name)}, but the columns are {_listed(names)}.", _SETTING
    )


def _refuse_ties(best: dict[str, list[int]], names: list[str], named: dict[str, str]) -> None:
    tied = [names[column] for found in best.values() if len(found) > 1 for column in found]
    if not tied:
        return
    choices = []
    for k in range(min(max(map(len, best.values())), _MOST_LISTED)):
        picks = {role: str(found[min(k, len(found) - 1)] + 1) for role, found in best.items()}
        for role, number in picks.items():
            name = names[int(number) - 1]
            if names.count(name) == 1 and re.fullmatch(r"[\w .-]{1,40}", name):
                picks[role] = name
        if pair := picks.pop("pair", None):
            picks = {"lat": pair, "lon": pair}
        choices.append(",".join(f"{role}={name}" for role, name in (named | picks).items()))
    raise InputError(
        f"Several columns could hold the track: {_listed(tied)}. "
        f"Set `track_columns`, for example to {quoted(choices[0], 200)}.",
        _SETTING,
        choices,
    )


def _listed(names: list[str]) -> str:
    return listed(list(map(quoted, names)), _MOST_LISTED)
