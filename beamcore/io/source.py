"""A user's file held in memory, whether it came from a disk or an upload, and its text."""

import math
import re
from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from beamcore.errors import InputError, quoted

MAX_FILE_BYTES = 100_000_000

T = TypeVar("T")

_READINGS_KEPT = 6
_SAMPLE = 4096
#: The first that fits is taken. The wide ones need a byte-order mark, and the last always fits.
_ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252", "latin_1"]
_CONTROL = re.compile("[\x01-\x08\x0e-\x1a\x1c-\x1f]")
_LINE_END = re.compile("\r\r\n|\r\n?")  # writing CSV in text mode on Windows doubles the return


@dataclass(frozen=True)
class DataFile:
    """A file's bytes, under the name that messages call it by."""

    name: str
    content: bytes = field(repr=False)
    #: Where the files that it names may be looked for. An upload has no folder.
    folder: Path | None = field(default=None, compare=False, repr=False)
    #: What has been made of the bytes. It is kept here so that it goes when the file does.
    parse_results: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)

    def parsed(self, key: Hashable, read: Callable[[], T]) -> T:
        """What `read` gives, or the refusal that it raises, worked out once for each `key`."""
        if (found := self.parse_results.get(key)) is None:
            try:
                found = read()
            except InputError as error:
                found = copy(error)  # without its traceback, which holds all that was parsed
            self.remember({key: found})
        if isinstance(found, InputError):
            raise copy(found)
        return found

    def remember(self, readings: dict[Hashable, Any]) -> None:
        """Past a few, those of the middle go: the first is what the later ones are made from."""
        self.parse_results.update(readings)
        for key in list(self.parse_results)[1:-_READINGS_KEPT]:
            self.parse_results.pop(key, None)

    @classmethod
    def open(cls, path: str | Path, limit: int = MAX_FILE_BYTES) -> "DataFile":
        """Read a file of at most `limit` bytes."""
        try:
            check_size(str(path), Path(path).stat().st_size, limit)
            with Path(path).open("rb") as file:
                content = file.read(limit + 1)  # a pipe has no size to check beforehand
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            reason = getattr(error, "strerror", None) or "not a usable path"
            raise InputError(
                f"Cannot read {quoted(str(path), 200)}: {reason}. Check the path."
            ) from None
        check_size(str(path), len(content), limit)
        return cls(str(path), content, Path(path).parent.resolve())

    def decoded(self, encoding: str | None = None) -> tuple[str, str]:
        """The content as text with plain newlines and no byte-order mark, and its encoding."""
        encoding = encoding or _encoding_of(self.content)
        # Loggers that lose power leave a run of NULs, and DOS ended its files with Ctrl-Z.
        text = self.content.decode(encoding, "replace").replace("\0", "").replace("\ufeff", "")
        sample = text[:_SAMPLE]
        if len(_CONTROL.findall(sample)) > 1 + len(sample) // 25:
            raise InputError(
                f"{quoted(self.name, 200)} is not a text file. If it is a spreadsheet, an archive "
                "or a binary log, export it as text first."
            )
        return _LINE_END.sub("\n", text.rstrip("\x1a")), encoding

    def text(self) -> str:
        return self.decoded()[0]


def _encoding_of(content: bytes) -> str:
    from charset_normalizer import from_bytes  # a run without a file need not wait for it

    # Its own ranking goes by language, and takes short tables in UTF-8 for Windows-1252.
    valid = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf)
    return min((match.encoding for match in valid), key=_ENCODINGS.index)


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse a file of more than `limit` bytes."""
    if size > limit:
        raise InputError(
            f"{quoted(name, 200)} is larger than the limit of {limit / 1e6:g} MB. "
            "Cut it down to the part that you need."
        )
