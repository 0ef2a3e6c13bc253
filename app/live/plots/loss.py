"""On measured sweeps, what each data beam loses against the best of the same sweep."""

import numpy as np

from ..columns import Tables
from ..frames import Frames
from .base import round_up
from .traces import NamedTracePlot


class Loss(NamedTracePlot):
    name = "loss"
    title = "Loss"
    help = "What each data beam loses against the best beam of the same sweep."
    subject = "sweeps"

    def draw(self) -> None:
        self.draw_traces("Loss (dB)", "$snap_y{0.00} dB")

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        return cls.race_tables(frames, "loss_db")

    @staticmethod
    def top(highest: float) -> float:
        unit = round_up(max(highest, 1) / 5)
        return unit * np.ceil(max(highest, 1) / unit)
