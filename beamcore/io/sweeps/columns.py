"""Decide what each column of a sheet is: by its name, or else by asking."""

import re
from dataclasses import dataclass

import numpy as np

from beamcore.errors import InputError, counted, listed
from beamcore.io.sweeps.beams import Family, families_of
from beamcore.io.sweeps.context import MAX_BEAMS, SweepReading
from beamcore.io.sweeps.powers import too_few_beams
from beamcore.io.sweeps.roles import Role, is_derived, role_of, says_beam
from beamcore.io.sweeps.shapes import changes, clocks, is_even, is_shuffled, is_swept
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Reals

_MOST_UNKNOWN_IN_A_LONG_TABLE = 6
_MOST_BESIDE_POWERS = 8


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


def decide_columns(sheet: Sheet, reading: SweepReading) -> Columns:
    roles = named_roles(sheet)
    for column in np.flatnonzero(np.isnan(sheet.values).all(axis=0)).tolist():
        is_outer = column in (0, len(roles) - 1) and not sheet.names
        if is_outer or roles[column] not in ("power", "beam", "unknown"):
            roles[column] = "aside"
    if family := _family_of_powers(sheet, roles, reading):
        if role_of(family.stem) != "power" and not says_beam(family.stem):  # such as Var1, Var2
            roles |= (others := _beside_powers(sheet, family.columns, reading))
            family = family.without(others)
        powers = family.columns
    else:
        _find_beams(sheet, roles, reading)
        roles |= {k: "aside" for k in sheet.labels if roles[k] == "unknown"}
        if "power" not in roles.values():
            roles |= _beside_powers(sheet, [k for k in roles if roles[k] == "unknown"], reading)
        powers = _other_powers(sheet, roles, reading)
    for column in powers:
        if column in sheet.flaws or column in sheet.labels:
            text = f"{sheet.quote(column)} holds text, not powers. Mend it, or remove it."
            raise InputError(sheet.flaws.get(column, text))
        del roles[column]
    if roles:
        names = listed([sheet.quote(column) for column in list(roles)[:7]], 6)
        reading.note(f"Not taken as powers: {counted(len(roles), 'column')}, {names}.")
    return Columns(powers, roles, family)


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


def _family_of_powers(sheet: Sheet, roles: dict[int, Role], reading: SweepReading) -> Family | None:
    """The numbered columns that are the powers, if any are."""
    free = sum(role in ("power", "unknown") for role in roles.values())
    has_beams = any(role in ("beam", "angle") for role in roles.values())

    def merit(family: Family) -> int:
        role, size = role_of(family.stem.replace("#", " ")), len(family.columns)
        if is_derived(family.stem) or 2 * len(sheet.labels.keys() & family.columns) >= size:
            return 0
        if role == "power":  # beside a column of beams, snr1 and snr2 are two receivers
            return 2 * (size > 2 + has_beams or says_beam(family.stem))
        if says_beam(family.stem) and role != "aside":
            return size > 2 or not free
        return 2 * size > (free if role == "unknown" else len(roles)) and size > 2

    families = families_of(sheet.names)
    _refuse_ranks(sheet, families)
    families = list(filter(merit, families))
    if not families:
        return None
    longest = max(len(family.columns) for family in families)
    named = [
        k for k, own in enumerate(families) if merit(own) > 1 and 2 * len(own.columns) > longest
    ]
    stems, evident = [family.stem for family in families], named[0] if len(named) == 1 else None
    return families[reading.choose("Which set of columns holds the powers?", stems, evident)]


def _refuse_ranks(sheet: Sheet, families: list[Family]) -> None:
    """Columns such as beam_1,rsrp_1,beam_2,rsrp_2 number the places in a ranking, not the beams."""
    by_role = {role_of(re.sub("(?i)best|top", "", own.stem)): own.columns for own in families}
    if (ranks := len(by_role.get("beam", ()))) and ranks == len(by_role.get("power", ())):
        beams = np.unique(sheet.values[:, by_role["beam"]])
        if len(beams) > ranks and not (beams % 1 > 0).any() and beams[0] >= 0:
            raise too_few_beams(ranks, len(beams))


def _find_beams(sheet: Sheet, roles: dict[int, Role], reading: SweepReading) -> None:
    """In a long table whose names do not tell, the beams are a column that goes round and round."""
    unknown = {k: sheet.values[:, k] for k, role in roles.items() if role == "unknown"}
    if len(unknown) > _MOST_UNKNOWN_IN_A_LONG_TABLE or {"beam", "angle"} & set(roles.values()):
        return
    swept = [k for k, values in unknown.items() if is_swept(values)]
    beams = [k for k in swept if (np.diff(unknown[k]) < 0).any() and is_even(np.unique(unknown[k]))]
    if beams and (len(swept) < len(unknown) or "power" in roles.values()):
        if all(is_shuffled(unknown[k]) for k in beams):
            beams = [beams[reading.choose("Which column is the beam?", [*map(sheet.title, beams)])]]
        roles |= {k: "beam" if k in beams else "counter" for k in swept}


def _beside_powers(sheet: Sheet, columns: list[int], reading: SweepReading) -> dict[int, Role]:
    """The roles of those at either end of some unnamed columns that are no powers."""
    kept = list(columns)
    found: dict[int, Role] = {}
    for end, way in ((0, 1), (-1, -1)):
        while len(kept) > 1 and len(found) < _MOST_BESIDE_POWERS:
            near = sheet.values[:2000, kept[::way][:MAX_BEAMS]]
            if not (role := _role_at_an_end(near, sheet.title(kept[end]), reading)):
                break
            found[kept.pop(end)] = role
    return found


def _role_at_an_end(values: Reals, title: str, reading: SweepReading) -> Role | None:
    """The role of the first of some columns, unless it is a beam like the rest."""
    values = values[np.isfinite(values[:, 0])]
    own, beams = values[:, 0], values[:, values.shape[1] // 2 :]
    if len(own) < 3:
        return None
    steps, best = np.diff(own), values[:, 1:].max(axis=1)
    if (own == best).all() and len(np.unique(values[:, 1:].argmax(axis=1))) > 2:
        return "aside"
    low, high = np.fmin.reduce(beams, axis=None), np.fmax.reduce(beams, axis=None)
    is_ordered = min((steps > 0).mean(), (steps < 0).mean()) <= 0.1
    if not (
        clocks(values)[0] or (high < -25 and own.max() > 0) or own.min() > 1e5 * max(high, -low)
    ):
        # A beam that is always the best has a neighbour that comes second.
        seconds = values[:, 1:].argmax(axis=1) + 1
        is_alone = own.min() > best.max() and np.isin(seconds, (1, len(values.T) - 1)).mean() < 0.5
        if len(own) < 8 or not (is_alone or (is_ordered and np.median(own) > 2 * high - low)):
            return None
        text = f"The values of {title} are unlike the others. Are they powers of a beam?"
        if reading.choose(text, [f"{title}=no", f"{title}=yes"]):
            return None
    if not is_ordered or not steps.any():
        return "aside"
    if -180 <= own.min() < 0 < own.max() <= 180:
        return "angle"
    return "time" if (own % 1).any() else "counter"


def _other_powers(sheet: Sheet, roles: dict[int, Role], reading: SweepReading) -> list[int]:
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
    evident = 0 if len({*varying} & {*powers}) == 1 else None
    titles = list(map(sheet.title, varying))
    return [varying[reading.choose("Which column is the power?", titles, evident)]]
