"""NumPy's .npy and .npz files, read without unpickling and only once their size is known."""

import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Collection
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from beamcore.errors import InputError, quoted
from beamcore.files.source import DataFile

_DAMAGE = (
    ValueError,
    EOFError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def is_npy(file: DataFile) -> bool:
    return file.content.startswith(npy.MAGIC_PREFIX)


def is_npz(file: DataFile) -> bool:
    return file.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read_npy(file: DataFile, max_values: int) -> NDArray[Any]:
    """The file's array of numbers."""
    try:
        return _read(io.BytesIO(file.content), quoted(file.name, 200), max_values)
    except _DAMAGE as error:
        raise _damaged(file, error) from None


def read_npz(file: DataFile, keys: Collection[str], max_values: int) -> dict[str, NDArray[Any]]:
    """Those of the named arrays that the archive holds."""
    arrays = {}
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            for key in keys:
                if f"{key}.npy" in archive.namelist():
                    with archive.open(f"{key}.npy") as member:
                        arrays[key] = _read(
                            member, f"{key} in {quoted(file.name, 200)}", max_values
                        )
    except _DAMAGE as error:
        raise _damaged(file, error) from None
    return arrays


def _read(stream: IO[bytes], name: str, max_values: int) -> NDArray[Any]:
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled Python objects, which are never loaded. Save a plain array of "
            "numbers, with rows of equal length."
        )
    if dtype.kind not in "biufc":
        raise InputError(f"{name} does not hold plain numbers. Save an array of floats.")
    if math.prod(shape) > max_values:
        raise InputError(
            f"{name} has {math.prod(shape):,} values, and the limit is {max_values:,}. "
            "Cut it down to the part that you need."
        )
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _damaged(file: DataFile, error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    return InputError(
        f"{quoted(file.name, 200)} is cut short or damaged: {quoted(str(error), 120)}. "
        "Save it again with NumPy."
    )
