"""Why Algorithm 1 cannot use a whole planar array: Im y is one number for two errors."""

import numpy as np

from beamcore.simulation import blind_slope, full_array_pilot

from ...ui.palette import colour_name
from ..columns import Tables, texts
from ..frames import Frames
from .base import LegendEntry, stroke
from .direction_axes import (
    MOBILE,
    PointingErrorPlot,
    arrow_places,
    arrow_tables,
    estimate_marker,
    mobile_cross,
    out_of_view,
    view_tables,
)

_BLIND = LegendEntry("Blind: Im y = 0", colour="accent")


class BlindDirectionPlot(PointingErrorPlot):
    name = "blind"
    title = "One pilot on the whole array"
    help = "The correction that Im y would give, if the pilot used every element."
    usual = False

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        array, reach = frames.scenario.array, _reach(frames)
        across, up = arrow_places(reach)
        correction = -full_array_pilot(array, across + 1j * up[:, None]).imag[None]
        slope = blind_slope(array)
        ends = min(reach.real, reach.imag / abs(slope)) * np.array([-1, 1])
        line = {"xs": [ends.tolist()], "ys": [(slope * ends).tolist()]} | stroke(_BLIND.colour, 2)
        running = frames.focus in frames.trackers
        return view_tables(array, reach) | {
            "mainlobe": {},
            **arrow_tables(reach, -slope * correction, correction),
            "lines": line,
            "points": [
                mobile_cross(),
                estimate_marker(frames, frames.focus, reach) if running else {},
            ],
        }

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        return {"points": mobile_cross()}

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        return [_BLIND, LegendEntry("Data beam", "⬤", colour_name(frames.focus)), MOBILE]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        return out_of_view(frames, frames.focus, _reach(frames))

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        if frames.focus not in frames.trackers:
            return {}
        received = full_array_pilot(frames.scenario.array, frames.trackers[frames.focus].miss)
        cells = texts(["%+.1f"], received.imag, blanks={"+0.0": "0.0", "-0.0": "0.0"})
        return {"Im y through that beam, without noise": cells[:, 0]}


def _reach(frames: Frames) -> complex:
    """The centre of the mainlobe, where the pointing error is small enough to correct."""
    across, up = (line.mainlobe for line in frames.scenario.array.lines)
    return complex(0.75 * across, 0.5 * up)
