"""Turn a sheet into sweeps × beams, whether it is wide, long or on its side."""

from functools import reduce

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.physics.dtypes import Counts, Reals
from beamcore.recordings.sweeps.beams import (
    Axis,
    axis_in_rows,
    check_beams,
    choose_axis,
    directions,
)
from beamcore.recordings.sweeps.columns import Columns, decide_columns, note_the_others
from beamcore.recordings.sweeps.reading import MAX_BEAMS, MAX_VALUES, Found, Reading
from beamcore.recordings.sweeps.roles import says_beam
from beamcore.recordings.sweeps.rows import in_order, rows_of_one_link, sweep_of_each_row
from beamcore.recordings.sweeps.shapes import changes, codes_of, is_distinct, is_swept
from beamcore.recordings.sweeps.sheet import Sheet
from beamcore.recordings.sweeps.sideways import is_on_its_side, read_sideways


def arrange(sheet: Sheet, passes: Reals | None, reading: Reading) -> Found:
    """The sheet's sweeps. `passes` are those of another file, and overrule the sheet's own."""
    columns = decide_columns(sheet, reading)
    labels = [k for k in columns.having("beam", "angle") if is_distinct(sheet.values[:, k])]
    beams = [
        k
        for k in columns.having("beam", "angle")
        if k not in labels and _is_swept_in_rows(sheet, columns, k)
    ]
    if not beams and is_on_its_side(sheet, columns, labels, passes, reading):
        return read_sideways(sheet, columns, labels, passes, reading)
    if labels and not beams:
        _doubt_a_pattern(sheet, columns, labels[0], reading)
    rows = rows_of_one_link(sheet, columns, beams, reading)
    table = sheet.at(rows)
    axes = [axis_in_rows(table, column) for column in beams]
    axes += columns.family.axes() if columns.family else []
    axis, axes = choose_axis(axes or [Axis("", np.arange(1.0, len(columns.powers) + 1))], reading)
    check_beams(len(axis.levels))
    order, angles = directions(axis, reading)
    powers = table.values[:, columns.powers]
    if not axis.in_rows:
        _doubt_a_spectrum(columns, axis, reading)
        powers = _best_of_each(powers.T, axis.codes).T
    if beams:
        sweeps = _sweeps_of_a_long_table(table, columns, axes, reading)
        powers = _gathered(powers, sweeps, axis) if axis.in_rows else _best_of_each(powers, sweeps)
        rows = _first_of_each(rows, sweeps)
    else:
        _note_a_wide_table(table, columns, order[axis.codes], passes is None, reading)
    if passes is not None and len(passes) == len(sheet.values):
        passes = passes[rows]
    named = bool(beams or (columns.family and says_beam(columns.family.stem)))
    found = Found(powers[:, order], sheet.title(columns.powers[0]), passes, angles, named)
    return in_order(found, sheet.at(rows), columns, reading)


def _is_swept_in_rows(sheet: Sheet, columns: Columns, column: int) -> bool:
    """Whether a column gives each row's beam. It may instead be the best beam, or the mobile's."""
    values = sheet.values[:, column]
    if np.isfinite(values).mean() < 0.9:
        return False
    keys = [sheet.values[:, k] for k in columns.having("time", "counter")]
    grouped = [key for key in keys if 2 * changes(key).sum() <= len(key)]
    if any(changes(values)[~changes(key)].mean() > 0 for key in grouped):
        return len(columns.powers) == 1 or is_swept(values)
    if len(columns.powers) > 1:
        return is_swept(values) and changes(values).mean() > 0.9
    others = [k for k in columns.having("beam") if k != column]
    return is_swept(values) or not (others or len(np.unique(values)) == 1)


def _doubt_a_pattern(sheet: Sheet, columns: Columns, label: int, reading: Reading) -> None:
    are_beams = len(columns.powers) >= 8 or "beam" in sheet.title(columns.powers[0]).lower()
    if not are_beams and not columns.having("time"):
        reading.doubt(
            f"the table has one row for each value of {sheet.quote(label)}, as an antenna's "
            "pattern or a single sweep has",
            "Sweeps measure each beam again and again as time goes by.",
        )


def _doubt_a_spectrum(columns: Columns, axis: Axis, reading: Reading) -> None:
    levels, is_bare = axis.levels, columns.family and not says_beam(columns.family.stem)
    if is_bare and levels[-1] > 360 and levels[0] > 0 and not (np.diff(levels) == 1).any():
        reading.doubt(
            f"its columns are headed {levels[0]:g} to {levels[-1]:g}, as frequencies or times are",
            "Beams are headed by their numbers or angles. If each column is a sweep, set "
            "`beam_layout`.",
        )


def _sweeps_of_a_long_table(
    sheet: Sheet, columns: Columns, axes: list[Axis], reading: Reading
) -> Counts:
    """The sweep of each row."""
    in_rows = [axis for axis in axes if axis.in_rows]
    beams = reduce(codes_of, (axis.codes for axis in in_rows))
    sweeps, sign = sweep_of_each_row(sheet, columns, beams, count := int(beams.max()) + 1)
    names = " and ".join(quoted(axis.name) for axis in in_rows)
    reading.notes.append(
        f"The table is long, with a row for each {names} of each sweep. The powers are "
        f"{sheet.quote_span(columns.powers)}, and sweeps are told apart {sign}."
    )
    if len(sweeps) > (sweeps.max() + 1) * count:
        reading.notes.append("Where a sweep has a beam more than once, the strongest counts.")
    return sweeps


def _note_a_wide_table(
    sheet: Sheet, columns: Columns, places: Counts, may_be_sideways: bool, reading: Reading
) -> None:
    note = f"Each row is taken as a sweep, with its powers in {sheet.quote_span(columns.powers)}."
    is_settled = columns.family or reading.options.layout or len(sheet.values) > MAX_BEAMS
    if may_be_sideways and not is_settled:
        note += " Set `beam_layout` if each column is one."
    reading.notes.append(note)
    if (np.diff(places) < 0).any():
        reading.notes.append("The beams are put in the order of the numbers in their names.")
    note_the_others(sheet, columns.roles, reading)


def _first_of_each(rows: Counts, groups: Counts) -> Counts:
    firsts = np.zeros(groups.max() + 1, int)
    firsts[groups[::-1]] = rows[::-1]
    return firsts


def _best_of_each(powers: Reals, groups: Counts) -> Reals:
    """One row for each group of rows."""
    order = groups.argsort(kind="stable")
    if len(starts := np.flatnonzero(changes(groups[order]))) == len(groups):
        return powers[order]
    return np.fmax.reduceat(powers[order], starts)


def _gathered(powers: Reals, sweeps: Counts, axis: Axis) -> Reals:
    """Each row's power, at its sweep and its beam."""
    count, width = int(sweeps.max()) + 1, len(axis.levels)
    if count * width > min(MAX_VALUES, 20 * len(sweeps)):
        raise InputError(
            f"The rows do not fall into whole sweeps: {quoted(axis.name)} has {width} beams, and a "
            f"sweep only {counted(round(len(sweeps) / count), 'row')}. Give each sweep a row for "
            "every beam, and its number in a column named sweep."
        )
    table = np.full(count * width, np.nan)
    np.fmax.at(table, sweeps * width + axis.codes, np.fmax.reduce(powers, axis=1))
    return table.reshape(count, width)
