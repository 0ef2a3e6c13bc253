"""The quality of each data beam over time: its rate or, on measured sweeps, its loss."""

import numpy as np

from beamcore import theory
from beamcore.simulation import perfect_differs

from ..columns import Tables
from ..frames import Frames
from .base import LegendEntry, round_up
from .traces import NamedTracePlot, TimeSeries


class RatePlot(NamedTracePlot):
    name = "rate"
    title = "Rate"
    help = "The rate through each data beam, and the capacity."

    def draw(self) -> None:
        self.draw_traces("Rate (bit/s/Hz)", "$snap_y{0.00} bit/s/Hz")

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        capacity = float(frames.simulation.capacity)
        if perfect_differs(frames.scenario):
            perfect = TimeSeries("A perfect beam", frames.slots.perfect_rate, width=3, alpha=0.3)
            limits = [TimeSeries("Capacity", capacity, alpha=0.6), perfect]
        else:
            good = TimeSeries("95% of capacity", theory.GOOD_SHARE * capacity, alpha=0.6)
            limits = [TimeSeries("Capacity", capacity, width=5, alpha=0.25), good]
        return cls.comparison_tables(frames, "rate", limits)

    @staticmethod
    def top(highest: float) -> float:
        unit = round_up(highest / 20)
        return unit * np.ceil(1.03 * highest / unit)

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        limits = [LegendEntry("Capacity", "▬", alpha=0.3), LegendEntry("95% of it", "─", alpha=0.7)]
        if perfect_differs(frames.scenario):
            limits = [
                LegendEntry("A perfect beam", "▬", alpha=0.3),
                LegendEntry("Ideal capacity", "─", alpha=0.7),
            ]
        return [*super().legend(frames), *limits]


class LossPlot(NamedTracePlot):
    name = "loss"
    title = "Loss"
    help = "What each data beam loses against the best beam of the same sweep."
    subject = "sweeps"

    def draw(self) -> None:
        self.draw_traces("Loss (dB)", "$snap_y{0.00} dB")

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        return cls.comparison_tables(frames, "loss_db")

    @staticmethod
    def top(highest: float) -> float:
        unit = round_up(max(highest, 1) / 5)
        return unit * np.ceil(max(highest, 1) / unit)
