"""Where a Bayesian tracker believes the mobile to be, and where it chose to listen."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore.simulation import Curve

from ...look.palette import tone_of
from ..columns import Periodic, Tables
from ..frames import Frames
from .base import Key, Plot, fixed_range, lines, stroke
from .sines import FOLLOW, draw_sines, span_tables, upright

_TOP = 1.06


class Belief(Plot):
    name = "belief"
    title = "Belief"
    help = "How likely the tracker in focus holds each direction to be, against the likeliest."
    upper = True
    twin = "cloud"
    switch = FOLLOW

    def draw(self) -> None:
        draw_sines(self, "Direction x (sine of the angle)")
        self.figure.y_range = fixed_range(0, _TOP)
        self.axis("left", "Chance (1 at its peak)")
        area = Patches(xs="x", ys="y", fill_color="colour", fill_alpha=0.3, line_alpha=0)
        self.add("area", area)
        curves = self.add("curves", lines("x", "y"))
        self.hover(curves, ("Direction x", "$snap_x{0.000}"), ("Chance", "$snap_y{0.00}"))

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        on_a_line = frames.subject != "crowd" and not frames.scenario.rectangular
        return on_a_line and frames.belief is not None

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        if (belief := frames.belief) is None:
            return {}
        first_cell = np.full(len(belief), 1 / belief.shape[1] - 1)
        curve = [Curve(belief / belief.max(axis=1, keepdims=True), first_cell)]
        tone = tone_of(frames.focus)
        outline = {"y": Periodic(curve, 2), "name": "Belief"} | stroke(tone)
        return span_tables(frames) | {
            "area": {"y": Periodic(curve, 2, closed=True), "colour": tone},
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
    def key(cls, frames: Frames) -> list[Key]:
        belief = Key("Belief", "■", tone_of(frames.focus), 0.6)
        return [belief, Key(frames.truth, "│"), Key("Pilot", "┃", "warn")]
