"""A user's file held in memory, whether it came from a disk or an upload, and its text."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from beamcore.errors import InputError, quoted

MAX_FILE_BYTES = 100_000_000

T = TypeVar("T")

_READINGS_KEPT = 6
_SAMPLE = 4096
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf|ucs)([\w.-]+)""", re.I)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
# Python's surrogateescape turns a byte that is not UTF-8 into U+DC00 plus its value.
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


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
                found = InputError(str(error), error.setting, error.choices)
            self.remember({key: found})
        if isinstance(found, InputError):
            raise InputError(str(found), found.setting, found.choices)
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

    def evident_encoding(self) -> str | None:
        """The encoding that the bytes show or declare, or None for an unmarked code page."""
        head = self.content[:_SAMPLE]
        for encoding in _WIDE_ENCODINGS:
            if head.startswith("\ufeff".encode(encoding)) or _is_mostly_ascii(head, encoding):
                return encoding
        if _decodes(self.content, "utf-8"):
            return "utf-8"
        declared = _XML_DECLARATION.match(head)
        if declared and _decodes(self.content, declared[1].decode()):
            return declared[1].decode()
        return None

    def text(self, encoding: str | None = None) -> str:
        """The content as text with plain newlines and no byte-order mark.

        Without an evident encoding, whatever is not UTF-8 is taken as Windows-1252. Digits and
        punctuation are the same in the common code pages, so only words can come out wrong.
        """
        encoding = encoding or self.evident_encoding()
        if encoding:
            text = self._decode(encoding)
        else:
            text = self.content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
        # Loggers that lose power leave a run of NULs, and DOS ended its files with Ctrl-Z.
        text = text.replace("\ufeff", "").rstrip("\0\x1a")
        sample = text[:_SAMPLE]
        if len(_CONTROL.findall(sample)) > 1 + len(sample) // 25:
            raise InputError(
                f"{quoted(self.name, 200)} is not a text file. If it is a spreadsheet, an archive "
                "or a binary log, export it as text first."
            )
        # Writing CSV in text mode on Windows doubles the carriage return.
        for line_end in ("\r\r\n", "\r\n", "\r") if "\r" in text else ():
            text = text.replace(line_end, "\n")
        return text.replace("\0", "")

    def _decode(self, encoding: str) -> str:
        try:
            return self.content.decode(encoding)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError) and error.reason == "truncated data":
                return self.content[: error.start].decode(encoding)  # cut off within a character
            raise InputError(
                f"{quoted(self.name, 200)} is not valid {quoted(encoding)} text. "
                "Name its real encoding, or save it again as UTF-8."
            ) from None
        except (LookupError, ValueError):
            raise InputError(
                f"{quoted(encoding)} is not a known encoding. "
                "Use a name such as utf-8, utf-16, cp1252 or shift-jis."
            ) from None


def _is_mostly_ascii(head: bytes, encoding: str) -> bool:
    """Whether wide characters give plain text, which takes zero bytes in just the right places."""
    text = head.decode(encoding, "replace")
    return 2 * sum("\t" <= character <= "~" for character in text) > len(text)


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse a file of more than `limit` bytes."""
    if size > limit:
        raise InputError(
            f"{quoted(name, 200)} is larger than the limit of {limit / 1e6:g} MB. "
            "Cut it down to the part that you need."
        )
