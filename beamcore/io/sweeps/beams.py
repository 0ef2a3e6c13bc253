"""The numbers that tell beams apart, whether they are in the columns' names or in a column."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from beamcore.errors import quoted
from beamcore.io.sweeps.context import SweepReading
from beamcore.io.sweeps.roles import angle_unit_in, role_of, says_link, words_in
from beamcore.io.sweeps.sheet import Sheet
from beamcore.io.tables.units import DEGREES, in_words
from beamcore.physics.types import Counts, Reals

#: A name that must be an identifier writes −45 as m45.
_NUMBER = re.compile(
    r"([-+−]|(?<![a-z])(?:m|p|neg|pos|minus|plus)(?=\d))?(\d+(?:[.,]\d+)?(?:e[-+]\d\d)?)", re.I
)
_MINUS = ("-", "−", "m", "neg", "minus")


@dataclass(frozen=True, eq=False)
class BeamAxis:
    """A beam's number or angle, for each row of a long table or each column of a wide one."""

    name: str
    marks: Reals
    in_rows: bool = False
    #: The words that may show the marks to be angles.
    words: str = ""

    @cached_property
    def levels(self) -> Reals:
        return np.unique(self.marks)

    @cached_property
    def codes(self) -> Counts:
        return self.levels.searchsorted(self.marks)

    @cached_property
    def is_angle(self) -> bool:
        if angle_unit_in(self.words):
            return True
        is_numbering = (np.diff(self.levels) == 1).all() and len(self.levels) < 90
        is_left_of_zero = self.levels[0] < 0 or (
            self.levels[0] < 90 and 270 < self.levels[-1] < 360
        )
        return not is_numbering and (role_of(self.words) == "angle" or bool(is_left_of_zero))


@dataclass
class Family:
    """Columns whose names differ only in their numbers, such as beam_1, beam_2 and so on."""

    stem: str  #: with # for each number that tells beams apart
    columns: list[int] = field(default_factory=list)
    numbers: list[list[float]] = field(default_factory=list)

    def without(self, columns: Collection[int]) -> "Family":
        kept = [k for k, column in enumerate(self.columns) if column not in columns]
        return Family(self.stem, [self.columns[k] for k in kept], [self.numbers[k] for k in kept])

    def axes(self) -> list[BeamAxis]:
        parts = self.stem.split("#")
        axes = []
        for k, marks in enumerate(np.array(self.numbers).T):
            before = " ".join(words_in(parts[k])[-2:])
            unit = angle_unit_in(parts[k + 1][:8]) or (len(parts) == 2 and angle_unit_in(self.stem))
            hyphenated = (marks <= 0).all() and role_of(parts[k]) != "angle" and before and not unit
            name = before.rpartition(" ")[2] or f"number {k + 1}"
            axes.append(
                BeamAxis(name, abs(marks) if hyphenated else marks, False, f"{before} {unit or ''}")
            )
        return [axis for axis in axes if len(axis.levels) > 1]


def families_of(names: list[str]) -> list[Family]:
    """The families among the names. Those of two arrays, as in array2_beam7, are two."""
    families: dict[str, Family] = {}
    known = set(names)
    is_mangled = any(re.match(r"[xX]\d", name) for name in names)
    for column, name in enumerate(names):
        name = re.sub(r"0x[\da-f]+", lambda n: str(int(n[0], 16)), name[:200], flags=re.I).replace(
            "#", ""
        )
        if is_mangled:  # R and MATLAB make X.45 of −45, and X45 of 45
            name = re.sub(r"^[xX]([._])?(?=\d)", lambda found: "-" if found[1] else "", name)
        if f"{name}.1" in known and not name[-1:].isdigit():  # pandas tells like names apart so
            name += ".0"
        parts = _NUMBER.split(name)
        stem, numbers = parts[0], []
        for sign, digits, after in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            if len(parts) > 4 and says_link("".join(words_in(stem)[-1:])):
                stem += f"{sign or ''}{digits}{after}"
                continue
            stem += f"#{after}"
            number = float(digits.replace(",", "."))
            numbers.append(-number if (sign or "").lower() in _MINUS else number)
        if numbers:
            family = families.setdefault(stem, Family(stem))
            family.columns.append(column)
            family.numbers.append(numbers)
    return [family for family in families.values() if len(family.columns) > 1]


def axis_in_rows(sheet: Sheet, column: int) -> BeamAxis:
    """Beams that are named in words go by the numbers in those, or else as they first come."""
    name, values = sheet.title(column), np.ascontiguousarray(sheet.values[:, column])
    if not (labels := sheet.labels.get(column)):
        return BeamAxis(name, values, True, name)
    rows = values.astype(int)
    for family in families_of(labels):
        for axis in family.axes()[:1]:
            if len(axis.levels) == len(labels):
                return BeamAxis(name, axis.marks[rows], True, axis.words)
    present, first_trial = np.unique(rows, return_index=True)
    return BeamAxis(name, first_trial.argsort().argsort()[present.searchsorted(rows)] * 1.0, True)


def choose_axis(axes: list[BeamAxis], reading: SweepReading) -> tuple[BeamAxis, list[BeamAxis]]:
    """The axis to play, and all that differ. Where a beam has a number and an angle, its angle."""
    twins: dict[object, list[BeamAxis]] = defaultdict(list)
    for axis in sorted(axes, key=lambda axis: -len(axis.levels)):
        firsts = np.unique(axis.codes, return_index=True)[1] if axes[1:] else ()
        twins[axis.in_rows, frozenset(firsts)].append(axis)
    distinct = [max(like, key=lambda axis: axis.is_angle) for like in twins.values()]
    names = [like[0].name for like in twins.values()]
    sizes = " × ".join(str(len(axis.levels)) for axis in distinct)
    cause = f"Each sweep has {sizes} beams, as when both ends sweep."
    if {"el", "elev", "elevation", "tilt"} & set(words_in(" ".join(names))):
        cause = (
            f"The beams form a grid of {sizes} in azimuth and elevation, and play only as a line."
        )
    chosen = reading.choose(f"{cause} Along which is the mobile to be tracked?", names)
    if len(distinct) > 1:
        reading.note(
            f"Of {sizes} beams, those along {quoted(names[chosen])} are played, each at its best "
            "over the rest."
        )
    return distinct[chosen], distinct


def directions(axis: BeamAxis, reading: SweepReading) -> tuple[Counts, Reals | None]:
    """The order of an axis's levels from left to right, and their angles in degrees if known."""
    order = np.arange(len(axis.levels))
    if not axis.is_angle:
        return order, None
    unit = angle_unit_in(axis.words)
    if not unit:
        unit = "rad" if np.abs(axis.levels).max() < 3.2 else "deg"
        reading.note(f"The angles state no unit, and only {in_words(unit)} fit them.")
    angles = axis.levels * DEGREES[unit]
    wrapped = np.where(angles > 180, angles - 360, angles)
    if np.abs(wrapped).max() < 90.01 and len(np.unique(wrapped)) == len(angles):
        return wrapped.argsort(), np.sort(wrapped).clip(-90, 90)
    if np.ptp(angles) < 180.01:
        middle = (angles[0] + angles[-1]) / 2
        reading.note(f"Broadside is assumed to be at the file's {middle:g}°.")
        return order, (angles - middle).clip(-90, 90)
    reading.note(
        f"The file's angles span {np.ptp(angles):g}°, and a flat array only 180°, so they give "
        "just the beams' order."
    )
    return order, None
