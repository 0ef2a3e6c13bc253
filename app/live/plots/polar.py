"""The half-disc of a polar plot: radius 1, broadside up, and positive angles to the right."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from bokeh.models.annotations import Title

from ...ui.wording import signed
from ..columns import Table, Tables, strokes
from .base import LegendEntry, Plot, dots, lines, round_up, stroke

Rings = tuple[float, float]

BROADSIDE = LegendEntry("Broadside", "│", "faint", 0.45)

_SPOKES_DEG = range(-90, 91, 30)
#: How far the row of elements reaches to each side, where no ring can have its label.
_ELEMENTS_REACH = 0.25
#: The height of the first row of labels under the disc.
_UNDER = -0.055
#: In radians, the furthest round that a label on the rim stays clear of the disc's foot.
_LAST_LABEL = 1.45


def draw_disc(plot: Plot) -> None:
    plot.fit_around([-1.24, 1.24], [-0.07, 1.17])
    plot.figure.min_border_left = 14
    plot.add("grid", lines("xs", "ys"), moves=False)
    # Blank, and as high as the second row of labels, whatever the size of the type.
    plot.figure.add_layout(Title(text=" ", text_font_size="1.35em", standoff=0), "below")
    plot.add_margin_text("ticks")


def on_disc(sines: np.ndarray, radius: Any) -> tuple[np.ndarray, np.ndarray]:
    return radius * sines, radius * np.sqrt(np.maximum(1 - sines**2, 0))


def rays_to(across: np.ndarray, up: np.ndarray) -> Table:
    """Straight lines from the middle of the array."""
    return {"across": strokes(0, across), "up": strokes(0, up)}


def reach(values: Any, rings: Rings) -> np.ndarray:
    """The radius of a value."""
    return np.clip((values - rings[0]) / (rings[1] - rings[0]), 0, 1)


def second_row(label: str) -> tuple[float, str]:
    """The height and text of a label one line below the first row, however small the disc is."""
    return _UNDER, f"\n\n{label}"


def angle_at(x: float, y: float) -> float:
    """The direction of a point of the plot, in degrees."""
    return math.degrees(math.atan2(x, max(y, 0)))


def mobile_table(sines: np.ndarray) -> Table:
    return dots(*on_disc(sines, 1), "ink", size=15, rim=2)


def rim_label(sines: np.ndarray, text: str, colour: str = "ink", side: int = -1) -> Table:
    """A name beside a point of the rim: inside it, and to one `side` unless that has no room."""
    angles = np.arcsin(sines)
    turn = side * (0.2 - 0.04 * np.abs(sines))
    angles = angles + np.where(np.abs(angles + turn) < _LAST_LABEL, turn, -turn)
    across, up = on_disc(np.sin(angles), 0.93 - 0.08 * np.abs(sines))
    # In pixels. On a small disc, the turn alone would leave the name under the point.
    place = {"x": across, "y": up, "x_offset": 8 * np.sign(across - sines)}
    return place | {"text": text, "colour": colour, "back_colour": "paper"}


@lru_cache(maxsize=32)
def disc_tables(rings: Rings | None = None, label: str = "") -> Tables:
    """A spoke at every 30°, and with `rings`, a ring at each round level in dB."""
    radii = {}
    if rings:
        step = int(min(max(round_up((rings[1] - rings[0]) / 5), 1), 10))
        levels = range(step * math.floor(rings[0] / step + 1), math.ceil(rings[1]), step)
        radii = {level: float(reach(level, rings)) for level in levels}
    arc, spokes = np.sin(np.radians(np.arange(-90, 91, 4))), np.sin(np.radians(_SPOKES_DEG))
    paths = [on_disc(np.full(2, sine), np.arange(2)) for sine in spokes]
    paths += [on_disc(np.r_[arc, 1], radius) for radius in (*radii.values(), 1)]
    xs, ys = ([part.round(3).tolist() for part in side] for side in zip(*paths, strict=True))
    places = zip(*on_disc(spokes, 1.095 + 0.055 * np.abs(spokes)), strict=True)
    ticks = [
        (x, y, f"{signed(deg, 0)}°" if deg else "0° broadside", "faint")
        for (x, y), deg in zip(places, _SPOKES_DEG, strict=True)
    ]
    ticks += [
        (-radius, _UNDER, str(level).replace("-", "−"), "faint")
        for level, radius in radii.items()
        if _ELEMENTS_REACH < radius < 0.97
    ]
    ticks.append((-0.8, *second_row(label), "ink"))
    colours = ["grid"] * (len(paths) - 1) + ["edge"]
    colours[_SPOKES_DEG.index(0)] = BROADSIDE.colour
    alphas = [BROADSIDE.alpha if colour == BROADSIDE.colour else 1 for colour in colours]
    return {
        "grid": {"xs": xs, "ys": ys} | stroke(colours, alpha=alphas),
        "ticks": dict(zip(("x", "y", "text", "colour"), zip(*ticks, strict=True), strict=True)),
    }
