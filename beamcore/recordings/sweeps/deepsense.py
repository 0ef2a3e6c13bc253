"""DeepSense 6G's own form: a scenarioN.csv whose rows each name a text file of powers."""

import re
from pathlib import Path, PureWindowsPath

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.files.source import DataFile
from beamcore.physics.dtypes import Reals
from beamcore.recordings.sweeps.grid import Grid

MAX_POWER_FILES = 100_000
MAX_POWER_FILE_BYTES = 10_000
_PATHS_NAME = re.compile(r"unit\d[ _]pwr[ _]60ghz", re.I)


def paths_column(table: Grid) -> int | None:
    """The column that names the files of powers, if the table is such an index."""
    return next((k for k, name in enumerate(table.names) if _PATHS_NAME.fullmatch(name)), None)


def read_power_files(index: DataFile, table: Grid, column: int, notes: list[str]) -> Reals:
    """One sweep from each file that the index names. None may lie outside the index's folder."""
    if index.folder is None:
        raise InputError(
            f"{quoted(index.name, 200)} only names the files that hold the powers, and an upload "
            "cannot bring them. Run it from the command line, or load the powers as one table."
        )
    if len(table.rows) > MAX_POWER_FILES:
        raise InputError(
            f"{quoted(index.name, 200)} names {len(table.rows):,} files, and the limit is "
            f"{MAX_POWER_FILES:,}. Keep only the passes that you need."
        )
    sweeps: list[list[float]] = []
    for row, line in zip(table.rows, table.lines, strict=True):
        name = row[column].strip()
        place = f"Line {line:,} of {quoted(index.name, 200)} names {quoted(name, 200)}"
        sweeps.append(_powers(_inside(index.folder, name, place), place))
        if len(sweeps[-1]) != len(sweeps[0]):
            raise InputError(
                f"{place}, which has {len(sweeps[-1])} powers where the first file has "
                f"{len(sweeps[0])}. Fetch it again, or take that line out."
            )
    notes.append(f"The powers are from the files named under {table.names[column]}.")
    return np.array(sweeps)


def _inside(folder: Path, name: str, place: str) -> Path:
    try:
        path = (folder / name.replace("\\", "/")).resolve()
        if PureWindowsPath(name).anchor or not path.is_relative_to(folder):
            raise InputError(
                f"{place}, which is outside its folder, and is not opened. Move the powers under "
                "that folder, and name them by relative paths."
            )
        if path.is_file():
            return path
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError):
        pass
    raise InputError(f"{place}, which is missing. Unpack the whole scenario beside the table.")


def _powers(path: Path, place: str) -> list[float]:
    words = re.split(r"[\s,;]+", DataFile.open(path, MAX_POWER_FILE_BYTES).text().strip())
    try:
        return [float(word) for word in words]
    except ValueError:
        raise InputError(
            f"{place}, which is not a list of numbers. Fetch it again, or take that line out."
        ) from None
