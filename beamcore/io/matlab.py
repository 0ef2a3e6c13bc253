"""MATLAB's .mat files. SciPy reads them, but only once their sizes are known to be true."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.errors import InputError, quoted
from beamcore.io.source import DataFile

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _TEXT, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX_FLAG = 0x800
_DEEPEST = 8
_MOST_ARRAYS = 200_000


def is_mat(file: DataFile) -> bool:
    """Whether it is a binary .mat file of any version. Octave's may be text."""
    head = file.content[:_HEADER_BYTES]
    is_marked = head.startswith(b"MATLAB") and head[-2:] in (b"IM", b"MI")
    return is_marked or (file.name.lower().endswith(".mat") and b"\0" in head)


def read_mat(file: DataFile, max_values: int) -> dict[str, NDArray[Any]]:
    """The file's arrays of numbers, with at most `max_values` in all. A field is named as s.x."""
    name, order = quoted(file.name, 200), {b"IM": "<", b"MI": ">"}.get(file.content[126:128])
    if not order or file.content[124:126] != struct.pack(f"{order}H", 0x100):
        kind = (
            "of version 7.3" if file.content.startswith(b"MATLAB 7.3") else "not of version 5 to 7"
        )
        raise InputError(
            f"{name} is a MATLAB file {kind}, which is not read. Save it as version 7 with this "
            f"line of MATLAB: s = load({name}); save('sweeps.mat', '-struct', 's', '-v7')"
        )
    try:
        from scipy.io import loadmat  # slow to import, and a browser has none
    except ImportError:
        raise InputError(
            "MATLAB files are read by SciPy, which does not run here. Install Beamcore, run "
            "“beamcore serve”, and load the file there, or save the table as CSV."
        ) from None
    survey = _Survey(order, name, max_values)
    arrays: dict[str, NDArray[Any]] = {}
    try:
        for variable in survey.variables(memoryview(file.content)[_HEADER_BYTES:]):
            with warnings.catch_warnings(action="ignore"):
                loaded = loadmat(io.BytesIO(file.content[:_HEADER_BYTES] + variable))
            for key in (key for key in loaded if not key.startswith("__")):
                arrays |= _numbers(key, loaded[key])
    except InputError:
        raise
    except Exception as error:  # SciPy has no one error for a damaged file
        raise InputError(
            f"{name} is cut short or damaged: {quoted(str(error), 120)}. Save it again."
        ) from None
    if not arrays:
        raise InputError(
            f"{name} holds no plain array of numbers. Convert a table with table2array, or write "
            "it as CSV with writetable."
        )
    return arrays


@dataclass
class _Survey:
    """A walk over the file's elements. SciPy believes their sizes and types, and may crash."""

    order: str
    name: str
    max_values: int
    values: int = 0
    arrays: int = 0
    unpacked: int = 0

    def variables(self, content: memoryview) -> Iterator[bytes]:
        """Each variable that is made only of numbers, text, cells and structs, uncompressed."""
        for kind, data in self._elements(content):
            if kind == _COMPRESSED:
                kind, data = next(self._elements(self._unpack(data)))
            if kind == _MATRIX and self._is_plain(data, depth=0):
                yield struct.pack(f"{self.order}II", _MATRIX, len(data)) + data

    def _unpack(self, data: memoryview) -> memoryview:
        room = 20 * self.max_values - self.unpacked  # a complex double has 16 bytes
        content = zlib.decompressobj().decompress(data, room + 1)
        self.unpacked += len(content)
        self._check(len(content) <= room)
        return memoryview(content)

    def _elements(self, content: memoryview) -> Iterator[tuple[int, memoryview]]:
        while content:
            kind, size = struct.unpack_from(f"{self.order}II", content)
            if is_short := kind >> 16:  # up to four bytes share their place with the tag
                kind, size = kind & 0xFFFF, kind >> 16
            start = 4 if is_short else 8
            if start + size > (8 if is_short else len(content)):
                raise ValueError("an element is longer than the file")
            self.arrays += 1
            self._check(self.arrays <= 5 * _MOST_ARRAYS)
            yield kind, content[start : start + size]
            end = start + size
            content = content[end if kind == _COMPRESSED else end + -end % 8 :]

    def _is_plain(self, matrix: memoryview, depth: int) -> bool:
        if not matrix:
            return depth > 0
        (_, flags), (_, shape), *parts = self._elements(matrix)
        bits, _ = struct.unpack(f"{self.order}II", flags)
        kind = bits & 0xFF
        if kind not in (_CELL, _STRUCT, _TEXT, *_NUMERIC) or depth > _DEEPEST:
            return False
        sizes = np.frombuffer(shape, f"{self.order}u4").tolist()
        self._check(len(sizes) <= 32 and max(sizes) <= self.max_values)
        self.values += (count := math.prod(sizes))
        self._check(self.values <= self.max_values)
        # After its name, a struct has the width of its fields' names, and then those names.
        plain = {_CELL: 1, _STRUCT: 3, _TEXT: 2}.get(kind, 3 if bits & _COMPLEX_FLAG else 2)
        children = count if kind == _CELL else 0
        if kind == _STRUCT:
            [width] = struct.unpack(f"{self.order}I", parts[1][1])
            children = count * (len(parts[2][1]) // width)
        types = [part_type for part_type, _ in parts]
        is_whole = len(types) == plain + children and set(types[plain:]) <= {_MATRIX}
        if not is_whole or not set(types[:plain]) <= _PLAIN_TYPES:
            raise ValueError("an array does not have the parts that it declares")
        return all(self._is_plain(child, depth + 1) for _, child in parts[plain:])

    def _check(self, is_within: bool) -> None:
        if not is_within:
            raise InputError(
                f"{self.name} has more than the limit of {self.max_values:,} values, or of "
                f"{_MOST_ARRAYS:,} arrays. Save only the variables that you need."
            )


def _numbers(name: str, array: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """The arrays within a variable. Cells or structs of like lists make one table."""
    if array.dtype.names:
        fields = (_numbers(f"{name}.{key}", array[key]) for key in array.dtype.names)
        return {key: value for found in fields for key, value in found.items()}
    if not array.dtype.hasobject:
        return {name: array} if array.dtype.kind in "biufc" else {}
    cells = [cell for cell in array.ravel("F") if isinstance(cell, np.ndarray)]
    if len(cells) == 1:
        return _numbers(name, cells[0])
    shapes = {cell.squeeze().shape if cell.dtype.kind in "biufc" else (0, 0) for cell in cells}
    if len(shapes) == 1 and len(shapes.pop()) < 2:
        return {name: np.array([cell.squeeze() for cell in cells])}
    parts = (_numbers(f"{name}{{{k}}}", cell) for k, cell in enumerate(cells[:100], 1))
    return {key: value for found in parts for key, value in found.items()}
