"""Runs a plan's studies on any executor, and builds charts from the results so far."""

import pickle
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from io import BytesIO
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from beamcore.errors import InputError
from beamcore.experiments.runner.charts import Outcome
from beamcore.experiments.runner.study import Samples, Study, Task, perform, tasks_of
from beamcore.io.source import DataFile
from beamcore.trackers.registry import LOADED

MAX_VALUES_KEPT = 100_000_000
_TASKS_IN_FLIGHT = 64
#: A larger data file goes to local workers once through the disk, and not inside every task.
_MAX_INLINE_BYTES = 50_000


@dataclass(frozen=True, eq=False)
class Plan:
    """Studies, and a function `draw` that turns their `Samples` into an `Outcome`.

    `then` may make a second plan from this plan's outcome. The second outcome replaces the first.
    `foreseen` holds studies as large as those of the second plan, so that its work is counted.
    """

    studies: Sequence[Study]
    draw: Callable[..., Outcome]
    then: "Callable[[Outcome], Plan | None] | None" = None
    foreseen: Sequence[Study] = ()
    #: Settings that the plan varies or never reads, each with a sentence that says so.
    unused: Mapping[str, str] = field(default_factory=dict)
    counts_outage: bool = False


class Job:
    """A running plan. With `rough_first`, a few trials of every point come before the rest."""

    def __init__(self, plan: Plan, rough_first: bool = False) -> None:
        self._rough_first = rough_first
        self._cost_done = 0.0
        self._earlier_failures: Sequence[str] = ()
        self._begin(plan)

    @property
    def progress(self) -> float:
        """The fraction of the work that is done, including the work of a following plan."""
        return min(self._cost_done / self.cost, 1.0)

    @property
    def covered(self) -> bool:
        """Whether every point has some trials."""
        return not self._first_tasks_left

    def outcome(self) -> Outcome:
        """The results so far. There are no notes or marks until every point has some trials."""
        outcome = self._plan.draw(*self._samples)
        if not self.covered:
            outcome = Outcome([replace(chart, marks={}) for chart in outcome.charts])
        failures = [line for samples in self._samples for line in samples.failures_in_words()]
        return replace(outcome, failures=list(dict.fromkeys([*self._earlier_failures, *failures])))

    def steps(self, executor: Executor | None = None) -> Iterator[None]:
        """Do the work, here or on `executor`, and yield after each task."""
        while True:
            for (samples, task), result in _results(self._tasks, executor):
                self._add_result(samples, task, result)
                yield
            if not self._begin_next_plan():
                return

    async def awaited_steps(self, do: Callable[[Task], Awaitable[Any]]) -> AsyncIterator[None]:
        """Like `steps`, for a caller that must not block. `do` runs one task elsewhere."""
        while True:
            for samples, task in self._tasks:
                self._add_result(samples, task, await do(task))
                yield
            if not self._begin_next_plan():
                return

    def _add_result(self, samples: Samples, task: Task, result: Any) -> None:
        samples.add(task, result)
        self._cost_done += task.cost
        self._first_tasks_left -= task.batch.trials.start == 0

    def _begin_next_plan(self) -> bool:
        """Begin the plan that follows, if there is one."""
        following = self._plan.then and self._plan.then(first := self.outcome())
        if following:
            self._earlier_failures = first.failures
            self._begin(following)
        else:
            self._cost_done = self.cost
        return bool(following)

    def _begin(self, plan: Plan) -> None:
        if (kept := sum(study.values_kept for study in plan.studies)) > MAX_VALUES_KEPT:
            raise InputError(
                f"This job would keep {kept:,} values, and the limit is {MAX_VALUES_KEPT:,}. "
                "Use fewer `trials` or fewer points."
            )
        self._plan = plan
        self._samples = [Samples(study) for study in plan.studies]
        self._tasks = [
            (samples, task)
            for study, samples in zip(plan.studies, self._samples, strict=True)
            for task in tasks_of(study, self._rough_first)
        ]
        self._tasks.sort(key=lambda job: (job[1].batch.trials.start > 0, self._rank(job[1])))
        later = [task for study in plan.foreseen for task in tasks_of(study, self._rough_first)]
        #: The rough work of the whole job, in slots of one trial of Algorithm 1.
        self.cost: float = self._cost_done + sum(task.cost for _, task in self._tasks)
        self.cost += sum(task.cost for task in later)
        self._first_tasks_left = sum(task.batch.trials.start == 0 for _, task in self._tasks)

    def _rank(self, task: Task) -> tuple[int, float]:
        """A preview keeps the plan's order. Otherwise long tasks go first, so no worker idles."""
        return (task.batch.trials.start, 0) if self._rough_first else (0, -task.cost)


def execute(
    plan: Plan,
    executor: Executor | None = None,
    progress: Callable[[float], object] = lambda share: None,
) -> Outcome:
    """Run a plan from `sweep` or `experiment` to its end.

    `executor` is any `concurrent.futures.Executor`, or None to run in this process. The outcome is
    the same in every case. `progress` is called after each task, with the fraction of the work that
    is done, from 0 to 1.
    """
    job = Job(plan)
    for _ in job.steps(executor):
        progress(job.progress)
    return job.outcome()


def _results(
    tasks: Sequence[tuple[Samples, Task]], executor: Executor | None
) -> Iterator[tuple[tuple[Samples, Task], Any]]:
    if executor is None:
        yield from ((item, item[1]()) for item in tasks)
        return
    waiting = iter(tasks)
    running: dict[Future[Any], tuple[Samples, Task]] = {}
    with _task_pickler(getattr(executor, "on_this_machine", False)) as dumps:
        try:
            while True:
                for item in islice(waiting, _TASKS_IN_FLIGHT - len(running)):
                    running[executor.submit(perform, list(LOADED), dumps(item[1]))] = item
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            for future in running:
                future.cancel()


@contextmanager
def _task_pickler(same_machine: bool) -> Iterator[Callable[[object], bytes]]:
    """A function that pickles tasks. They can be unpickled only while this context is open."""
    if not same_machine:
        yield pickle.dumps
        return
    with TemporaryDirectory(prefix="beamcore-", ignore_cleanup_errors=True) as folder:
        paths: dict[DataFile, Path] = {}

        class FilePickler(pickle.Pickler):
            def reducer_override(self, item: Any) -> Any:
                if not isinstance(item, DataFile) or len(item.content) <= _MAX_INLINE_BYTES:
                    return NotImplemented
                if item not in paths:
                    paths[item] = Path(folder, str(len(paths)))
                    with paths[item].open("wb") as file:
                        pickle.dump(item, file, protocol=5)
                return _load_file, (paths[item],)

        def dumps(task: object) -> bytes:
            FilePickler(stream := BytesIO()).dump(task)
            return stream.getvalue()

        yield dumps


@lru_cache(maxsize=2)
def _load_file(path: Path) -> DataFile:
    with path.open("rb") as file:
        return pickle.load(file)
