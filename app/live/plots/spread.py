"""A crowd's rates in order, from the worst served to the best."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore import theory
from beamcore.trackers import TRACKERS

from ...look.palette import tone_of
from ..columns import Table, Tables
from ..frames import Frames
from .base import Key, Plot, fixed_range, lines, stroke
from .rate import Rate

_PERCENTS = np.arange(101)
_GOOD = Key("95% of capacity", "─", alpha=0.7)


class Spread(Plot):
    name = "spread"
    title = "Their rates"
    help = "Each mobile's rate at its pilot, in order from the lowest to the highest."
    subject = "crowd"
    upper = True

    def draw(self) -> None:
        self.figure.update(
            x_range=fixed_range(0, 100),
            y_range=self.steer("scale", fixed_range(0, 1)),
            min_border_right=22,
        )
        self.axis("below", "Mobiles, worst first (%)", ticker=[0, 25, 50, 75, 100])
        self.axis("left", "Rate (bit/s/Hz)")
        area = Patches(xs="share", ys="rate", fill_color="colour", fill_alpha=0.15, line_alpha=0)
        self.add("area", area)
        curves = self.add("curves", lines("share", "rate"))
        self.hover(curves, ("The worst", "$snap_x{0}%"), ("Rate", "$snap_y{0.00} bit/s/Hz"))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        capacity = float(frames.simulation.capacity)
        good = {"share": [[0, 100]], "rate": [[theory.GOOD_SHARE * capacity] * 2]}
        curves: list[Table] = [good | {"name": _GOOD.label} | stroke("ink", alpha=0.6)]
        area, highest = {}, np.full((len(frames), 1), capacity)
        for name, rates in frames.of_all("rate").items():
            ranked = np.percentile(rates, _PERCENTS, axis=1).T
            line = {"share": [_PERCENTS.tolist()], "rate": ranked[:, None]}
            look = stroke(tone_of(name), 2.2 if name == frames.focus else 1)
            curves.append(line | {"name": TRACKERS[name].label} | look)
            highest = np.maximum(highest, ranked[:, -1:])
            if name == frames.focus:
                closed = np.pad(ranked[:, None], [(0, 0), (0, 0), (1, 1)])
                area = {"share": [[0, *_PERCENTS.tolist(), 100]], "rate": closed} | look
        top = Rate.top(frames.largest("crowd's rate", highest))
        return {"scale": {"start": 0, "end": top}, "area": area, "curves": curves}

    @classmethod
    def key(cls, frames: Frames) -> list[Key]:
        return [_GOOD]

    @classmethod
    def figures(cls, frames: Frames) -> dict[str, np.ndarray]:
        if frames.focus not in frames.trackers:
            return {}
        floor = theory.GOOD_SHARE * frames.simulation.capacity
        shares = (frames.of_all("rate")[frames.focus] >= floor).mean(axis=1)
        return {"Above the line": np.array([f"{share:.0%}" for share in shares])}
