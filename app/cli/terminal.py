"""Messages, tables and progress bars for a terminal."""

import codecs
import io
import re
import shutil
import sys
from collections.abc import Sequence
from typing import Any, TextIO

from tqdm import tqdm

from ..ui.commands import flag_for
from ..ui.wording import spelled_out

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_QUIET_S = 0.5


def set_output_encoding() -> None:
    """Write UTF-8 to files and pipes, as --out does. A terminal gets what it can show."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spell a character that the encoding lacks in ASCII, or else give its escape code."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return spelled_out(character) or ascii(character)[1:-1], error.start + 1


def with_flags(text: str) -> str:
    """A message with each `key` shown as its flag."""
    return re.sub(r"`([a-z][a-z0-9_]*|[\w-]+\.\w+)`", lambda match: flag_for(match[1]), text)


def say(text: str, stream: TextIO | None = None) -> None:
    """Print a message with its flags, and with control codes replaced."""
    print(_CONTROL.sub("?", with_flags(text)), file=stream or sys.stdout)


def warn(text: str) -> None:
    say(text, sys.stderr)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A text table. The first column is aligned left, and the others right."""
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in (header, *rows)
    )


def progress_bar(total: float) -> Any:
    """A bar that shows only on a terminal, and only if the work takes a while."""
    return tqdm(
        total=total,
        disable=not sys.stderr.isatty(),
        delay=_QUIET_S,
        leave=False,
        # The size is explicit, because tqdm shows nothing on a terminal that reports no size.
        ncols=min(shutil.get_terminal_size().columns, 80) - 1,
        nrows=24,
        bar_format="{desc}{percentage:3.0f}% {bar} {elapsed}, {remaining} left",
    )
