"""The paper's experiments over time, and the one on its coarse beam sweep."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from beamcore import theory
from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import (
    Chart,
    Outcome,
    Point,
    Series,
    axis_label,
    theory_curve,
    tracker_label,
)
from beamcore.experiments.runner.idle import unread, varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import history_study, standing
from beamcore.experiments.runner.statistics import Estimate
from beamcore.experiments.runner.study import Samples, Study
from beamcore.physics.types import Reals
from beamcore.physics.units import from_db
from beamcore.scenario.settings import Scenario
from beamcore.simulation.link import snr_db_of
from beamcore.simulation.loop import Simulation
from beamcore.simulation.metrics import Values
from beamcore.simulation.motion import slot_count
from beamcore.simulation.runs import capacity_of

_MOST_SLOTS_DRAWN = 500
_AFTER_THE_SWEEP = (
    *("tracking_antennas", "step_scale", "step_rule", "step_offset", "edge", "reacquire"),
    *("phase_error_deg", "phase_walk_deg", "coherence_slots"),
    *("blockage_slots", "blockage_start", "blockage_db"),
)
_STATIC_METRICS = {"all trials": "final_mse_h", "locked trials": "final_mse_h_locked"}


def static(scenario: Scenario) -> Plan:
    """MSE of h against n, over all trials and over the locked ones."""
    scenario = standing(scenario, "static-random")
    slots = sorted(set(np.geomspace(1, slot_count(scenario), 25).round().astype(int).tolist()))
    bound = np.asarray(
        theory.channel_crlb(scenario.array, from_db(snr_db_of(scenario)), np.array(slots))
    )

    def draw(samples: Samples) -> Outcome:
        charts, notes, figures = [], [], {}
        for trials, metric in _STATIC_METRICS.items():
            summarise = partial(statistics.of_metric, metric)
            series = [theory_curve("CRLB, ideal channel", slots, bound, scenario)]
            for name in samples.trackers():
                errors = samples.get(0, name, "mse_h")
                if trials == "locked trials":
                    errors = np.where(samples.get(0, name, "locked"), errors, np.nan)
                series.append(_over_time(scenario, name, slots, errors, summarise))
                ratio = summarise(errors[:, -1] / bound[-1])
                figures[f"{name}, {trials}"] = ratio
                if name == scenario.trackers[0]:
                    notes.append(
                        f"Over {trials}, {tracker_label(name)} ends at {ratio:.2f} times the bound."
                        if ratio.trials
                        else f"No trial of {tracker_label(name)} ends locked."
                    )
            charts.append(Chart(f"MSE of h, {trials}", "Slot n", "MSE of h", series, True, True))
        return Outcome(charts, [*notes, statistics.NO_UPPER_LIMIT], figures)

    return Plan([history_study(scenario, slots, "mse_h", "locked")], draw)


def sinusoid(scenario: Scenario) -> Plan:
    """Angle and rate along the paper's sinusoidal path."""
    scenario = scenario.replace(motion="sinusoid")
    slots, capacity = _even_slots(scenario), capacity_of(scenario)
    summarise = partial(statistics.bounded_mean, ceiling=capacity)

    def draw(samples: Samples) -> Outcome:
        angles: list[Series] = []
        rates, figures = [], {}
        for name in samples.trackers():
            first, rate = samples.get(0, name, "estimate_deg")[:1], samples.get(0, name, "rate")
            if not angles:
                truth = first[0] - samples.get(0, name, "azimuth_error_deg")[0]
                angles.append(theory_curve("Mobile", slots, truth, scenario))
            angles.append(_over_time(scenario, name, slots, first))
            rates.append(_over_time(scenario, name, slots, rate, summarise))
            figures[name] = summarise(rate.mean(axis=1))
        rates.append(theory_curve("Capacity", [1, slots[-1]], [capacity] * 2, scenario))
        charts = [
            Chart("Angle in the first trial", "Slot n", "Angle (°)", angles),
            Chart("Rate on the sinusoid", "Slot n", "Rate (bit/s/Hz)", rates),
        ]
        notes = [f"{tracker_label(k)} averages {rate:.3f} bit/s/Hz." for k, rate in figures.items()]
        return Outcome(charts, notes, figures)

    return Plan([history_study(scenario, slots, "estimate_deg", "azimuth_error_deg", "rate")], draw)


