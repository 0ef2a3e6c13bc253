"""Units that a table states outside its header: in a line of units, or in words above the rows."""

import re
from collections.abc import Sequence

from beamcore.io.tables.names import ROLE_UNITS, meaning_of
from beamcore.io.tables.units import METRES, TIME_FORMAT, units_of, words_of

_MOST_REMARKS = 200
_CLAUSE_END = re.compile(r"[,;\t|]|\. | and |(?<=[)\]]) |(?<=\w) (?=\w+ ?[=:])")
_MEASURED = re.compile(r"(?<![\w.])\d[\d.,]* ?[^\W\d]\w*|\d°")  # "500 m" is a value, not a unit
#: What else looks like a unit and is not: "km/h", "Ann's", "min: 3", "second run".
_NO_UNIT = re.compile(r"\w+(?:/| per )\w+|['’]\w\b|\bmin\b(?=\D*\d)|\bsecond \w", re.I)
_OF_ALL = re.compile("units?|all|are|is|in|values|given|lengths|distances")
_BEFORE_A_UNIT = ("in", "decimal", "unit", "units", "msl", "amsl", "agl", "gps", "utc", "unix")
_OF_PLACES = re.compile("positions?|coordinates")


def is_unit_line(cells: Sequence[str]) -> bool:
    """Whether the cells are units or formats, such as "hh:mm:ss, degrees, degrees, ft msl"."""
    units = [cell for cell in cells if _unit_in(cell)]
    names = [cell for cell in cells if cell not in units and len(cell) > 3 and meaning_of(cell)]
    return len(units) > len(names) and not any(_MEASURED.match(cell) for cell in units)


def with_units(names: Sequence[str], unit_line: Sequence[str]) -> list[str]:
    """The names, each followed by what a line of units says of it."""
    units = [*map(_unit_in, unit_line), *[""] * len(names)]
    return [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=False)]


def remarked_units(remarks: Sequence[str], name: str, role: str) -> list[str]:
    """The units that remarks such as "altitude in feet" or "units: s, ft" give to a column."""
    fitting = METRES if role in ("x", "y") else ROLE_UNITS[role]
    own, general = [], []
    for remark in remarks[:_MOST_REMARKS]:
        is_list = bool(re.search(r"\bunits?\b", remark, re.I))
        is_listed = False  # among the subjects so far of a remark such as "x, y, z in mm"
        for clause in _CLAUSE_END.split(_MEASURED.sub("", _NO_UNIT.sub("", remark[:500]))):
            units = [unit for unit in units_of(clause) if unit in fitting]
            words = [word for word in words_of(clause) if not units_of(word)]
            subject = [word for word in words if not _OF_ALL.fullmatch(word)]
            is_meant = name.lower() in subject or _speaks_of(subject, role)
            goes_on = is_listed and (not subject or ("in" in words and meaning_of(subject[0])))
            if is_meant or goes_on:
                own += units
            elif not subject and (is_list or words):
                general += units
            is_listed = (is_listed or is_meant) and len(words) == 1 and not units_of(clause)
    return list(dict.fromkeys(own or general))


def _speaks_of(words: list[str], role: str) -> bool:
    if role in ("x", "y", "height") and _OF_PLACES.fullmatch(" ".join(words)):
        return True
    singular = (word.removesuffix("s") for word in words)
    meaning = meaning_of(" ".join(singular))
    return bool(meaning and meaning.role == role)


def _unit_in(cell: str) -> str:
    """The unit or the time format in a cell that says little else."""
    if formats := TIME_FORMAT.search(cell):
        return formats[0]
    words = words_of(cell)
    lead = next((word for word in words if word not in _BEFORE_A_UNIT), "")
    if not units_of(lead) or len(words) > 6:
        return ""
    return "/".join(word for word in words if units_of(word))
