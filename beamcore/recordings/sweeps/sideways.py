"""A table on its side, with a row for each beam and a column for each sweep."""

from beamcore.physics.dtypes import Reals
from beamcore.recordings.sweeps.beams import axis_in_rows, choose_axis, directions
from beamcore.recordings.sweeps.columns import Columns, note_the_others
from beamcore.recordings.sweeps.reading import MAX_BEAMS, Found, Reading
from beamcore.recordings.sweeps.roles import role_of, says_beam
from beamcore.recordings.sweeps.rows import sweep_order
from beamcore.recordings.sweeps.sheet import Sheet

_USUAL_CODEBOOKS = (8, 16, 32, 64, 128, 256)


def is_on_its_side(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, reading: Reading
) -> bool:
    """`labels` are the columns with a beam's number or angle that differs in every row."""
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


def read_sideways(
    sheet: Sheet, columns: Columns, labels: list[int], passes: Reals | None, reading: Reading
) -> Found:
    hint = "" if reading.options.layout else " Set `beam_layout` if each row is one."
    reading.notes.append(
        f"Each column is taken as a sweep: {sheet.quote_span(columns.powers)}.{hint}"
    )
    note_the_others(sheet, columns.roles, reading)
    powers, angles = sheet.values[:, columns.powers].T, None
    for axis in columns.family.axes()[:1] if columns.family else ():
        powers = powers[sweep_order(powers, {"their names": axis.marks}, None, reading)]
    if labels:
        axis, _ = choose_axis([axis_in_rows(sheet, column) for column in labels], reading)
        order, angles = directions(axis, reading)
        powers = powers[:, axis.marks.argsort()[order]]
    return Found(powers, sheet.title(columns.powers[0]), passes, angles, bool(labels))
