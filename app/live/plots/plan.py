"""The route from above, with north up. It needs no map."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore.simulation import beam_edges, route

from ...ui.palette import colour_name
from ..columns import Tables, rows
from ..frames import Frames
from .base import LegendEntry, Plot, dots, lines, markers, stroke


class RoutePlot(Plot):
    name = "plan"
    title = "From above"
    help = "The route, the station, the mobile and the beam in focus. North is up."
    upper = True

    def draw(self) -> None:
        way = self.add("route", lines("east", "north"), moves=False)
        self.fit_to(way, padding=0.16)
        self.axis("below", "East of the station (m)")
        self.axis("left", "North (m)")
        beam = Patches(
            xs="east", ys="north", fill_color="colour", fill_alpha=0.35, line_color="colour"
        )
        self.add("beam", beam)
        self.add("mobile", markers())
        self.hover(way, ("East", "$snap_x{0,0.0} m"), ("North", "$snap_y{0,0.0} m"))

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        return route(frames.simulation.motion) is not None

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        way = route(frames.simulation.motion)
        assert way is not None
        east, north, _, behind = np.array(frames.places).T
        size = np.abs(way["points"]).max()
        array = _toward(way["facing"] + np.array([-90, 90]), 0.04 * size)
        paths = [way["points"].T.round(2), np.round(array, 3)]
        tables: Tables = {
            "route": {
                "east": [path[0].tolist() for path in paths],
                "north": [path[1].tolist() for path in paths],
                "name": ["North", ""],
                **stroke(["faint", "ink"], [2, 5], [0.55, 1]),
            },
            "mobile": dots(east, north, "ink", size=13, rim=2),
        }
        if reading := frames.trackers.get(frames.focus):
            edges = beam_edges(frames.places, reading.estimate.real, frames.scenario.array.mainlobe)
            rim = np.linspace(edges[:, 0], edges[:, 1], 5).T
            # On an ideal route the array also receives from behind, through a mirrored beam.
            mirrored = np.where(behind[:, None] * frames.scenario.ideal_route, 180 - rim, np.nan)
            reach = np.hypot(east, north)[:, None, None] * [0, 1, 1, 1, 1, 1]
            bearings = np.pad(np.stack([rim, mirrored], axis=1), [(0, 0), (0, 0), (1, 0)], "edge")
            xs, ys = _toward(way["facing"] + bearings, reach)
            tables["beam"] = {"east": xs, "north": ys, "colour": colour_name(frames.focus)}
        return tables

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        beam = LegendEntry("Beam", "◀", colour_name(frames.focus), 0.6)
        return [
            LegendEntry("Station", "▬"),
            LegendEntry("Mobile", "●"),
            LegendEntry("Route", colour="faint"),
            beam,
        ]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray:
        return rows("", np.where([p.behind for p in frames.places], "Behind the array", ""))


def _toward(bearing_deg: np.ndarray, reach: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    bearing = np.radians(bearing_deg)
    return reach * np.sin(bearing), reach * np.cos(bearing)
