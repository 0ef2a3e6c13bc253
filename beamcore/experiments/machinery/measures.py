"""Measurements that several experiments share. Each runs a fresh simulation in a worker."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from beamcore.experiments.machinery import statistics
from beamcore.experiments.machinery.charts import Point, Series, tracker_label
from beamcore.experiments.machinery.study import Samples, Study
from beamcore.physics.directions import joined, parts
from beamcore.physics.dtypes import Directions, Reals
from beamcore.scenario.settings import TURNING_MOTIONS, Scenario
from beamcore.simulation.channel import Wavefront
from beamcore.simulation.loop import Simulation
from beamcore.simulation.metrics import Values, measure
from beamcore.simulation.motion import PARTS_OF_A_SLOT, middles, slot_count
from beamcore.simulation.records import Slot, rate_through

_VALUES_AT_A_TIME = 2**14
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
            samples.alone(i, tracker),
        )
        for i in indices
    ]
    return Series(tracker_label(tracker), points, tracker)


def on_every_turning_motion(cases: Sequence[Scenario]) -> list[Scenario]:
    """The points of a study that tries each case on each motion that ω drives."""
    return [case.replace(motion=motion) for case in cases for motion in TURNING_MOTIONS]


def worst_points(samples: Samples, tracker: str, metric: str) -> list[int]:
    """In such a study, for each case, the point at which a tracker's metric is lowest so far."""

    def height(index: int) -> float:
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
    """Shares of capacity just after each pilot, and while the mobile moves on to the next."""
    sums: dict[tuple[str, str], Reals] = defaultdict(lambda: np.zeros(len(simulation.batch)))
    slots = max(slot_count(simulation.scenario) - 1, 1)
    now = simulation.step()
    for _ in range(slots):
        way = simulation.motion.ahead()
        later = simulation.step()
        pieces = _way_between(now, later, way)
        instants = sum(map(len, pieces))
        for name, reading in now.trackers.items():
            sums[name, "at_pilot"] += reading.rate
            for x in pieces:
                rates = rate_through(_moved(now.wavefront, x), reading.data_beam, simulation.snr)
                sums[name, "whole_interval"] += rates.sum(axis=0) / instants
        now = later
    return {key: total / (slots * simulation.capacity) for key, total in sums.items()}


def _way_between(now: Slot, later: Slot, way: Directions | None) -> list[Directions]:
    """The mobile's x by (instant, row), in pieces of bounded size."""
    if way is None:
        start, end = np.arcsin(parts(now.x)), np.arcsin(parts(later.x))
        angles = start + np.multiply.outer(middles(PARTS_OF_A_SLOT), end - start)
        return [joined(list(np.sin(angles).swapaxes(0, 1)))]
    rows = np.broadcast_to(way[:, None], (len(way), len(now.x)))
    return np.array_split(rows, 1 + rows.size // _VALUES_AT_A_TIME)


def _moved(wavefront: Wavefront, x: Directions) -> Wavefront:
    """The channel with the mobile at each of several instants, along a new second axis."""
    sines = np.repeat(wavefront.sines[:, None], len(x), axis=1)
    sines[0] = x
    gains = None if wavefront.gains is None else wavefront.gains[:, None]
    return Wavefront(wavefront.array, sines, gains)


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
