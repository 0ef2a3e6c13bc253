"""A crowd's rates in order, from the worst served to the best."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore import theory
from beamcore.simulation import perfect_differs
from beamcore.trackers import TRACKERS

from ...ui.palette import colour_name
from ..columns import Table, Tables
from ..frames import Frames
from .base import LegendEntry, Plot, fixed_range, lines, stroke
from .rate import RatePlot

_PERCENTS = np.arange(101)


class CrowdRatesPlot(Plot):
    name = "spread"
    title = "Rate distribution"
    help = "Each mobile's rate at its pilot, in order from the lowest to the highest."
    subject = "crowd"
    upper = True

    def draw(self) -> None:
        self.figure.update(
            x_range=fixed_range(0, 100),
            y_range=self.bind("scale", fixed_range(0, 1)),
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
        if perfect_differs(frames.scenario):
            good = {"share": [_PERCENTS.tolist()], "rate": _ranked(_good_rates(frames))[:, None]}
        curves: list[Table] = [
            good | {"name": cls.legend(frames)[0].label} | stroke("ink", alpha=0.6)
        ]
        area, highest = {}, np.maximum(_good_rates(frames).max(axis=1, keepdims=True), capacity)
        for name, rates in frames.of_all("rate").items():
            ranked = _ranked(rates)
            line = {"share": [_PERCENTS.tolist()], "rate": ranked[:, None]}
            look = stroke(colour_name(name), 2.2 if name == frames.focus else 1)
            curves.append(line | {"name": TRACKERS[name].label} | look)
            highest = np.maximum(highest, ranked[:, -1:])
            if name == frames.focus:
                closed = np.pad(ranked[:, None], [(0, 0), (0, 0), (1, 1)])
                area = {"share": [[0, *_PERCENTS.tolist(), 100]], "rate": closed} | look
        top = RatePlot.top(frames.largest("crowd's rate", highest))
        return {"scale": {"start": 0, "end": top}, "area": area, "curves": curves}

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        whole = "a perfect beam" if perfect_differs(frames.scenario) else "capacity"
        return [LegendEntry(f"95% of {whole}", "─", alpha=0.7)]

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        if frames.focus not in frames.trackers:
            return {}
        shares = (frames.of_all("rate")[frames.focus] >= _good_rates(frames)).mean(axis=1)
        return {"Above the line": np.array([f"{share:.0%}" for share in shares])}


def _good_rates(frames: Frames) -> np.ndarray:
    """95% of what a perfect beam would give each mobile, by round."""
    return theory.GOOD_SHARE * frames.perfect_rates


def _ranked(rates: np.ndarray) -> np.ndarray:
    return np.percentile(rates, _PERCENTS, axis=1).T
