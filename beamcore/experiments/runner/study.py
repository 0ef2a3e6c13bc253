"""A study is one measurement at many scenarios. This module divides it into tasks for workers."""

import pickle
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from beamcore.physics.types import Reals
from beamcore.scenario.settings import SETTINGS, Scenario, as_text
from beamcore.simulation.batch import Batch
from beamcore.simulation.loop import Simulation
from beamcore.simulation.metrics import Values
from beamcore.simulation.motion import MOTION_CLASSES, slot_count
from beamcore.simulation.runs import block_size, blocks, slot_cost
from beamcore.trackers.plugins import Plugin
from beamcore.trackers.registry import register_only

_PER_TRIAL_KEYS = [key for key, setting in SETTINGS.items() if setting.per_trial]
#: Python's own work in a slot equals that of about this many trials of Algorithm 1.
_SLOT_OVERHEAD = 2000
_MOST_FAILURES_NAMED = 5
_LOADING = threading.Lock()  # a cluster's worker runs several tasks at once, in threads


@dataclass(frozen=True, eq=False)
class Study:
    """`measure` runs a fresh simulation and gives `width` values per trial and tracker."""

    points: Sequence[Scenario]
    measure: Callable[[Simulation], Values]
    width: int = 1

    @property
    def values_kept(self) -> int:
        return self.width * sum(point.trials * len(point.trackers) for point in self.points)

    @property
    def least_cost(self) -> float:
        """A lower bound on the cost of the study's tasks, computed without making them."""
        return sum(p.trials * slot_count(p) * slot_cost(p) for p in self.points)


class TaskResult(NamedTuple):
    """The values at some of a task's points, or why its plug-in failed there."""

    points: Sequence[int]
    values: Values
    failure: str = ""


@dataclass(frozen=True, eq=False)
class Task:
    """Some trials of one tracker, at points that differ only in per-trial settings."""

    measure: Callable[[Simulation], Values]
    batch: Batch
    points: Sequence[int]

    @property
    def cost(self) -> float:
        """The rough work, in slots of one trial of Algorithm 1."""
        scenario = self.batch.scenario
        slots = slot_count(scenario) + scenario.array.elements
        return slots * (len(self.batch) * slot_cost(scenario) + _SLOT_OVERHEAD)

    def __call__(self) -> list[TaskResult]:
        """If a plug-in fails, the points are bisected, so that only the failing ones are lost."""
        # The matrices are too small to gain from threads, whose number could change a rounding.
        with _thread_limiter()():
            simulation = Simulation(self.batch)
            values = self.measure(simulation)
        if not simulation.failures:
            return [TaskResult(self.points, values)]
        if len(self.points) == 1:
            [why] = simulation.failures.values()
            return [TaskResult(self.points, {}, why)]
        half = len(self.points) // 2
        return [*self._part(0, half)(), *self._part(half, len(self.points))()]

    def _part(self, start: int, stop: int) -> "Task":
        trials, batch = len(self.batch.trials), self.batch
        varied = {key: rows[start * trials : stop * trials] for key, rows in batch.varied.items()}
        part = replace(batch, copies=stop - start, varied=varied)
        return Task(self.measure, part, self.points[start:stop])


@cache
def _thread_limiter() -> Callable[[], AbstractContextManager[Any]]:
    """A context that limits BLAS to one thread. It is cached, as finding the libraries is slow."""
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:  # as in a browser, which has no threads to limit
        return nullcontext
    return partial(ThreadpoolController().limit, limits=1)


def perform(plugins: Sequence[Plugin], pickled_task: bytes) -> Any:
    """Run a task in a worker. Plug-ins load first, as unpickling checks the trackers' names."""
    with _LOADING:
        register_only(plugins)
    return pickle.loads(pickled_task)()


