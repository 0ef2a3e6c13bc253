"""The axes of the plots over directions: x = sin θ, or a planar array's pointing errors."""

import numpy as np
from bokeh import models

from beamcore import AntennaArray
from beamcore.physics import even_grid

from ...ui.palette import colour_name
from ...ui.wording import signed
from ..columns import Arrows, Table, Tables, rows, strokes
from ..frames import Frames
from .base import LegendEntry, Plot, dots, fixed_range, lines, markers, stroke

MOBILE, MAINLOBE = LegendEntry("Mobile", "+"), LegendEntry("Mainlobe", "■", "good", 0.25)

#: How many mainlobes are in view to each side, and how many arrows there are to a mainlobe.
_LOBES = (3, 2)
_ARROWS_A_LOBE = 3


FOLLOW = ("Zoom", "Follow the mobile, and show only the lobes around it.")
_LOBES_A_SIDE = 4


def draw_sines(plot: Plot, label: str) -> None:
    plot.figure.x_range = plot.bind("span", fixed_range(-1, 1))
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


class PointingErrorPlot(Plot):
    """A plot over (Δu, Δv), with the mobile at the centre."""

    upper = True
    axes = (2,)

    def draw(self) -> None:
        self.figure.x_range = self.bind("span", fixed_range(-1, 1))
        self.figure.y_range = self.bind("scale", fixed_range(-1, 1))
        self.axis("below", "Pointing error Δu")
        self.axis("left", "Pointing error Δv")
        lobe = models.Quad(
            left="left",
            right="right",
            bottom="bottom",
            top="top",
            fill_color="colour",
            fill_alpha=0.12,
            line_alpha=0,
        )
        self.add("mainlobe", lobe, moves=False)
        self.add("still arrows", lines("xs", "ys"), moves=False)
        self.add("arrows", lines("xs", "ys"))
        self.add("lines", lines("xs", "ys"))
        self.add("points", markers())


def reach_about(array: AntennaArray) -> complex:
    """How far the view goes in u and in v."""
    across, up = (min(n * line.mainlobe, 1) for n, line in zip(_LOBES, array.lines, strict=True))
    return complex(across, up)


def view_tables(array: AntennaArray, reach: complex) -> Tables:
    across, up = (line.mainlobe for line in array.lines)
    return {
        "span": {"start": -reach.real, "end": reach.real},
        "scale": {"start": -reach.imag, "end": reach.imag},
        "mainlobe": {"left": -across, "right": across, "bottom": -up, "top": up, "colour": "good"},
    }


def arrow_places(reach: complex) -> list[np.ndarray]:
    """The middles of a grid's cells, along each axis."""
    across, up = (even_grid(2 * _ARROWS_A_LOBE * lobes) for lobes in _LOBES)
    return [reach.real * across, reach.imag * up]


def arrow_tables(reach: complex, across: np.ndarray, up: np.ndarray) -> Tables:
    """Arrows that are the same in every slot are painted only once."""
    x, y = (places.tolist() for places in arrow_places(reach))
    arrows = Arrows(x, y, across, up)
    return {
        "still arrows" if arrows.steady else "arrows": {"ys": arrows} | stroke("ink", alpha=0.6)
    }


def mobile_cross() -> Table:
    return dots(0, 0, "ink", size=22, marker="cross") | {"width": 1.5}


def estimate_marker(frames: Frames, name: str, reach: complex) -> Table:
    """A tracker's estimate. If it is out of view, it is drawn at the edge."""
    error = frames.trackers[name].miss
    across, up = error.real.clip(-reach.real, reach.real), error.imag.clip(-reach.imag, reach.imag)
    return dots(across, up, colour_name(name), size=15, rim=2)


def in_view(error: np.ndarray, reach: complex) -> np.ndarray:
    return (np.abs(error.real) <= reach.real) & (np.abs(error.imag) <= reach.imag)


def out_of_view(frames: Frames, name: str | None, reach: complex) -> np.ndarray | None:
    """A plot's notes: a warning in each slot in which a tracker's estimate is out of view."""
    if name not in frames.trackers:
        return None
    return rows("", np.where(in_view(frames.trackers[name].miss, reach), "", "Out of view"))
