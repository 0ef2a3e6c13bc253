"""The results of an experiment: charts as plain data, which a page or a report can draw."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from beamcore.experiments.runner.statistics import Estimate
from beamcore.scenario.settings import SETTINGS, Scenario, as_text
from beamcore.trackers import TRACKERS


@dataclass(frozen=True)
class Point:
    """One value of a series, and the `scenario` in which it was measured.

    `x` is a number in the unit of the chart's `x_label`, or the name of a category. `estimate` has
    the unit of the chart's `y_label`, or of its `heat` on a heat map.
    """

    x: float | str
    estimate: Estimate
    scenario: Scenario


@dataclass(frozen=True)
class Series:
    """A curve, or one row of a heat map, with one `Point` for each value of x.

    `label` is the text in the legend. `tracker` is the name of the measured tracker, and is empty
    if the series does not belong to one tracker.
    """

    label: str
    points: Sequence[Point]
    tracker: str = ""
    #: Distinguishes several curves of one tracker.
    variant: int = 0
    #: With "points", each marker has its own scenario. A "theory" series is not measured.
    style: Literal["points", "line", "scatter", "bars", "theory"] = "points"
    #: The row's value on a heat map's vertical axis, in the unit of the chart's `y_label`.
    y: float | str = ""


@dataclass(frozen=True)
class Chart:
    """Curves on shared axes, or a heat map if `heat` is set. The axis labels state the units.

    On a heat map, `series[row].points[column]` is one cell, and the first row is at the bottom.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    #: Values of y to draw as horizontal lines, or values to draw as contours on a heat map.
    levels: Sequence[float] = ()
    #: By the index of a series, the value of x to mark on it, such as its speed limit.
    marks: dict[int, float] = field(default_factory=dict)
    #: The label of a heat map's colour scale. It is empty for curves.
    heat: str = ""
    log_heat: bool = False
    #: The values at the ends of the colour scale, where several maps share one.
    heat_range: tuple[float, float] | None = None
    #: Fractions of a perfect beam's rate, of shape (rows, columns), if the contours follow them.
    perfect_shares: Sequence[Sequence[float]] = ()
    #: Whether a point's scenario is all that it takes to run that point. It is not where the
    #: experiment places the estimate or the mobiles itself, or picks among the trials.
    playable: bool = True
    #: The `settings` of a chart whose points no longer hold their own scenarios.
    stated: Mapping[str, Any] | None = None

    @property
    def categories(self) -> list[str]:
        """The names along the horizontal axis. There are none if it holds numbers."""
        xs = (point.x for series in self.series for point in series.points)
        return list(dict.fromkeys(x for x in xs if isinstance(x, str)))

    @property
    def trials(self) -> tuple[int, int]:
        """The smallest and the largest number of trials of any measured point."""
        counts = [p.estimate.trials for s in self.series for p in s.points if p.estimate.trials]
        return min(counts, default=0), max(counts, default=0)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings for a caption, by key: those stated settings that all points share."""
        if self.stated is not None:
            return dict(self.stated)
        curves = [series for series in self.series if series.style != "theory"] or self.series
        scenarios = list({id(p.scenario): p.scenario for s in curves for p in s.points}.values())
        if not scenarios:
            return {}
        return {
            key: value
            for key, value in scenarios[0].stated().items()
            if key not in ("trackers", "trials")
            and all(getattr(other, key) == value for other in scenarios)
        }


@dataclass(frozen=True)
class Outcome:
    """The result of `execute`.

    `charts` holds the data, and `notes` holds sentences that summarise them. `figures` holds the
    numbers in those sentences by name, in the units that the sentences state, except that a
    percentage is a fraction. `failures` says at which points a plug-in tracker failed.
    """

    charts: Sequence[Chart]
    notes: Sequence[str] = ()
    figures: dict[str, Estimate] = field(default_factory=dict)
    failures: Sequence[str] = ()

    def table(self) -> tuple[list[str], Iterator[list[Any]]]:
        """The column names, and an iterator with one row for each point of each chart.

        A row holds the point's place, its estimate, and every setting of its scenario.
        """
        header = ["chart", "series", "tracker", "x", "y", "value", "ci_low", "ci_high", "samples"]
        keys = list(SETTINGS)
        return [*header, *keys, "std_error"], self._rows(keys)

    def _rows(self, keys: list[str]) -> Iterator[list[Any]]:
        scenario = None
        for chart in self.charts:
            for series in chart.series:
                for point in series.points:
                    place = [chart.title, series.label, series.tracker, point.x, series.y]
                    if point.scenario is not scenario:  # all points of a curve over time share one
                        scenario = point.scenario
                        values = map(scenario.settings().get, keys)
                        cells = [v if type(v) in (int, float) else as_text(v) for v in values]
                    *figures, std_error = point.estimate
                    yield [*place, *figures, *cells, std_error]


def axis_label(key: str) -> str:
    return SETTINGS[key].label_with_unit


def tracker_label(name: str) -> str:
    """A tracker's label, which says so if the tracker is not the paper's."""
    tracker = TRACKERS[name]
    return tracker.label if tracker.origin == "paper" else f"{tracker.label} ({tracker.origin})"


def theory_curve(label: str, xs: Any, ys: Any, scenario: Scenario) -> Series:
    points = [Point(float(x), Estimate(float(y)), scenario) for x, y in zip(xs, ys, strict=True)]
    return Series(label, points, style="theory")
