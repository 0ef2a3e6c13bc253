"""The ranges and ticks of a chart's axes, and the point that lies under a tap.

A heat map has its cells at 0, 1, 2… on both axes, with the values as tick labels. That suits
linear, logarithmic, uneven and categorical axes alike, and a tap is always a pair of numbers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamcore import Scenario
from beamcore.experiments.runner import Chart, Point, Series
from beamcore.physics import Reals
from beamcore.scenario import SETTINGS

_REACH_PX = 16


@dataclass(frozen=True)
class AxisRange:
    """The span of an axis. A value that the axis cannot show becomes NaN, which is not drawn."""

    low: float
    high: float
    log: bool

    @classmethod
    def around(cls, values: Sequence[float], log: bool, margin: float) -> "AxisRange":
        finite = [value for value in values if math.isfinite(value)]
        positive = [value for value in finite if value > 0]
        log = log and bool(positive)
        places = np.log10(positive) if log else np.array(finite or [0, 1])
        low, high = places.min(), places.max()
        single_value_pad = 0.5 if log else abs(low) / 10 or 1
        pad = margin * (high - low) if high > low else single_value_pad
        ends = np.array([low - pad, high + pad])
        low, high = (10**ends if log else ends).tolist()
        return cls(low, high, log)

    def shown(self, values: Any) -> Reals:
        values = np.array(values, float)
        return np.where(np.isfinite(values) & ((values > 0) | (not self.log)), values, np.nan)

    def ticks(self) -> list[tuple[float, str]] | None:
        """Plain numbers for a short logarithmic axis, which Bokeh would leave nearly bare."""
        if not self.log or not 4 < self.high / self.low < 500:
            return None
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)))
        digits = (1, 2, 5) if self.high / self.low > 12 else (1, 1.5, 2, 3, 4, 5, 7)
        places = (float(f"{digit}e{power}") for power in powers for digit in digits)
        # Bokeh matches a label to its tick as text, and writes whole numbers without a point.
        return [
            (int(place) if place.is_integer() else place, tick_label(place))
            for place in places
            if self.low <= place <= self.high
        ]

    def fraction(self, values: Any) -> Reals:
        """How far along the axis values lie, from 0 to 1."""
        scale = np.log if self.log else np.asarray
        low, high = scale([self.low, self.high])
        return (scale(self.shown(values)) - low) / (high - low)


def run_at(chart: Chart, x: float, y: float, width: float, height: float) -> Scenario | None:
    """The run that a tapped point stands for. The live view shows its first trial."""
    if not (found := chart.playable and point_at(chart, x, y, width, height)):
        return None
    series, point = found
    # It need not stop where the job did, unless its length matters.
    timed = point.scenario.blockage_slots or SETTINGS["slots"].label in (
        chart.x_label,
        chart.y_label,
    )
    trackers = [series.tracker] if series.tracker else point.scenario.trackers
    return point.scenario.replace(
        trackers=trackers, trials=None, slots=point.scenario.slots if timed else None
    )


def point_at(
    chart: Chart, x: float, y: float, width: float, height: float
) -> tuple[Series, Point] | None:
    """The cell under a tap, or a measured point near it, in a frame of this size in pixels."""
    if not math.isfinite(x + y):
        return None
    if chart.heat:
        row, column = round(y), round(x)
        cells = chart.series[row].points if 0 <= row < len(chart.series) else ()
        return (chart.series[row], cells[column]) if 0 <= column < len(cells) else None
    points = [(s, p) for s in chart.series if s.style != "theory" for p in s.points]
    x_axis, y_axis = axes_of(chart)
    distances = np.hypot(
        width * (x_axis.fraction([p.x for _, p in points]) - x_axis.fraction(x)),
        height * (y_axis.fraction([p.estimate.value for _, p in points]) - y_axis.fraction(y)),
    )
    return points[int(np.nanargmin(distances))] if (distances <= _REACH_PX).any() else None


def axes_of(chart: Chart) -> tuple[AxisRange, AxisRange]:
    points = [point for series in chart.series for point in series.points]
    heights = [point.estimate.value for point in points] + list(chart.levels)
    # On a logarithmic axis an interval may reach down for decades, so it does not set the span.
    if not chart.log_y:
        span = np.ptp([h for h in heights if math.isfinite(h)] or [0])
        for value, (low, high) in ((p.estimate.value, p.estimate.error_bar) for p in points):
            heights += [max(low, value - span / 4), min(high, value + span / 4)]
    return (
        AxisRange.around([float(point.x) for point in points], chart.log_x, 0.025),
        AxisRange.around(heights, chart.log_y, 0.06),
    )


def cell_ticks(values: Sequence[float | str]) -> list[tuple[int, str]]:
    """Ticks for a heat map: every category, or the evenly spaced numbers with the fewest digits."""
    ticks = list(enumerate(map(tick_label, values)))
    if isinstance(values[0], str) or len(ticks) <= 8:
        return ticks
    least = math.ceil((len(ticks) - 1) / 7)
    choices = (ticks[::stride] for stride in range(least, 2 * least + 1))
    return min(choices, key=lambda chosen: max(len(text.lstrip("−")) for _, text in chosen))


def tick_label(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.5g}".replace("-", "−")
