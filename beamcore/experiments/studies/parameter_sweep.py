"""Parameter sweeps: any metric against one or two numeric settings."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from beamcore.errors import InputError, nearest, quoted
from beamcore.experiments.runner.charts import Chart, Outcome, Series, axis_label, tracker_label
from beamcore.experiments.runner.idle import idle_in_plan, lack_at
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    WHOLES,
    metric_series,
    metric_study,
    share_metric,
)
from beamcore.experiments.runner.statistics import NO_UPPER_LIMIT
from beamcore.experiments.runner.study import Samples
from beamcore.experiments.studies.speed import limit_note, speed_limit
from beamcore.scenario.settings import SETTINGS, Scenario, setting_for
from beamcore.simulation.idle import warn_of
from beamcore.simulation.metrics import AXIS_METRICS, LOSS_METRICS, METRICS
from beamcore.theory import GOOD_SHARE
from beamcore.trackers import TRACKERS
from beamcore.trackers.base import keeps_uncertainty

MAX_POINTS = 10_000
USUAL_RANGES = {"omega": "0:0.05:21", "snr_db": "-10:20:13", "tx_power_dbm": "10:40:13"}
SWEEPABLE = [key for key, setting in SETTINGS.items() if setting.numeric and key != "trials"]


def default_axes(scenario: Scenario) -> dict[str, str]:
    """ω against the SNR or, under a link budget, against the power."""
    return {key: USUAL_RANGES[key] for key in ("omega", scenario.strength_key)}


def sweep(
    scenario: Scenario,
    axes: Mapping[str, str | Sequence[float]] | None = None,
    metric: str = "capacity_share",
) -> Plan:
    """Plan a parameter sweep, for `execute` to run.

    `axes` maps one or two keys of numeric settings to their values, in the unit of each setting,
    such as dB for `snr_db`. The values are a sequence of numbers, or text: "1,2,4",
    "start:stop:count" or "start:stop:count:log". There may be up to 10,000 points.

    One axis gives one chart with a curve for each tracker. Two axes give a heat map for each
    tracker, with the first axis horizontal. `metric` is one of those that `beamcore sweep --help`
    lists. The default is the rate as a fraction of capacity. `scenario` gives all other settings,
    including the `trials` at each point. A changed setting with no effect gives a `UserWarning`.
    """
    axes = default_axes(scenario) if axes is None else axes
    plan = sweep_plan(scenario, axes, metric)
    warn_of(idle_in_plan(plan, scenario, [key for key in scenario.changes() if key not in axes]))
    return plan


def sweep_plan(scenario: Scenario, axes: Mapping[str, str | Sequence[float]], metric: str) -> Plan:
    """Like `sweep`, for a caller that deals with idle settings itself."""
    if metric not in METRICS:
        raise InputError(
            f"The metric must be one of {', '.join(METRICS)}, not {quoted(metric)}."
            + nearest(metric, METRICS)
        )
    if scenario.beam_powers and metric not in LOSS_METRICS:
        raise InputError(
            f"Measured sweeps have no {metric}. Set `metric` to one of {', '.join(LOSS_METRICS)}."
        )
    banded = [name for name, kind in TRACKERS.items() if keeps_uncertainty(kind)]
    if metric == "within_2sigma" and not set(banded) & set(scenario.trackers):
        raise InputError(
            f"None of these trackers has a ±2σ interval. "
            f"Add one of {', '.join(banded)} to `trackers`."
        )
    if len(axes) not in (1, 2):
        raise InputError(f"A sweep varies one setting or two different ones, not {len(axes)}.")
    grids = {key: axis_values(key, values) for key, values in axes.items()}
    if (count := math.prod(map(len, grids.values()))) > MAX_POINTS:
        raise InputError(f"A sweep has at most {MAX_POINTS:,} points, not {count:,}. Use fewer.")
    keys = list(grids)[::-1]  # the first axis runs fastest
    points = [
        scenario.replace(**dict(zip(keys, values, strict=True)))
        for values in product(*(grids[key] for key in keys))
    ]
    if metric in AXIS_METRICS and not all(point.planar for point in points):
        raise InputError(
            "A linear array has only one axis. Keep `rows` above 1, or choose another `metric`."
        )
    if metric == "mean_rate_mbps" and not all(point.band for point in points):
        raise InputError("A rate in Mbit/s needs `carrier_ghz` and `bandwidth_mhz`. Set them both.")
    for key in grids:
        if lack := lack_at(key, points):
            raise InputError(f"`{key}` has no effect in this scenario. It needs {lack}.")
    draw = _curves if len(grids) == 1 else _heat_maps
    judged = share_metric(*points) if metric == "capacity_share" else metric
    return Plan(
        [metric_study(points, *dict.fromkeys([metric, judged]))],
        lambda samples: draw(samples, grids, metric, judged),
        unused=dict.fromkeys(grids, "The sweep varies it. Give its values to `vary`."),
    )


def axis_values(key: str, values: str | Sequence[float]) -> list[float]:
    """The checked values of an axis, in rising order."""
    setting = setting_for(key)
    if key not in SWEEPABLE:
        raise InputError(f"`{key}` cannot be swept. Choose one of {', '.join(SWEEPABLE)}.")
    if isinstance(values, str) and ":" in values:
        items: Sequence[object] = _spaced(key, values)
    elif isinstance(values, str) and re.search(r",0\d", values):
        raise InputError(
            f"In a list of values for `{key}`, commas part the numbers. Write a decimal point in "
            f"{quoted(values)}."
        )
    else:
        items = values.split(",") if isinstance(values, str) else list(values)
    numbers = {setting.read(key, item) for item in items}
    if not numbers or None in numbers:
        raise InputError(f"Give `{key}` numbers to sweep, such as 1,2,4 or 0:10:6.")
    return sorted(numbers)


def _spaced(key: str, text: str) -> list[float]:
    try:
        start, stop, count, *scale = (part.strip() for part in text.split(":"))
        first, last = (float(SETTINGS[key].read(key, end)) for end in (start, stop))
        if not 1 <= int(count) <= MAX_POINTS or scale not in ([], ["log"]):
            raise ValueError
        if scale and min(first, last) <= 0:
            raise InputError(f"A logarithmic range of `{key}` must stay above zero.")
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"Cannot read {quoted(text)} as a range of `{key}`. Write start:stop:count, with up "
            f"to {MAX_POINTS:,} points, and add :log for logarithmic spacing."
        ) from None
    values = (np.geomspace if scale else np.linspace)(first, last, int(count))
    whole = SETTINGS[key].kind == "integer"
    return [round(value) if whole else float(f"{round(value, 12):.8g}") for value in values]


def _is_geometric(values: Sequence[float]) -> bool:
    if len(values) < 3 or values[0] <= 0:
        return False
    ratios = np.diff(np.log(values))
    return bool(values[-1] >= 8 * values[0] and ratios.max() < 1.8 * ratios.min())


def _caveats(metric: str) -> list[str]:
    return [NO_UPPER_LIMIT] if METRICS[metric].heavy_tailed else []


def _mid_sentence(label: str) -> str:
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def _curves(samples: Samples, grids: dict[str, list[float]], metric: str, judged: str) -> Outcome:
    """Curves of `metric`. The 95% limit is found on the metric `judged`."""
    [(key, values)] = grids.items()
    indices = range(len(values))
    series = [metric_series(samples, indices, name, metric, key) for name in samples.trackers()]
    limits = [
        speed_limit(
            curve if judged == metric else metric_series(samples, indices, name, judged, key)
        )
        for name, curve in zip(samples.trackers(), series, strict=True)
        if key == "omega" and judged in WHOLES
    ]
    chart = Chart(
        f"{METRICS[metric].label} against {_mid_sentence(SETTINGS[key].label)}",
        axis_label(key),
        METRICS[metric].label,
        series,
        log_x=_is_geometric(values),
        log_y=METRICS[metric].logarithmic,
        levels=[GOOD_SHARE] if metric in WHOLES and metric == judged else [],
        marks={i: limit.value for i, limit in enumerate(limits)},
    )
    notes = [limit_note(series[i].label, limit, judged) for i, limit in enumerate(limits)]
    return Outcome([chart], notes + _caveats(metric))


def _heat_maps(
    samples: Samples, grids: dict[str, list[float]], metric: str, judged: str
) -> Outcome:
    (x_key, xs), (y_key, ys) = grids.items()

    def row(tracker: str, j: int, quantity: str = metric) -> Series:
        indices = range(j * len(xs), (j + 1) * len(xs))
        return replace(metric_series(samples, indices, tracker, quantity, x_key), y=ys[j])

    def judged_values(tracker: str) -> list[list[float]]:
        return [[p.estimate.value for p in row(tracker, j, judged).points] for j in range(len(ys))]

    maps = {name: [row(name, j) for j in range(len(ys))] for name in samples.trackers()}
    values = [p.estimate.value for rows in maps.values() for line in rows for p in line.points]
    values = [value for value in values if value > 0] or [1]
    logarithmic = METRICS[metric].logarithmic
    shared_range = (min(values), max(values)) if logarithmic else (0, max(1, *values))
    charts = [
        Chart(
            f"{METRICS[metric].label}: {tracker_label(tracker)}",
            axis_label(x_key),
            axis_label(y_key),
            rows,
            log_x=_is_geometric(xs),
            log_y=_is_geometric(ys),
            levels=[GOOD_SHARE] if metric in WHOLES else [],
            heat=METRICS[metric].label,
            log_heat=logarithmic,
            heat_range=shared_range,
            perfect_shares=() if judged == metric else judged_values(tracker),
        )
        for tracker, rows in maps.items()
    ]
    return Outcome(charts, _caveats(metric))
