"""What an experiment gives: charts as plain data, for a page or a file to draw."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from beamcore.experiments.runner.statistics import Estimate
from beamcore.scenario.settings import SETTINGS, Scenario, as_text
from beamcore.trackers import TRACKERS


@dataclass(frozen=True)
class Point:
    """A measured value, and the scenario that it was measured in."""

    x: float | str
    estimate: Estimate
    scenario: Scenario


@dataclass(frozen=True)
class Series:
    """A curve, or one row of a heat map."""

    label: str
    points: Sequence[Point]
    tracker: str = ""
    #: Tells apart several curves of one tracker.
    variant: int = 0
    #: "points" has a scenario of its own at each marker. "theory" is not measured.
    style: Literal["points", "line", "scatter", "bars", "theory"] = "points"
    #: Its place on a heat map's vertical axis.
    y: float | str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    #: Heights to rule across the chart, or to draw as contours on a heat map.
    levels: Sequence[float] = ()
    #: Values of x to mark, each for the series at that index.
    marks: dict[int, float] = field(default_factory=dict)
    #: What colour stands for. Only a heat map has it.
    heat: str = ""
    log_heat: bool = False
    #: The values at the ends of the colour scale, where several maps share one.
    heat_range: tuple[float, float] | None = None
    #: By row and column, the shares of a perfect beam's rate, if the contours follow those.
    perfect_shares: Sequence[Sequence[float]] = ()

    @property
    def trials(self) -> tuple[int, int]:
        """The fewest and the most trials behind a point."""
        counts = [p.estimate.trials for s in self.series if s.style != "theory" for p in s.points]
        return min(counts, default=0), max(counts, default=0)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings worth stating that all measured points share. The rest are on show."""
        curves = [series for series in self.series if series.style != "theory"]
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
    """Charts, sentences on what they show, and the named figures behind those."""

    charts: Sequence[Chart]
    notes: Sequence[str] = ()
    figures: dict[str, Estimate] = field(default_factory=dict)
    failures: Sequence[str] = ()

    def table(self) -> tuple[list[str], Iterator[list[Any]]]:
        """A header, and a row for every point, with the scenario that made it."""
        header = ["chart", "series", "tracker", "x", "y", "value", "ci_low", "ci_high", "samples"]
        return [*header, *SETTINGS, "std_error"], self._rows()

    def _rows(self) -> Iterator[list[Any]]:
        scenario = None
        for chart in self.charts:
            for series in chart.series:
                for point in series.points:
                    place = [chart.title, series.label, series.tracker, point.x, series.y]
                    if point.scenario is not scenario:  # a curve over time has only one
                        scenario, values = point.scenario, point.scenario.settings().values()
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
