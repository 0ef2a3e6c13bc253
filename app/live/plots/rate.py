"""What each data beam carries."""

import numpy as np

from beamcore import theory
from beamcore.simulation.channel import gain_varies

from ..columns import Tables
from ..frames import Frames
from .base import Key, round_up
from .traces import NamedTracePlot, Trace, trace_table, tracker_traces

#: Longer than the baselines' own cycles at the paper's size, which are what makes their spikes.
MEAN_SLOTS = 30


class Rate(NamedTracePlot):
    name = "rate"
    title = "Rate"
    help = "What each data beam carries, against the capacity of a perfect one."
    switch = ("Raw", "Show every slot of the rivals, in place of their running means.")

    def draw(self) -> None:
        self.draw_traces("Rate (bit/s/Hz)", "$snap_y{0.00} bit/s/Hz")

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        capacity = float(frames.simulation.capacity)
        if gain_varies(frames.scenario):
            perfect = Trace("A perfect beam", frames.slots.perfect_rate, width=3, alpha=0.3)
            limits = [Trace("Capacity", capacity, alpha=0.6), perfect]
        else:
            good = Trace("95% of capacity", theory.GOOD_SHARE * capacity, alpha=0.6)
            limits = [Trace("Capacity", capacity, width=5, alpha=0.25), good]
        ghosts = frames.ghosts("rate")
        raw = trace_table(frames, [*limits, *tracker_traces(frames, frames.rates, ghosts)])
        means = _smoothed(frames, "rate", frames.rates)
        lines = tracker_traces(frames, means, _smoothed(frames, "pinned rate", ghosts))
        smooth = trace_table(frames, [*limits, *lines]) | {"raw": raw["value"].values}
        highest = frames.largest("rate", raw["value"].values)
        unit = round_up(highest / 20)
        top = unit * np.ceil(1.03 * highest / unit)
        switched = cls.named_tables(frames, raw, frames.rates, top)["traces"]
        return cls.named_tables(frames, smooth, means, top) | {"traces:switched": switched}

    @classmethod
    def key(cls, frames: Frames) -> list[Key]:
        limits = [Key("Capacity", "▬", alpha=0.3), Key("95% of it", "─", alpha=0.7)]
        if gain_varies(frames.scenario):
            limits = [Key("A perfect beam", "▬", alpha=0.3), Key("Ideal capacity", "─", alpha=0.7)]
        rivals = Key(f"Rivals: mean of {MEAN_SLOTS} slots", "∿", unless_switched=True)
        return [*([rivals] if len(frames.trackers) > 1 else []), *super().key(frames), *limits]


def _smoothed(frames: Frames, key: str, rates: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The rivals' running means. That of the tracker in focus is kept too, for when it is one."""
    means = {
        name: frames.running_mean(f"{key} of {name}", values, MEAN_SLOTS)
        for name, values in rates.items()
    }
    return means | {name: values for name, values in rates.items() if name == frames.focus}
