"""Measurements that several experiments share. Each runs a fresh simulation in a worker."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from beamcore.experiments import statistics
from beamcore.experiments.charts import Point, Series, tracker_label
from beamcore.experiments.study import Samples, Study
from beamcore.metrics import Values, measure
from beamcore.motion import slot_count
from beamcore.scenario import Scenario
from beamcore.shorthand import Reals
from beamcore.simulation import Simulation
from beamcore.slot import rate_through

#: The rate between two pilots is taken at the middles of eight equal parts of the interval.
_BETWEEN_PILOTS = (np.arange(8) + 0.5) / 8
INTERVAL_LABELS = {"at_pilot": "at the pilot", "whole_interval": "over the whole interval"}


def metric_study(points: Sequence[Scenario], *keys: str) -> Study:
    return Study(points, partial(measure, keys=keys), len(keys))


def metric_series(
    samples: Samples, indices: Sequence[int], tracker: str, metric: str, x_key: str
) -> Series:
    """One tracker's metric at some points of a study, against the setting `x_key`."""
    points = [
        Point(
            getattr(samples.points[i], x_key),
            statistics.of_metric(metric, samples.get(i, tracker, metric)),
            _alone(samples.points[i], tracker),
        )
        for i in indices
    ]
    return Series(tracker_label(tracker), points, tracker)


def _alone(scenario: Scenario, tracker: str) -> Scenario:
    return scenario if scenario.trackers == (tracker,) else scenario.replace(trackers=[tracker])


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
    """Shares of capacity just after each pilot, and while the mobile moves on to the next."""
    sums: dict[tuple[str, str], Reals] = defaultdict(lambda: np.zeros(len(simulation.lanes)))
    slots = max(slot_count(simulation.scenario) - 1, 1)
    now = simulation.step()
    for _ in range(slots):
        later = simulation.step()
        start, end = np.arcsin(now.x), np.arcsin(later.x)
        fronts = [
            replace(now.wavefront, sines=np.vstack([x, now.wavefront.sines[1:]]))
            for x in np.sin(start + np.multiply.outer(_BETWEEN_PILOTS, end - start))
        ]
        for name, reading in now.trackers.items():
            rates = [rate_through(front, reading.data_beam, simulation.snr) for front in fronts]
            sums[name, "at_pilot"] += reading.rate
            sums[name, "whole_interval"] += np.mean(rates, axis=0)
        now = later
    return {key: total / (slots * simulation.capacity) for key, total in sums.items()}


def interval_series(samples: Samples, tracker: str, xs: Sequence[float]) -> list[Series]:
    """The two curves that `shares_between_pilots` gives for a tracker."""
    return [
        Series(
            f"{tracker_label(tracker)}, {label}",
            [
                Point(x, statistics.mean(samples.get(i, tracker, quantity)), samples.points[i])
                for i, x in enumerate(xs)
            ],
            tracker,
            variant,
        )
        for variant, (quantity, label) in enumerate(INTERVAL_LABELS.items())
    ]


def standing(scenario: Scenario, motion: str = "static", **changes: object) -> Scenario:
    """The paper's static set-up: a mobile at rest, and diminishing steps."""
    return scenario.replace(**{"motion": motion, "step_rule": "diminishing"} | changes)
