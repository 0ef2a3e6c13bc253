"""A command's output files. Each path is tested before the work, and written after the work."""

import argparse
import errno
import json
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TextIO

from beamcore import Scenario
from beamcore.errors import InputError, any_of, quoted
from beamcore.experiments.runner import Plan
from beamcore.io import replacing, write_csv
from beamcore.scenario import SETTINGS

from ..charts.provenance import Provenance
from ..charts.report import FORMATS, PICTURES, Report, format_of
from ..charts.styles import STYLES, style_named
from .flags import Parser, command_words, files_read
from .terminal import warn

STDOUT = "-"
_MAX_TEST_BYTES = 2**20
#: Suffixes that promise something other than the CSV that they get.
_MISLEADING = (".eps", ".jpeg", ".jpg", ".json", ".ps", ".tif", ".tiff", ".xlsx")

#: A header, and its rows.
Rows = tuple[Sequence[str], Iterable[Sequence[object]]]


class _TestWrite(Exception):
    """Aborts a test write, so that the test file replaces nothing."""


def add_json_flag(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="Print strict JSON, not a table.")


def add_output_flags(parser: Parser, about_csv: str) -> None:
    suffixes = any_of([f".{kind}" for kind in FORMATS])
    about = f"A figure or table, if it ends in {suffixes}. Any other name gets CSV: {about_csv}."
    about += " - is stdout. May be repeated."
    parser.add_argument("--out", action="append", default=[], metavar="FILE", help=about)
    about = "A figure for one column of a paper, or for a 16:9 slide. (default: paper)"
    parser.add_argument("--style", metavar="|".join(STYLES), help=about)


def stream_for_words(args: argparse.Namespace) -> TextIO:
    """Standard output, unless `--json` or `--out` takes it for data."""
    as_json = getattr(args, "json", False)
    if as_json and STDOUT in args.out:
        raise InputError("`json` already takes standard output. Give `out` a file.")
    return sys.stderr if as_json or STDOUT in args.out else sys.stdout


class Outputs:
    """The places that `--out` names. Making this tests them. A CSV needs `csv_bytes` of room."""

    def __init__(
        self, args: argparse.Namespace, scenario: Scenario, csv_bytes: int = 2**13
    ) -> None:
        # Tables of numbers go first, so that a figure that fails loses no result.
        self._paths = sorted(dict.fromkeys(args.out), key=lambda path: format_of(path) != "csv")
        self.formats = set(map(format_of, self._paths))
        self._style = style_named(args.style or "paper")
        if args.style and self.formats.isdisjoint(PICTURES):
            raise InputError(
                "`style` has no effect here. It needs an `out` that ends in .pdf, .svg or .png."
            )
        files = files_read(args, scenario) if self._paths else []
        inputs = [file.name for file in files]
        for path in self._paths:
            check_writable(path, inputs, csv_bytes if format_of(path) == "csv" else 2**13)
            if Path(path).suffix.lower() in _MISLEADING:
                warn(f"{quoted(path, 200)} gets CSV. A figure ends in .pdf, .svg or .png.")
        self._provenance = Provenance.of(command_words(args), files, self._paths)

    def write(self, rows: Callable[[], Rows], report: Report, partial: bool = False) -> None:
        """A `partial` result replaces no file. It is written beside each, under another name."""
        for path in self._paths:
            if path == STDOUT:
                write_csv(sys.stdout, *rows())
                continue
            is_stream = Path(path).exists() and not Path(path).is_file()
            target = _free_name_beside(Path(path)) if partial and not is_stream else path
            if (kind := format_of(path)) == "csv":
                write_table(target, *rows())
                if not is_stream and not _is_redirected(path):
                    self._record_beside(target)
            elif kind == "tex" or report.charts():
                write_bytes(target, self._drawn(report, kind))
            else:
                warn(f"Every tracker failed, so {quoted(path, 200)} was not written.")
                continue
            if target != path:
                asked, written = quoted(path, 200), quoted(str(target), 200)
                warn(
                    f"A plug-in failed, so {asked} was not written. "
                    f"What was computed is in {written}."
                )

    def _record_beside(self, table: str | Path) -> None:
        try:
            write_provenance(f"{table}.provenance.json", self._provenance)
        except InputError as error:  # the name may be too long, but the results are safe
            warn(str(error))

    def _drawn(self, report: Report, kind: str) -> bytes:
        with warnings.catch_warnings(record=True) as caught:
            content = report.file(kind, self._provenance, self._style)
        if any("missing from font" in str(warning.message) for warning in caught):
            warn(f"The {kind.upper()}'s fonts lack a letter of a label. Change that label.")
        return content


def _is_redirected(path: str) -> bool:
    """Such a name stands for a file that the shell has opened, and nothing may lie beside it."""
    return path.startswith(("/dev/std", "/dev/fd/", "/proc/"))


def check_writable(path: str | Path, inputs: Iterable[str] = (), size: int = 2**13) -> None:
    """Refuse a path that has no room for `size` bytes, or is one of the command's inputs."""
    if path == STDOUT:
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


def write_table(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as file:
        write_csv(file, header, rows)


def write_bytes(path: str | Path, content: bytes) -> None:
    with replacing(path) as file:
        file.buffer.write(content)


def write_provenance(path: str | Path, provenance: Provenance) -> None:
    """CSV has no comments, so this stands in a file beside it."""
    write_bytes(path, json.dumps(provenance._asdict(), indent=2).encode() + b"\n")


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
