"""The host of a process that viewers share. Nothing that one of them does may hold the others."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Hashable
from functools import partial
from typing import Any

from beamcore import InputError, Scenario
from beamcore.experiments.machinery import Job
from beamcore.files import DataFile
from beamcore.scenario import file_of
from beamcore.trackers import TRACKERS, is_plugin

from ..explore import drawing
from ..host import T
from ..plain_host import PlainHost
from .crews import Crews
from .lanes import Lane, give_way
from .workers import usable_cores

MAX_JOBS = 2
_MAX_WORKERS_A_JOB = 8
_MOST_LIGHT_ANTENNAS, _MOST_LIGHT_TRACKERS = 32, 5

JOB_CREWS = Crews(
    MAX_JOBS, min(usable_cores(), _MAX_WORKERS_A_JOB), niceness=19, remedy="Run the job again."
)
#: HoloViews takes a good part of a second, which the server's one thread cannot spare.
DRAWING_CREW = Crews(1, 1, niceness=8, warm_up=drawing.warm_up)
READING_CREW = Crews(1, 1, niceness=8)


class SharedHost(PlainHost):
    def __init__(self) -> None:
        self._lane = Lane()

    async def step(self, work: Callable[[], T], runs: Collection[Scenario], ensemble: bool) -> T:
        return await self._lane.run(work, light=not ensemble and all(map(_is_light, runs)))

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        readings, result = await READING_CREW.do(partial(_read_apart, file, work))
        file.remember(readings)
        if isinstance(result, InputError):
            raise InputError(str(result), result.setting, result.choices)
        return result

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        DRAWING_CREW.warm()
        async with JOB_CREWS.borrow() as crew:
            await self._follow(job.steps(crew), report)

    async def draw(self, work: Callable[[], T]) -> T:
        return await DRAWING_CREW.do(work)

    async def compute(self, work: Callable[[], T]) -> T:
        return await asyncio.to_thread(work)

    async def give_way(self) -> None:
        await give_way()


def _is_light(scenario: Scenario) -> bool:
    """Whether any one request on a single run of this scenario is answered in a moment."""
    return (
        scenario.antennas <= _MOST_LIGHT_ANTENNAS
        and len(scenario.trackers) <= _MOST_LIGHT_TRACKERS
        and not file_of(scenario)
        and not any(is_plugin(TRACKERS[name]) for name in scenario.trackers)
    )


def _read_apart(
    file: DataFile, work: Callable[[], T]
) -> tuple[dict[Hashable, Any], T | InputError]:
    """In a worker: the readings that the file lacked, and the work's result or its refusal."""
    known = set(file.readings)
    try:
        result: T | InputError = work()
    except InputError as error:
        result = error.with_traceback(None)
    return {key: value for key, value in file.readings.items() if key not in known}, result
