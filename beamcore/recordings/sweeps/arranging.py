"""Turn a sheet into sweeps × beams, whether it is wide, long or on its side."""

from dataclasses import replace
from functools import reduce

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.physics.dtypes import Counts, Reals
from beamcore.recordings.sweeps.beams import Axis, axis_of_labels, choose_axis, directions
from beamcore.recordings.sweeps.columns import Columns, decide_columns, describe, note_the_others
from beamcore.recordings.sweeps.reading import MAX_BEAMS, MAX_VALUES, Found, Reading
from beamcore.recordings.sweeps.roles import role_of, says_beam
from beamcore.recordings.sweeps.rows import one_link, sweep_of_each_row, sweep_order
from beamcore.recordings.sweeps.shapes import changes, codes_of, is_swept
from beamcore.recordings.sweeps.sheet import Sheet

_USUAL_CODEBOOKS = (8, 16, 32, 64, 128, 256)


def arrange(sheet: Sheet, passes: Reals | None, reading: Reading) -> Found:
    """The sheet's sweeps. `passes` are those of another file, and overrule the sheet's own."""
    columns = decide_columns(sheet, reading)
    marks = [
        k for k in columns.having("beam", "angle") if np.isfinite(sheet.values[:, k]).mean() > 0.9
    ]
    labels = [k for k in marks if _is_label(sheet.values[:, k])]
    beams = [k for k in marks if k not in labels and _is_swept_in_rows(sheet, columns, k)]
    if not beams and _is_on_its_side(sheet, columns, labels, passes, reading):
        return _by_columns(sheet, columns, labels, passes, reading)
    if (
        not beams
        and labels
        and not columns.having("time")
        and len(columns.powers) < 8
        and "beam" not in sheet.title(columns.powers[0])
    ):
        reading.doubt(
            f"the table has one row for each value of {sheet.quote(labels[0])}, as an antenna's "
            "pattern or a single sweep has",
            "Sweeps measure each beam again and again as time goes by.",
        )
    whole = len(sheet.values)
    sheet = one_link(sheet, columns, beams, reading)
    return _by_rows(
        sheet, columns, beams, passes, passes is not None and len(passes) == whole, reading
    )


def _is_label(values: Reals) -> bool:
    return bool(np.isfinite(values).all()) and len(np.unique(values)) == len(values)


def _is_swept_in_rows(sheet: Sheet, columns: Columns, column: int) -> bool:
    """Whether a column gives each row's beam. It may instead be the best beam, or the mobile's."""
    values = sheet.values[:, column]
    keys = [sheet.values[:, k] for k in columns.having("time", "counter")]
    grouped = [key for key in keys if 2 * changes(key).sum() <= len(key)]
    if any(changes(values)[~changes(key)].mean() > 0 for key in grouped):
        return len(columns.powers) == 1 or is_swept(values)
    if len(columns.powers) > 1:
        return is_swept(values) and changes(values).mean() > 0.9
    others = [k for k in columns.having("beam") if k != column]
    return is_swept(values) or not (others or len(np.unique(values)) == 1)


def _is_on_its_side(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, reading: Reading
) -> bool:
    """Whether each column is a sweep."""
    if reading.options.layout:
        return reading.options.layout == "sweep-columns"
    height, width = len(sheet.values), len(columns.powers)
    stem = columns.family.stem if columns.family else ""
    if passes is not None and (height == len(passes)) != (width == len(passes)):
        return width == len(passes)
    if says_beam(stem) or columns.having("time", "pass") or height > MAX_BEAMS:
        return False
    if role_of(stem) in ("time", "counter"):
        return True
    if labels and (columns.family or width >= 8):
        if columns.roles[labels[0]] == "beam" or role_of(stem) != "power":
            return columns.roles[labels[0]] == "beam" or width not in _USUAL_CODEBOOKS
        if width not in _USUAL_CODEBOOKS:
            raise reading.ask_layout(sheet.quote(labels[0]))
    if columns.family and any(axis.is_angle for axis in columns.family.axes()):
        return False
    unusual = width > height and width not in _USUAL_CODEBOOKS
    return width > MAX_BEAMS or (height in _USUAL_CODEBOOKS and unusual and passes is None)


