"""The pattern plot of a measured sweep: every beam's power, and the beam that was probed."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore.physics import to_degrees
from beamcore.trackers import TRACKERS

from ...ui.palette import colour_name
from ...ui.wording import signed
from ..columns import Tables, rows
from ..frames import Frames
from .base import LegendEntry, Plot, dots, lines, markers, stroke
from .polar import disc_tables, draw_disc, on_disc, rays_to, reach


class MeasuredPatternPlot(Plot):
    name = "measured"
    title = "Measured pattern"
    help = "Each beam's power in this sweep. A tracker measures only one of them."
    upper = True
    subject = "sweeps"

    def draw(self) -> None:
        draw_disc(self)
        area = Patches(
            xs="across", ys="up", fill_color="colour", fill_alpha=0.16, line_color="colour"
        )
        sweep = self.add("sweep", area)
        self.add("beams", lines("across", "up"))
        self.add("points", markers())
        self.hover(sweep, ("Angle", "@deg{0.0}°"), ("Against the best", "@db{0.0} dB"))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        sweep, depth = frames.slots.measured, frames.depth_db
        assert sweep
        rings, beams, levels = (-depth, 0.09 * depth), sweep.array.codebook, frames.levels_db
        across, up = on_disc(beams, radii := reach(levels, rings))
        names, slots = list(frames.trackers), np.arange(len(frames))
        used = [sweep.beam_index(reading.data_beam) for reading in frames.trackers.values()]
        tips = on_disc(beams[np.array(used, int).reshape(-1, len(frames)).T], 1)
        received = sweep.array.nearest(np.nan_to_num(aims := frames.pilot_aims))
        best = on_disc(frames.slots.x, radii.max(axis=1))
        probed = on_disc(aims, radii[slots, received])
        widths = [2.2 if name == frames.focus else 1 for name in names]
        xs, ys = rows(best[0], probed[0]), rows(best[1], probed[1])
        return disc_tables(rings, "Power (dB)") | {
            "sweep": {
                "across": rows(0, *across.T)[:, None],
                "up": rows(0, *up.T)[:, None],
                "db": rows(np.nan, *levels.T)[:, None],
                "deg": np.r_[np.nan, to_degrees(beams)][None, None],
                "colour": "faint",
            },
            "beams": rays_to(*tips) | stroke(list(map(colour_name, names)), widths),
            "points": dots(xs, ys, ["ink", "warn"], size=[13, 10], rim=1.5),
        }

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        own = [
            LegendEntry("Sweep", "■", "faint", 0.4),
            LegendEntry("Best", "●"),
            LegendEntry("Measured", "●", "warn"),
        ]
        return own + [
            LegendEntry(
                TRACKERS[name].label, colour=colour_name(name), optional=name != frames.focus
            )
            for name in reversed(frames.trackers)
        ]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray:
        sweep = frames.slots.measured
        assert sweep
        remarks = [f"Best beam {signed(deg, 0)}°" for deg in frames.slots.true_deg.tolist()]
        return rows(np.array(remarks), np.where(sweep.scored, "", "A new pass"))
