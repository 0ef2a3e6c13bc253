"""The backend of a process that viewers share. No viewer's work may stall the other viewers."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from weakref import WeakKeyDictionary

from beamcore import Scenario
from beamcore.experiments.runner import Job
from beamcore.io import DataFile
from beamcore.scenario import file_of
from beamcore.trackers import TRACKERS, is_plugin

from ..backend import REPORT_EVERY_S, Backend, Limits, T, read_in_worker
from ..explore import drawing
from .pools import ProcessPools
from .workers import MAX_NICENESS, complete, usable_cores

MAX_JOBS = 2
_MAX_WORKERS_PER_JOB = 8
_MAX_LIGHT_ANTENNAS, _MAX_LIGHT_TRACKERS = 32, 5
#: A viewer counts as active for this long after a request for slots.
_ACTIVE_S = 3
#: With this many other active viewers, a heavy run pauses for as long as it computes.
_VIEWERS_FOR_HALF_SPEED = 6
#: A request needs far fewer iterations of the event loop than this to get its answer.
_YIELD_ITERATIONS = 100
_MAX_YIELD_S = 0.25

JOB_POOLS = ProcessPools(MAX_JOBS, min(usable_cores(), _MAX_WORKERS_PER_JOB), MAX_NICENESS)
#: HoloViews takes most of a second for a chart, which is too long to block the event loop.
DRAWING_POOL = ProcessPools(1, 1, niceness=8, warm_up=drawing.warm_up)
PARSING_POOL = ProcessPools(1, 1, niceness=8)
_HEAVY_RUN_THREADS = ThreadPoolExecutor(4, "beamcore")
_LAST_REQUEST_AT: "WeakKeyDictionary[Throttle, float]" = WeakKeyDictionary()


class ServerBackend(Backend):
    limits = Limits()

    def __init__(self) -> None:
        self._throttle = Throttle()

    async def step(self, work: Callable[[], T], runs: Collection[Scenario], ensemble: bool) -> T:
        return await self._throttle.run(work, light=not ensemble and all(map(_is_light, runs)))

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        return await read_in_worker(file, work, PARSING_POOL.do)

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        DRAWING_POOL.start_early()
        async with JOB_POOLS.borrow() as pool:
            steps, finished = job.steps(pool), False
            while not finished:
                await report()
                # The event loop sets `due`, so a job goes on while a notebook cell blocks the loop.
                due = threading.Event()
                asyncio.get_running_loop().call_later(REPORT_EVERY_S, due.set)
                finished = await _in_daemon_thread(partial(_step_until, due, steps))

    async def draw(self, work: Callable[[], T]) -> T:
        return await DRAWING_POOL.do(work)

    async def compute(self, work: Callable[[], T]) -> T:
        return await asyncio.to_thread(work)

    async def yield_to_others(self) -> None:
        """Let the waiting requests of other viewers through. On a busy server, give up in time."""
        deadline = time.monotonic() + _MAX_YIELD_S
        for _ in range(_YIELD_ITERATIONS):
            if time.monotonic() < deadline:
                await asyncio.sleep(0)


class Throttle:
    """Steps one viewer's run. A heavy run gets a thread, and pauses while others are active."""

    def __init__(self) -> None:
        self._resume_at = 0.0

    async def run(self, work: Callable[[], T], light: bool) -> T:
        now = _LAST_REQUEST_AT[self] = time.monotonic()
        if light:
            return work()
        await asyncio.sleep(self._resume_at - now)
        result, cpu_s = await asyncio.wrap_future(_HEAVY_RUN_THREADS.submit(_timed, work))
        others = sum(now - last < _ACTIVE_S for last in _LAST_REQUEST_AT.values()) - 1
        self._resume_at = time.monotonic() + cpu_s * others / _VIEWERS_FOR_HALF_SPEED
        return result


def _is_light(scenario: Scenario) -> bool:
    """Whether a single run of this scenario is fast enough to be stepped on the event loop."""
    return (
        scenario.array.elements <= _MAX_LIGHT_ANTENNAS
        and len(scenario.trackers) <= _MAX_LIGHT_TRACKERS
        and not (file_of(scenario) or scenario.crowded)
        and not any(is_plugin(TRACKERS[name]) for name in scenario.trackers)
    )


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.thread_time()
    return work(), time.thread_time() - start


def _in_daemon_thread(work: Callable[[], T]) -> Awaitable[T]:
    """Like `asyncio.to_thread`, but Python does not wait for the work when it exits."""
    future: Future[T] = Future()
    threading.Thread(target=complete, args=[future, work], daemon=True).start()
    return asyncio.wrap_future(future)


def _step_until(due: threading.Event, steps: Iterator[None]) -> bool:
    """Advance a job until `due` is set. Return whether the job has finished."""
    for _ in steps:  # noqa: SIM110 (each step is work, not a test)
        if due.is_set():
            return False
    return True
