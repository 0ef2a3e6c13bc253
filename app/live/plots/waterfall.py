"""Measured sweeps over time, as an image, with each tracker's path across it."""

from bokeh import models

from ..columns import Tables, Waterfall
from ..frames import Frames
from .base import LegendEntry
from .traces import TracePlot, scale_tables, time_tables, trace_table, tracker_traces

#: One grey, more opaque where it is stronger, serves both themes and leaves colour to the trackers.
_SHADES = [f"#7b8696{round(235 * (step / 31) ** 2):02x}" for step in range(32)]


def shades() -> models.ColorMapper:
    return models.LinearColorMapper(palette=_SHADES, low=0, high=1, nan_color="#00000000")


class WaterfallPlot(TracePlot):
    name = "waterfall"
    title = "Beams over time"
    help = "Each sweep is a column, shaded where it is strong. The lines are the data beams."
    width = 1.25
    subject = "sweeps"

    def draw(self) -> None:
        self.add_image("sweeps", shades())
        self.draw_traces("Beam", "beam $snap_y{0}")

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        sweep = frames.slots.measured
        assert sweep
        count = frames.levels_db.shape[1]
        paths = {n: sweep.beam_index(r.data_beam) + 1 for n, r in frames.trackers.items()}
        strength = Waterfall((1 + frames.levels_db / frames.depth_db).clip(0))
        return {
            **time_tables(frames),
            **scale_tables(frames, 0.5, count + 0.5),
            "sweeps": {
                "image": strength,
                "x": -frames.window,
                "y": 0.5,
                "dw": frames.window,
                "dh": count,
            },
            "traces": trace_table(frames, list(tracker_traces(frames, paths, {}))),
        }

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        return [LegendEntry("Strong beams", "■", "faint", 0.7), *super().legend(frames)]
