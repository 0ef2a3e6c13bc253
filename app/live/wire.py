"""Frames as they travel to the browser. `static/js/wire.js` is the other end."""

import json
from base64 import b64encode
from typing import Any

import numpy as np

from beamcore.scene.curves import Curve, Points, Pull


def pack(frames: dict[str, Any]) -> str:
    """JSON in which each array is a slice of one binary block that follows it."""
    block = bytearray()

    def store(values: np.ndarray, kind: str, scale: float = 1) -> dict[str, Any]:
        offset = len(block)
        block.extend(values.astype(kind).tobytes())
        block.extend(bytes(-len(block) % 4))
        return {"$": [offset, values.size, values[0].size if values.size else 0, kind, scale]}

    def encode(value: object) -> Any:
        if isinstance(value, Curve):
            # Sixteen bits are finer than any screen, and halve the bulk of the traffic.
            scale = float(np.abs(value.rows).max()) / 32767 or 1.0
            return {"rows": store(np.rint(value.rows / scale), "<i2", scale), "shift": value.shift}
        if isinstance(value, Points | Pull):
            return vars(value)
        if isinstance(value, np.ndarray):
            return store(value, "<f4")
        raise TypeError(f"cannot pack a {type(value).__name__}")

    layout = json.dumps(frames, default=encode, separators=(",", ":"))
    return f"{layout}\n{b64encode(block).decode()}"
