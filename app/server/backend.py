"""The host of a process that viewers share. Nothing that one of them does may hold the others."""

import asyncio
import threading
from collections.abc import Awaitable, Callable, Collection, Iterator

from beamcore import Scenario
from beamcore.experiments.runner import Job
from beamcore.io import DataFile
from beamcore.scenario import file_of
from beamcore.trackers import TRACKERS, is_plugin

from ..backend import REPORT_EVERY_S, Backend, Limits, T, read_in_worker
from ..explore import drawing
from .crews import Crews
from .lanes import Lane, yield_to_others
from .workers import usable_cores

MAX_JOBS = 2
_MAX_WORKERS_A_JOB = 8
_MOST_LIGHT_ANTENNAS, _MOST_LIGHT_TRACKERS = 32, 5

JOB_CREWS = Crews(MAX_JOBS, min(usable_cores(), _MAX_WORKERS_A_JOB), niceness=19)
#: HoloViews takes a good part of a second, which the server's one thread cannot spare.
DRAWING_CREW = Crews(1, 1, niceness=8, warm_up=drawing.warm_up)
READING_CREW = Crews(1, 1, niceness=8)


class ServerBackend(Backend):
    limits = Limits()

    def __init__(self) -> None:
        self._lane = Lane()

    async def step(self, work: Callable[[], T], runs: Collection[Scenario], ensemble: bool) -> T:
        return await self._lane.run(work, light=not ensemble and all(map(_is_light, runs)))

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        return await read_in_worker(file, work, READING_CREW.do)

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        DRAWING_CREW.warm()
        async with JOB_CREWS.borrow() as crew:
            steps, finished = job.steps(crew), False
            while not finished:
                await report()
                # The loop says when, so the job goes on while a notebook's cell holds the loop.
                due = threading.Event()
                asyncio.get_running_loop().call_later(REPORT_EVERY_S, due.set)
                finished = await asyncio.to_thread(_step_until, due, steps)

    async def draw(self, work: Callable[[], T]) -> T:
        return await DRAWING_CREW.do(work)

    async def compute(self, work: Callable[[], T]) -> T:
        return await asyncio.to_thread(work)

    async def yield_to_others(self) -> None:
        await yield_to_others()


def _step_until(due: threading.Event, steps: Iterator[None]) -> bool:
    """It gives True if the steps ran out first."""
    for _ in steps:  # noqa: SIM110 (each step is work, not a test)
        if due.is_set():
            return False
    return True


def _is_light(scenario: Scenario) -> bool:
    """Whether any one request on a single run of this scenario is answered in a moment."""
    return (
        scenario.array.elements <= _MOST_LIGHT_ANTENNAS
        and len(scenario.trackers) <= _MOST_LIGHT_TRACKERS
        and not (file_of(scenario) or scenario.crowded)
        and not any(is_plugin(TRACKERS[name]) for name in scenario.trackers)
    )
