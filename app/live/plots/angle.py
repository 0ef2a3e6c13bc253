"""The mobile's angle and every estimate of it, or their errors."""

from collections.abc import Iterator

import numpy as np
from bokeh import models

from beamcore.physics import to_degrees
from beamcore.trackers import TRACKERS

from ...look.palette import tone_of
from ..columns import Tables
from ..frames import Frames
from .base import Key, round_up
from .traces import Trace, TracePlot, scale_tables, time_tables, trace_table, tracker_traces


class Angle(TracePlot):
    name = "angle"
    title = "Angle"
    help = "The mobile's angle and every estimate of it, slot by slot."
    switch = ("Error", "Show each estimate less the true angle.")

    def draw(self) -> None:
        ticker = models.AdaptiveTicker(mantissas=[1, 3, 5], desired_num_ticks=6)
        self.steer("axis", self.draw_traces("Angle (°)", "$snap_y{0.00}°", ticker=ticker))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        truth = frames.slots.true_deg
        estimates = {name: reading.estimate_deg for name, reading in frames.trackers.items()}
        angles = [
            Trace("Mobile", truth, width=5, alpha=0.25),
            *_bands(frames, 0),
            *tracker_traces(frames, estimates, frames.ghosts("estimate_deg")),
        ]
        errors = [
            Trace("Mobile", 0, width=5, alpha=0.25),
            *_bands(frames, truth),
            *tracker_traces(frames, frames.errors_deg, frames.ghosts("error_deg")),
        ]
        error_table = trace_table(frames, errors)
        largest = frames.largest("error", error_table["value"].values)
        reach = 90 * np.ceil(largest / 90) if largest > 50 else round_up(max(largest, 0.01))
        switched = scale_tables(frames, -reach, reach) | {
            "traces": error_table,
            "axis": {"axis_label": "Error (°)"},
        }
        return {
            **time_tables(frames),
            **scale_tables(frames, -90, 90),
            "traces": trace_table(frames, angles),
            "axis": {"axis_label": "Angle (°)"},
            **{f"{key}:switched": table for key, table in switched.items()},
        }

    @classmethod
    def key(cls, frames: Frames) -> list[Key]:
        bands = [Key("±2σ", "═", tone_of(name), 0.6) for name in _banded(frames)]
        return [Key("Mobile", "▬", alpha=0.3), *bands, *super().key(frames)]


def _banded(frames: Frames) -> dict[str, np.ndarray]:
    spreads = {name: reading.uncertainty for name, reading in frames.trackers.items()}
    return {n: s for n, s in spreads.items() if s is not None and np.isfinite(s).all()}


def _bands(frames: Frames, zero: np.ndarray | float) -> Iterator[Trace]:
    for name, spread in _banded(frames).items():
        for sign, side in ((-2, "−2σ"), (2, "+2σ")):
            edge = to_degrees(frames.trackers[name].estimate + sign * spread) - zero
            yield Trace(f"{TRACKERS[name].label} {side}", edge, tone_of(name), alpha=0.35)
