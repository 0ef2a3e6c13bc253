"""Read measured beam sweeps: the power of every beam of a codebook, sweep after sweep."""

import re
from dataclasses import dataclass

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.files.arrays import is_npy, is_npz, read_npy
from beamcore.files.source import DataFile, check_size
from beamcore.physics.dtypes import Flags, Reals
from beamcore.physics.unchanging import Unchanging
from beamcore.recordings.sweeps import deepsense
from beamcore.recordings.sweeps.grid import MAX_VALUES, Grid, read_grid

MAX_BEAMS = 256
POWER_UNITS = ("linear", "db")
LAYOUTS = ("sweep-rows", "sweep-columns")
_MOST_DB = 300
_USUAL_CODEBOOKS = (8, 16, 32, 64, 128, 256)


@dataclass(frozen=True, eq=False)
class Sweeps(Unchanging):
    powers: Reals  #: (sweeps, beams), linear and above zero
    opens_pass: Flags  #: (sweeps,): whether each is the first of its pass
    report: tuple[str, ...] = ()


def read_sweeps(
    powers_file: DataFile,
    passes_file: DataFile | None = None,
    unit: str | None = None,
    layout: str | None = None,
) -> Sweeps:
    """The sweeps of a .npy file, a table, or a DeepSense index. None lets the file decide."""
    notes: list[str] = []
    values, passes, heading = _read_powers(powers_file, notes)
    if passes is not None and passes_file is None:
        layout = layout or "sweep-rows"
    if passes_file:
        passes = _read_passes(passes_file)
    values = _by_sweep(values, passes, layout, notes)
    if passes is None:
        passes = np.zeros(len(values))
        notes.append("All sweeps count as one pass. Give `beam_passes` to number them.")
    elif not np.isfinite(passes).all():
        raise InputError(
            f"Sweep {np.isfinite(passes).argmin() + 1:,} has no pass number. Give each sweep one."
        )
    pass_counts = np.cumsum(np.r_[True, passes[1:] != passes[:-1]])
    whole = _whole_sweeps(values, notes)
    opens_pass = np.diff(pass_counts[whole], prepend=0) > 0
    if opens_pass.all():
        raise InputError(
            "No pass has a second sweep, so there is nothing to track. The sweeps of one pass "
            "must follow each other and share a number in `beam_passes`."
        )
    powers = _linear(values[whole], unit, heading, notes)
    in_passes = counted(int(opens_pass.sum()), "pass", "passes")
    summary = f"Read {len(powers):,} sweeps of {powers.shape[1]} beams, in {in_passes}."
    return Sweeps(powers, opens_pass, (summary, *notes))


def _read_powers(file: DataFile, notes: list[str]) -> tuple[Reals, Reals | None, str]:
    """The table of powers, the passes if the file has them too, and the names above the powers."""
    table = _open(file)
    if not isinstance(table, Grid):
        return table, None, ""
    passes = table.passes()
    if (column := deepsense.paths_column(table)) is not None:
        return deepsense.read_power_files(file, table, column, notes), passes, ""
    columns = table.value_columns(notes)
    return table.numbers(columns), passes, " ".join(table.names[k] for k in columns)


def _read_passes(file: DataFile) -> Reals:
    table = _open(file)
    if isinstance(table, Grid):
        named = table.passes()
        table = table.numbers(table.value_columns([])) if named is None else named
    if table.size != max(table.shape, default=1):
        raise InputError(
            f"{quoted(file.name, 200)} holds a table of {' × '.join(map(str, table.shape))}, and "
            "`beam_passes` takes one number a sweep. Keep one column, or name it seq_index."
        )
    return table.ravel()


