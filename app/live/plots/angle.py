"""The mobile's angle and every estimate of it, or their errors."""

from collections.abc import Callable, Iterator

import numpy as np
from bokeh import models

from beamcore.physics import to_degrees
from beamcore.trackers import TRACKERS

from ...look.palette import tone_of
from ..columns import Tables
from ..frames import Frames
from .base import Key, round_up
from .traces import Trace, TracePlot, scale_tables, time_tables, trace_table, tracker_traces

Reader = Callable[[np.ndarray], np.ndarray]


class Angle(TracePlot):
    name = "angle"
    title = "Angle"
    help = "The mobile's angle and every estimate of it, slot by slot."
    axes, twin = (1,), "angles"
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
            *bands(frames, 0),
            *tracker_traces(frames, estimates, frames.ghosts("estimate_deg")),
        ]
        errors = [
            Trace("Mobile", 0, width=5, alpha=0.25),
            *bands(frames, truth),
            *tracker_traces(frames, frames.errors_deg, frames.ghosts("azimuth_error_deg")),
        ]
        error_table = trace_table(frames, errors)
        reach = error_reach(frames, error_table["value"].values)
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
        banded = [Key("±2σ", "═", tone_of(name), 0.6) for name in _banded(frames)]
        return [Key("Mobile", "▬", alpha=0.3), *banded, *super().key(frames)]


def error_reach(frames: Frames, errors: np.ndarray) -> float:
    """A round number of degrees that holds every error in view."""
    largest = frames.largest("error", errors)
    return 90 * np.ceil(largest / 90) if largest > 50 else round_up(max(largest, 0.01))


def _banded(frames: Frames) -> dict[str, np.ndarray]:
    spreads = {name: reading.uncertainty for name, reading in frames.trackers.items()}
    return {n: s for n, s in spreads.items() if s is not None and np.isfinite(s).all()}


def bands(
    frames: Frames, zero: np.ndarray | float, angle_of: Reader = to_degrees, along: complex = 1
) -> Iterator[Trace]:
    """Each band's two edges. `along` is 1 for that of u, and j for that of v."""
    for name, spread in _banded(frames).items():
        for sign, side in ((-2, "−2σ"), (2, "+2σ")):
            edge = (
                angle_of(frames.trackers[name].estimate + sign * along * (spread / along).real)
                - zero
            )
            yield Trace(f"{TRACKERS[name].label} {side}", edge, tone_of(name), alpha=0.35)
