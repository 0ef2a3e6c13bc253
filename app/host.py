"""What a dashboard asks of the place where it runs. Each dashboard has a host of its own."""

import math
from collections.abc import Awaitable, Callable, Collection, Hashable
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

from beamcore import InputError, Scenario
from beamcore.experiments.machinery import Job
from beamcore.files import DataFile

T = TypeVar("T")

REPORT_EVERY_S = 0.15


class Limits(NamedTuple):
    """The most that a page may ask for. Work is counted in slots of one trial of Algorithm 1."""

    ensemble_trials: int = 4000
    ensemble_slot_work: float = 20_000
    job_points: int = 2500
    job_results: int = 5_000_000
    #: About a minute for two cores.
    job_work: float = 3e9
    #: The length of a free sweep's runs, unless it is told. It starts unasked.
    sweep_slots: int = 1000
    #: The seconds of play between a run's latest checkpoints. A change replays from one.
    checkpoint_s: float = math.inf
    #: The seconds of work on the slots after a change, for which its picture waits.
    lead_s: float = math.inf
    #: Whether tracks can be read, which takes pandas and lxml.
    tracks: bool = True


class Host(Protocol):
    """To stop a piece of work, cancel the task that awaits it. Lost work is a `WorkerError`."""

    limits: Limits
    #: Whether it answers the page itself, as a tab's worker does in place of a server.
    answers_the_page: bool = False

    async def step(self, work: Callable[[], T], runs: Collection[Scenario], ensemble: bool) -> T:
        """Step the live view, which plays these scenarios with one trial or with an ensemble."""

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        """Do picklable work that parses `file`, and leave its readings with the file."""

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        """Run a job to its end. It stands still for `report` as it starts, and now and then."""

    async def draw(self, work: Callable[[], T]) -> T:
        """Do picklable work that draws charts or saves a page."""

    async def compute(self, work: Callable[[], T]) -> T:
        """Do other work that may take a second or two."""

    async def give_way(self) -> None:
        """Between two slow steps of building the page, let more urgent things go first."""


async def read_apart(
    file: DataFile, work: Callable[[], T], do: Callable[[Callable[[], Any]], Awaitable[Any]]
) -> T:
    """`Host.read`, for a host that can `do` picklable work in another Python."""
    readings, result = await do(partial(_with_new_readings, file, work))
    file.remember(readings)
    if isinstance(result, InputError):
        raise InputError(str(result), result.setting, result.choices)
    return result


def _with_new_readings(
    file: DataFile, work: Callable[[], T]
) -> tuple[dict[Hashable, Any], T | InputError]:
    """The readings that the file lacked, and the work's result or its refusal."""
    known = set(file.readings)
    try:
        result: T | InputError = work()
    except InputError as error:
        result = error.with_traceback(None)
    return {key: value for key, value in file.readings.items() if key not in known}, result
