"""What the plots over time share: a line for each tracker, pinned runs, marks and blockages."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import shorten
from typing import NamedTuple

import numpy as np
from bokeh import models
from bokeh.models.annotations import Title

from beamcore.trackers import TRACKERS

from ...ui.palette import colour_name
from ..columns import Recent, Stacked, Table, Tables, rows, strokes
from ..frames import Frames
from ..history import Mark
from .base import LegendEntry, Plot, fixed_range, lines, stroke, text_glyph

#: The room between the lines' ends and their names, as a share of the axis of time.
_GAP = 0.05
_LONGEST_NAME = 13
#: Longer than the baselines' own cycles at the paper's size, which are what makes their spikes.
MEAN_SLOTS = 30


class TimeSeries(NamedTuple):
    #: What tells it from the plot's other traces, and names it under the pointer.
    name: str
    values: np.ndarray | float
    colour: str = "ink"
    width: float = 1
    alpha: float = 1
    #: The first slot that belongs to it. An earlier pinned run had the same name.
    since: int = 0
    in_focus: bool = False


class TracePlot(Plot):
    """The axis of time stands still and the data move, so that the axes are not painted again."""

    def draw_traces(self, label: str, value_format: str, **axis: object) -> models.LinearAxis:
        """`label` names the upright axis, and `value_format` is the format of a value."""
        self.figure.x_range = self.bind("time", fixed_range(-1, 0))
        self.figure.y_range = self.bind("scale", fixed_range(0, 1))
        ticker = models.AdaptiveTicker(desired_num_ticks=4, min_interval=1)
        ticks = "rounds" if self.subject == "crowd" else "slots"
        self.axis(
            "below",
            f"Time ({ticks} from now)",
            ticker=ticker,
            major_label_policy=models.NoOverlap(),
        )
        shade = models.VStrip(x0="x0", x1="x1", fill_color="colour", fill_alpha=0.1, line_alpha=0)
        self.add("blockages", shade)
        self.add("marks", models.VSpan(x="x", line_color="colour", line_alpha=0.6))
        traces = self.add("traces", lines("ago", "value"))
        labels = text_glyph(backed=True, anchor="bottom_right", x_offset=-2, y_offset="y_offset")
        self.add("labels", labels)
        self.hover(traces, ("Slot", "$snap_x{0}"), ("Value", value_format))
        return self.axis("left", label, **axis)

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        names = frames.slots.trackers
        entries = [
            LegendEntry(TRACKERS[name].label, colour=colour_name(name), optional=True)
            for name in names
        ]
        return [*pinned_key(frames), *entries]


def pinned_key(frames: Frames) -> list[LegendEntry]:
    if not frames.pinned:
        return []
    label = f"Pinned: {frames.pinned.label}"
    return [LegendEntry(label, "▬", colour_name(frames.focus), 0.35, shortens=True)]


class NamedTracePlot(TracePlot):
    """A comparison. Each line leads to its tracker's name, and those out of focus are smoothed."""

    width = 1.25
    switch = ("Raw", "Show every slot of the other trackers, in place of their running means.")

    def draw_traces(self, label: str, value_format: str, **axis: object) -> models.LinearAxis:
        upright = super().draw_traces(label, value_format, **axis)
        self.add_margin_text("names", anchor="center_left", x_offset=3)
        # Blank, and as wide as the names, whatever the size of the type.
        self.figure.add_layout(Title(text=" ", text_font_size="5.2em"), "right")
        self.figure.toolbar.styles = {"translate": "calc(5.6 * var(--type))"}
        return upright

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        own = [entry for entry in super().legend(frames) if not entry.optional]
        others = LegendEntry(f"Others: mean of {MEAN_SLOTS} slots", "∿", unless_switched=True)
        return [*own, others] if len(frames.trackers) > 1 else own

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        """At the start there is nothing to lead to."""
        return {} if frames.numbers[0] else {"traces": {}}

    @classmethod
    def comparison_tables(
        cls, frames: Frames, quantity: str, limits: Sequence[TimeSeries] = ()
    ) -> Tables:
        """`quantity` names a property of each tracker's `Reading`."""
        live = frames.quantity(quantity)
        pinned = frames.of_pinned_run(quantity)
        raw = trace_table(frames, [*limits, *tracker_traces(frames, live, pinned)])
        means = _smoothed(frames, quantity, live)
        pinned_means = _smoothed(frames.pinned.frames, quantity, pinned) if frames.pinned else {}
        lines = [*limits, *tracker_traces(frames, means, pinned_means)]
        smooth = trace_table(frames, lines, raw["value"].values)
        top = cls.top(frames.largest(quantity, raw["value"].values))
        # The names keep their places, and a thin line leads from each to the end of its trace.
        names = list(frames.slots.trackers)
        heights = top * (0.94 - np.arange(len(names)) * min(0.17, 0.94 / max(len(names), 1)))
        labels, colours = [TRACKERS[name].label for name in names], list(map(colour_name, names))
        if len(names) == 1 and not frames.scenario.tracked:
            labels = ["Data beam"]
        gap = _GAP * frames.window

        def leaders(ends: Mapping[str, np.ndarray]) -> Table:
            values = strokes(rows(frames.numbers, *(ends[name] for name in names))[:, 1:], heights)
            style = {"name": ""} | stroke(colours, alpha=0.5)
            return {"ago": [[0, gap]] * len(names), "value": values} | style

        short = [
            text if len(text) <= _LONGEST_NAME else text.split()[0].rstrip(",") for text in labels
        ]
        return {
            **time_tables(frames, _GAP),
            **scale_tables(frames, 0, top),
            "traces": [smooth, leaders(means | {n: live[n] for n in live.keys() & {frames.focus}})],
            "traces:switched": [raw, leaders(live)],
            "names": {"y": heights.tolist(), "x": gap, "text": short, "colour": colours},
        }

    @staticmethod
    def top(highest: float) -> float:
        """Where the upright axis ends, given the highest value in view."""
        raise NotImplementedError


