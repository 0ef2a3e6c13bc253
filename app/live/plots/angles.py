"""The same for a rectangle: azimuth in an upper lane, and elevation in a lower."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bokeh import models

from beamcore.physics import azimuth_deg, elevation_deg

from ...look.wording import signed
from ..columns import Table, Tables, rows
from ..frames import Frames
from .angle import Angle, Reader, bands, error_reach
from .base import words
from .traces import Trace, scale_tables, time_tables, trace_table, tracker_traces


class Lane(NamedTuple):
    name: str
    #: The height of its zero. It reaches 1 above that, and 1 below.
    middle: float
    along: complex
    angle_of: Reader
    #: The properties of a `Reading` that it shows.
    estimate: str
    error: str


_LANES = (
    Lane("Azimuth", 1.2, 1, azimuth_deg, "estimate_deg", "azimuth_error_deg"),
    Lane("Elevation", -1.2, 1j, elevation_deg, "estimate_elevation_deg", "elevation_error_deg"),
)
_TOP = 2.2
_TICKS = (-1, 0, 1)


class Angles(Angle):
    name = "angles"
    title = "Angles"
    help = "The mobile's azimuth and elevation and every estimate of them, slot by slot."
    axes, twin = (2,), ""

    def draw(self) -> None:
        heights = [round(lane.middle + tick, 1) for lane in _LANES for tick in _TICKS]
        # Each lane has a scale of its own, so the axis only keeps room for their numbers.
        room = dict.fromkeys(heights, "\u2007" * 4)
        axis = self.draw_traces(
            "Angle (°)", "$snap_y{0.00}°", ticker=models.FixedTicker(ticks=heights)
        )
        self.steer("axis", axis).major_label_overrides = room
        self.add_margin_words("ticks", anchor="center_right", x_offset=-4)
        self.add("lanes", words(backed=True, anchor="top_left", x_offset=2))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        angles = [_traces(frames, lane, lane.estimate) for lane in _LANES]
        errors = [_traces(frames, lane, lane.error) for lane in _LANES]
        reach = error_reach(frames, rows(*(trace.values for own in errors for trace in own)))
        names = {"text": [lane.name for lane in _LANES], "y": [lane.middle + 1 for lane in _LANES]}
        return {
            **time_tables(frames),
            **scale_tables(frames, -_TOP, _TOP),
            "lanes": names | {"x": -frames.window, "colour": "ink", "back_colour": "paper"},
            "traces": _in_lanes(frames, angles, 90),
            "traces:switched": _in_lanes(frames, errors, reach),
            "ticks": _ticks(frames, 90),
            "ticks:switched": _ticks(frames, reach),
            "axis": {"axis_label": "Angle (°)"},
            "axis:switched": {"axis_label": "Error (°)"},
        }


def _traces(frames: Frames, lane: Lane, quantity: str) -> list[Trace]:
    truth = lane.angle_of(frames.slots.x)
    zero = truth if quantity == lane.error else 0
    traces = [
        Trace("Mobile", truth - zero, width=5, alpha=0.25),
        *bands(frames, zero, lane.angle_of, lane.along),
        *tracker_traces(frames, frames.quantity(quantity), frames.ghosts(quantity)),
    ]
    return [trace._replace(name=f"{lane.name}: {trace.name}") for trace in traces]


def _in_lanes(frames: Frames, traces: Sequence[list[Trace]], reach: float) -> Table:
    """The tooltip lists rows from the last, so the upper lane comes last."""
    from_below = zip(_LANES[::-1], traces[::-1], strict=True)
    lanes = [(lane, trace) for lane, own in from_below for trace in own]
    drawn = [trace._replace(values=lane.middle + trace.values / reach) for lane, trace in lanes]
    return trace_table(frames, drawn) | {"readings": rows(*(trace.values for _, trace in lanes))}


def _ticks(frames: Frames, reach: float) -> Table:
    """Where the lanes meet, the two numbers would touch, so each stands a little inside its own."""
    heights = [lane.middle + 0.9 * tick for lane in _LANES for tick in _TICKS]
    digits = max(-int(np.floor(np.log10(reach))), 0)
    texts = [signed(tick * reach, digits).lstrip("+") if tick else "0" for tick in _TICKS]
    return {"y": heights, "text": texts * len(_LANES), "x": -frames.window, "colour": "faint"}
