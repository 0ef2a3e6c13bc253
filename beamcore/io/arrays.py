"""NumPy's .npy and .npz files, read without unpickling and only once their size is known."""

import io
import math
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from beamcore.errors import InputError, quoted
from beamcore.io.source import DataFile

MAX_VALUES = 10_000_000
NUMBER_KINDS = "biufc"
_HEADER_BYTES = 4096
_MOST_MEMBERS = 1000

#: A file's arrays of numbers by name, with None for each part of it that is something else.
Arrays = dict[str, NDArray[Any] | None]


def is_numpy(file: DataFile) -> bool:
    return file.content.startswith((npy.MAGIC_PREFIX, b"PK\x03\x04", b"PK\x05\x06"))


def read_numpy(file: DataFile, keys: Collection[str] = (), limit: int = MAX_VALUES) -> Arrays:
    """The arrays, with at most `limit` values in all. With `keys`, only those, and that many each.

    The one array of an .npy file has an empty name.
    """
    name, content = quoted(file.name, 200), io.BytesIO(file.content)
    if file.content.startswith(npy.MAGIC_PREFIX):
        with refusing_damage(file):
            size = _size(content, name, limit)
            return {"": np.load(content, allow_pickle=False) if size else None}
    if file.content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise InputError(
            f"{name} has more than the limit of {_MOST_MEMBERS:,} arrays. Save only those you need."
        )
    arrays: Arrays = {}
    with refusing_damage(file), np.load(content, allow_pickle=False) as archive:
        for member in archive.zip.infolist():
            key = member.filename.removesuffix(".npy")
            # Python unpacks the other kinds a whole block at a time, however large it becomes.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(
                    f"{name} is compressed in a way that NumPy does not write, such as LZMA or "
                    "bzip2. Save it with numpy.savez_compressed."
                )
            arrays[key] = None
            if key != member.filename and (key in keys or not keys):
                before = 0 if keys else sum(a.size for a in arrays.values() if a is not None)
                with archive.zip.open(member.filename) as stream:
                    if _size(stream, f"{quoted(key)} in {name}", limit, before):
                        arrays[key] = archive[member.filename]
    return arrays


def _size(stream: IO[bytes], name: str, limit: int, before: int = 0) -> int:
    """How many numbers an array has. NumPy would read a header of any length that it claims."""
    start = io.BytesIO(stream.read(_HEADER_BYTES))
    stream.seek(0)
    first_version = npy.read_magic(start) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(start)
    if min(shape, default=0) < 0 or before + math.prod(size or 1 for size in shape) > limit:
        raise InputError(
            f"{name} has shape {quoted(shape)}, and the limit is {limit:,} values"
            f"{' for the whole file' if before else ''}. Cut it down to the part that you need."
        )
    return math.prod(shape) if dtype.kind in NUMBER_KINDS else 0


@contextmanager
def refusing_damage(file: DataFile) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # neither NumPy nor SciPy has one error for a damaged file
        raise InputError(
            f"{quoted(file.name, 200)} is cut short or damaged: {quoted(str(error), 120)}. "
            "Save it again."
        ) from None
