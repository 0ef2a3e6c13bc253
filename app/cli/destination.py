"""A command's output file. The path is tested before the work, and written after the work."""

import argparse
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

from .flags import Parser
from .terminal import warn

STDOUT = "-"
_MAX_TEST_BYTES = 2**20


class _TestWrite(Exception):
    """Aborts a test write, so that the test file replaces nothing."""


def add_output_flags(parser: Parser, about_out: str) -> None:
    parser.add_argument("--json", action="store_true", help="Print strict JSON, not a table.")
    parser.add_argument("--out", metavar="FILE.csv", help=f"{about_out} - is stdout.")


def stream_for_words(args: argparse.Namespace) -> TextIO:
    """Standard output, unless one of those two flags takes it for data."""
    if args.json and args.out == STDOUT:
        raise InputError("`json` already takes standard output. Give `out` a file.")
    return sys.stderr if args.json or args.out == STDOUT else sys.stdout


def check_writable(path: str | Path | None, inputs: Iterable[str] = (), size: int = 2**13) -> None:
    """Refuse a path that has no room for `size` bytes, or is one of the command's inputs."""
    if path is None or path == STDOUT:
        return
    shown = quoted(str(path), 200)
    with suppress(OSError):  # the test write below reports any problem with the path
        if Path(path).is_fifo():
            return  # opening and closing a named pipe would end its reader
        if Path(path).is_file() and any(map(Path(path).samefile, inputs)):
            raise InputError(f"{shown} is an input of this command. Give --out another name.")
        if Path(path).is_file() and not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {shown}: it is read-only. Choose another place.")
    with suppress(_TestWrite), replacing(path) as file:
        _check_space(file, size)
        raise _TestWrite


def least_bytes(plan: Plan) -> int:
    """A lower bound on the size of the plan's table. A row has a cell for each setting."""
    return sum(len(study.points) for study in plan.studies) * len(SETTINGS)


def write_table(
    path: str | Path,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    partial: bool = False,
) -> None:
    """Write CSV to standard output, or atomically to a file.

    A `partial` table replaces no file. It is written beside `path`, with "partial" in its name.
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


def _check_space(file: TextIO, size: int) -> None:
    """Write test bytes, because an empty file fits even on a full disk. A device gets none."""
    if not Path(file.name).is_file():
        os.write(file.fileno(), b"")
        return
    file.write(" " * min(size, _MAX_TEST_BYTES))
    file.flush()
    os.fsync(file.fileno())
    if size > _MAX_TEST_BYTES + shutil.disk_usage(file.name).free:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _free_name_beside(path: Path) -> Path:
    marks = (f"partial-{n}" if n > 1 else "partial" for n in count(1))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))
