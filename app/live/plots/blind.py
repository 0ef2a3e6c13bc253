"""Why Algorithm 1 cannot use a whole rectangle: Im y is one number for two misses."""

import numpy as np

from beamcore.simulation import blind_slope, full_array_pilot

from ...ui.palette import colour_name
from ..columns import Tables, texts
from ..frames import Frames
from .base import Key, stroke
from .direction_axes import (
    MOBILE,
    PointingErrorPlot,
    arrow_places,
    arrow_tables,
    ball,
    mobile_cross,
    out_of_view,
    view_tables,
)

_BLIND = Key("Blind: Im y = 0", tone="accent")


class BlindDirectionPlot(PointingErrorPlot):
    name = "blind"
    title = "One pilot on the whole panel"
    help = "Which way Im y would push a beam, if its pilot used every element."
    usual = False

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        array, reach = frames.scenario.array, _reach(frames)
        across, up = arrow_places(reach)
        push = -full_array_pilot(array, across + 1j * up[:, None]).imag[None]
        slope = blind_slope(array)
        ends = min(reach.real, reach.imag / abs(slope)) * np.array([-1, 1])
        line = {"xs": [ends.tolist()], "ys": [(slope * ends).tolist()]} | stroke(_BLIND.tone, 2)
        racing = frames.focus in frames.trackers
        return view_tables(array, reach) | {
            "mainlobe": {},
            **arrow_tables(reach, -slope * push, push),
            "lines": line,
            "points": [mobile_cross(), ball(frames, frames.focus, reach) if racing else {}],
        }

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        return {"points": mobile_cross()}

    @classmethod
    def key(cls, frames: Frames) -> list[Key]:
        return [_BLIND, Key("Data beam", "⬤", colour_name(frames.focus)), MOBILE]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        return out_of_view(frames, frames.focus, _reach(frames))

    @classmethod
    def figures(cls, frames: Frames) -> dict[str, np.ndarray]:
        if frames.focus not in frames.trackers:
            return {}
        heard = full_array_pilot(frames.scenario.array, frames.trackers[frames.focus].miss)
        cells = texts(["%+.1f"], heard.imag, blanks={"+0.0": "0.0", "-0.0": "0.0"})
        return {"Im y through that beam, noise aside": cells[:, 0]}


def _reach(frames: Frames) -> complex:
    """The heart of the mainlobe, where the miss is small enough to correct."""
    across, up = (line.mainlobe for line in frames.scenario.array.lines)
    return complex(0.75 * across, 0.5 * up)
