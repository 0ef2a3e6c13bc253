"""Decide which column of a table plays which role."""

import operator
import re
from collections import defaultdict

from beamcore.errors import InputError, listed, nearest, quoted
from beamcore.io.tables.layout import Table
from beamcore.io.tables.names import ROLE_UNITS, UNPROVEN, is_geographic, meaning_of, vector_of
from beamcore.io.tables.units import units_of
from beamcore.io.track import TrackReading
from beamcore.io.tracks.pairs import find_pairs

#: The column of each role. Two coordinates in one cell have the same column.
Roles = dict[str, int]
#: For each role, the doubt of every column that could play it.
Doubts = dict[str, dict[int, int]]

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


class RoleChooser:
    """The user's choices come first, and then the names. A tie is asked about."""

    def __init__(self, table: Table, named: dict[str, str], reading: TrackReading) -> None:
        self._table, self._names, self._named, self._reading = table, table.names, named, reading
        self._rows = [row for row in table.sample_rows() if len(row) >= len(table.names)]
        self._vectors = list(map(vector_of, table.names))
        self._said = {role: self._find(name) for role, name in named.items()}
        quaternions = {vector for vector, axis in self._vectors if axis == "w" and vector}
        self._doubts: Doubts = defaultdict(dict)
        for column, name in enumerate(table.names):
            is_acceleration = name.lower().startswith("az") and ("ax", "") in self._vectors
            is_other = is_acceleration or self._vectors[column][0] in quaternions
            if not is_other and column not in self._said.values() and (meaning := meaning_of(name)):
                self._doubts[meaning.role][column] = meaning.doubt
        self._weigh_times()
        self._doubts |= {role: {column: 0} for role, column in self._said.items()}

    def roles(self) -> Roles:
        roles = self._coordinates()
        if "angle" not in roles and (heights := self._heights(roles)):
            roles |= self._one_of([{"height": c} for c in heights], "Which column is the height?")
        for role in ("time", "date"):
            # Of two that are equally apt, the one that states its unit needs no question.
            if doubts := self._doubts[role]:
                roles[role] = min(doubts, key=lambda c: (doubts[c], not units_of(self._names[c])))
        if others := {c for found in self._doubts.values() for c in found} - {*roles.values()}:
            names = _listed([self._names[column] for column in sorted(others)])
            self._reading.note(f"Passed over {names}, which `track_columns` can choose.")
        return roles

    def has_origin(self) -> bool:
        """Whether the table has a latitude that does not move."""
        return any(not self._moves([column]) for column in self._doubts["lat"])

    def _coordinates(self) -> Roles:
        kinds = [kind for kind in _COORDINATES if self._said.keys() & set(kind)]
        if len(kinds) > 1:
            raise InputError(
                "`track_columns` mixes coordinates. Name an angle, x and y, or lat and lon.",
                _SETTING,
            )
        found = [roles for kind in kinds or _COORDINATES for roles in self._candidates(kind)]
        for column in () if kinds else find_pairs(self._names, self._rows):
            found.append({"pair": column})
            self._doubts["pair"][column] = 0
        if not found:
            raise InputError(
                "The table needs an angle, x and y, or latitude and longitude, but its columns are "
                f"{_listed(self._names)}. Set `track_columns` by name or number, as in "
                "time=1,angle=2 or time=1,lat=2,lon=3, or lat=2,lon=2 if one column holds both.",
                _SETTING,
            )
        moving = [roles for roles in found if self._moves(list(roles.values()))]
        still = [roles for roles in found if roles not in moving and "angle" not in roles]
        climbing = [
            roles for roles in still[:_MOST_LISTED] if self._moves(self._heights(roles)[:1])
        ]
        moving = moving or climbing or found
        best = min(moving, key=lambda roles: (self._rank(roles), self._doubt(roles)))
        rivals = [
            roles
            for roles in moving
            if roles is not best
            and ("angle" in roles) == ("angle" in best)
            and (self._doubt(roles), self._rank(roles)) <= (self._doubt(best), self._rank(best))
        ]
        rivals += [r for r in climbing if r not in moving and self._is_own(self._heights(r)[0], r)]
        return self._one_of([best, *rivals], "Which columns hold the track?")

    def _candidates(self, kind: tuple[str, ...]) -> list[Roles]:
        """The sets of columns that are parts of one vector, or else the most apt for each role."""
        pools = [sorted(self._doubts[role], key=self._doubts[role].__getitem__) for role in kind]
        groups = [
            [[column for column in pool if self._vectors[column][0] == vector] for pool in pools]
            for vector in dict.fromkeys(self._vectors[column][0] for column in pools[0])
        ]
        sets = [columns for group in groups for columns in zip(*group, strict=False)]
        return [dict(zip(kind, own, strict=True)) for own in sets or zip(*pools, strict=False)]

    def _rank(self, roles: Roles) -> int:
        if "pair" in roles:
            return 1 if is_geographic(self._names[roles["pair"]]) else 3
        return 0 if "lat" in roles else 2 if "x" in roles else 4

    def _doubt(self, roles: Roles) -> int:
        return max(self._doubts[role][column] for role, column in roles.items())

    def _is_own(self, column: int, roles: Roles) -> bool:
        """Whether a column is of the coordinates' vector, as p_z is of p_x and ue_alt of ue_lat."""
        return self._vectors[column][0] == self._vectors[min(roles.values())][0]

    def _heights(self, coordinates: Roles) -> list[int]:
        """The columns that are the most apt as their height."""
        merits, others = {}, {vector for vector, axis in self._vectors if axis == "x"}
        for column, doubt in self._doubts["height"].items():
            is_own, (vector, axis) = self._is_own(column, coordinates), self._vectors[column]
            # The z of another vector is something else, and so is a range_down.
            is_foreign = vector in others or (vector and axis == "down")
            if is_own or "height" in self._said or (doubt < UNPROVEN and not (axis and is_foreign)):
                merits[column] = is_own and bool(axis) == ("x" in coordinates), is_own, -doubt
        most = max(merits.values(), default=None)
        return [column for column, merit in merits.items() if merit == most]

    def _weigh_times(self) -> None:
        """What a column holds may speak for it as the time, or against it."""

        def is_clock(column: int) -> bool:
            clocks = sum(map(bool, map(_CLOCK.search, {row[column] for row in self._rows})))
            return 2 * clocks > max(len(self._rows), 1)

        times = self._doubts["time"]
        for column, name in enumerate(
            () if any(map(is_clock, self._doubts["date"])) else self._names
        ):
            if column not in self._said.values() and not meaning_of(name) and is_clock(column):
                times[column] = _DOUBT_OF_A_NAMELESS_CLOCK
        # A plain name such as time_s is believed, since its rows may only be shuffled.
        for column in [c for c, doubt in times.items() if doubt or len(self._names[c]) == 1]:
            if _wavers([row[column] for row in self._rows if row[column]]):
                times[column] += _DOUBT_OF_A_WAVERING

    def _moves(self, columns: list[int]) -> bool:
        """Whether the columns take several values, apart from blanks and zeros for "no fix"."""
        places = {tuple(row[column] for column in columns) for row in self._rows}
        return sum(bool(re.search("[1-9]", "".join(place))) for place in places) > 1

    def _one_of(self, candidates: list[Roles], question: str) -> Roles:
        if len(candidates) > 1:
            names = (" and ".join(self._names[c] for c in own.values()) for own in candidates)
            choices = zip(map(self._as_setting, candidates), map(quoted, names), strict=True)
            self._reading.ask(question, _SETTING, dict(choices))
        return candidates[0]

    def _as_setting(self, roles: Roles) -> str:
        picks = dict(self._named)
        for role, column in roles.items():
            name = self._names[column]
            is_plain = self._names.count(name) == 1 and re.fullmatch(r"[\w .-]{1,40}", name)
            for part in ("lat", "lon") if role == "pair" else [role]:
                picks[part] = name if is_plain else str(column + 1)
        return ",".join(f"{role}={name}" for role, name in picks.items())

    def _find(self, name: str) -> int:
        """The column with this name in any letter case, or else with this number."""
        numbers = [str(n + 1) for n in range(len(self._names))]
        folded = ([own.casefold() for own in names] for names in (self._names, self._table.header))
        for wanted, among in (
            (name, self._names),
            *((name.casefold(), f) for f in (*folded, numbers)),
        ):
            if wanted in among:
                return among.index(wanted)
        raise InputError(
            f"`track_columns` names {quoted(name)}, but the columns are {_listed(self._names)}.",
            _SETTING,
        )


def _wavers(cells: list[str]) -> bool:
    """Whether plain numbers stand still, or go up and down, as a time does not."""
    try:
        values = [float(cell) for cell in cells]
    except ValueError:
        return False
    rises, falls = (sum(map(way, values[1:], values)) for way in (operator.gt, operator.lt))
    return len(values) > 3 and max(rises, falls) <= 4 * min(rises, falls)


def _listed(names: list[str]) -> str:
    return listed(list(map(quoted, names)), _MOST_LISTED)
