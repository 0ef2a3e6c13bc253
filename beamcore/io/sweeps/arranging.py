"""Turn a sheet into sweeps × beams, whether it is wide, long or on its side."""

import numpy as np

from beamcore.io.sweeps.beams import BeamAxis, axis_in_rows, choose_axis, directions
from beamcore.io.sweeps.columns import Columns, decide_columns
from beamcore.io.sweeps.context import LAYOUTS, MAX_BEAMS, Found, SweepReading, check_beams
from beamcore.io.sweeps.long_table import beam_columns, gathered, sweep_of_each_row
from beamcore.io.sweeps.roles import role_of, says_beam
from beamcore.io.sweeps.rows import in_order, rows_of_one_link, sweep_order
from beamcore.io.sweeps.shapes import changes, is_distinct
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Counts, Reals

_USUAL_CODEBOOKS = (8, 16, 32, 64, 128, 256)


def arrange(sheet: Sheet, passes: Reals | None, reading: SweepReading) -> Found:
    """The sheet's sweeps. `passes` are those of another file, and overrule the sheet's own."""
    columns = decide_columns(sheet, reading)
    labels = [k for k in columns.having("beam", "angle") if is_distinct(sheet.values[:, k])]
    beams = beam_columns(sheet, columns, labels, reading)
    if not beams and _is_on_its_side(sheet, columns, labels, passes, reading):
        return _sideways(sheet, columns, labels, passes, reading)
    rows = rows_of_one_link(sheet, columns, beams, reading)
    table = sheet.at(rows)
    axes = [axis_in_rows(table, column) for column in beams]
    axes += columns.family.axes() if columns.family else []
    axis, axes = choose_axis(
        axes or [BeamAxis("", np.arange(1.0, len(columns.powers) + 1))], reading
    )
    check_beams(len(axis.levels))
    order, angles = directions(axis, reading)
    powers = table.values[:, columns.powers]
    named = bool(beams or (columns.family and says_beam(columns.family.stem)))
    if not axis.in_rows:
        powers = _best_of_each(powers.T, axis.codes).T
    is_numbering = (np.diff(axis.levels) == 1).any()
    if not (named or is_numbering) and axis.levels[0] > 0 and axis.levels[-1] > 360:
        seen = f"its columns are headed {axis.levels[0]:g} to {axis.levels[-1]:g}, like frequencies"
        reading.doubt(seen, "Beams have numbers or angles. Check `beam_layout`.")
    if beams:
        sweeps = sweep_of_each_row(table, columns, [own for own in axes if own.in_rows], reading)
        powers = gathered(powers, sweeps, axis) if axis.in_rows else _best_of_each(powers, sweeps)
        first_rows = np.zeros(len(powers), int)
        first_rows[sweeps[::-1]] = rows[::-1]
        rows = first_rows
    else:
        reading.note(f"Each row is a sweep, with its powers in {sheet.quote_span(columns.powers)}.")
        if (np.diff(order[axis.codes]) < 0).any():
            reading.note("The beams are put in the order of the numbers in their names.")
    if passes is not None and len(passes) == len(sheet.values):
        passes = passes[rows]
    found = Found(powers[:, order], sheet.title(columns.powers[0]), passes, angles, named)
    return in_order(found, sheet.at(rows), columns, reading)


def ask_layout(height: int, width: int, reading: SweepReading, label: str = "") -> bool:
    """Ask whether each column is a sweep, and give the answer to read on with."""
    seen = f"The table has {height:,} rows of {width:,} powers."
    if label:
        seen = f"{label} differs in each row, and could be the mobile's or a beam's."
    if width > MAX_BEAMS:
        seen += f" The limit is {MAX_BEAMS} beams, so a row as a sweep would have to be cut."
    reading.ask(f"{seen} Is a sweep a row or a column?", "beam_layout", LAYOUTS)
    return width > MAX_BEAMS


def _is_on_its_side(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, reading: SweepReading
) -> bool:
    """`labels` are the columns with a beam's number or angle that differs in every row."""
    height, width = len(sheet.values), len(columns.powers)
    stem = columns.family.stem if columns.family else ""
    if reading.options.layout == "sweep-columns":
        return True
    if (
        labels
        and width < 8
        and not (says_beam(stem) or columns.having("time") or role_of(stem) == "counter")
    ):
        seen = f"it has one row for each value of {sheet.quote(labels[0])}"
        reading.doubt(f"{seen}, as an antenna's pattern or a single sweep has", "Sweeps repeat.")
        return False
    if reading.options.layout:
        return False
    if passes is not None and (height == len(passes)) != (width == len(passes)):
        return width == len(passes)
    is_counted = any(role_of(sheet.title(k)) == "counter" for k in columns.having("counter"))
    if says_beam(stem) or is_counted or columns.having("time", "pass") or height > MAX_BEAMS:
        return False
    if role_of(stem) in ("time", "counter"):
        return True
    if labels and (columns.roles[labels[0]] == "angle" or role_of(stem) == "power"):
        return ask_layout(height, width, reading, sheet.quote(labels[0]))
    if labels or (columns.family and any(axis.is_angle for axis in columns.family.axes())):
        return bool(labels)
    # Rows are sweeps by convention, but nobody can count on that where the shape speaks against it.
    is_odd = (height in _USUAL_CODEBOOKS, height <= width) > (width in _USUAL_CODEBOOKS, False)
    return is_odd and ask_layout(height, width, reading)


def _sideways(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, reading: SweepReading
) -> Found:
    reading.note(f"Each column is a sweep: {sheet.quote_span(columns.powers)}.")
    powers, angles = sheet.values[:, columns.powers].T, None
    for axis in columns.family.axes()[:1] if columns.family else ():
        powers = powers[sweep_order(powers, {"their names": axis.marks}, None, reading)]
    if labels:
        axis, _ = choose_axis([axis_in_rows(sheet, column) for column in labels], reading)
        order, angles = directions(axis, reading)
        powers = powers[:, axis.marks.argsort()[order]]
    return Found(powers, sheet.title(columns.powers[0]), passes, angles, bool(labels))


def _best_of_each(powers: Reals, groups: Counts) -> Reals:
    """One row for each group of rows."""
    order = groups.argsort(kind="stable")
    if len(starts := np.flatnonzero(changes(groups[order]))) == len(groups):
        return powers[order]
    return np.fmax.reduceat(powers[order], starts)
