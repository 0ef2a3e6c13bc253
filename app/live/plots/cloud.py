"""A belief on a rectangle: a cloud of equally likely guesses about the mobile."""

import numpy as np

from ...look.palette import tone_of
from ..columns import Tables, rows, texts
from ..frames import Frames
from .base import Key, dots
from .misses import MAINLOBE, MOBILE, MissPlot, in_view, mobile_cross, view_tables

#: How many mainlobes are in view to each side, across and up.
_LOBES = (1.8, 1.2)
#: No miss is larger.
_WHOLE_SKY = 2 + 2j


class Cloud(MissPlot):
    name = "cloud"
    title = "Belief"
    help = "Where the tracker in focus holds the mobile to be. Each dot is as likely as any other."
    switch = ("All", "Show every guess, however far it is from the mobile.")

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        return super().suits(frames) and frames.guesses is not None

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        if frames.guesses is None:
            return {}
        misses = frames.guesses - frames.slots.x[:, None]
        tables: Tables = {}
        for suffix, reach in (("", _reach(frames)), (":switched", _WHOLE_SKY)):
            across = np.where(in_view(misses, reach), misses.real, np.nan)
            own = view_tables(frames.scenario.array, reach)
            own["points"] = [dots(across, misses.imag, tone_of(frames.focus), 4), mobile_cross()]
            tables |= {key + suffix: table for key, table in own.items()}
        return tables

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        return dict.fromkeys(("points", "points:switched"), mobile_cross())

    @classmethod
    def key(cls, frames: Frames) -> list[Key]:
        return [Key("Guesses", "●", tone_of(frames.focus)), MOBILE, MAINLOBE]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        if frames.guesses is None:
            return None
        near = in_view(frames.guesses - frames.slots.x[:, None], _reach(frames)).mean(axis=1)
        return rows("", np.where(near < 0.9, texts(["%.0f%% far off"], 100 * (1 - near))[:, 0], ""))


def _reach(frames: Frames) -> complex:
    lines = zip(_LOBES, frames.scenario.array.lines, strict=True)
    return complex(*(min(lobes * line.mainlobe, _WHOLE_SKY.real) for lobes, line in lines))
