"""One run, and one fixed beam, as the same charts that experiments give."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from beamcore.errors import counted
from beamcore.experiments.runner.charts import Chart, Point, Series, tracker_label
from beamcore.experiments.runner.measures import metric_estimate
from beamcore.experiments.runner.statistics import Estimate
from beamcore.physics.types import Reals
from beamcore.scenario.settings import Scenario
from beamcore.simulation.metrics import METRICS, metric_label
from beamcore.simulation.runs import Result

_MOST_POINTS = 2000
_DEPTH_DB = 50


def metric_charts(result: Result) -> list[Chart]:
    """A chart for each metric, with the trackers side by side."""
    scenario, charts = result.scenario, []
    for key in result.metrics:
        series = [
            Series(
                tracker_label(name),
                [Point(tracker_label(name), metric_estimate(key, own[key], scenario), scenario)],
                name,
            )
            for name, own in result.trackers.items()
        ]
        label, metric = metric_label(key, [scenario]), METRICS[key]
        charts.append(Chart(metric.label, "", label, series, log_y=metric.logarithmic))
    return charts


def trace_charts(result: Result) -> list[Chart]:
    """The first trial's angles, and its rate or, on measured sweeps, its loss."""
    trace, scenario = result.trace, result.scenario

    def chart(label: str, own: Mapping[str, Reals], ideal: str = "", best: Any = None) -> Chart:
        series = [
            replace(_line(tracker_label(name), trace.slot, values, scenario), tracker=name)
            for name, values in own.items()
        ]
        if ideal:
            series.append(replace(_line(ideal, trace.slot, best, scenario), style="theory"))
        return Chart(f"{label.partition(' (')[0]} in the first trial", "Slot n", label, series)

    if scenario.beam_powers:
        angles = chart("Angle (°)", trace.estimate_deg, "Best beam", trace.true_deg)
        return [angles, chart("Loss (dB)", trace.loss_db)]
    capacity = np.full(len(trace.slot), result.capacity)
    rates = chart("Rate (bit/s/Hz)", trace.rate, "Capacity", capacity)
    if trace.true_elevation_deg is None:
        return [chart("Angle (°)", trace.estimate_deg, "Mobile", trace.true_deg), rates]
    return [
        chart("Azimuth (°)", trace.estimate_deg, "Mobile", trace.true_deg),
        chart("Elevation (°)", trace.estimate_elevation_deg, "Mobile", trace.true_elevation_deg),
        rates,
    ]


def pattern_charts(
    scenario: Scenario, header: Sequence[str], rows: Sequence[Sequence[Any]]
) -> list[Chart]:
    """A chart for each cut in `FixedBeam.table`. Nulls stop at a floor well under the sidelobes."""
    labels = {
        "gain_db": "First trial" if scenario.has_element_errors else "This array",
        "mean_gain_db": f"Mean of {counted(scenario.trials, 'trial')}",
        "low_edge_gain_db": "Lower band edge",
        "high_edge_gain_db": "Upper band edge",
        "ideal_gain_db": "Ideal array",
    }
    charts = []
    for cut in dict.fromkeys(row[0] for row in rows):
        numbers = np.array([row[1:] for row in rows if row[0] == cut], float)
        columns = dict(zip(header[1:], numbers.T, strict=True))
        if np.allclose(columns["gain_db"], columns["ideal_gain_db"], atol=0.01):
            del columns["ideal_gain_db"]
        designed = scenario.sidelobe_db if "sidelobe_db" in scenario.changes() else 0
        floor = columns["gain_db"].max() - max(_DEPTH_DB, designed + 20)
        series = [
            replace(
                _line(label, columns["angle_deg"], np.maximum(columns[key], floor), scenario),
                variant=variant,
                style="theory" if key == "ideal_gain_db" else "line",
            )
            for variant, (key, label) in enumerate(labels.items())
            if key in columns
        ]
        axis = cut.capitalize() if scenario.planar else "Angle"
        charts.append(Chart(f"Gain against {axis.lower()}", f"{axis} (°)", "Gain (dB)", series))
    return charts


def _line(label: str, xs: Any, ys: Reals, scenario: Scenario) -> Series:
    """A long line keeps only the lowest and the highest point of each stretch."""
    kept = np.arange(len(ys))
    if len(ys) > _MOST_POINTS:
        stretches = np.array_split(kept, _MOST_POINTS // 2)
        filled = np.nan_to_num(ys)
        ends = [[own[filled[own].argmin()], own[filled[own].argmax()]] for own in stretches]
        kept = np.unique([0, *np.ravel(ends), len(ys) - 1])
    points = [Point(float(xs[i]), Estimate(float(ys[i])), scenario) for i in kept]
    return Series(label, points, style="line")
