"""Measurements that several experiments share. Each runs a fresh simulation in a worker."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import Point, Series, tracker_label
from beamcore.experiments.runner.study import Samples, Study
from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined, parts
from beamcore.physics.types import Reals
from beamcore.scenario.conditions import TIMED_ROUTES, TURNING_MOTIONS
from beamcore.scenario.settings import Scenario, as_text
from beamcore.simulation.channel import perfect_differs
from beamcore.simulation.channel_state import Interval
from beamcore.simulation.loop import Simulation, measure
from beamcore.simulation.metrics import Values
from beamcore.simulation.motion import SAMPLES_PER_SLOT, midpoints, slot_count
from beamcore.simulation.records import Slot
from beamcore.simulation.runs import capacity_mbps_of, capacity_of

#: The metrics that a limit of 95% can be judged by, and what each is a share of.
WHOLES = {"capacity_share": "capacity", "perfect_share": "a perfect beam's rate"}
INTERVAL_LABELS = {"at_pilot": "at the pilot", "whole_interval": "over the whole interval"}


def share_metric(*scenarios: Scenario) -> str:
    """The metric for the 95% limit. It refers to a perfect beam where that misses capacity."""
    return "perfect_share" if any(map(perfect_differs, scenarios)) else "capacity_share"


def metric_study(points: Sequence[Scenario], *keys: str) -> Study:
    return Study(points, partial(measure, keys=keys), len(keys))


def metric_series(
    samples: Samples, indices: Sequence[int], tracker: str, metric: str, x_key: str
) -> Series:
    """One tracker's metric at some points of a study, against the setting `x_key`."""
    points = [
        Point(
            axis_value(samples.points[i], x_key),
            metric_estimate(metric, samples.get(i, tracker, metric), samples.points[i]),
            samples.alone(i, tracker),
        )
        for i in indices
    ]
    return Series(tracker_label(tracker), points, tracker)


def axis_value(scenario: Scenario, key: str) -> float | str:
    """A setting as a chart's axis holds it: a number, or the name of a choice."""
    value = getattr(scenario, key)
    return as_text(value) if isinstance(value, bool) else value


def metric_estimate(metric: str, values: Reals, scenario: Scenario) -> statistics.Estimate:
    return statistics.of_metric(metric, values, _ceiling(metric, scenario))


def _ceiling(metric: str, scenario: Scenario) -> float:
    if metric == "mean_rate_mbps" and scenario.band:
        return capacity_mbps_of(scenario)
    return capacity_of(scenario) if metric == "mean_rate" else 1


def on_every_turning_motion(cases: Sequence[Scenario]) -> list[Scenario]:
    """The points of a study that tries each case on each motion that ω drives."""
    return [case.replace(motion=motion) for case in cases for motion in TURNING_MOTIONS]


def worst_points(samples: Samples, tracker: str, metric: str) -> list[int]:
    """For each case of `on_every_turning_motion`, the point with the lowest metric so far."""

    def height(index: int) -> float:
        if samples.failed(index, tracker):
            return -np.inf
        values = samples.get(index, tracker, metric)
        return float(values.mean()) if len(values) else np.inf

    cases = np.arange(len(samples.points)).reshape(-1, len(TURNING_MOTIONS)).tolist()
    return [min(indices, key=height) for indices in cases]


def history_study(scenario: Scenario, slots: Sequence[int], *fields: str) -> Study:
    """Fields of each tracker's `Reading` at some slots, as arrays of shape (trials, slots)."""
    return Study(
        [scenario], partial(_history, slots=slots, fields=fields), len(slots) * len(fields)
    )


def _history(simulation: Simulation, slots: Sequence[int], fields: Sequence[str]) -> Values:
    columns = defaultdict(list)
    for number in slots:
        advance_to(simulation, number)
        for name, reading in simulation.read().trackers.items():
            for field in fields:
                columns[name, field].append(getattr(reading, field))
    return {key: np.array(values, float).T for key, values in columns.items()}


def advance_to(simulation: Simulation, slot: int | None = None) -> None:
    """Run on to a slot, or to the scenario's last."""
    for _ in range(simulation.slot, slot_count(simulation.scenario) if slot is None else slot):
        simulation.advance()


def shares_between_pilots(simulation: Simulation) -> Values:
    """Shares of a perfect beam's rate at each pilot, and while the mobile moves on to the next."""
    scenario, snr = simulation.scenario, simulation.snr
    sums: dict[tuple[str, str], Reals] = defaultdict(lambda: np.zeros(len(simulation.batch)))
    perfect = {span: np.zeros(len(simulation.batch)) for span in INTERVAL_LABELS}
    now = simulation.step()
    for _ in range(max(slot_count(scenario) - 1, 1)):
        interval = now.interval
        if not interval and scenario.motion in TIMED_ROUTES:
            interval = simulation.channel.interval(simulation.motion, now.number)
        later = simulation.step()
        interval = interval or _turning_between(now, later)
        perfect["at_pilot"] += now.channel_state.perfect_rate(snr)
        perfect["whole_interval"] += interval.perfect_rate(snr)
        for name, reading in now.trackers.items():
            beam = reading.data_beam
            sums[name, "whole_interval"] += interval.rate(beam, snr)
            if scenario.holds_beams and isinstance(beam, Steered):  # it may be aimed ahead
                beam = replace(beam, direction=reading.estimate)
            sums[name, "at_pilot"] += now.channel_state.rate(beam, snr)
        now = later
    wholes = {span: np.where(total > 0, total, np.nan) for span, total in perfect.items()}
    return {(name, span): total / wholes[span] for (name, span), total in sums.items()}


def _turning_between(now: Slot, later: Slot) -> Interval:
    """The channel while each mobile's angle turns evenly from one slot's to the next's."""
    start, end = np.arcsin(parts(now.x)), np.arcsin(parts(later.x))
    angles = start + np.multiply.outer(midpoints(SAMPLES_PER_SLOT), end - start)
    channel_state = now.channel_state
    sines = np.repeat(channel_state.sines[:, None], SAMPLES_PER_SLOT, axis=1)
    sines[0] = joined(list(np.sin(angles).swapaxes(0, 1)))
    gains = (
        None
        if channel_state.gains is None
        else np.broadcast_to(channel_state.gains[:, None], sines.shape)
    )
    shares = np.full((SAMPLES_PER_SLOT, 1), 1 / SAMPLES_PER_SLOT)
    return Interval(channel_state.front_end, sines, gains, shares, np.ones(len(now.x)))


def interval_series(samples: Samples, tracker: str, xs: Sequence[float]) -> list[Series]:
    """The two curves that `shares_between_pilots` gives for a tracker."""
    return [
        Series(
            f"{tracker_label(tracker)}, {label}",
            [
                Point(
                    x, statistics.bounded_mean(samples.get(i, tracker, quantity)), samples.points[i]
                )
                for i, x in enumerate(xs)
            ],
            tracker,
            variant,
        )
        for variant, (quantity, label) in enumerate(INTERVAL_LABELS.items())
    ]


def standing(scenario: Scenario, motion: str = "static", **changes: object) -> Scenario:
    """The paper's static set-up: a mobile at rest, and diminishing step sizes."""
    return scenario.replace(**{"motion": motion, "step_rule": "diminishing"} | changes)
