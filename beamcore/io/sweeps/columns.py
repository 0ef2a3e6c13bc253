"""Decide what each column of a sheet is, by its name and then by its values."""

import re
from dataclasses import dataclass

import numpy as np

from beamcore.errors import InputError, listed
from beamcore.io.sweeps.beams import Family, families_of
from beamcore.io.sweeps.context import MAX_BEAMS, ReadContext
from beamcore.io.sweeps.roles import Role, is_derived, role_of, says_beam
from beamcore.io.sweeps.shapes import (
    changes,
    clocks,
    is_best_of,
    is_even,
    is_shuffled,
    is_swept,
)
from beamcore.io.sweeps.sheet import Sheet

_MOST_UNKNOWN_IN_A_LONG_TABLE = 6
_MOST_AMONG_POWERS = 16
_MOST_LISTED = 6
_SPELLED: dict[Role, str] = {
    "power": " (another power)",
    "beam": " (a beam's number)",
    "angle": " (an angle)",
    "time": " (a time)",
    "counter": " (a counter)",
    "pass": " (the pass)",
}


@dataclass(frozen=True, eq=False)
class Columns:
    powers: list[int]
    #: The role of each of the others.
    roles: dict[int, Role]
    family: Family | None = None  #: of the powers, if their names are numbered

    def having(self, *roles: Role) -> list[int]:
        """The columns that have these roles, in the order of the roles."""
        return [column for role in roles for column, own in self.roles.items() if own == role]


def named_roles(sheet: Sheet) -> dict[int, Role]:
    """The role that each column's name gives it. Of columns named A, B, C…, H is not an hour."""
    lettered = sum(len(name) == 1 for name in sheet.names) > max(len(sheet.names) / 2, 4)
    roles: dict[int, Role] = {}
    for column in range(sheet.values.shape[1]):
        name = sheet.names[column] if sheet.names else ""
        roles[column] = role_of(name) if len(name) > lettered else "unknown"
        if column in sheet.labels and roles[column] in ("power", "unknown"):
            roles[column] = _role_of_text(sheet.labels[column], len(sheet.values))
        elif sheet.names and not name:
            roles[column] = "aside" if column else "counter"
    return roles


def decide_columns(sheet: Sheet, context: ReadContext) -> Columns:
    roles = named_roles(sheet)
    for column in np.flatnonzero(np.isnan(sheet.values).all(axis=0)).tolist():
        is_outer = column in (0, len(roles) - 1) and not sheet.names
        if is_outer or roles[column] not in ("power", "beam", "unknown"):
            roles[column] = "aside"
    if family := _family_of_powers(sheet, roles, context):
        if role_of(family.stem) != "power" and not says_beam(family.stem):  # such as Var1, Var2
            roles |= (others := _among_powers(sheet, family.columns))
            family = family.without(others)
        powers = family.columns
    else:
        _find_beams(sheet, roles, context)
        roles |= {k: "aside" for k in sheet.labels if roles[k] == "unknown"}
        roles |= _among_powers(sheet, [k for k in roles if roles[k] == "unknown"])
        powers = _other_powers(sheet, roles, context)
    for column in powers:
        if column in sheet.flaws:
            raise InputError(sheet.flaws[column])
        del roles[column]
    return Columns(powers, roles, family)


def note_the_others(sheet: Sheet, roles: dict[int, Role], context: ReadContext) -> None:
    others = [k for k in list(roles)[:100] if not np.isnan(sheet.values[:, k]).all()]
    if others:
        named = [sheet.quote(column) + _SPELLED.get(roles[column], "") for column in others]
        context.notes.append(f"Not taken as powers: {listed(named, _MOST_LISTED)}.")


def _role_of_text(labels: list[str], rows: int) -> Role:
    """What a column of text is, by its cells: pandas and R move the beams' names into one."""
    label = labels[-1]
    if ":" in label:
        return "time"
    if not re.search(r"\d", label):
        return "aside"
    if not label.endswith(".txt") and (says_beam(label) or role_of(label) == "power"):
        return "beam"
    return "counter" if len(labels) == rows or role_of(label) == "counter" else "unknown"


