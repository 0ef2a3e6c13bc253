"""Each antenna's signal as an arrow, laid head to tail, and their sum."""

import numpy as np

from beamcore.simulation import phasors, to_db

from ...ui.palette import colour_name
from ..columns import Table, Tables, texts
from ..frames import Frames
from .base import LegendEntry, Plot, lines, stroke, text_glyph
from .wave import MOST_NUMBERED

_MOST_WITH_HEADS = 32
#: From an arrow's tip to the end of one barb, as a multiple of the arrow.
_BARB = -0.2 + 0.11j
#: Centred in height, every chain lies between these two corners, as multiples of its length.
_CORNERS = np.array([-0.26 - 0.25j, 1.04 + 0.25j])


class PhasorPlot(Plot):
    name = "phasors"
    axes, planar_variant = (1,), "sky"
    title = "Phasor sum"
    help = "Each antenna's signal after its phase shifter. Signals in phase make a long sum."
    usual = False

    def draw(self) -> None:
        self.fit_to(self.add("extent", lines("xs", "ys"), moves=False))
        self.axis("below", "Amplitude (one antenna’s signal is 1)")
        self.add("arrows", lines("xs", "ys"))
        self.add("numbers", text_glyph())

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        if (arrows := _arrows(frames)) is None:
            return {}
        count, joints = arrows.shape[1], np.pad(arrows, [(0, 0), (1, 0)]).cumsum(axis=1)
        joints -= 0.5j * (joints.imag.max(axis=1) + joints.imag.min(axis=1))[:, None]
        start, tips = joints[:, :1], joints[:, 1:]
        corners = _CORNERS * max(count, round(np.abs(arrows).sum(axis=1).max()))
        strokes = [tips]
        if count <= _MOST_WITH_HEADS:
            strokes += [tips + _BARB * arrows, tips, tips + _BARB.conjugate() * arrows, tips]
        chain = np.stack(strokes, axis=-1).reshape(len(frames), -1)
        extent = {"xs": [corners.real.tolist()], "ys": [corners.imag.tolist()]}
        total = _line(start, tips[:, -1:]) | stroke(colour_name(frames.focus), 11, 0.45)
        tables: Tables = {
            "extent": extent | stroke("paper", 0, 0),
            "arrows": [total, _line(start, chain) | stroke("ink", 2)],
        }
        if count <= MOST_NUMBERED:
            turn = _turn(arrows)
            outwards = np.where(turn.imag > 1e-6, -1j, 1j)[:, None]
            places = tips + arrows * (0.42 * outwards - 0.5)
            # On a chain that winds over itself, only the two ends have room for a number.
            wound = count * np.abs(np.angle(turn)) > 2.1 * np.pi
            places[wound, 1:-1] = np.nan
            numbers = [str(m + 1) for m in range(count)]
            tables["numbers"] = {
                "x": places.real,
                "y": places.imag,
                "text": numbers,
                "colour": "ink",
            }
        return tables

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        total = LegendEntry("Their sum", "▬", colour_name(frames.focus), 0.5)
        return [LegendEntry("One antenna’s phasor", "→"), total]

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        if (arrows := _arrows(frames)) is None:
            return {}
        turn = np.abs(np.angle(_turn(arrows), deg=True))
        reading = frames.trackers[frames.focus]
        gain = to_db(frames.slots.channel_state.gain(reading.data_beam))
        formats = ["%.0f°", f"%.1f of {arrows.shape[1]}", "%.1f dB"]
        cells = texts(formats, turn, np.abs(arrows.sum(axis=1)), gain)
        return dict(zip(("Phase step", "Sum", "Gain"), cells.T, strict=True))


def _arrows(frames: Frames) -> np.ndarray | None:
    if not (reading := frames.trackers.get(frames.focus)):
        return None
    channel_state = frames.slots.channel_state
    return frames.once(
        "phasors", lambda: phasors(channel_state, reading.data_beam, reading.estimate)
    )


def _turn(arrows: np.ndarray) -> np.ndarray:
    """For each slot, a number whose phase is that from the first arrow to the second."""
    return arrows[:, 1] * arrows[:, 0].conj()


def _line(start: np.ndarray, points: np.ndarray) -> Table:
    line = np.hstack([start, points])[:, None]
    return {"xs": line.real, "ys": line.imag}
