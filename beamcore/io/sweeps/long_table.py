"""A long table, which has a row for each beam of each sweep."""

import re
from functools import reduce

import numpy as np

from beamcore.errors import quoted
from beamcore.io.arrays import MAX_VALUES
from beamcore.io.sweeps.beams import BeamAxis
from beamcore.io.sweeps.columns import Columns
from beamcore.io.sweeps.context import SweepReading
from beamcore.io.sweeps.powers import too_few_beams
from beamcore.io.sweeps.shapes import changes, codes_of, is_shuffled, is_swept
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Counts, Reals


def beam_columns(
    sheet: Sheet, columns: Columns, labels: list[int], reading: SweepReading
) -> list[int]:
    """Those that give each row's beam. Others may give the best beam, or a turntable's angle."""
    named = [k for k in columns.having("beam", "angle") if k not in labels]
    named = [k for k in named if np.isfinite(sheet.values[:, k]).mean() > 0.9]
    beams = [k for k in named if is_swept(sheet.values[:, k])]
    if len(columns.powers) > 1:
        return [k for k in beams if changes(sheet.values[:, k]).mean() > 0.9]
    beams = beams or [k for k in named if np.ptp(sheet.values[:, k]) != 0] or named[:1]
    angles = [k for k in beams if columns.roles[k] == "angle"]
    if not angles or len(beams) < 2:
        return beams
    codes = [codes_of(sheet.values[:, k]) for k in beams]
    combinations = codes_of(*codes).max() + 1
    if combinations > max(own.max() + 1 for own in codes):  # or else they are one axis
        choices = [f"turntable={sheet.title(k)}" for k in angles] + ["turntable=none"]
        text = "Is one of the angles a turntable's, with a sweep at each of its values?"
        # Without a turntable, a table in which nothing comes twice would be a single sweep.
        is_steered = re.search("(?i)beam|steer|[rt]x", sheet.title(angles[0]))
        is_evident = len(angles) == 1 and not is_steered and 2 * combinations > len(sheet.values)
        for column in angles[reading.choose(text, choices, 0 if is_evident else None) :][:1]:
            reading.note(f"{sheet.quote(column)} is the angle of a turntable.")
            columns.roles[column] = "unknown"
            beams.remove(column)
    return beams


def sweep_of_each_row(
    sheet: Sheet, columns: Columns, axes: list[BeamAxis], reading: SweepReading
) -> Counts:
    """Each row's sweep from 0. `axes` tell the rows of one sweep apart."""
    beams = reduce(codes_of, (axis.codes for axis in axes))
    sweeps, sign = _grouped(sheet, columns, beams, count := int(beams.max()) + 1)
    reading.note(
        f"The table is long, with a row for each {' and '.join(quoted(a.name) for a in axes)} of "
        f"each sweep. The powers are {sheet.quote_span(columns.powers)}, and sweeps are told apart "
        f"by {sign}."
    )
    if again := len(sweeps) - np.count_nonzero(changes(np.sort(sweeps * count + beams))):
        reading.note(f"{again:,} rows have a beam of their sweep again, and the strongest counts.")
    return sweeps


def gathered(powers: Reals, sweeps: Counts, axis: BeamAxis) -> Reals:
    """Each row's power, at its sweep and its beam."""
    count, width = int(sweeps.max()) + 1, len(axis.levels)
    if count * width > min(MAX_VALUES, 2 * len(sweeps)):
        raise too_few_beams(len(sweeps) / count, width)
    table = np.full(count * width, np.nan)
    np.fmax.at(table, sweeps * width + axis.codes, np.fmax.reduce(powers, axis=1))
    return table.reshape(count, width)


def _grouped(sheet: Sheet, columns: Columns, beams: Counts, count: int) -> tuple[Counts, str]:
    passes = [sheet.values[:, column] for column in columns.having("pass")[:1]]
    for column in columns.having("counter", "time", "unknown", "aside", "pass"):
        key = [*passes, sheet.values[:, column]]
        sweeps: Counts = np.cumsum(changes(*key)) - 1
        if not _are_sweeps(sweeps, beams, count) and 2 * len(np.unique(key[-1])) <= len(beams):
            sweeps = codes_of(*key)
        if _are_sweeps(sweeps, beams, count):
            return sweeps, sheet.quote(column)
    # Each row has a time of its own, or there is none.
    order = np.arange(len(beams))
    for column in columns.having("time", "counter")[:1]:
        if is_shuffled(time := sheet.values[:, column]) or not np.diff(beams[:3]).any():
            order = np.lexsort((time, *passes))
    sweeps = np.empty_like(order)
    sweeps[order] = _rounds(beams[order])
    return sweeps, "where the beams start again"


def _are_sweeps(sweeps: Counts, beams: Counts, count: int) -> bool:
    """Whether each has most of the beams, and few of them twice."""
    if (int(sweeps.max()) + 1) * count >= 2 * len(beams):
        return False
    return int(np.count_nonzero(np.bincount(sweeps * count + beams))) > 0.9 * len(beams)


def _rounds(beams: Counts) -> Counts:
    """The sweeps of rows that are in order of time: a new one starts when a beam comes again."""
    ways = np.sign(np.diff(beams))
    for way in (1, -1):
        if (ways == way).sum() > 0.85 * np.count_nonzero(ways):  # a lost row then shifts no other
            return np.cumsum(np.r_[0, ways == -way])
    rounds, number = np.empty_like(beams), 0
    heard: set[int] = set()
    is_new = changes(beams) | (changes(beams).mean() > 0.6)  # or each beam is measured a few times
    for row, (beam, counts) in enumerate(zip(beams.tolist(), is_new.tolist(), strict=True)):
        if counts and beam in heard:
            heard, number = set(), number + 1
        heard.add(beam)
        rounds[row] = number
    return rounds
