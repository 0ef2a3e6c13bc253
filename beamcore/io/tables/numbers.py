"""The number in a cell, however it is punctuated."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from beamcore.errors import quoted
from beamcore.io.reading import Reading
from beamcore.io.tables.units import UNITS, units_of

DECIMAL_MARKS = {"point": ".", "comma": ","}
_LONGEST = 100
_BLANK = re.compile(r"-*|\?|#?n/?a|null|none|#[a-z/0]+[!?]", re.I)
_SEXAGESIMAL = re.compile(
    r"(?<![\d.,])(\d{1,3})° ?(\d\d?(?:[.,]\d+)?)['′](?: ?(\d\d?(?:[.,]\d+)?)(?:\"|′′|''))?"
)
#: The sign may also be written as (12.5), 12.5-, S12.5 or 12.5° W.
_NUMBER = re.compile(
    r"([-+(NSEW]?) ?([.,]?\d(?:[\d.,]|[ '’](?=\d))*)([eE][-+]?\d{1,3})?"
    r" ?(°|[^\W\d]+?)?? ?([-)NSEW]?)"
)
#: The digits of a number that has this decimal mark. The other mark may group its thousands.
_DIGITS = {
    mark: re.compile(rf"(?:[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|\d*)(?:[{mark}]\d*)?")
    for mark, other in ((".", ","), (",", "."))
}


@dataclass
class NumberParser:
    """A function of a cell, which gives NaN for a blank and None for text."""

    #: The decimal marks. They decide only what a number like 1,234 or 1.234 means.
    marks: str = ".,"
    #: The units that have been met in cells.
    units: set[str] = field(default_factory=set)

    def __call__(self, cell: str) -> float | None:
        try:
            if "." in self.marks or "." not in cell:
                return float(cell.replace(",", ".") if "," in self.marks else cell)
        except ValueError:
            pass
        plain = self.plain(cell)
        return None if plain is None else float(plain)

    def plain(self, cell: str) -> str | None:
        """The cell as Python would write it, with every digit."""
        text = _normalized(cell)
        if _BLANK.fullmatch(text):
            return "nan"
        if not (found := _NUMBER.fullmatch(text)):
            return None
        before, digits, exponent, suffix, after = found.groups("")
        fitting = _fitting_marks(digits)
        if not fitting or not (suffix in ("", "°") or suffix.lower() in UNITS):
            return None
        self.units.update(units_of(suffix))
        mark = max(fitting, key=lambda mark: (mark in self.marks, mark in digits))
        sign = "-" if {before, after} & set("-(SW") else ""
        return sign + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + exponent


def decimal_marks(
    cells: Iterable[str],
    separator: str,
    reading: Reading[Any],
    setting: str,
    least: float = -math.inf,
) -> str:
    """The decimal marks of a table with these cells, none of which can be below `least`."""
    if said := reading.options.decimal_mark:
        return DECIMAL_MARKS[said]
    shown, doubtful = set(), []
    for found in filter(None, (_NUMBER.fullmatch(_normalized(cell)) for cell in set(cells))):
        fitting = _fitting_marks(found[2])
        if len(fitting) == 1:
            shown.add(fitting[0])
        elif fitting and "," in found[2]:
            doubtful.append(found[0])
    # Semicolons are what spreadsheets use where the comma is taken.
    if doubtful and not shown and separator != ";":
        grouped, decimal = (NumberParser(mark)(example := min(doubtful)) for mark in ".,")
        if (grouped or 0) >= least:
            text = f"What does the comma in {quoted(example)} mean?"
            reading.ask(text, setting, {"comma": f"{decimal:g}", "point": f"{grouped:g}"})
    if "," in shown or (doubtful and not shown):
        reading.note("Commas in numbers are read as decimal commas.")
    return "".join(shown) or ".,"


def _fitting_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]


def _normalized(cell: str) -> str:
    if (text := cell.strip()[:_LONGEST]).isascii():
        return text
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    return _SEXAGESIMAL.sub(_decimal_degrees, text.replace("−", "-").replace("–", "-"))


def _decimal_degrees(match: re.Match[str]) -> str:
    """47°06'30" as 47.108333333°."""
    parts = (float(part.replace(",", ".")) for part in match.groups("0"))
    return f"{sum(part / 60**k for k, part in enumerate(parts)):.9f}°"