def _smoothed(frames: Frames, key: str, series: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The tracker in focus gets a running mean too, for when the focus has moved on."""
    return {
        name: frames.running_mean(f"{key} of {name}", values, MEAN_SLOTS)
        for name, values in series.items()
    }


def tracker_traces(
    frames: Frames, live: Mapping[str, np.ndarray], pinned: Mapping[str, np.ndarray]
) -> Iterator[TimeSeries]:
    """Only the tracker in focus is bold, as wide lines are slow to paint."""
    for name, values in pinned.items():
        label, bold = f"{TRACKERS[name].label}, pinned", name == frames.focus
        trace = pinned_trace(frames, label, values, colour_name(name), 4 if bold else 1)
        yield trace._replace(in_focus=bold)
    for name, values in live.items():
        width, alpha = (2.2, 1) if (bold := name == frames.focus) else (1, 0.85)
        label = TRACKERS[name].label
        yield TimeSeries(label, values, colour_name(name), width, alpha, in_focus=bold)


def pinned_trace(
    frames: Frames, name: str, values: np.ndarray, colour: str, width: float
) -> TimeSeries:
    assert frames.pinned
    return TimeSeries(name, values, colour, width, 0.3, since=frames.pinned.since + 1)


def trace_table(frames: Frames, traces: list[TimeSeries], raw: np.ndarray | None = None) -> Table:
    """With `raw`, the traces are running means, and those in focus are drawn without them."""
    columns = zip(*traces, strict=True) if traces else [()] * 7
    names, values, colours, widths, alphas, since, in_focus = columns
    table = {"name": names} | stroke(colours, widths, alphas)
    recent = rows(frames.numbers, *values)[:, 1:]
    if raw is None:
        return table | {"value": Recent(recent, since)}
    return table | {"value": Recent(recent, since, np.flatnonzero(in_focus).tolist()), "raw": raw}


def scale_tables(frames: Frames, low: float, high: float) -> Tables:
    """The upright range, and the marks' labels, which stand at its foot."""
    marks, ago = _marks(frames)
    labels = {
        "x": Stacked(ago),
        "y": low + 0.01 * (high - low),
        "text": [shorten(mark.text, 36, placeholder="…") for mark in marks],
        "colour": "ink",
        "back_colour": "paper",
    }
    return {"scale": {"start": low, "end": high}, "labels": labels if marks else {}}


def time_tables(frames: Frames, margin: float = 0) -> Tables:
    """The axis of time, with its marks and blockages."""
    axis: Tables = {"time": {"start": -frames.window, "end": margin * frames.window}}
    return axis | frames.once("events", lambda: _event_tables(frames))


def _event_tables(frames: Frames) -> Tables:
    slots, blocked = frames.recent("blocked", frames.blocked)
    edges = np.flatnonzero(np.diff(np.r_[0, blocked, 0]))
    starts, ends = (
        (at - frames.numbers[:, None]).clip(-frames.window, 0)
        for at in (slots[edges[::2]] - 1, slots[edges[1::2] - 1])
    )
    marks, ago = _marks(frames)
    return {
        "marks": {"x": ago, "colour": "faint"} if marks else {},
        "blockages": {"x0": starts, "x1": ends, "colour": "bad"} if edges.size else {},
    }


def _marks(frames: Frames) -> tuple[list[Mark], np.ndarray]:
    """The marks on the axis of time, and where on it each lies in each slot."""
    oldest = -frames.window
    marks = [mark for mark in frames.history.marks if mark.slot - frames.numbers[0] >= oldest]
    ago = np.array([mark.slot for mark in marks]) - frames.numbers[:, None]
    return marks, np.where(ago >= oldest, ago, np.nan)
