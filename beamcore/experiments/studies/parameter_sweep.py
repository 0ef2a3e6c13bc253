"""Parameter sweeps: any metrics against one or two settings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from beamcore.errors import InputError, mid_sentence
from beamcore.experiments.runner.charts import (
    Chart,
    Outcome,
    Point,
    Series,
    axis_label,
)
from beamcore.experiments.runner.idle import idle_in_plan, lack_at
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    WHOLES,
    axis_value,
    metric_series,
    metric_study,
    share_metric,
)
from beamcore.experiments.runner.statistics import NO_UPPER_LIMIT, Estimate
from beamcore.experiments.runner.study import Samples
from beamcore.experiments.studies.bounds import NO_BOUND, bounds_at
from beamcore.experiments.studies.speed import limit_note, speed_limit
from beamcore.experiments.studies.sweep_axes import MAX_POINTS, Axes, axis_values
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.scenario.tracker_settings import tracker_in
from beamcore.simulation.idle import warn_of
from beamcore.simulation.metrics import METRICS, checked_metrics, metric_label
from beamcore.theory import GOOD_SHARE

USUAL_RANGES = {"omega": "0:0.05:21", "snr_db": "-10:20:13", "tx_power_dbm": "10:40:13"}
#: Values that lie further apart than this factor go on a logarithmic axis.
_LINEAR_SPAN = 100


def default_axes(scenario: Scenario) -> dict[str, str]:
    """ω against the SNR or, under a link budget, against the power."""
    return {key: USUAL_RANGES[key] for key in ("omega", scenario.strength_key)}


def sweep(
    scenario: Scenario, axes: Axes | None = None, metric: str | Iterable[str] = "capacity_share"
) -> Plan:
    """Plan a parameter sweep, for `execute` to run.

    `axes` maps one or two keys of settings to their values, in the unit of each setting, such as dB
    for `snr_db`. A key may name a choice, such as `motion`, or a tracker's own parameter, such as
    `kalman.process_noise`. The values are a sequence, or text: "1,2,4", "start:stop:count" or
    "start:stop:count:log". There may be up to 10,000 points.

    `metric` is one or several of those that `beamcore sweep --help` lists. The default is the rate
    as a fraction of capacity. For each metric, one axis gives one chart with a curve for each
    tracker, and two axes give a heat map for each tracker, with the first axis horizontal. Any
    Cramér–Rao bound follows the trackers. `scenario` gives all other settings, including the
    `trials` at each point. A changed setting with no effect gives a `UserWarning`.
    """
    axes = default_axes(scenario) if axes is None else axes
    plan = sweep_plan(scenario, axes, metric)
    warn_of(idle_in_plan(plan, scenario, [key for key in scenario.changes() if key not in axes]))
    return plan


def sweep_plan(scenario: Scenario, axes: Axes, metric: str | Iterable[str]) -> Plan:
    """Like `sweep`, for a caller that deals with idle settings itself."""
    if len(axes) not in (1, 2):
        raise InputError(f"A sweep varies one setting or two different ones, not {len(axes)}.")
    grids = {key: axis_values(key, values) for key, values in axes.items()}
    points = _points(scenario, grids)
    metrics = checked_metrics(metric, points)
    for key in grids:
        lack = lack_at(key, points)
        if key == "outage_db" and "outage" not in metrics:
            lack = "the `metric` outage"
        if lack:
            raise InputError(f"`{key}` has no effect in this scenario. It needs {lack}.")
    judged = {key: share_metric(*points) if key == "capacity_share" else key for key in metrics}
    bounds = {key: bounds_at(points, key) for key in metrics}
    draw_one = _curves if len(grids) == 1 else _heat_maps

    def draw(samples: Samples) -> Outcome:
        parts = [draw_one(samples, [*grids], key, judged[key], bounds[key]) for key in metrics]
        notes = [note for part in parts for note in part.notes]
        notes += [NO_UPPER_LIMIT for key in metrics if METRICS[key].heavy_tailed]
        notes += [NO_BOUND for key in metrics if METRICS[key].mse_of == "x" and not bounds[key]]
        return Outcome([chart for part in parts for chart in part.charts], [*dict.fromkeys(notes)])

    return Plan(
        [metric_study(points, *dict.fromkeys([*metrics, *judged.values()]))],
        draw,
        unused=dict.fromkeys(grids, "The sweep varies it. Give its values to `vary`."),
        counts_outage="outage" in metrics,
    )


def _points(scenario: Scenario, grids: Mapping[str, Sequence[object]]) -> list[Scenario]:
    """The first axis runs fastest."""
    if (count := math.prod(map(len, grids.values()))) > MAX_POINTS:
        raise InputError(f"A sweep has at most {MAX_POINTS:,} points, not {count:,}. Use fewer.")
    if "motion" in grids:  # or each motion would bring its own default trackers
        scenario.check_classes()
        scenario = scenario.replace(trackers=scenario.trackers)
    keys = list(grids)[::-1]
    return [
        scenario.replace(**dict(zip(keys, values, strict=True)))
        for values in product(*(grids[key] for key in keys))
    ]


def _values_along(points: Sequence[Scenario], key: str) -> list[float | str]:
    return list(dict.fromkeys(axis_value(point, key) for point in points))


def _is_geometric(values: Sequence[float | str]) -> bool:
    """Values that span decades may begin with a zero."""
    numbers = [value for value in values if not isinstance(value, str)]
    if len(numbers) > 2 and numbers[0] == 0 and numbers[-1] > _LINEAR_SPAN * numbers[1]:
        numbers = numbers[1:]
    if len(numbers) < 3 or numbers[0] <= 0:
        return False
    ratios = np.diff(np.log(numbers))
    is_even = ratios.max() < 1.8 * ratios.min()
    return bool(numbers[-1] >= 8 * numbers[0] and is_even) or ratios.min() > math.log(1.9)


def _is_logarithmic(metric: str, curves: Sequence[Series]) -> bool:
    """An outage of zero cannot be drawn there, and must not hide a curve or most of the chart."""
    if not METRICS[metric].of_outages:
        return METRICS[metric].logarithmic
    shown = [[p.estimate.value for p in curve.points if p.estimate.value > 0] for curve in curves]
    if not (shown and all(shown)) or 2 * max(map(len, shown)) < len(curves[0].points):
        return False
    return max(map(max, shown)) > _LINEAR_SPAN * min(map(min, shown))


def _bound_series(
    label: str, values: Sequence[float], samples: Samples, indices: range, key: str
) -> Series:
    points = [
        Point(axis_value(samples.points[i], key), Estimate(values[i]), samples.points[i])
        for i in indices
    ]
    return Series(label, points, style="theory")


def _curves(
    samples: Samples, keys: list[str], metric: str, judged: str, bounds: dict[str, list[float]]
) -> Outcome:
    """Curves of `metric`. The 95% limit is found on the metric `judged`."""
    [key], indices = keys, range(len(samples.points))
    series = [metric_series(samples, indices, name, metric, key) for name in samples.trackers()]
    limits = [
        speed_limit(
            curve if judged == metric else metric_series(samples, indices, name, judged, key)
        )
        for name, curve in zip(samples.trackers(), series, strict=True)
        if key == "omega" and judged in WHOLES
    ]
    varied = SETTINGS[key].label if tracker_in(key) else mid_sentence(SETTINGS[key].label)
    chart = Chart(
        f"{METRICS[metric].label} against {varied}",
        axis_label(key),
        metric_label(metric, samples.points),
        series + [_bound_series(*bound, samples, indices, key) for bound in bounds.items()],
        log_x=_is_geometric(_values_along(samples.points, key)),
        log_y=_is_logarithmic(metric, series),
        levels=[GOOD_SHARE] if metric in WHOLES and metric == judged else [],
        marks={i: limit.value for i, limit in enumerate(limits)},
    )
    notes = [limit_note(series[i].label, limit, judged) for i, limit in enumerate(limits)]
    return Outcome([chart], notes)


def _heat_maps(
    samples: Samples, keys: list[str], metric: str, judged: str, bounds: dict[str, list[float]]
) -> Outcome:
    x_key, y_key = keys
    xs, ys = (_values_along(samples.points, key) for key in keys)
    rows = {y: range(j * len(xs), (j + 1) * len(xs)) for j, y in enumerate(ys)}

    def measured(tracker: str, quantity: str) -> list[Series]:
        return [
            replace(metric_series(samples, indices, tracker, quantity, x_key), y=y)
            for y, indices in rows.items()
        ]

    def perfect_shares(tracker: str) -> list[list[float]]:
        contoured = measured(tracker, judged) if judged != metric else []
        return [[point.estimate.value for point in row.points] for row in contoured]

    maps = [measured(name, metric) for name in samples.trackers()]
    maps += [
        [replace(_bound_series(*bound, samples, own, x_key), y=y) for y, own in rows.items()]
        for bound in bounds.items()
    ]
    values = [p.estimate.value for lines in maps for line in lines for p in line.points]
    values = [value for value in values if value > 0] or [1]
    logarithmic = METRICS[metric].logarithmic
    top = max(values) if METRICS[metric].of_outages else max(1, *values)
    shared_range = (min(values), max(values)) if logarithmic else (0, top)
    charts = [
        Chart(
            f"{METRICS[metric].label}: {lines[0].label}",
            axis_label(x_key),
            axis_label(y_key),
            lines,
            log_x=_is_geometric(xs),
            log_y=_is_geometric(ys),
            levels=[GOOD_SHARE] if metric in WHOLES else [],
            heat=metric_label(metric, samples.points),
            log_heat=logarithmic,
            heat_range=shared_range,
            perfect_shares=perfect_shares(lines[0].tracker) or (),
        )
        for lines in maps
    ]
    return Outcome(charts)