def _by_columns(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, reading: Reading
) -> Found:
    hint = "" if reading.options.layout else " Set `beam_layout` if each row is one."
    reading.notes.append(
        f"Each column is taken as a sweep: {describe(sheet, columns.powers)}.{hint}"
    )
    note_the_others(sheet, columns.roles, reading)
    powers, angles = sheet.values[:, columns.powers].T, None
    for axis in columns.family.axes()[:1] if columns.family else ():
        powers = powers[sweep_order(powers, {"their names": axis.marks}, None, reading)]
    if labels:
        axis, _ = choose_axis([_row_axis(sheet, column) for column in labels], reading)
        order, angles = directions(axis, reading)
        powers = powers[:, axis.marks.argsort()[order]]
    return Found(powers, sheet.title(columns.powers[0]), passes, angles, bool(labels))


def _by_rows(
    sheet: Sheet,
    columns: Columns,
    beams: list[int],
    passes: Reals | None,
    passes_are_by_row: bool,
    reading: Reading,
) -> Found:
    if beams:
        sheet = sheet.at(np.flatnonzero(np.isfinite(sheet.values[:, beams]).all(axis=1)))
    axes = [_row_axis(sheet, column) for column in beams]
    if columns.family:
        axes += columns.family.axes()
    axes = axes or [Axis("", np.arange(len(columns.powers), dtype=float))]
    axis, axes = choose_axis(axes, reading)
    check_beams(len(axis.levels))
    order, angles = directions(axis, reading)
    source = describe(sheet, columns.powers)
    powers, firsts = sheet.values[:, columns.powers], np.arange(len(sheet.values))
    if not axis.in_rows:
        powers = _best_of_each(powers.T, axis.codes).T
    if beams:
        places = reduce(codes_of, (axis.codes for axis in axes if axis.in_rows))
        sweeps, sign = sweep_of_each_row(sheet, columns, places, int(places.max()) + 1)
        reading.notes.append(
            f"The table is long, with a row for each {' and '.join(map(sheet.quote, beams))} of "
            f"each sweep. The powers are {source}, and sweeps are told apart {sign}."
        )
        powers = (
            _gathered(powers, sweeps, axis, reading)
            if axis.in_rows
            else _best_of_each(powers, sweeps)
        )
        firsts = np.zeros(len(powers), int)
        firsts[sweeps[::-1]] = np.arange(len(sweeps))[::-1]
    else:
        unsure = not columns.family and passes is None and len(powers) <= MAX_BEAMS
        hint = " Set `beam_layout` if each column is one." * (unsure and not reading.options.layout)
        reading.notes.append(f"Each row is taken as a sweep, with its powers in {source}.{hint}")
        if (np.diff(order[axis.codes]) < 0).any():
            reading.notes.append("The beams are put in the order of the numbers in their names.")
        note_the_others(sheet, columns.roles, reading)
    if passes is not None and passes_are_by_row and len(passes) == len(sheet.values):
        passes = passes[firsts]
    found = Found(powers[:, order], sheet.title(columns.powers[0]), passes, angles)
    named = bool(beams or (columns.family and says_beam(columns.family.stem)))
    return in_order(replace(found, named=named), sheet.at(firsts), columns, reading)


def in_order(found: Found, sheet: Sheet, columns: Columns, reading: Reading) -> Found:
    """The sweeps in order of time and with their passes, given a row of the sheet for each."""
    passes = found.passes
    for column in columns.having("pass")[:1] if passes is None else ():
        values = sheet.values[:, column]
        if len(np.unique(values)) < len(values):  # or else it numbers the sweeps
            passes = values
    if passes is not None and len(passes) != len(found.powers):
        return found
    keys = {sheet.quote(k): sheet.values[:, k] for k in columns.having("time", "counter", "pass")}
    order = sweep_order(found.powers, keys, passes, reading)
    return replace(
        found, powers=found.powers[order], passes=None if passes is None else passes[order]
    )


def check_beams(count: int) -> None:
    if count > MAX_BEAMS:
        raise InputError(
            f"A sweep has {count:,} beams, and the limit is {MAX_BEAMS}. "
            "Keep only the columns of powers, and check `beam_layout`."
        )


def _row_axis(sheet: Sheet, column: int) -> Axis:
    name, values = sheet.title(column), np.ascontiguousarray(sheet.values[:, column])
    if column in sheet.labels:
        return axis_of_labels(name, sheet.labels[column], values)
    return Axis(name, values, True, name)


def _best_of_each(powers: Reals, groups: Counts) -> Reals:
    """One row for each group of rows."""
    order = groups.argsort(kind="stable")
    if len(starts := np.flatnonzero(changes(groups[order]))) == len(groups):
        return powers[order]
    return np.fmax.reduceat(powers[order], starts)


def _gathered(powers: Reals, sweeps: Counts, axis: Axis, reading: Reading) -> Reals:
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
