"""Read measured beam sweeps: the power of every beam of a codebook, sweep after sweep.

A file becomes a `Sheet` of numbers, `columns` decides what each column is, and `arranging` makes
sweeps × beams of them. `units` and `likeness` then judge the result.
"""

from dataclasses import dataclass

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.io.arrays import is_npy, is_npz, read_npy, read_npz
from beamcore.io.matlab import is_mat, read_mat
from beamcore.io.source import DataFile, check_size
from beamcore.io.sweeps import deepsense
from beamcore.io.sweeps.arranging import arrange
from beamcore.io.sweeps.beams import check_beams
from beamcore.io.sweeps.cells import with_lists_spread
from beamcore.io.sweeps.context import (
    LAYOUTS,
    MAX_VALUES,
    POWER_UNITS,
    Found,
    ReadContext,
    SweepOptions,
)
from beamcore.io.sweeps.passes import openings, passes_in
from beamcore.io.sweeps.roles import role_of
from beamcore.io.sweeps.shapes import changes, clocks
from beamcore.io.sweeps.sheet import Sheet
from beamcore.io.sweeps.text import read_sheet
from beamcore.io.sweeps.units import to_linear, without_placeholders
from beamcore.io.sweeps.validation import check_columns, check_likeness
from beamcore.io.sweeps.variables import read_variables
from beamcore.io.unsupported_formats import naming_other_formats
from beamcore.physics.types import Flags, Immutable, Reals

_NO_OPTIONS = SweepOptions()


@dataclass(frozen=True, eq=False)
class MeasuredSweeps(Immutable):
    powers: Reals  #: (sweeps, beams), linear and above zero
    opens_pass: Flags  #: (sweeps,): whether each is the first of its pass
    report: tuple[str, ...] = ()
    #: The beams' directions from left to right, if the file gives them.
    angles_deg: tuple[float, ...] | None = None


def read_sweeps(
    powers_file: DataFile, passes_file: DataFile | None = None, options: SweepOptions = _NO_OPTIONS
) -> MeasuredSweeps:
    """The sweeps of a table, an array or a DeepSense index. In doubt, the error names an option."""
    context = ReadContext(options)
    # A file may hold any number at all, and those that overflow are refused at the end.
    with np.errstate(all="ignore"), naming_other_formats(powers_file):
        passes = passes_in(_open(passes_file, context), passes_file.name) if passes_file else None
        found, remarks = _find(powers_file, passes, context)
        context.check_picks()
        _check_shape(found)
        values = without_placeholders(found.powers)
        whole = _whole_sweeps(values, context.notes)
        opens_pass = openings(found.passes, whole, context.notes)
        check_columns(values := values[whole], context)
        powers = to_linear(values, found.heading, remarks, context)
        check_likeness(powers, opens_pass, found, context)
    in_passes = counted(int(opens_pass.sum()), "pass", "passes")
    summary = f"Read {len(powers):,} sweeps of {powers.shape[1]} beams, in {in_passes}."
    angles = None if found.angles_deg is None else tuple(found.angles_deg.tolist())
    return MeasuredSweeps(powers, opens_pass, (summary, *context.notes), angles)


def _find(file: DataFile, passes: Reals | None, context: ReadContext) -> tuple[Found, str]:
    """The file's sweeps, and the remarks around them."""
    sheet = _open(file, context)
    if not isinstance(sheet, Sheet):
        return read_variables(sheet, passes, context), ""
    if deepsense.paths_columns(sheet):
        return deepsense.read_index(file, sheet, passes, context), ""
    return arrange(with_lists_spread(sheet, context), passes, context), sheet.remarks


def _open(file: DataFile, context: ReadContext) -> Sheet | dict[str, np.ndarray]:
    check_size(file.name, len(file.content))
    if is_npy(file):
        return {"": read_npy(file, MAX_VALUES)}
    if is_mat(file):
        return read_mat(file, MAX_VALUES)
    if is_npz(file) and (arrays := read_npz(file, None, MAX_VALUES)):
        return arrays
    if is_npz(file) or file.content.startswith(b"\x80"):
        raise InputError(
            f"{quoted(file.name, 200)} is a spreadsheet, a pickle or an archive with no array of "
            "numbers, which is not opened. Save the one table with numpy.save, or as CSV."
        )
    return read_sheet(file, context.notes)


def _check_shape(found: Found) -> None:
    sweeps, beams = found.powers.shape
    check_beams(beams)
    if min(sweeps, beams) < 2:
        raise InputError(
            f"The file holds {counted(sweeps, 'sweep')} of {counted(beams, 'beam')}. Tracking "
            "needs the power of several beams, measured again and again. If a row is one beam of "
            "one sweep, name the columns sweep, beam and power."
        )
    if found.passes is not None and len(found.passes) != sweeps:
        raise InputError(
            f"There are {sweeps:,} sweeps of powers and {len(found.passes):,} pass numbers. "
            "Give `beam_passes` one number for each sweep."
        )


def _whole_sweeps(values: Reals, notes: list[str]) -> Flags:
    """The sweeps with every power known. In any other, the best beam could be a missing one."""
    known = values < np.inf
    whole = np.asarray(known.all(axis=1))
    if not whole.all():
        sweep, beam = np.argwhere(~known)[0] + 1
        where = f"the first at beam {beam} of sweep {sweep:,}"
        if 2 * whole.sum() < len(whole):
            raise InputError(
                f"{(~whole).sum():,} of {len(whole):,} sweeps have a missing power, {where}. "
                "That is a blank, or 0 or −999 among dBm. Fill those in, or leave out the beam."
            )
        notes.append(f"Dropped {(~whole).sum():,} of the sweeps for a missing power, {where}.")
    return whole