def endfire(scenario: Scenario) -> Plan:
    """Algorithm 1 against Algorithm 2 near 90°, in the trials that start in the mainlobe."""
    scenario = scenario.replace(motion="static", trackers=["recursive", "recursive-angle"])
    slots = [0, *_even_slots(scenario)]

    def draw(samples: Samples) -> Outcome:
        examples, spreads, notes, figures = [], [], [], {}
        for name in samples.trackers():
            errors = samples.get(0, name, "error_deg")[samples.get(0, name, "locked")[:, 0] > 0]
            # Dots are drawn, because lines between swings from end to end would fill the chart.
            examples.append(replace(_over_time(scenario, name, slots, errors[:1]), style="scatter"))
            spreads.append(_over_time(scenario, name, slots, errors, statistics.root_mean_square))
            late = np.sqrt((errors[:, len(slots) // 2 :] ** 2).mean(axis=1))
            figures[name] = statistics.root_mean_square(late)
            notes.append(
                f"{tracker_label(name)} has an error of {figures[name]:.2f} degrees RMS "
                "in the second half."
                if len(late)
                else f"No trial of {tracker_label(name)} starts locked, so it has no error to show."
            )
        charts = [
            Chart(f"One trial at {scenario.angle_deg:g}°", "Slot n", "Error (°)", examples),
            Chart("Trials that start locked", "Slot n", "RMS error (°)", spreads, log_y=True),
        ]
        return Outcome([replace(chart, playable=False) for chart in charts], notes, figures)

    return Plan([history_study(scenario, slots, "error_deg", "locked")], draw)


def coarse_sweep(scenario: Scenario) -> Plan:
    """The probability that the beam sweep lands in the mainlobe, against SNR and M₀."""
    snrs, oversamplings = np.arange(-15, 11, 2.5), (1, 2, 4, 8)
    base = scenario.replace(
        motion="static-random", trackers=["recursive"], slots=1, tx_power_dbm=None
    )
    points = [base.replace(sweep_oversampling=k, snr_db=s) for k in oversamplings for s in snrs]

    def draw(samples: Samples) -> Outcome:
        def curves(event: Callable[[Reals], Reals]) -> list[Series]:
            probabilities = [
                Point(
                    p.snr_db, statistics.bounded_mean(event(samples.get(i, "recursive", "hit"))), p
                )
                for i, p in enumerate(points)
            ]
            return [
                Series(
                    _sweep_label(k),
                    probabilities[row * len(snrs) : (row + 1) * len(snrs)],
                    variant=row,
                )
                for row, k in enumerate(oversamplings)
            ]

        snr, landing = axis_label("snr_db"), curves(lambda hit: hit)
        notes = [
            f"At 0 dB with {curve.label}, {point.estimate:.2%} of sweeps land in the mainlobe."
            for curve in landing
            for point in curve.points
            if point.x == 0
        ]
        if scenario.spacing >= 0.5:
            notes.append(
                "With d ≥ λ/2, some directions are ambiguous, so some sweeps fail at any SNR."
            )
        return Outcome(
            [
                Chart("The sweep lands in the mainlobe", snr, "Probability", landing),
                Chart(
                    "The sweep misses it",
                    snr,
                    "Probability",
                    curves(lambda hit: 1 - hit),
                    log_y=True,
                ),
            ],
            notes,
        )

    unused = varied("snr_db", "sweep_oversampling") | unread(*_AFTER_THE_SWEEP)
    return Plan([Study(points, sweep_hits)], draw, unused=unused)


def _sweep_label(oversampling: int) -> str:
    return f"M₀ = {oversampling if oversampling > 1 else ''}M"


def sweep_hits(simulation: Simulation) -> Values:
    readings = simulation.read().trackers
    return {(name, "hit"): reading.locked.astype(float) for name, reading in readings.items()}


def _even_slots(scenario: Scenario) -> list[int]:
    count = slot_count(scenario)
    return np.linspace(1, count, min(count, _MOST_SLOTS_DRAWN)).round().astype(int).tolist()


def _over_time(
    scenario: Scenario,
    tracker: str,
    slots: Sequence[int],
    values: Reals,
    summarise: Callable[[Reals], Estimate] = statistics.mean,
) -> Series:
    points = [
        Point(n, summarise(column), scenario) for n, column in zip(slots, values.T, strict=True)
    ]
    return Series(tracker_label(tracker), points, tracker, style="line")
