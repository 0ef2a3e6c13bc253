"""Batches as they travel to the browser. `static/js/player/wire.js` is the other end."""

import json
import struct
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from beamcore.simulation import Curve

from .columns import Arrows, Gliding, Table, Tables


def pack(batch: dict[str, Any]) -> bytes:
    """Two lengths, then JSON in which each array is a slice of the binary block that follows."""
    block = bytearray()
    stored: dict[int, tuple[object, Any]] = {}

    def store(values: np.ndarray, kind: str) -> dict[str, Any]:
        offset = len(block)
        block.extend(values.astype(kind).tobytes())
        block.extend(bytes(-len(block) % 4))
        return _array(values.shape, dtype=kind, offset=offset, size=values.size)

    def once(value: object, make: Callable[[], Any]) -> Any:
        """What several tables share goes into the block only once."""
        if id(value) not in stored:
            stored[id(value)] = value, make()
        return stored[id(value)][1]

    def encode(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            if value.dtype.kind in "UO":
                return _array([len(value)], values=value.tolist())
            return once(value, lambda: store(value, "<f4"))
        if isinstance(value, Curve):
            # Sixteen bits are finer than any screen, and halve the bulk of the traffic.
            scale = float(np.abs(value.rows).max()) / 32767 or 1.0
            rows = once(value, lambda: store(np.rint(value.rows / scale), "<i2"))
            return {"rows": rows, "scale": scale, "shift": value.shift}
        if isinstance(value, np.generic):
            return value.item()
        if is_dataclass(value):
            return vars(value) | {"kind": type(value).__name__}
        raise TypeError(f"cannot pack a {type(value).__name__}")

    layout = json.dumps(batch, default=encode, separators=(",", ":"), ensure_ascii=False).encode()
    return struct.pack("<II", len(layout), len(block)) + layout + block


def reply(batches: bytes, serial: int = 0) -> bytes:
    """Packed batches as the player takes them. The serial makes each reply differ from the last."""
    return batches + struct.pack("<I", serial)


def sealed(tables: Tables) -> dict[str, Any]:
    """Each table as its pieces, with a stamp if it is the same in every slot.

    The player leaves a part alone for as long as its table keeps one stamp. It fills one that
    glides in every frame, and any other once a slot.
    """

    def seal(pieces: list[Table]) -> dict[str, Any]:
        columns = [column for piece in pieces for column in piece.values()]
        steady = all(map(_is_steady, columns))
        glides = {"glides": True} if any(isinstance(c, Gliding) for c in columns) else {}
        return {"pieces": pieces, "stamp": steady and str(hash(repr(pieces)))} | glides

    return {
        key: seal(table if isinstance(table, list) else [table]) for key, table in tables.items()
    }


def _is_steady(column: Any) -> bool:
    if isinstance(column, Arrows):
        return column.steady
    return not (isinstance(column, np.ndarray) or is_dataclass(column))


def _array(shape: Sequence[int], **content: Any) -> dict[str, Any]:
    return {"kind": "Array", "shape": shape} | content
