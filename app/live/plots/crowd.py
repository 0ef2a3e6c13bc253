"""A crowd: the mobiles from above, and how many of them each tracker has locked."""

import numpy as np

from beamcore.simulation import CROWD_DEPTH, crowd_places, gain_varies, limit_range_m

from ...ui.wording import short
from ..columns import Either, Gliding, Table, Tables
from ..frames import Frames
from .base import LegendEntry, Plot, lines, markers, segments, stroke
from .traces import TracePlot, scale_tables, time_tables, trace_table, tracker_traces

_LOCKED, _LOST = LegendEntry("Locked", "●", "accent"), LegendEntry("Lost", "✕", "bad")
_TURN, _LIMIT = LegendEntry("Being served", "╱"), LegendEntry("Speed limit", colour="warn")


class CrowdPlot(Plot):
    name = "crowd"
    title = "The crowd"
    help = "Every mobile from above, as the tracker in focus serves them in turn."
    subject = "crowd"
    upper = True
    width, height = 2, 2.1

    def draw(self) -> None:
        self.fit_to(self.add("ground", lines("across", "up"), moves=False), padding=0.06)
        self.axis("below", "Along the array (m)")
        self.axis("left", "In front (m)")
        self.add("mobiles", markers())
        self.add("limit", lines("across", "up"))
        self.add("turn", segments())

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        farthest = CROWD_DEPTH * frames.scenario.distance_m
        outline = np.c_[_arc(frames, farthest), _arc(frames, frames.scenario.distance_m)[:, ::-1]]
        array = 0.05 * farthest * np.array([[-1, 1], [0, 0]])
        limit = _limit_m(frames)
        tables: Tables = {
            "ground": [
                _line(np.c_[outline, outline[:, 0]]) | stroke("edge"),
                _line(array) | stroke("ink", 5),
            ],
            "limit": _line(_arc(frames, limit)) | stroke(_LIMIT.colour, 2.5) if limit else {},
        }
        if frames.focus not in frames.trackers:
            return tables
        locked = frames.of_all("locked")[frames.focus]
        across, up = crowd_places(
            frames.simulation.motion, np.array([m.slot.x.real for m in frames.moments])
        )
        colours = Either(locked, _LOCKED.colour, _LOST.colour)
        tables["mobiles"] = {
            "x": Gliding(across),
            "y": Gliding(up),
            "marker": Either(locked, "circle", "x"),
            "size": float(np.clip(160 / locked.shape[1] ** 0.5, 5, 12)),
            "colour": colours,
            "edge_colour": colours,
            "width": Either(locked, 0, 1.5),
        }
        ends = {"x1": Gliding(across, in_turn=True), "y1": Gliding(up, in_turn=True)}
        tables["turn"] = {"x0": 0, "y0": 0} | ends | stroke(_TURN.colour, 1.5, 0.6)
        return tables

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        return [_LOCKED, _LOST, _TURN, *([_LIMIT] if _limit_m(frames) else [])]

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        speed, played = frames.scenario.speed, len(frames.simulation.batch)
        figures = {"Mobiles": f"{played:,}", "Pilots each": f"{short(speed.pilot_rate)}/s"}
        if played != frames.scenario.mobiles:
            figures["Mobiles"] += f" of {frames.scenario.mobiles:,}"
        if limit := _any_limit_m(frames):
            figures["Arc at"] = f"{short(limit)} m"
        return {label: np.full(len(frames), text) for label, text in figures.items()}


def _any_limit_m(frames: Frames) -> float | None:
    """The formula holds at the nominal gain. A weaker pilot corrects less."""
    return None if gain_varies(frames.scenario) else limit_range_m(frames.scenario, frames.focus)


def _limit_m(frames: Frames) -> float | None:
    """The range of the speed limit's arc, unless it lies beyond the picture."""
    limit = _any_limit_m(frames)
    return limit if limit and limit <= CROWD_DEPTH * frames.scenario.distance_m else None


def _arc(frames: Frames, range_m: float) -> np.ndarray:
    angles = frames.simulation.motion.REACH * np.linspace(-1, 1, 41)
    return range_m * np.array([np.sin(angles), np.cos(angles)])


def _line(points: np.ndarray) -> Table:
    across, up = points.round(4).tolist()
    return {"across": [across], "up": [up]}


class LockedPlot(TracePlot):
    name = "locked"
    title = "Mobiles locked"
    help = "The percentage of the crowd that each tracker has in its mainlobe, round by round."
    subject = "crowd"

    def draw(self) -> None:
        self.draw_traces("Locked (%)", "$snap_y{0.0}%", ticker=[0, 50, 100])

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        live = {name: 100 * own.mean(axis=1) for name, own in frames.of_all("locked").items()}
        pinned = {name: 100 * own for name, own in frames.of_pinned_run("locked").items()}
        traces = trace_table(frames, list(tracker_traces(frames, live, pinned)))
        return time_tables(frames) | scale_tables(frames, 0, 104) | {"traces": traces}
