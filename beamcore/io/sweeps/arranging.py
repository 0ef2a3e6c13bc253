"""Turn a sheet into sweeps × beams, whether it is wide, long or on its side."""

from functools import reduce

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.io.sweeps.beams import (
    BeamAxis,
    axis_in_rows,
    check_beams,
    choose_axis,
    directions,
)
from beamcore.io.sweeps.columns import Columns, decide_columns, note_the_others
from beamcore.io.sweeps.context import MAX_BEAMS, MAX_VALUES, Found, ReadContext
from beamcore.io.sweeps.roles import says_beam
from beamcore.io.sweeps.rows import in_order, rows_of_one_link, sweep_of_each_row
from beamcore.io.sweeps.shapes import changes, codes_of, is_distinct, is_swept
from beamcore.io.sweeps.sheet import Sheet
from beamcore.io.sweeps.sideways import is_on_its_side, read_sideways
from beamcore.physics.types import Counts, Reals


def arrange(sheet: Sheet, passes: Reals | None, context: ReadContext) -> Found:
    """The sheet's sweeps. `passes` are those of another file, and overrule the sheet's own."""
    columns = decide_columns(sheet, context)
    labels = [k for k in columns.having("beam", "angle") if is_distinct(sheet.values[:, k])]
    beams = [
        k
        for k in columns.having("beam", "angle")
        if k not in labels and _is_swept_in_rows(sheet, columns, k)
    ]
    if not beams and is_on_its_side(sheet, columns, labels, passes, context):
        return read_sideways(sheet, columns, labels, passes, context)
    if labels and not beams:
        _doubt_a_pattern(sheet, columns, labels[0], context)
    rows = rows_of_one_link(sheet, columns, beams, context)
    table = sheet.at(rows)
    axes = [axis_in_rows(table, column) for column in beams]
    axes += columns.family.axes() if columns.family else []
    axis, axes = choose_axis(
        axes or [BeamAxis("", np.arange(1.0, len(columns.powers) + 1))], context
    )
    check_beams(len(axis.levels))
    order, angles = directions(axis, context)
    powers = table.values[:, columns.powers]
    if not axis.in_rows:
        _doubt_a_spectrum(columns, axis, context)
        powers = _best_of_each(powers.T, axis.codes).T
    if beams:
        sweeps = _sweeps_of_a_long_table(table, columns, axes, context)
        powers = _gathered(powers, sweeps, axis) if axis.in_rows else _best_of_each(powers, sweeps)
        rows = _first_of_each(rows, sweeps)
    else:
        _note_a_wide_table(table, columns, order[axis.codes], passes is None, context)
    if passes is not None and len(passes) == len(sheet.values):
        passes = passes[rows]
    named = bool(beams or (columns.family and says_beam(columns.family.stem)))
    found = Found(powers[:, order], sheet.title(columns.powers[0]), passes, angles, named)
    return in_order(found, sheet.at(rows), columns, context)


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


def _doubt_a_pattern(sheet: Sheet, columns: Columns, label: int, context: ReadContext) -> None:
    are_beams = len(columns.powers) >= 8 or "beam" in sheet.title(columns.powers[0]).lower()
    if not are_beams and not columns.having("time"):
        context.doubt(
            f"the table has one row for each value of {sheet.quote(label)}, as an antenna's "
            "pattern or a single sweep has",
            "Sweeps measure each beam again and again as time goes by.",
        )


def _doubt_a_spectrum(columns: Columns, axis: BeamAxis, context: ReadContext) -> None:
    levels, is_bare = axis.levels, columns.family and not says_beam(columns.family.stem)
    if is_bare and levels[-1] > 360 and levels[0] > 0 and not (np.diff(levels) == 1).any():
        context.doubt(
            f"its columns are headed {levels[0]:g} to {levels[-1]:g}, as frequencies or times are",
            "Beams are headed by their numbers or angles. If each column is a sweep, set "
            "`beam_layout`.",
        )


def _sweeps_of_a_long_table(
    sheet: Sheet, columns: Columns, axes: list[BeamAxis], context: ReadContext
) -> Counts:
    """The sweep of each row."""
    in_rows = [axis for axis in axes if axis.in_rows]
    beams = reduce(codes_of, (axis.codes for axis in in_rows))
    sweeps, sign = sweep_of_each_row(sheet, columns, beams, count := int(beams.max()) + 1)
    names = " and ".join(quoted(axis.name) for axis in in_rows)
    context.notes.append(
        f"The table is long, with a row for each {names} of each sweep. The powers are "
        f"{sheet.quote_span(columns.powers)}, and sweeps are told apart {sign}."
    )
    if len(sweeps) > (sweeps.max() + 1) * count:
        context.notes.append("Where a sweep has a beam more than once, the strongest counts.")
    return sweeps


def _note_a_wide_table(
    sheet: Sheet, columns: Columns, places: Counts, may_be_sideways: bool, context: ReadContext
) -> None:
    note = f"Each row is taken as a sweep, with its powers in {sheet.quote_span(columns.powers)}."
    is_settled = columns.family or context.options.layout or len(sheet.values) > MAX_BEAMS
    if may_be_sideways and not is_settled:
        note += " Set `beam_layout` if each column is one."
    context.notes.append(note)
    if (np.diff(places) < 0).any():
        context.notes.append("The beams are put in the order of the numbers in their names.")
    note_the_others(sheet, columns.roles, context)


def _first_of_each(rows: Counts, groups: Counts) -> Counts:
    first_trial = np.zeros(groups.max() + 1, int)
    first_trial[groups[::-1]] = rows[::-1]
    return first_trial


def _best_of_each(powers: Reals, groups: Counts) -> Reals:
    """One row for each group of rows."""
    order = groups.argsort(kind="stable")
    if len(starts := np.flatnonzero(changes(groups[order]))) == len(groups):
        return powers[order]
    return np.fmax.reduceat(powers[order], starts)


def _gathered(powers: Reals, sweeps: Counts, axis: BeamAxis) -> Reals:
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
