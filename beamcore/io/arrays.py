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

_HEADER_BYTES = 4096
_MOST_MEMBERS = 1000
_NUMBERS = "biufc"


def is_npy(file: DataFile) -> bool:
    return file.content.startswith(npy.MAGIC_PREFIX)


def is_npz(file: DataFile) -> bool:
    return file.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read_npy(file: DataFile, max_values: int) -> NDArray[Any]:
    """The file's array of numbers."""
    with _refusing_damage(file):
        return _read(io.BytesIO(file.content), quoted(file.name, 200), max_values)


def read_npz(
    file: DataFile, keys: Collection[str] | None, max_values: int
) -> dict[str, NDArray[Any]]:
    """Those of the named arrays that the archive holds, each with at most `max_values`.

    Without `keys`, all of its arrays of numbers, with that many in all.
    """
    name = quoted(file.name, 200)
    arrays: dict[str, NDArray[Any]] = {}
    if file.content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise InputError(
            f"{name} has more than the limit of {_MOST_MEMBERS:,} arrays. Save only those you need."
        )
    with _refusing_damage(file), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        for member in archive.infolist():
            key = member.filename.removesuffix(".npy")
            if key == member.filename or key in arrays or (keys and key not in keys):
                continue
            # Python unpacks the other kinds a whole block at a time, however large it becomes.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(
                    f"{name} is compressed in a way that NumPy does not write, such as LZMA or "
                    "bzip2. Save it with numpy.savez_compressed."
                )
            with archive.open(member) as stream:
                if keys or _header(stream)[1].kind in _NUMBERS:
                    before = 0 if keys else sum(array.size for array in arrays.values())
                    arrays[key] = _read(stream, f"{quoted(key)} in {name}", max_values, before)
    return arrays


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """The shape and the type. NumPy would read a header of any length that it claims to have."""
    start = io.BytesIO(stream.read(_HEADER_BYTES))
    stream.seek(0)
    first_version = npy.read_magic(start) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(start)
    return shape, dtype


def _read(stream: IO[bytes], name: str, max_values: int, before: int = 0) -> NDArray[Any]:
    shape, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled Python objects, which are never loaded. Save a plain array of "
            "numbers, with rows of equal length."
        )
    if dtype.kind not in _NUMBERS:
        raise InputError(f"{name} does not hold plain numbers. Save an array of floats.")
    if min(shape, default=0) < 0 or before + math.prod(size or 1 for size in shape) > max_values:
        raise InputError(
            f"{name} has shape {quoted(shape)}, and the limit is {max_values:,} values"
            f"{' for the whole file' if before else ''}. Cut it down to the part that you need."
        )
    return npy.read_array(stream, allow_pickle=False)


@contextmanager
def _refusing_damage(file: DataFile) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # NumPy parses its header as Python, which can fail in any way
        raise InputError(
            f"{quoted(file.name, 200)} is cut short or damaged: {quoted(str(error), 120)}. "
            "Save it again with NumPy."
        ) from None
