"""Decide which column of a table plays which role."""

import re

from beamcore.errors import InputError, nearest, quoted
from beamcore.files.tracks.names import ROLE_UNITS, meaning_of, unit_of

# Positions come first: beside them, a column called "angle" is usually the vehicle's heading.
_COORDINATES = (("lat", "lon"), ("x", "y"), ("angle",))
_SETTING = "track_columns"
_MOST_LISTED = 30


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


def choose_columns(names: list[str], named: dict[str, str], notes: list[str]) -> dict[str, int]:
    """The column for each role that the track uses. The user's choices come first."""
    chosen = {role: _find(name, names) for role, name in named.items()}
    if len(set(chosen.values())) < len(chosen):
        raise InputError("`track_columns` gives one column two roles. Remove one.", _SETTING)
    ranked: dict[str, list[tuple[int, int]]] = {role: [] for role in ROLE_UNITS}
    for column, meaning in enumerate(map(meaning_of, names)):
        if meaning and column not in chosen.values():
            ranked[meaning.role].append((meaning.doubt, column))
    least = {role: min(found)[0] for role, found in ranked.items() if found}
    best = {
        role: [column for doubt, column in found if doubt == least[role]]
        for role, found in ranked.items()
    } | {role: [column] for role, column in chosen.items()}

    kinds = [roles for roles in _COORDINATES if chosen.keys() & set(roles)]
    if len(kinds) > 1:
        raise InputError(
            "`track_columns` mixes coordinates. Name an angle, x and y, or lat and lon.", _SETTING
        )
    complete = [roles for roles in kinds or _COORDINATES if all(best[role] for role in roles)]
    if not complete:
        raise InputError(
            "The table needs an angle, x and y, or latitude and longitude, but its columns are "
            f"{_listed(names)}. Set `track_columns` by name or number, as in time=1,angle=2 or "
            "time=1,lat=2,lon=3.",
            _SETTING,
        )
    coordinates = complete[0]
    _refuse_ties({role: best[role] for role in coordinates}, names, named)

    roles = ["time", "date", *coordinates] + ["height"] * (coordinates != ("angle",))
    # Of two columns with equally apt names, the one that states its unit needs no guess.
    columns = {
        role: min(best[role], key=lambda column: unit_of(names[column]) is None)
        for role in roles
        if best[role]
    }
    others = sorted({c for found in ranked.values() for _, c in found} - set(columns.values()))
    if others:
        notes.append(
            f"Passed over {_listed([names[c] for c in others])}, which `track_columns` can choose."
        )
    return columns


def _find(name: str, names: list[str]) -> int:
    """The column with this name in any letter case, or else with this number."""
    numbers = [str(n + 1) for n in range(len(names))]
    for wanted, among in (
        (name, names),
        (name.casefold(), [n.casefold() for n in names]),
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
        choices.append(",".join(f"{role}={name}" for role, name in (named | picks).items()))
    raise InputError(
        f"Several columns could hold the track: {_listed(tied)}. "
        f"Set `track_columns`, for example to {quoted(choices[0], 200)}.",
        _SETTING,
        choices,
    )


def _listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:_MOST_LISTED])) + ", …" * (len(names) > _MOST_LISTED)
