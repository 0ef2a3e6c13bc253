"""A table on its side, with a row for each beam and a column for each sweep."""

from beamcore.io.sweeps.beams import axis_in_rows, choose_axis, directions
from beamcore.io.sweeps.columns import Columns, note_the_others
from beamcore.io.sweeps.context import MAX_BEAMS, Found, ReadContext
from beamcore.io.sweeps.roles import role_of, says_beam
from beamcore.io.sweeps.rows import sweep_order
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Reals

_USUAL_CODEBOOKS = (8, 16, 32, 64, 128, 256)


def is_on_its_side(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, context: ReadContext
) -> bool:
    """`labels` are the columns with a beam's number or angle that differs in every row."""
    if context.options.layout:
        return context.options.layout == "sweep-columns"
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
            raise context.ask_layout(sheet.quote(labels[0]))
    if columns.family and any(axis.is_angle for axis in columns.family.axes()):
        return False
    unusual = width > height and width not in _USUAL_CODEBOOKS
    return width > MAX_BEAMS or (height in _USUAL_CODEBOOKS and unusual and passes is None)


def read_sideways(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, context: ReadContext
) -> Found:
    hint = "" if context.options.layout else " Set `beam_layout` if each row is one."
    context.notes.append(
        f"Each column is taken as a sweep: {sheet.quote_span(columns.powers)}.{hint}"
    )
    note_the_others(sheet, columns.roles, context)
    powers, angles = sheet.values[:, columns.powers].T, None
    for axis in columns.family.axes()[:1] if columns.family else ():
        powers = powers[sweep_order(powers, {"their names": axis.marks}, None, context)]
    if labels:
        axis, _ = choose_axis([axis_in_rows(sheet, column) for column in labels], context)
        order, angles = directions(axis, context)
        powers = powers[:, axis.marks.argsort()[order]]
    return Found(powers, sheet.title(columns.powers[0]), passes, angles, bool(labels))
