"""DeepSense 6G's indexes: tables whose cells each name a text file with the powers of one sweep."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.io.source import DataFile
from beamcore.io.sweeps.columns import Columns, named_roles
from beamcore.io.sweeps.context import Found, SweepReading, check_beams
from beamcore.io.sweeps.lists import numbers_in
from beamcore.io.sweeps.rows import in_order, sweep_order
from beamcore.io.sweeps.sheet import Sheet
from beamcore.io.sweeps.text import in_natural_order
from beamcore.physics.types import Counts, Reals

MAX_POWER_FILES = 100_000
MAX_POWER_FILE_BYTES = 10_000
_OF_POWERS = re.compile("pwr|power|mmwave", re.I)
#: What numbers the sweeps of a window: x3_unit1_pwr1 and unit1_pwr_60ghz_3. pwr3 is an array.
_STEP = re.compile(r"^[xy]\d+_|^future_|(?<!pwr)(?<!\d)_?\d+$", re.I)


def paths_columns(sheet: Sheet) -> list[int]:
    """The columns that name files of powers, if the sheet is such an index."""
    return [
        column
        for column, labels in sheet.labels.items()
        if re.search(r"\.(?:txt|csv|dat)$", path := labels[len(labels) // 2], re.I)
        and _OF_POWERS.search(f"{sheet.title(column)} {path}")
    ]


def read_index(sheet: Sheet, passes: Reals | None, reading: SweepReading) -> Found:
    """One sweep from each file that the index names. None may lie outside the index's folder."""
    if (folder := reading.file.folder) is None:
        raise InputError(
            f"{reading.name} only names the files that hold the powers, and an upload "
            "cannot bring them. Run it from the command line, or load the powers as one table."
        )
    arrays = _arrays(sheet)
    cause = f"The index names the sweeps of {len(arrays)} arrays. Which one is to be played?"
    title, chosen = list(arrays.items())[reading.choose(cause, list(arrays))]
    names, places = _files(sheet, chosen)
    if len(names) > MAX_POWER_FILES:
        raise InputError(
            f"{reading.name} names {len(names):,} files, and the limit is "
            f"{MAX_POWER_FILES:,}. Keep only the passes that you need."
        )
    powers = _read_files(folder, names, places)
    columns = Columns(chosen, named_roles(sheet))
    if len(chosen) > 1:
        found = Found(
            powers, "linear", _passes_of_windows(sheet, columns, places), named=True, may_skip=True
        )
        reading.note(
            f"Each row is a window of {len(chosen)} sweeps, in the files named under "
            f"{quoted(title)}. Each file is played once, in the order of their names."
        )
        return found if passes is None else replace(found, passes=passes)
    reading.note(f"The powers are from the files named under {quoted(title)}.")
    [files] = places.T
    rows = sweep_order(powers[files], {"the names of their files": files * 1.0}, None, reading)
    if passes is not None and len(passes) == len(rows):
        passes = passes[rows]
    found = Found(powers[files[rows]], "linear", passes, named=True, may_skip=True)
    return in_order(found, sheet.at(rows), columns, reading)


def _arrays(sheet: Sheet) -> dict[str, list[int]]:
    """The columns of each array. It has several if each row names a window of its sweeps."""
    groups = defaultdict(list)
    for column in paths_columns(sheet):
        groups[_STEP.sub("", sheet.title(column))].append(column)
    arrays = {}
    for title, columns in groups.items():
        _, places = _files(sheet, columns)
        strides = np.abs(np.diff(np.sort(places, axis=1)))
        if len(columns) > 1 and np.median(strides) < len(places) / 5 + 1:
            arrays[title] = columns
        else:
            arrays |= {sheet.title(column): [column] for column in columns}
    return arrays


def _files(sheet: Sheet, columns: list[int]) -> tuple[list[str], Counts]:
    """The files in order, and the place among them of each cell."""
    for row, k in np.argwhere(np.isnan(sheet.values[:, columns]))[:1]:
        raise InputError(
            f"Row {row + 1:,} names no file under {sheet.quote(columns[k])}. Take that row out."
        )
    cells = [[sheet.cell(k, code) for code in sheet.values[:, k].tolist()] for k in columns]
    names = in_natural_order(list({name for column in cells for name in column}))
    places = {name: place for place, name in enumerate(names)}
    return names, np.array([[places[name] for name in column] for column in cells]).T


def _passes_of_windows(sheet: Sheet, columns: Columns, places: Counts) -> Reals:
    """The index's own, or else a new pass wherever no window reaches from one file to the next."""
    passes = np.zeros(places.max() + 1)
    for column in columns.having("pass")[:1]:
        passes[places] = sheet.values[:, column, None]
        return passes
    np.maximum.at(passes, places.min(axis=1), places.max(axis=1))
    reached = np.maximum.accumulate(passes)
    return np.cumsum(np.r_[0.0, reached[:-1] < np.arange(1, len(passes))])


def _read_files(folder: Path, names: list[str], places: Counts) -> Reals:
    sweeps: dict[int, Reals] = {}
    for row, files in enumerate(places.tolist(), 1):
        for file in (file for file in files if file not in sweeps):
            place = f"Row {row:,} of the index names {quoted(names[file], 200)}"
            sweeps[file] = sweep = _powers(folder, names[file], place)
            if len(sweep) != (beams := len(sweeps[places[0, 0]])):
                raise InputError(
                    f"{place}, which has {counted(len(sweep), 'power')} where the first file has "
                    f"{beams}. Fetch it again, or take that row out."
                )
            check_beams(beams)
    return np.array([sweeps[file] for file in range(len(names))])


def _powers(folder: Path, name: str, place: str) -> Reals:
    try:
        path = (folder / name.replace("\\", "/")).resolve()
        is_outside = PureWindowsPath(name).anchor or not path.is_relative_to(folder)
        exists = not is_outside and path.is_file()
    except (OSError, ValueError, RuntimeError):
        is_outside = exists = False
    if not exists:
        cause = "is outside its folder, and is not opened" if is_outside else "is missing"
        raise InputError(f"{place}, which {cause}. Unpack the whole scenario beside the index.")
    powers = numbers_in(DataFile.open(path, MAX_POWER_FILE_BYTES).decoded("utf-8")[0])
    if powers is None:
        raise InputError(f"{place}, which is not a list of numbers. Fetch it again.")
    return powers
