"""Read measured beam sweeps: the power of every beam of a codebook, sweep after sweep.

A file becomes a `Sheet` of numbers, `columns` decides what each column is, and `arranging` makes
sweeps × beams of them. `powers` and `validation` then judge the result.
"""

from dataclasses import dataclass

import numpy as np

from beamcore.errors import InputError, counted
from beamcore.io.arrays import Arrays, is_numpy, read_numpy
from beamcore.io.matlab import is_mat, read_mat
from beamcore.io.source import DataFile
from beamcore.io.sweeps import deepsense
from beamcore.io.sweeps.arranging import arrange
from beamcore.io.sweeps.context import LAYOUTS, Found, SweepOptions, SweepReading
from beamcore.io.sweeps.lists import with_lists_spread
from beamcore.io.sweeps.passes import openings, passes_in
from beamcore.io.sweeps.powers import POWER_UNITS, to_linear, whole_sweeps
from beamcore.io.sweeps.sheet import Sheet
from beamcore.io.sweeps.text import read_sheet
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
    """The sweeps of a table, an array or a DeepSense index. In doubt, the error has questions."""
    passes, reading = None, SweepReading(powers_file, options)
    if passes_file:
        with (own := SweepReading(passes_file, options)).asking():
            passes = passes_in(_open(own), own.name)
    # A file may hold any number at all, and those that overflow are refused at the end.
    with np.errstate(all="ignore"), naming_other_formats(powers_file), reading.asking():
        found, remarks = _find(passes, reading)
        reading.check_picks()
        whole = whole_sweeps(found.powers, reading)
        opens_pass = openings(found.passes, whole, reading)
        powers = to_linear(values := found.powers[whole], found.heading, remarks, reading)
        check_columns(values, reading)
        check_likeness(powers, opens_pass, found, reading)
    in_passes = counted(int(opens_pass.sum()), "pass", "passes")
    summary = f"Read {len(powers):,} sweeps of {powers.shape[1]} beams, in {in_passes}."
    angles = None if found.angles_deg is None else tuple(found.angles_deg.tolist())
    return MeasuredSweeps(powers, opens_pass, (summary, *reading.notes), angles)


def _find(passes: Reals | None, reading: SweepReading) -> tuple[Found, str]:
    """The file's sweeps, and the remarks around them."""
    sheet = _open(reading)
    if not isinstance(sheet, Sheet):
        return read_variables(sheet, passes, reading), ""
    if deepsense.paths_columns(sheet):
        return deepsense.read_index(sheet, passes, reading), ""
    return arrange(with_lists_spread(sheet, reading), passes, reading), sheet.remarks


def _open(reading: SweepReading) -> Sheet | Arrays:
    file = reading.file
    if is_numpy(file):
        arrays = read_numpy(file)
    elif is_mat(file):
        arrays = read_mat(file)
    elif file.content.startswith(b"\x80"):  # a pickle
        arrays = {}
    else:
        return read_sheet(reading)
    if all(array is None for array in arrays.values()):
        raise InputError(
            f"{reading.name} holds no plain array of numbers. A spreadsheet, a pickle or an object "
            "is not opened. Save the powers as CSV, with numpy.save, or in MATLAB after "
            "table2array or full."
        )
    return arrays