def _family_of_powers(sheet: Sheet, roles: dict[int, Role], context: ReadContext) -> Family | None:
    """The numbered columns that are the powers, if any are."""
    families = [
        family
        for family in families_of(sheet.names)
        if 2 * sum(column in sheet.labels for column in family.columns) < len(family.columns)
    ]
    free = sum(role in ("power", "unknown") for role in roles.values())
    has_beams = any(role in ("beam", "angle") for role in roles.values())

    def merit(family: Family) -> int:
        role, size = role_of(family.stem.replace("#", " ")), len(family.columns)
        if is_derived(family.stem):
            return 0
        if role == "power":  # beside a column of beams, snr1 and snr2 are two receivers
            return 2 * (size > 2 + has_beams or says_beam(family.stem))
        if says_beam(family.stem) and role != "aside":
            return 2 * (size > 2 or not free)
        return int(2 * size > (free if role == "unknown" else len(roles)) and size > 2)

    merits = list(map(merit, families))
    if not any(merits):
        return None
    best = [k for k, own in enumerate(merits) if own == max(merits)]
    if powers := [k for k in best if role_of(families[k].stem) == "power"]:
        longest = max(len(families[k].columns) for k in best)
        best = [k for k in powers if 2 * len(families[k].columns) > longest] or best
    stems = [family.stem for family in families if merit(family)]
    likeliest = stems.index(families[best[0]].stem) if len(best) == 1 else None
    stem = stems[context.choose("Several sets of columns could be the powers.", stems, likeliest)]
    family = next(family for family in families if family.stem == stem)
    for column in set(family.columns) & sheet.labels.keys():
        raise InputError(f"{sheet.quote(column)} holds text, not powers. Mend it, or remove it.")
    return family


def _find_beams(sheet: Sheet, roles: dict[int, Role], context: ReadContext) -> None:
    """In a long table whose names do not tell, the beams are a column that goes round and round."""
    unknown = [column for column, role in roles.items() if role == "unknown"]
    if len(unknown) > _MOST_UNKNOWN_IN_A_LONG_TABLE or {"beam", "angle"} & set(roles.values()):
        return
    columns = {k: sheet.values[:, k] for k in unknown}
    swept = [k for k, values in columns.items() if is_swept(values)]
    if len(swept) == len(unknown) and "power" not in roles.values():
        return
    levels = {k: np.unique(columns[k][np.isfinite(columns[k])]) for k in swept}
    even = [k for k in swept if len(levels[k]) <= MAX_BEAMS and is_even(levels[k])]
    whole = [k for k in even if (levels[k] % 1 == 0).all()] or even
    beams = [k for k in whole if (np.diff(columns[k]) < 0).any()]
    if not beams and len(swept) > len(whole):
        beams = whole
    if len(beams) == len(swept) > 1 and all(is_shuffled(columns[k]) for k in beams):
        cause = (
            "The table has a row for each beam of each sweep, and does not say which is the beam."
        )
        beams = [beams[context.choose(cause, list(map(sheet.title, beams)))]]
    for column in swept if beams else ():
        roles[column] = "beam" if column in beams else "counter"


def _among_powers(sheet: Sheet, columns: list[int]) -> dict[int, Role]:
    """The roles of those at either end of some unnamed columns that prove to be no powers."""
    kept = list(columns)
    found: dict[int, Role] = {}
    for end in (0, -1):
        while len(kept) > 1 and len(found) < _MOST_AMONG_POWERS:
            near = sheet.values[:2000, kept[:MAX_BEAMS] if end == 0 else kept[-MAX_BEAMS:]]
            is_the_best = is_best_of(near[:, end], np.delete(near, end, axis=1))
            if not (is_the_best or clocks(near)[end]):
                break
            values = sheet.values[:, column := kept.pop(end)]
            if is_the_best or not changes(values)[1:].any():
                found[column] = "aside"
            elif -180 <= values.min() < 0 < values.max() <= 180:
                found[column] = "angle"
            else:
                found[column] = "time" if (values % 1 > 0).any() else "counter"
    return found


def _other_powers(sheet: Sheet, roles: dict[int, Role], context: ReadContext) -> list[int]:
    """The one column of a long table, or all those of a wide one that are nothing else."""
    powers, unknown = ([k for k in roles if roles[k] == role] for role in ("power", "unknown"))
    if not powers and not unknown:
        held = listed(list(map(sheet.quote, list(roles)[:20])), 12)
        raise InputError(
            f"No column holds powers: the table has {held}. Give a column for each beam, named "
            "such as beam_1_dbm, or the three columns sweep, beam and power_dbm."
        )
    beams = [sheet.values[:, k] for k in roles if roles[k] in ("beam", "angle")]
    repeats = [2 * len(np.unique(values)) <= len(values) + 2 for values in beams]
    if not any(repeats) or (len(powers or unknown) > 7 and not any(map(is_swept, beams))):
        return powers if len(powers) > len(unknown) else sorted(powers + unknown)
    candidates = powers + unknown
    varying = [k for k in candidates if changes(sheet.values[:, k])[1:].any()] or candidates
    named = [k for k in varying if k in powers]
    titles = list(map(sheet.title, varying))
    likeliest = 0 if len(named) == 1 else None
    return [varying[context.choose("Several columns could be the power.", titles, likeliest)]]
