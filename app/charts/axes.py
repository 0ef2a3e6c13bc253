"""The ranges and ticks of a chart's axes, and where its points and cells lie on them.

A heat map has its cells at 0, 1, 2… on both axes, with the values as tick labels. That suits
linear, logarithmic, uneven and categorical axes alike, and a tap is always a pair of numbers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamcore.experiments.runner import Chart, Series
from beamcore.physics import Reals

_MOST_ERROR_BARS = 25
_MOST_NUMBERED_CELLS, _MOST_POINT_TICKS = 130, 7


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
        return [(place, tick_label(place)) for place in places if self.low <= place <= self.high]

    def fraction(self, values: Any) -> Reals:
        """How far along the axis values lie, from 0 to 1."""
        scale = np.log if self.log else np.asarray
        low, high = scale([self.low, self.high])
        return (scale(self.shown(values)) - low) / (high - low)


@dataclass(frozen=True)
class HeatMap:
    """The cells of a heat map. Each array has the shape (rows, columns)."""

    xs: list[float | str]
    ys: list[float | str]
    values: Reals
    scale: AxisRange
    #: The values that the contours follow, and the contours' levels.
    contoured: Reals
    levels: Sequence[float]
    #: Whether each row is a tracker, whose name says enough without an axis label.
    of_trackers: bool

    @classmethod
    def of(cls, chart: Chart) -> "HeatMap":
        xs, ys = [point.x for point in chart.series[0].points], [row.y for row in chart.series]
        values = np.array([[point.estimate.value for point in row.points] for row in chart.series])
        scale = AxisRange.around(chart.heat_range or values.ravel().tolist(), chart.log_heat, 0)
        contoured = np.array(chart.perfect_shares or values)
        of_trackers = len({row.tracker for row in chart.series}) > 1
        return cls(xs, ys, values, scale, contoured, chart.levels, of_trackers)

    @property
    def is_small(self) -> bool:
        """Whether each cell may show its number."""
        return self.values.size <= _MOST_NUMBERED_CELLS

    @property
    def shares(self) -> Reals:
        """Each cell's place on the colour scale, from 0 to 1."""
        return np.nan_to_num(self.scale.fraction(self.values)).clip(0, 1)

    def contours(self) -> list[Any]:
        """Lines, each of shape (points, 2)."""
        from contourpy import contour_generator  # a page that draws no map need not load it

        # The outer cells are repeated on the frame, so that a contour runs to the frame's edge.
        ys, xs = ([-0.5, *range(count), count - 0.5] for count in self.contoured.shape)
        padded = np.ma.masked_invalid(np.pad(self.contoured, 1, "edge"))
        generator = contour_generator(xs, ys, padded)
        return [line for level in self.levels for line in generator.lines(level)]


def has_few_points(series: Series) -> bool:
    """Such a series gets an error bar at each point. A longer curve gets a band."""
    return series.style == "points" and len(series.points) <= _MOST_ERROR_BARS


def places_of(chart: Chart) -> list[Reals]:
    """Where each series has its points along x. Those of one category stand side by side."""
    if not (names := chart.categories):
        return [_placed(chart, [point.x for point in series.points]) for series in chart.series]
    measured = [series for series in chart.series if series.style != "theory"]

    def place(series: Series, name: Any) -> float:
        together = [id(own) for own in measured if any(p.x == name for p in own.points)]
        rank = together.index(id(series)) + 0.5 if id(series) in together else len(together) / 2
        return names.index(name) + (rank - len(together) / 2) * min(0.16, 0.8 / len(measured))

    return [np.array([place(series, p.x) for p in series.points]) for series in chart.series]


def marked(chart: Chart, y_axis: AxisRange) -> list[tuple[Series, float, float]]:
    """Each point that gets a ring, if the axis can show it."""
    return [
        (chart.series[index], float(_placed(chart, x)), y)
        for index, x in chart.marks.items()
        for point in chart.series[index].points
        if point.x == x and math.isfinite(y := float(y_axis.shown(point.estimate.value)))
    ]


def axes_of(chart: Chart, whole_bars: bool = False) -> tuple[AxisRange, AxisRange]:
    """A page cuts long error bars, or a job's first trials would set its scale."""
    estimates = [point.estimate for series in chart.series for point in series.points]
    heights = [estimate.value for estimate in estimates] + list(chart.levels)
    span = np.ptp([h for h in heights if math.isfinite(h)] or [0])
    for estimate in estimates:
        value, (low, high) = estimate.value, estimate.error_bar
        if not chart.log_y:
            reach = math.inf if whole_bars else span / 4
            heights += [max(low, value - reach), min(high, value + reach)]
        elif whole_bars and math.isfinite(estimate.high):  # it may reach down to zero
            heights += [max(low, value / 10), high]
    if not chart.log_y and {h for h in heights if math.isfinite(h)} in ({0}, {1}):
        heights = [0, 1]  # a share that never varies
    y_axis = AxisRange.around(heights, chart.log_y, 0.06)
    if names := chart.categories:
        return AxisRange(-0.5, len(names) - 0.5, log=False), y_axis
    xs = [x for own in places_of(chart) for x in own]
    return AxisRange.around(xs, chart.log_x, 0.025), y_axis


def point_ticks(chart: Chart) -> list[tuple[float, float]]:
    """Places and values, if a logarithmic x axis is best labelled at its points."""
    xs = _numbers_along_x(chart)
    if not chart.log_x or not xs or (len(xs) > _MOST_POINT_TICKS and xs[0] != 0):
        return []
    ticks = list(zip(_placed(chart, xs).tolist(), xs, strict=True))
    return ticks[:: math.ceil(len(xs) / _MOST_POINT_TICKS)]


def _numbers_along_x(chart: Chart) -> list[float]:
    return sorted({p.x for s in chart.series for p in s.points if not isinstance(p.x, str)})


def _placed(chart: Chart, xs: Any) -> Reals:
    """On a logarithmic axis, zero stands one step before the next value."""
    places, values = np.array(xs, float), _numbers_along_x(chart) if chart.log_x else []
    if len(values) > 2 and values[0] == 0:
        places[places == 0] = values[1] ** 2 / values[2]
    return places


def cell_ticks(values: Sequence[float | str], most: int = 8) -> list[tuple[int, str]]:
    """Ticks for a heat map: every category, or the evenly spaced numbers with the fewest digits."""
    ticks = list(enumerate(map(tick_label, values)))
    if isinstance(values[0], str) or len(ticks) <= most:
        return ticks
    least = math.ceil((len(ticks) - 1) / (most - 1))
    choices = (ticks[::stride] for stride in range(least, 2 * least + 1))
    return min(choices, key=lambda chosen: max(len(text.lstrip("−")) for _, text in chosen))


def tick_label(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.5g}".replace("-", "−")
