"""What a dashboard asks of the place where it runs: a server, a browser tab or a notebook."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Collection, Hashable
from copy import copy
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from beamcore import InputError, Scenario
from beamcore.experiments.runner import Job
from beamcore.io import DataFile
from beamcore.scenario import what_was_read
from beamcore.simulation import slot_count

T = TypeVar("T")

REPORT_EVERY_S = 0.15
_POLL_EVERY_S = 0.1


class Cancelled(Exception):
    """The viewer has cancelled the work, or has left."""


class WorkerError(Exception):
    """The work was lost through no fault of the input, as when a process dies."""


class Limits(NamedTuple):
    """The most that a page may ask for. Work is counted in slots of one trial of Algorithm 1."""

    ensemble_trials: int = 4000
    ensemble_slot_work: float = 20_000
    job_points: int = 2500
    job_results: int = 5_000_000
    #: About a minute for two cores.
    job_work: float = 3e9
    #: The default length of a parameter sweep's runs. The first sweep starts unasked.
    sweep_slots: int = 1000
    #: The seconds of playback between a run's latest checkpoints. A change replays from one.
    checkpoint_s: float = 0.5
    #: The most seconds spent on the slots after a change, before its picture is sent.
    lead_s: float = math.inf


class Backend:
    """This backend does all work in place. Its subclasses move work to threads and processes.

    Each dashboard has a backend of its own. To stop a piece of work, cancel the task that awaits
    it. Lost work raises `WorkerError`.
    """

    limits = Limits()
    #: Whether the backend answers the page directly, as a tab's worker does in place of a server.
    answers_the_page = False
    has_matplotlib = True

    async def step(self, work: Callable[[], T], runs: Collection[Scenario], ensemble: bool) -> T:
        """Step the live view, which plays these scenarios with one trial or with an ensemble."""
        return work()

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        """Do picklable work that parses `file`, and leave the results cached in the file."""
        return await self.compute(work)

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        """Run a job to its end. The job pauses for `report` as it starts, and then regularly."""
        due = 0.0
        for _ in chain([None], job.steps()):  # the first report comes before any work
            if time.monotonic() >= due:
                await report()
                await self.yield_to_others()
                due = time.monotonic() + REPORT_EVERY_S

    async def draw(self, work: Callable[[], T]) -> T:
        """Do picklable work that draws charts or saves a page."""
        return await self.compute(work)

    async def compute(self, work: Callable[[], T]) -> T:
        """Do other work that may take a second or two."""
        await self.yield_to_others()  # so that the live view goes on, and a cancellation arrives
        return work()

    async def yield_to_others(self) -> None:
        """Between two slow steps, let more urgent callbacks run first."""
        await asyncio.sleep(0)


class CancellableTask:
    """Work for one viewer, which ends when the viewer cancels it or disconnects."""

    def __init__(self, connected: Callable[[], bool]) -> None:
        self._connected, self._cancelled = connected, False
        self._task: asyncio.Future[Any] | None = None

    def cancel(self) -> None:
        self._cancelled = True
        if self._task:
            self._task.cancel()

    async def run(self, work: Awaitable[T]) -> T:
        """The result of `work`. If the work is cancelled, this raises `Cancelled`."""
        self._task = asyncio.ensure_future(work)
        try:
            while not self._task.done():
                if self._cancelled or not self._connected():
                    self._task.cancel()
                await asyncio.wait([self._task], timeout=_POLL_EVERY_S)
            if not self._task.cancelled():
                result = self._task.result()
                if not self._cancelled:
                    return result
            raise Cancelled
        finally:
            self._task.cancel()
            self._task = None  # its traceback may hold a large file


def parse_scenario_file(scenario: Scenario) -> None:
    """Parse all that a page will need. A worker runs this, so this module imports no Panel."""
    what_was_read(scenario)
    slot_count(scenario)


async def read_in_worker(
    file: DataFile, work: Callable[[], T], do: Callable[[Callable[[], Any]], Awaitable[Any]]
) -> T:
    """`Backend.read`, for a backend that can `do` picklable work in another interpreter."""
    parsed, result = await do(partial(_with_parse_results, file, work))
    file.remember(parsed)
    if isinstance(result, InputError):
        raise copy(result)
    return result


def _with_parse_results(
    file: DataFile, work: Callable[[], T]
) -> tuple[dict[Hashable, Any], T | InputError]:
    """What the work added to the file's cache, and the work's result or its error."""
    known = set(file.parse_results)
    try:
        result: T | InputError = work()
    except InputError as error:
        result = error.with_traceback(None)
    return {key: value for key, value in file.parse_results.items() if key not in known}, result
