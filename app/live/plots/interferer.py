"""For the plots of a pattern: the interferer, and the SINR that it leaves."""

from typing import Any

import numpy as np

from ..columns import Table
from ..frames import Frames
from .base import LegendEntry, dots

NAME, COLOUR = "Interferer", "bad"


def direction(frames: Frames) -> np.ndarray | None:
    """Its direction in each slot, if there is one."""
    source = frames.front_end.interferer
    return np.full(len(frames), source.direction) if source else None


def handle(x: Any, y: Any) -> Table:
    return dots(x, y, COLOUR, size=20, rim=2, marker="hex") | {"handle": NAME}


def legend(frames: Frames, sign: str = "⬢") -> list[LegendEntry]:
    return [LegendEntry(NAME, sign, COLOUR)] if frames.scenario.has_interferer else []


def sinr_fact(frames: Frames) -> dict[str, np.ndarray]:
    """The SINR of the data beam in focus, by its format."""
    if not (frames.scenario.has_interferer and frames.focus in frames.trackers):
        return {}
    return {"SINR %.1f dB": frames.trackers[frames.focus].sinr_db}
