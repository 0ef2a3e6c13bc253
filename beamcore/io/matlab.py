"""MATLAB's .mat files. SciPy reads them, but only once their sizes are known to be true."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.io.arrays import MAX_VALUES, NUMBER_KINDS, Arrays, refusing_damage
from beamcore.io.source import DataFile

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _TEXT, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX_FLAG = 0x800
_MOST_ARRAYS = 200_000


def is_mat(file: DataFile) -> bool:
    """Whether it is a binary .mat file of any version. Octave's may be text."""
    head = file.content[:_HEADER_BYTES]
    is_marked = head.startswith(b"MATLAB") and head[-2:] in (b"IM", b"MI")
    return is_marked or (file.name.lower().endswith(".mat") and b"\0" in head)


def read_mat(file: DataFile, limit: int = MAX_VALUES) -> Arrays:
    """The file's arrays, with at most `limit` values in all. A field is named as s.x."""
    name, order = quoted(file.name, 200), {b"IM": "<", b"MI": ">"}.get(file.content[126:128])
    if not order or file.content[124:126] != struct.pack(f"{order}H", 0x100):
        raise InputError(
            f"{name} is a MATLAB file of version 7.3 or 4, which is not read. Save it as version 7 "
            f"with this line of MATLAB: s = load({name}); save('sweeps.mat', '-struct', 's', '-v7')"
        )
    try:
        from scipy.io import loadmat  # slow to import, and a browser has none
    except ImportError:
        raise InputError(
            "MATLAB files are read by SciPy, which does not run here. Install Beamcore, run "
            "“beamcore serve”, and load the file there, or save the table as CSV."
        ) from None
    check = _SizeCheck(order, name, limit)
    with refusing_damage(file):
        variables = list(check.variables(memoryview(file.content)[_HEADER_BYTES:]))
        plain = b"".join([file.content[:_HEADER_BYTES], *filter(None, variables)])
        loaded = loadmat(io.BytesIO(plain), simplify_cells=True)
        arrays = _arrays("", {k: v for k, v in loaded.items() if not k.startswith("__")}, check)
    return arrays | {f"variable {k}": None for k, kept in enumerate(variables, 1) if not kept}


@dataclass
class _SizeCheck:
    """A walk over the file's elements. SciPy believes their sizes and types, and may crash."""

    order: str
    name: str
    limit: int
    values: int = 0
    elements: int = 0
    unpacked: int = 0

    def variables(self, content: memoryview) -> Iterator[bytes]:
        for kind, data, _ in self._elements(content):
            if kind == _COMPRESSED:
                room = 20 * self.limit - self.unpacked  # a complex double has 16 bytes
                data = memoryview(zlib.decompressobj().decompress(data, room + 1))
                self.unpacked += len(data)
                self.require(len(data) <= room)
                _, data, _ = next(self._elements(data))
            yield self._plain(data)

    def _elements(self, content: memoryview) -> Iterator[tuple[int, memoryview, memoryview]]:
        """The type of each, its data, and all its bytes."""
        while content:
            kind, size = struct.unpack_from(f"{self.order}II", content)
            if is_short := kind >> 16:  # up to four bytes share their place with the tag
                kind, size = kind & 0xFFFF, kind >> 16
            start = 4 if is_short else 8
            if start + size > (8 if is_short else len(content)):
                raise ValueError("an element is longer than the file")
            self.elements += 1
            self.require(self.elements <= 5 * _MOST_ARRAYS)
            end = start + size + (0 if kind == _COMPRESSED else -(start + size) % 8)
            yield kind, content[start : start + size], content[:end]
            content = content[end:]

    def _plain(self, matrix: memoryview) -> bytes:
        """An array of numbers, text, cells or structs. One that is sparse or an object is cut."""
        parts = list(self._elements(matrix))
        bits = struct.unpack(f"{self.order}II", parts[0][1])[0] if parts else 0
        if (kind := bits & 0xFF) not in (_CELL, _STRUCT, _TEXT, *_NUMERIC):
            return b""
        sizes = np.frombuffer(parts[1][1], f"{self.order}u4").tolist()
        self.require(len(sizes) <= 32 and max(sizes) <= self.limit)
        self.values += (count := math.prod(sizes))
        self.require(self.values <= self.limit)
        # Flags, shape and name come first. A struct then has its fields' width, and their names.
        own = {_CELL: 3, _STRUCT: 5, _TEXT: 4}.get(kind, 5 if bits & _COMPLEX_FLAG else 4)
        children = count if kind == _CELL else 0
        if kind == _STRUCT:
            children = count * (len(parts[4][1]) // struct.unpack(f"{self.order}I", parts[3][1])[0])
        if len(parts) != own + children or not {part[0] for part in parts[:own]} <= _PLAIN_TYPES:
            raise ValueError("an array does not have the parts that it declares")
        pieces: list[bytes | memoryview] = [whole for _, _, whole in parts[:own]]
        pieces += [self._plain(child) or self._tag(0) for _, child, _ in parts[own:]]
        return b"".join([self._tag(sum(map(len, pieces))), *pieces])

    def _tag(self, size: int) -> bytes:
        return struct.pack(f"{self.order}II", _MATRIX, size)

    def require(self, is_within: bool) -> None:
        if not is_within:
            raise InputError(
                f"{self.name} has more than the limit of {self.limit:,} values, or of "
                f"{_MOST_ARRAYS:,} arrays. Save only the variables that you need."
            )


def _arrays(name: str, value: Any, check: _SizeCheck) -> Arrays:
    """The arrays within a value. Cells or structs of lists make one table, with NaN for a gap."""
    if isinstance(value, dict):
        fields = (_arrays(f"{name}.{key}".lstrip("."), part, check) for key, part in value.items())
        return {key: array for found in fields for key, array in found.items()}
    if not isinstance(value, list) and not (value := np.asarray(value)).dtype.hasobject:
        return {name: value if value.size and value.dtype.kind in NUMBER_KINDS else None}
    by_key: dict[str, dict[int, Any]] = {}
    for k, cell in enumerate(value):
        for key, array in _arrays(name, cell, check).items():
            by_key.setdefault(key, {}).update({} if array is None else {k: array})
    arrays: Arrays = {}
    for key, cells in by_key.items():
        shapes = {cell.shape for cell in cells.values()}
        are_lists = max(map(len, shapes), default=0) < 2
        if not cells:
            arrays[key] = None
        elif are_lists or len(shapes) == 1:
            check.require(len(value) * math.prod(max(shapes)) <= check.limit)
            kind = np.result_type(float, *{cell.dtype for cell in cells.values()})
            arrays[key] = table = np.full((len(value), *max(shapes)), np.nan, kind)
            for k, cell in cells.items():
                table[k : k + 1].flat[: cell.size] = cell.ravel()
        if not are_lists:
            arrays |= {f"{key}{{{k + 1}}}": cells.get(k) for k in range(len(value))}
    return arrays
