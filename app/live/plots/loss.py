"""On measured sweeps, what each data beam loses against the best of the same sweep."""

import numpy as np

from ..columns import Tables
from ..frames import Frames
from .base import round_up
from .traces import NamedTracePlot, trace_table, tracker_traces


class Loss(NamedTracePlot):
    name = "loss"
    title = "Loss"
    help = "What each data beam loses against the best beam of the same sweep."

    def draw(self) -> None:
        self.draw_traces("Loss (dB)", "$snap_y{0.00} dB")

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        return frames.measured

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        losses = {name: reading.loss_db for name, reading in frames.trackers.items()}
        table = trace_table(frames, list(tracker_traces(frames, losses, frames.ghosts("loss_db"))))
        highest = max(frames.largest("loss", table["value"].values), 1)
        unit = round_up(highest / 5)
        return cls.named_tables(frames, table, losses, unit * np.ceil(highest / unit))
