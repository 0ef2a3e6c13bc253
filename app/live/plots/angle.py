"""The mobile's angle and every estimate of it, or their errors."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from bokeh import models

from beamcore import AntennaArray
from beamcore.physics import to_degrees
from beamcore.trackers import TRACKERS

from ...ui.palette import colour_name
from ...ui.wording import with_minus
from ..columns import Table, Tables, rows
from ..frames import Frames
from .base import LegendEntry, round_up, text_glyph
from .traces import (
    TimeSeries,
    TracePlot,
    pinned_trace,
    scale_tables,
    time_tables,
    trace_table,
    tracker_traces,
)

Reader = Callable[[np.ndarray], np.ndarray]


class AnglePlot(TracePlot):
    name = "angle"
    title = "Angle"
    help = "The mobile's angle and every estimate of it, slot by slot."
    axes, planar_variant = (1,), "angles"
    switch = ("Error", "Show each estimate less the true angle.")

    def draw(self) -> None:
        ticker = models.AdaptiveTicker(mantissas=[1, 3, 5], desired_num_ticks=6)
        self.bind("axis", self.draw_traces("Angle (°)", "$snap_y{0.00}°", ticker=ticker))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        truth = frames.slots.true_deg
        estimates = {name: reading.estimate_deg for name, reading in frames.trackers.items()}
        angles = [
            *_pinned_mobile(frames, to_degrees),
            TimeSeries("Mobile", truth, width=5, alpha=0.25),
            *_bands(frames, 0),
            *tracker_traces(frames, estimates, frames.of_pinned_run("estimate_deg")),
        ]
        errors = [
            TimeSeries("Mobile", 0, width=5, alpha=0.25),
            *_bands(frames, truth),
            *tracker_traces(frames, frames.errors_deg, frames.of_pinned_run("azimuth_error_deg")),
        ]
        error_table = trace_table(frames, errors)
        reach = _error_reach(frames, error_table["value"].values)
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
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        banded = [LegendEntry("±2σ", "═", colour_name(name), 0.6) for name in _banded(frames)]
        mobiles = [LegendEntry("Mobile", "▬", alpha=0.3)]
        if np.isfinite(frames.pinned_x).any():
            mobiles.append(LegendEntry("Pinned mobile", "▬", "warn", 0.4, unless_switched=True))
        return [*mobiles, *banded, *super().legend(frames)]


def _pinned_mobile(frames: Frames, angle_of: Reader) -> list[TimeSeries]:
    if not frames.pinned:
        return []
    x = frames.pinned_x
    angles = np.where(np.isnan(x), np.nan, angle_of(np.nan_to_num(x)))
    return [pinned_trace(frames, "Mobile, pinned", angles, "warn", 5)]


def _error_reach(frames: Frames, errors: np.ndarray) -> float:
    """A round number of degrees that holds every error in view."""
    largest = frames.largest("error", errors)
    return 90 * np.ceil(largest / 90) if largest > 50 else round_up(max(largest, 0.01))


def _banded(frames: Frames) -> dict[str, np.ndarray]:
    spreads = {name: reading.uncertainty for name, reading in frames.trackers.items()}
    return {n: s for n, s in spreads.items() if s is not None and np.isfinite(s).all()}


def _bands(
    frames: Frames, zero: np.ndarray | float, angle_of: Reader = to_degrees, along: complex = 1
) -> Iterator[TimeSeries]:
    """Each band's two edges. `along` is 1 for that of u, and j for that of v."""
    for name, spread in _banded(frames).items():
        for sign, side in ((-2, "−2σ"), (2, "+2σ")):
            edge = (
                angle_of(frames.trackers[name].estimate + sign * along * (spread / along).real)
                - zero
            )
            yield TimeSeries(f"{TRACKERS[name].label} {side}", edge, colour_name(name), alpha=0.35)


class Subplot(NamedTuple):
    name: str
    #: The height of its zero. It reaches 1 above that, and 1 below.
    middle: float
    along: complex
    angle_of: Callable[[AntennaArray, np.ndarray], np.ndarray]
    #: The properties of a `Reading` that it shows.
    estimate: str
    error: str


