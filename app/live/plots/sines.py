"""What the plots over x = sin θ share: the axis, with angles on top, and the moving zoom."""

import numpy as np

from ...look.wording import signed
from ..columns import Table, Tables, strokes
from ..frames import Frames
from .base import Plot, fixed_range, stroke

FOLLOW = ("Zoom", "Follow the mobile, and show only the lobes around it.")
_LOBES_A_SIDE = 4


def draw_sines(plot: Plot, label: str) -> None:
    plot.figure.x_range = plot.steer("span", fixed_range(-1, 1))
    plot.axis("below", label)
    # Bokeh matches a label to its tick as text, and writes whole numbers without a point.
    angles = {round(np.sin(np.radians(d)), 3) or 0: f"{signed(d, 0)}°" for d in range(-60, 61, 30)}
    plot.axis("above", "", ticker=list(angles), major_label_overrides=angles)


def zoomed_span(frames: Frames) -> float:
    return min(2 * _LOBES_A_SIDE * frames.scenario.subarray.mainlobe, 2)


def span_tables(frames: Frames) -> Tables:
    span = zoomed_span(frames)
    left = (frames.slots.x - span / 2).clip(-1, 1 - span)
    return {"span": {"start": -1, "end": 1}, "span:switched": {"start": left, "end": left + span}}


def upright(x: np.ndarray, low: float, high: float) -> Table:
    """A thin line at x."""
    return {"x": strokes(x, x)[:, None], "y": [[low, high]], "name": ""} | stroke("ink", alpha=0.6)
