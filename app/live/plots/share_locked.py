"""How much of a crowd each tracker holds."""

from ..columns import Tables
from ..frames import Frames
from .traces import TracePlot, scale_tables, time_tables, trace_table, tracker_traces


class ShareLocked(TracePlot):
    name = "locked"
    title = "Share locked"
    help = "The share of the crowd that each tracker has in its mainlobe, round by round."
    subject = "crowd"

    def draw(self) -> None:
        self.draw_traces("Locked (%)", "$snap_y{0.0}%", ticker=[0, 50, 100])

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        live = {name: 100 * own.mean(axis=1) for name, own in frames.of_all("locked").items()}
        pinned = {name: 100 * own for name, own in frames.ghosts("locked").items()}
        traces = trace_table(frames, list(tracker_traces(frames, live, pinned)))
        return time_tables(frames) | scale_tables(frames, 0, 104) | {"traces": traces}
