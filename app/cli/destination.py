"""Where a command's table goes. The place is tried before the work, and written after it."""

import errno
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TextIO

from beamcore.errors import InputError, quoted
from beamcore.experiments.runner import Plan
from beamcore.io import replacing, write_csv
from beamcore.scenario import SETTINGS

from .terminal import warn

STDOUT = "-"
_MOST_TRIED_BYTES = 2**20


class _OnlyTrying(Exception):
    """Leaves a trial file unfinished, so that it replaces nothing."""


def check_writable(path: str | Path | None, inputs: Iterable[str] = (), size: int = 2**13) -> None:
    """Refuse a place that has no room for `size` bytes, or holds one of the command's inputs."""
    if path is None or path == STDOUT:
        return
    shown = quoted(str(path), 200)
    with suppress(OSError):  # whatever is wrong with the path, the trial below reports it
        if Path(path).is_fifo():
            return  # opening and closing it would end its reader
        if Path(path).is_file() and any(map(Path(path).samefile, inputs)):
            raise InputError(f"{shown} is an input of this command. Give --out another name.")
        if Path(path).is_file() and not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {shown}: it is read-only. Choose another place.")
    with suppress(_OnlyTrying), replacing(path) as file:
        _try_room(file, size)
        raise _OnlyTrying


def least_bytes(plan: Plan) -> int:
    """A floor under the size of its table. A row has a cell for each setting."""
    return sum(len(study.points) for study in plan.studies) * len(SETTINGS)


def write_table(
    path: str | Path,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    partial: bool = False,
) -> None:
    """Write CSV to standard output, or to a file, whole or not at all.

    A `partial` table takes no file's place, and goes beside it under a name that says so.
    """
    if path == STDOUT:
        write_csv(sys.stdout, header, rows)
        return
    is_stream = Path(path).exists() and not Path(path).is_file()
    target = _free_name_beside(Path(path)) if partial and not is_stream else path
    with replacing(target) as file:
        write_csv(file, header, rows)
    if target != path:
        asked, written = quoted(str(path), 200), quoted(str(target), 200)
        warn(f"A plug-in failed, so {asked} was not written. What was computed is in {written}.")


def _try_room(file: TextIO, size: int) -> None:
    """An empty file fits on a full disk, so this fills it. A device is sent no bytes."""
    if not Path(file.name).is_file():
        os.write(file.fileno(), b"")
        return
    file.write(" " * min(size, _MOST_TRIED_BYTES))
    file.flush()
    os.fsync(file.fileno())
    if size > _MOST_TRIED_BYTES + shutil.disk_usage(file.name).free:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _free_name_beside(path: Path) -> Path:
    marks = (f"partial-{n}" if n > 1 else "partial" for n in count(1))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))
