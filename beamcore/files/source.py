"""A user's file held in memory, whether it came from a disk or an upload, and its text."""

from dataclasses import dataclass, field
from pathlib import Path

from beamcore.errors import InputError, quoted

MAX_FILE_BYTES = 100_000_000


@dataclass(frozen=True)
class DataFile:
    """A file's bytes, under the name that messages call it by."""

    name: str
    content: bytes = field(repr=False)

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
        return cls(str(path), content)

    def text(self, encoding: str | None = None) -> str:
        """The content as text with plain newlines and no byte-order mark."""
        return self.content.decode(encoding or "utf-8-sig")


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse a file of more than `limit` bytes."""
    if size > limit:
        raise InputError(
            f"{quoted(name, 200)} is larger than the limit of {limit / 1e6:g} MB. "
            "Cut it down to the part that you need."
        )