_SUBPLOTS = (
    Subplot("Azimuth", 1.2, 1, AntennaArray.azimuth_deg, "estimate_deg", "azimuth_error_deg"),
    Subplot(
        "Elevation",
        -1.2,
        1j,
        AntennaArray.elevation_deg,
        "estimate_elevation_deg",
        "elevation_error_deg",
    ),
)
_TOP = 2.2
_TICKS = (-1, 0, 1)


class PlanarAnglePlot(AnglePlot):
    """The same for a planar array: azimuth in an upper subplot, and elevation in a lower one."""

    name = "angles"
    title = "Angles"
    help = "The mobile's azimuth and elevation and every estimate of them, slot by slot."
    axes, planar_variant = (2,), ""

    def draw(self) -> None:
        heights = [round(subplot.middle + tick, 1) for subplot in _SUBPLOTS for tick in _TICKS]
        # Each subplot has a scale of its own, so the axis only keeps room for their numbers.
        room = dict.fromkeys(heights, "\u2007" * 4)
        axis = self.draw_traces(
            "Angle (°)", "$snap_y{0.00}°", ticker=models.FixedTicker(ticks=heights)
        )
        self.bind("axis", axis).major_label_overrides = room
        self.add_margin_text("ticks", anchor="center_right", x_offset=-4)
        self.add("subplots", text_glyph(backed=True, anchor="top_left", x_offset=2))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        angles = [_traces(frames, subplot, subplot.estimate) for subplot in _SUBPLOTS]
        errors = [_traces(frames, subplot, subplot.error) for subplot in _SUBPLOTS]
        reach = _error_reach(frames, rows(*(trace.values for own in errors for trace in own)))
        names = {
            "text": [subplot.name for subplot in _SUBPLOTS],
            "y": [subplot.middle + 1 for subplot in _SUBPLOTS],
        }
        return {
            **time_tables(frames),
            **scale_tables(frames, -_TOP, _TOP),
            "subplots": names | {"x": -frames.window, "colour": "ink", "back_colour": "paper"},
            "traces": _in_subplots(frames, angles, 90),
            "traces:switched": _in_subplots(frames, errors, reach),
            "ticks": _ticks(frames, 90),
            "ticks:switched": _ticks(frames, reach),
            "axis": {"axis_label": "Angle (°)"},
            "axis:switched": {"axis_label": "Error (°)"},
        }


def _traces(frames: Frames, subplot: Subplot, quantity: str) -> list[TimeSeries]:
    angle_of = partial(subplot.angle_of, frames.scenario.array)
    truth = angle_of(frames.slots.x)
    zero = truth if quantity == subplot.error else 0
    traces = [
        *(_pinned_mobile(frames, angle_of) if quantity == subplot.estimate else ()),
        TimeSeries("Mobile", truth - zero, width=5, alpha=0.25),
        *_bands(frames, zero, angle_of, subplot.along),
        *tracker_traces(frames, frames.quantity(quantity), frames.of_pinned_run(quantity)),
    ]
    return [trace._replace(name=f"{subplot.name}: {trace.name}") for trace in traces]


def _in_subplots(frames: Frames, traces: Sequence[list[TimeSeries]], reach: float) -> Table:
    """The tooltip lists rows from the last, so the upper subplot comes last."""
    from_below = zip(_SUBPLOTS[::-1], traces[::-1], strict=True)
    subplots = [(subplot, trace) for subplot, own in from_below for trace in own]
    drawn = [  # a tilted array also sees azimuths beyond ±90°, which would leave the subplot
        trace._replace(values=subplot.middle + np.clip(trace.values / reach, -1, 1))
        for subplot, trace in subplots
    ]
    return trace_table(frames, drawn) | {
        "true_values": rows(*(trace.values for _, trace in subplots))
    }


def _ticks(frames: Frames, reach: float) -> Table:
    """Where the subplots meet, two tick labels would touch, so each is moved a little inwards."""
    heights = [subplot.middle + 0.9 * tick for subplot in _SUBPLOTS for tick in _TICKS]
    digits = max(-int(np.floor(np.log10(reach))), 0)
    texts = [with_minus(tick * reach, digits) if tick else "0" for tick in _TICKS]
    return {"y": heights, "text": texts * len(_SUBPLOTS), "x": -frames.window, "colour": "faint"}
