"""The paper's experiment on angular velocity, and the speed limit that it defines."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import Chart, Outcome, Series, axis_label
from beamcore.experiments.runner.idle import varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    WHOLES,
    metric_series,
    metric_study,
    share_metric,
)
from beamcore.experiments.runner.statistics import Estimate
from beamcore.experiments.runner.study import Samples
from beamcore.scenario.conditions import probes_on_a_subarray
from beamcore.scenario.settings import Scenario, driven_by_omega
from beamcore.simulation.link import snr_db_of, weakened
from beamcore.simulation.metrics import METRICS
from beamcore.theory import GOOD_SHARE
from beamcore.trackers import TRACKERS
from beamcore.trackers.base import SteeringTracker

# In rad/slot for the paper's array. The baselines fail early and are costly, so their grid is
# coarse. It omits ω = 0, where the result would depend on one angle's place in their codebook.
_FINE_GRID = np.arange(71) * 0.002
_COARSE_GRID = np.array([1, 2, 4, 6, 8, 10, 14, 20, 40, 70, 140]) * 0.001
#: A grid for comparing trackers whose limits lie far apart.
_LADDER = np.array([2, 4, 8, 14, 20, 28, 36, 46, 64, 90, 120, 160, 220, 300]) * 0.001


def speed(scenario: Scenario) -> Plan:
    """MSE and rate against ω, at the scenario's SNR and 10 dB below it."""
    turning = driven_by_omega(scenario).replace(tracking_antennas=None)
    levels = {snr_db_of(turning.replace(**weakened(turning, db))): db for db in (0, 10)}
    share = share_metric(turning)
    cases: list[tuple[Scenario, int]] = []  # each with its variant
    for name in scenario.trackers:
        sizes: Sequence[int | None] = [None]
        if probes_on_a_subarray(TRACKERS[name]):
            sizes = [size for part in (1, 2, 4) if (size := scenario.antennas // part) >= 2]
        for variant, used in enumerate(sizes):
            cases.append((turning.replace(trackers=[name], tracking_antennas=used), variant))
    studies = [
        metric_study(
            [
                base.replace(omega=omega, **weakened(base, db))
                for db in levels.values()
                for omega in omega_grid(base)
            ],
            share,
            "mean_mse_h",
        )
        for base, _ in cases
    ]
    variants = [variant for _, variant in cases]
    return Plan(
        studies,
        lambda *samples: _draw(samples, variants, list(levels), share),
        unused=varied("omega", "tracking_antennas"),
    )


def omega_grid(scenario: Scenario) -> list[float]:
    """Speeds from rest to past the first tracker's limit, scaled to the array's beamwidth."""
    steering = issubclass(TRACKERS[scenario.trackers[0]], SteeringTracker)
    grid = (_FINE_GRID if steering else _COARSE_GRID) * min(scenario.array.narrowest_lobe * 8, 7)
    return [float(f"{omega:.4g}") for omega in grid]


def omega_ladder(scenario: Scenario) -> list[float]:
    """Speeds that rise by about a third at each step, scaled to the array's beamwidth."""
    return [float(f"{omega:.4g}") for omega in _LADDER * min(scenario.array.narrowest_lobe * 8, 3)]


def speed_limit(shares: Series) -> Estimate:
    """The fastest ω up to which a curve of shares keeps 95%."""
    points = shares.points
    return statistics.last_good([float(p.x) for p in points], [p.estimate for p in points])


def share_chart(
    share: str, title: str, x_label: str, series: Sequence[Series], limits: Sequence[Estimate] = ()
) -> Chart:
    """A chart of shares of the rate, with a line at 95% and a ring at each curve's limit."""
    marks = {index: limit.value for index, limit in enumerate(limits)}
    y_label = METRICS[share].label
    return Chart(title, x_label, y_label, series, levels=[GOOD_SHARE], marks=marks)


def limit_note(label: str, limit: Estimate, share: str) -> str:
    good = f"95% of {WHOLES[share]}"
    if not limit.trials:
        return f"{label} has no limit, as it failed."
    if math.isnan(limit.value):
        return f"{label} is below {good} even at the lowest speed tried."
    if limit.value == 0 and not math.isnan(limit.high):
        return f"{label} keeps {good} only at rest (the limit is below {limit.high:.3g})."
    if math.isnan(limit.high):
        return f"{label} keeps {good} to {limit.value:.3g} rad/slot or beyond."
    return (
        f"{label} keeps {good} up to {limit.value:.3g} rad/slot "
        f"(the limit lies from {limit.low:.3g} to {limit.high:.3g})."
    )


def _draw(
    all_samples: Sequence[Samples], variants: list[int], snrs: list[float], share: str
) -> Outcome:
    charts, notes, figures = [], [], {}
    for snr in snrs:
        shares, errors = (
            [
                _curve(samples, variant, snr, metric)
                for samples, variant in zip(all_samples, variants, strict=True)
                if samples.trackers()
            ]
            for metric in (share, "mean_mse_h")
        )
        limits = [speed_limit(series) for series in shares]
        level = f"{round(snr, 2):g} dB"
        for series, limit in zip(shares, limits, strict=True):
            notes.append(limit_note(f"At {level}, {series.label}", limit, share))
            figures[f"{series.tracker}/{series.variant} at {level}"] = limit
        rate = share_chart(share, f"Rate against ω at {level}", axis_label("omega"), shares, limits)
        title, y_label = f"MSE against ω at {level}", METRICS["mean_mse_h"].label
        mse = Chart(title, rate.x_label, y_label, errors, log_y=True, marks=rate.marks)
        charts += [rate, mse]
    return Outcome(charts, [*notes, statistics.NO_UPPER_LIMIT], figures)


def _curve(samples: Samples, variant: int, snr: float, metric: str) -> Series:
    first = samples.points[0]
    indices = [i for i, point in enumerate(samples.points) if snr_db_of(point) == snr]
    series = metric_series(samples, indices, first.trackers[0], metric, "omega")
    suffix = f" on {first.tracking_antennas}" if first.tracking_antennas else ""
    return replace(series, label=series.label + suffix, variant=variant)
