"""A Bayesian tracker's posterior over the direction, and where its pilot points."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore.simulation import Curve

from ...ui.palette import colour_name
from ..columns import Periodic, Tables, rows, texts
from ..frames import Frames
from .base import LegendEntry, Plot, dots, fixed_range, lines, stroke
from .direction_axes import (
    FOLLOW,
    MAINLOBE,
    MOBILE,
    PointingErrorPlot,
    draw_sines,
    in_view,
    mobile_cross,
    span_tables,
    upright,
    view_tables,
)

_TOP = 1.06


#: How many mainlobes are in view to each side, across and up.
_LOBES = (1.8, 1.2)
#: No error is larger.
_WHOLE_SKY = 2 + 2j


class BeliefPlot(Plot):
    name = "belief"
    title = "Belief"
    help = "The probability that the tracker in focus gives each direction, scaled to its peak."
    upper = True
    planar_variant = "cloud"
    switch = FOLLOW

    def draw(self) -> None:
        draw_sines(self, "Direction x (sine of the angle)")
        self.figure.y_range = fixed_range(0, _TOP)
        self.axis("left", "Probability (peak = 1)")
        area = Patches(xs="x", ys="y", fill_color="colour", fill_alpha=0.3, line_alpha=0)
        self.add("area", area)
        curves = self.add("curves", lines("x", "y"))
        self.hover(curves, ("Direction x", "$snap_x{0.000}"), ("Probability", "$snap_y{0.00}"))

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        on_a_line = frames.subject != "crowd" and not frames.scenario.planar
        return on_a_line and frames.belief is not None

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        if (belief := frames.belief) is None:
            return {}
        first_cell = np.full(len(belief), 1 / belief.shape[1] - 1)
        curve = [Curve(belief / belief.max(axis=1, keepdims=True), first_cell)]
        colour = colour_name(frames.focus)
        outline = {"y": Periodic(curve, 2), "name": "Belief"} | stroke(colour)
        return span_tables(frames) | {
            "area": {"y": Periodic(curve, 2, closed=True), "colour": colour},
            "curves": [
                upright(frames.pilot_aims, 0, 0.25) | stroke("warn", 2),
                upright(frames.slots.x, 0, _TOP),
                outline,
            ],
        }

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        return {"area": {}, "curves": upright(frames.slots.x, 0, _TOP)}

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        belief = LegendEntry("Belief", "■", colour_name(frames.focus), 0.6)
        return [belief, LegendEntry(frames.truth, "│"), LegendEntry("Pilot", "┃", "warn")]


class PlanarBeliefPlot(PointingErrorPlot):
    """The same for a planar array: equally weighted particles around the mobile."""

    name = "cloud"
    title = "Belief"
    help = "The particles of the tracker in focus, around the mobile. All have the same weight."
    switch = ("All", "Show every particle, however far it is from the mobile.")

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        return super().suits(frames) and frames.particles is not None

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        if frames.particles is None:
            return {}
        errors = frames.particles - frames.slots.x[:, None]
        tables: Tables = {}
        for suffix, reach in (("", _reach(frames)), (":switched", _WHOLE_SKY)):
            across = np.where(in_view(errors, reach), errors.real, np.nan)
            own = view_tables(frames.scenario.array, reach)
            own["points"] = [
                dots(across, errors.imag, colour_name(frames.focus), 4),
                mobile_cross(),
            ]
            tables |= {key + suffix: table for key, table in own.items()}
        return tables

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        return dict.fromkeys(("points", "points:switched"), mobile_cross())

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        return [LegendEntry("Particles", "●", colour_name(frames.focus)), MOBILE, MAINLOBE]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        if frames.particles is None:
            return None
        near = in_view(frames.particles - frames.slots.x[:, None], _reach(frames)).mean(axis=1)
        return rows("", np.where(near < 0.9, texts(["%.0f%% far off"], 100 * (1 - near))[:, 0], ""))


def _reach(frames: Frames) -> complex:
    lines = zip(_LOBES, frames.scenario.array.lines, strict=True)
    return complex(*(min(lobes * line.mainlobe, _WHOLE_SKY.real) for lobes, line in lines))
