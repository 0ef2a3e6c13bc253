"""The point of a chart that lies under a tap, and the run that it stands for."""

import math

import numpy as np

from beamcore import Scenario
from beamcore.experiments.runner import Chart, Point, Series
from beamcore.scenario import SETTINGS

from ..charts.axes import axes_of, places_of

_REACH_PX = 16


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
    places = zip(chart.series, places_of(chart), strict=True)
    xs = [x for series, own in places if series.style != "theory" for x in own]
    x_axis, y_axis = axes_of(chart)
    distances = np.hypot(
        width * (x_axis.fraction(xs) - x_axis.fraction(x)),
        height * (y_axis.fraction([p.estimate.value for _, p in points]) - y_axis.fraction(y)),
    )
    return points[int(np.nanargmin(distances))] if (distances <= _REACH_PX).any() else None