class Samples:
    """The per-trial values of a study that have been computed so far."""

    def __init__(self, study: Study) -> None:
        self.points = study.points
        #: By tracker and point, why a plug-in failed.
        self.failures: dict[str, dict[int, str]] = {}
        self._measured_at: dict[str, set[int]] = defaultdict(set)
        self._parts: dict[tuple[int, str, str], dict[int, Reals]] = defaultdict(dict)
        self._alone: dict[tuple[int, str], Scenario] = {}

    def add(self, task: Task, results: Sequence[TaskResult]) -> None:
        [tracker] = task.batch.scenario.trackers
        for points, values, failure in results:
            if failure:  # the message that is kept must not depend on the order of the tasks
                failed = self.failures.setdefault(tracker, {})
                failed[points[0]] = min(failure, failed.get(points[0], failure))
            for (_, quantity), block in values.items():
                self._measured_at[tracker].update(points)
                for point, rows in zip(points, np.split(block, len(points)), strict=True):
                    self._parts[point, tracker, quantity][task.batch.trials.start] = rows

    def get(self, point: int, tracker: str, quantity: str) -> Reals:
        """One row per finished trial, in the order of the trials. A failed point has none."""
        parts = {} if self.failed(point, tracker) else self._parts[point, tracker, quantity]
        return np.concatenate([parts[start] for start in sorted(parts)] or [np.empty(0)])

    def failed(self, point: int, tracker: str) -> bool:
        return point in self.failures.get(tracker, ())

    def failures_in_words(self) -> Iterator[str]:
        """Each failure, with the settings that distinguish its point from the other points."""
        for tracker, failed in sorted(self.failures.items()):
            varied = {key for point in self.points for key in point.changes(self.points[0])}
            for index in sorted(failed)[:_MOST_FAILURES_NAMED]:
                point = self.points[index]  # if many settings vary, defaults are left out
                settings = (point.stated() if len(varied) > 2 else point.settings()).items()
                place = ", ".join(f"{k} = {as_text(v)}" for k, v in settings if k in varied)
                yield f"At {place}: {failed[index]}" if place else failed[index]
            if len(failed) > _MOST_FAILURES_NAMED:
                yield f"In all, {tracker} failed at {len(failed):,} of {len(self.points):,} points."

    def alone(self, point: int, tracker: str) -> Scenario:
        """A point's scenario with one tracker. It is cached, as a page redraws a study often."""
        scenario = self.points[point]
        if scenario.trackers != (tracker,) and (point, tracker) not in self._alone:
            self._alone[point, tracker] = scenario.replace(trackers=[tracker])
        return self._alone.get((point, tracker), scenario)

    def trackers(self) -> list[str]:
        """The first point's trackers that have results at any point."""
        names = self.points[0].trackers
        return [
            name
            for name in names
            if self._measured_at[name].difference(self.failures.get(name, ()))
        ]


def tasks_of(study: Study, rough_first: bool = False) -> Iterator[Task]:
    """The tasks of a study. The division never depends on the executor."""
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, point in enumerate(study.points):
        shared = (v for key, v in point.settings().items() if key not in _PER_TRIAL_KEYS)
        # Trackers are told once for a whole batch whether the channel is static.
        static = MOTION_CLASSES[point.motion].stationary and not point.phase_walk_deg
        groups[static, *shared].append(index)
    for indices in groups.values():
        first = study.points[indices[0]]
        first.check_classes()
        for tracker in first.trackers:
            scenario = first.replace(trackers=[tracker])
            size = block_size(scenario)
            for part in (
                _preview_rounds(scenario, len(indices)) if rough_first else [range(first.trials)]
            ):
                for trials in blocks(part, size):
                    for chunk in blocks(range(len(indices)), size // len(trials)):
                        yield _task(study, scenario, trials, indices[chunk.start : chunk.stop])


def _preview_rounds(scenario: Scenario, points: int) -> list[range]:
    """Ranges of trials for a preview: a few, then more, then the rest. A small study has one."""
    trials = scenario.trials
    if trials * points * slot_cost(scenario) < 2 * _SLOT_OVERHEAD:
        return [range(trials)]
    edges = {0, min(max(trials // 16, 2), trials), trials // 3, trials}
    return [range(start, stop) for start, stop in pairwise(sorted(edges))]


def _task(study: Study, scenario: Scenario, trials: range, points: list[int]) -> Task:
    varied = {}
    for key in _PER_TRIAL_KEYS:
        values = [getattr(study.points[point], key) for point in points]
        if set(values) != {getattr(scenario, key)}:
            varied[key] = np.repeat(values, len(trials))
    return Task(study.measure, Batch(scenario, trials, len(points), varied), points)
