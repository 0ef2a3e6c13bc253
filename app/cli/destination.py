"""Where a command's table goes. The place is tried before the work, and written after it."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from beamcore.errors import InputError, quoted
from beamcore.files import replacing, write_csv

STDOUT = "-"


class _OnlyTrying(Exception):
    """Leaves a trial file unfinished, so that it replaces nothing."""


def check_writable(path: str | Path | None, inputs: Iterable[str] = ()) -> None:
    """Refuse a place that cannot be written, or that holds one of the command's own inputs."""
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
    with suppress(_OnlyTrying), replacing(path):
        raise _OnlyTrying


def write_table(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV to a file, whole or not at all, or to standard output."""
    if path == STDOUT:
        write_csv(sys.stdout, header, rows)
        return
    with replacing(path) as file:
        write_csv(file, header, rows)
