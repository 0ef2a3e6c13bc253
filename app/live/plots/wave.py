"""The mobile's wave as it arrives at the array, and the direction in which the beam is steered."""

import numpy as np

from beamcore.simulation import crests

from ...ui.palette import colour_name
from ..columns import Table, Tables, strokes
from ..frames import Frames
from ..gestures import SteerBeam
from .base import LegendEntry, Plot, dots, lines, markers, stroke, text_glyph
from .polar import angle_at, disc_tables, draw_disc, mobile_table, on_disc, rays_to, rim_label

#: The least and the most that the disc's radius stands for, in wavelengths.
_RADII = 3, 12
#: The wave is slowed down to this many slots a cycle.
_SLOTS_A_CYCLE = 90
MOST_NUMBERED = 12


class WavePlot(Plot):
    name = "wave"
    axes, planar_variant = (1,), "sky"
    title = "Incoming wave"
    help = "The crests of the mobile's wave, slowed down. Drag to steer, or use the arrow keys."
    upper = True
    usual = False
    gesture = "Drag on the wave to steer."

    def draw(self) -> None:
        draw_disc(self)
        self.add("lines", lines("across", "up"))
        self.add("points", markers())
        self.add_margin_text("numbers")
        self.add("labels", text_glyph(backed=True))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        array, x = frames.scenario.array, frames.slots.x
        along = (np.arange(array.antennas) - (array.antennas - 1) / 2) * array.spacing
        radius = float(np.clip(along[-1] / 0.7, *_RADII))
        places = along[np.abs(along) <= 0.7001 * radius] / radius
        across, up = crests(x, frames.numbers / _SLOTS_A_CYCLE, radius)
        fronts = {"across": across / radius, "up": up / radius} | stroke("faint", 2, 0.45)
        strips = [fronts, _extra_paths(x, places)]
        size = min(max(110 / len(places), 3), 9)
        antennas = dots(places.tolist(), 0, "ink", size, marker="square")
        labels = [rim_label(x, "Mobile", side=1)]
        if reading := frames.trackers.get(frames.focus):
            colour, tip = colour_name(frames.focus), on_disc(reading.estimate[:, None], 1)
            strips.append(rays_to(*tip) | stroke(colour, 3))
            labels.append(rim_label(reading.estimate, "Beam", colour))
        return disc_tables() | {
            "lines": strips,
            "points": [antennas, mobile_table(x)],
            "numbers": _numbers(places.tolist(), array.antennas),
            "labels": labels,
        }

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        crests = LegendEntry("Crests, λ apart", "═", "faint")
        return [LegendEntry("Antennas", "■"), crests, LegendEntry("Path difference", "━", "warn")]

    @classmethod
    def hints(cls, frames: Frames) -> list[str]:
        return [cls.gesture] if frames.scenario.aim == "fixed" else []

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> SteerBeam:
        return SteerBeam(angle_at(x, y))

    @classmethod
    def nudge(cls, steps: int) -> SteerBeam:
        return SteerBeam(steps, relative=True)


def _extra_paths(x: np.ndarray, places: np.ndarray) -> Table:
    """From each antenna back to the crest that has just reached the first of them."""
    ahead = np.outer(x, places)
    across, up = on_disc(x[:, None], ahead.max(axis=1, keepdims=True) - ahead)
    return {"across": strokes(places, places + across), "up": strokes(0, up)} | stroke("warn", 2)


def _numbers(places: list[float], antennas: int) -> Table:
    """Each antenna's number, or with no room for that, how many there are."""
    if len(places) == antennas <= MOST_NUMBERED:
        numbers = [f"\n{m + 1}" for m in range(antennas)]
        return {"x": places, "y": -0.03, "text": numbers, "colour": "ink"}
    middle = f"the middle {len(places)} of " if len(places) < antennas else ""
    return {"x": 0, "y": -0.03, "text": f"\n{middle}{antennas} antennas", "colour": "faint"}
