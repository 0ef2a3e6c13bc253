"""Words, tables and progress bars for a terminal."""

import re
import shutil
import sys
from collections.abc import Sequence
from typing import Any, TextIO

from tqdm import tqdm

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_QUIET_S = 0.5


def flag_for(key: str) -> str:
    return "--" + key.replace("_", "-")


def say(text: str, stream: TextIO | None = None) -> None:
    """Print the engine's words, with each `key` as its flag, and no control codes from a file."""
    text = re.sub(r"`([a-z][a-z0-9_]*)`", lambda match: flag_for(match[1]), text)
    print(_CONTROL.sub("?", text), file=stream or sys.stdout)


def warn(text: str) -> None:
    say(text, sys.stderr)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Columns, with the first to the left and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)])
        for name, *cells in (header, *rows)
    )


def progress_bar(total: float) -> Any:
    """A bar that shows only on a terminal, and only if the work takes a while."""
    return tqdm(
        total=total,
        disable=not sys.stderr.isatty(),
        delay=_QUIET_S,
        leave=False,
        # Given, because tqdm shows nothing on a terminal that reports no size.
        ncols=min(shutil.get_terminal_size().columns, 80) - 1,
        nrows=24,
        bar_format="{desc}{percentage:3.0f}% {bar} {elapsed}, {remaining} left",
    )
