"""The words around a chart."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, SupportsFloat

from beamcore.errors import counted
from beamcore.experiments.runner import Chart, Point, tracker_label
from beamcore.trackers import TRACKERS

from ..ui.wording import spelled_out
from .axes import AxisRange, axes_of

_LONGEST_NAME = 100


def caption_parts(charts: Sequence[Chart]) -> list[str]:
    """How many trials the charts have, and what their bars, rings and contours mean."""
    parts = [trials_in_words(charts)]
    for chart in charts:
        parts += _of_a_heat_map(chart) if chart.heat else _of_curves(chart)
    return list(dict.fromkeys(filter(None, parts)))


def trials_in_words(charts: Sequence[Chart]) -> str:
    """It is empty for a single run or a pattern, which is no estimate."""
    if not (counts := [count for chart in charts for count in chart.trials if count]):
        return ""
    trials = counted(max(counts), "trial")
    return trials if min(counts) == max(counts) else f"{min(counts):,} to {trials}"


def _of_a_heat_map(chart: Chart) -> list[str]:
    whole = " of a perfect beam" if chart.perfect_shares else ""
    levels = ", ".join(f"{level:g}" for level in chart.levels)
    return [f"contour at {levels}{whole}"] if levels else []


def _of_curves(chart: Chart) -> list[str]:
    points, log_y = [p for series in chart.series for p in series.points], axes_of(chart)[1].log
    parts = {
        "error bars: ±2 standard errors": any(has_bar(point, log_y) for point in points),
        "no bars where rare trials dominate": any(
            has_bar(point, False) and not has_bar(point, log_y) for point in points
        ),
        f"dashed line at {min(chart.levels, default=0):g}": len(chart.levels) == 1,
        "rings mark the limit": any(map(math.isfinite, chart.marks.values())),
        "zeros are not drawn": log_y and any(point.estimate.value == 0 for point in points),
    }
    return [part for part, applies in parts.items() if applies]


def has_bar(point: Point, log_y: bool) -> bool:
    """On a log axis, a heavy-tailed error gets no bar, because the bar would span decades."""
    return math.isfinite(point.estimate.high if log_y else point.estimate.error_bar[1])


def cell_text(value: SupportsFloat, scale: AxisRange, narrow: bool) -> str:
    """The number in a heat map's cell. A narrow cell has room for three characters."""
    if not math.isfinite(value := float(value)):
        return ""
    if scale.log or scale.high > 10 or (0 < abs(value) < 0.1 and not narrow):
        return f"{value:.{2 if value < 10 else 3}g}"
    return f"{value:.2f}".removeprefix("0").replace("1.00", "1") if narrow else f"{value:.2f}"


def without_origins(text: Any) -> Any:
    """In someone else's paper, "(ours)" after a tracker's label would claim it for that author."""
    if isinstance(text, str):
        for name, kind in TRACKERS.items():
            text = text.replace(tracker_label(name), kind.label)
    return text


def with_own_labels(chart: Chart) -> Chart:
    """The chart with each tracker under its own label, wherever that stands."""
    series = [
        replace(
            series,
            label=without_origins(series.label),
            y=without_origins(series.y),
            points=[
                replace(point, x=without_origins(point.x)) if isinstance(point.x, str) else point
                for point in series.points
            ],
        )
        for series in chart.series
    ]
    return replace(chart, title=without_origins(chart.title), series=series)


def file_stem(chart: Chart) -> str:
    """Such as "outage-against-snr". A heat map's title lacks its axes."""
    axes = [label.partition(" (")[0] for label in (chart.x_label, chart.y_label)]
    words = f"{chart.title} by {' and '.join(axes)}" if chart.heat else chart.title
    words = "".join(map(spelled_out, without_origins(words).replace("−", "minus ")))
    return "-".join(re.findall(r"\d+\.\d+|[a-z\d]+", words.lower()))[:_LONGEST_NAME] or "figure"