def _open(file: DataFile) -> Reals | Grid:
    check_size(file.name, len(file.content))
    if is_npz(file) or file.content.startswith((b"\x80", b"MATLAB")):
        raise InputError(
            f"{quoted(file.name, 200)} is an archive, a spreadsheet, a MATLAB file or a pickle, "
            "which is not opened. Save the one table with numpy.save, or as CSV."
        )
    if not is_npy(file):
        return read_grid(file)
    array = read_npy(file, MAX_VALUES)
    if np.iscomplexobj(array):
        raise InputError(f"{quoted(file.name, 200)} is complex. Save the powers, abs(y)**2.")
    return array.astype(float)


def _by_sweep(values: Reals, passes: Reals | None, layout: str | None, notes: list[str]) -> Reals:
    """The table with one sweep to a row."""
    shape = " × ".join(f"{size:,}" for size in values.shape) or "1"
    values = values.squeeze()
    if values.ndim != 2 or not values.size:
        raise InputError(
            f"The powers have shape {shape}. Give a table of sweeps × beams, at least 2 × 2."
        )
    rows, columns = values.shape
    if layout is None and _looks_transposed(rows, columns, passes):
        layout = "sweep-columns"
        notes.append("Each column is taken as a sweep. Set `beam_layout` if each row is one.")
    elif layout is None and passes is None and rows <= MAX_BEAMS:
        notes.append("Each row is taken as a sweep. Set `beam_layout` if each column is one.")
    if layout == "sweep-columns":
        values = values.T
    if passes is not None and len(passes) != len(values):
        raise InputError(
            f"There are {len(values):,} sweeps of powers and {len(passes):,} pass numbers. "
            "Give `beam_passes` one number for each sweep."
        )
    if values.shape[1] > MAX_BEAMS:
        raise InputError(
            f"A sweep has {values.shape[1]:,} beams, and the limit is {MAX_BEAMS}. "
            "Keep only the columns of powers, and check `beam_layout`."
        )
    return values


def _looks_transposed(rows: int, columns: int, passes: Reals | None) -> bool:
    if passes is not None:
        return rows != columns == len(passes)
    if columns > MAX_BEAMS:
        return rows <= MAX_BEAMS
    return rows in _USUAL_CODEBOOKS and columns > rows and columns not in _USUAL_CODEBOOKS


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
                "Fill those in, or leave out the beam."
            )
        notes.append(f"Dropped {(~whole).sum():,} of the sweeps for a missing power, {where}.")
    return whole


def _linear(values: Reals, unit: str | None, heading: str, notes: list[str]) -> Reals:
    negative = bool((values < 0).any())
    if unit is not None:
        notes.append(f"Powers are {'in dB' if unit == 'db' else 'linear'}, as `beam_unit` says.")
    elif re.search(r"(?<![a-z])db[mw]?(?![a-z])", heading, re.I):
        unit = "db"
        notes.append("Powers are in dB, as the header says.")
    elif negative and np.abs(values).max() < 1:
        raise InputError(
            "Some powers are negative, yet all are too small for dB. Set `beam_unit` to db if they "
            "are in dB. Otherwise give the powers with their noise floor left in.",
            "beam_unit",
            POWER_UNITS,
        )
    else:
        unit = "db" if negative else "linear"
        reason = "in dB, as some are negative" if negative else "linear, as none is negative"
        notes.append(f"Powers are assumed to be {reason}. Set `beam_unit` to overrule that.")
    if unit == "linear" and negative:
        raise InputError("A linear power cannot be negative. Set `beam_unit` to db.", "beam_unit")
    with np.errstate(over="ignore"):
        powers = 10 ** (values / 10) if unit == "db" else values
    heard = powers[powers > 0]
    if not heard.size or np.abs(10 * np.log10([heard.min(), heard.max()])).max() > _MOST_DB:
        raise InputError(
            f"The powers are all zero, or reach beyond ±{_MOST_DB} dB. Check `beam_unit`.",
            "beam_unit",
        )
    if zeros := powers.size - heard.size:
        notes.append(f"Raised {zeros:,} of the powers from zero to the least of the others.")
    return np.maximum(powers, heard.min())
