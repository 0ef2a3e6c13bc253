"""The host of a browser's tab. Slow work goes to a helper: a second Python, in its own worker."""

import asyncio
import pickle
import time
from collections.abc import Awaitable, Callable
from typing import Any

from beamcore.experiments.runner import Job
from beamcore.io import DataFile
from beamcore.trackers import LOADED

from ...backend import REPORT_EVERY_S, Backend, Limits, T, WorkerError, read_in_worker
from ...explore import drawing

#: A new helper takes seconds to start, so work that nobody wants gets this long to end by itself.
_GRACE_S = 2
#: To end a helper for the sake of another job would only begin its start again.
_GRACE_TO_START_S = 60
#: A helper never gives memory back, so an idle one is ended.
_IDLE_S = 120


class Helper:
    """`start` gives a worker with `ask` and `end`, as `static/js/site/helping.js` has them."""

    def __init__(self, start: Callable[[], Any]) -> None:
        self._start, self._turn = start, asyncio.Lock()
        self._worker: Any = None
        self._ending: asyncio.TimerHandle | None = None

    async def do(self, work: Callable[[], T], grace_s: float = _GRACE_S) -> T:
        request = pickle.dumps((list(LOADED), pickle.dumps(work)))
        await self._turn.acquire()
        if self._ending:
            self._ending.cancel()
        asking = asyncio.ensure_future(self._ask(request))
        try:
            result = pickle.loads(await asyncio.shield(asking))
        except asyncio.CancelledError:
            if not asking.done():
                self._end_in(grace_s)
            raise
        if isinstance(result, Exception):
            raise result
        return result

    async def _ask(self, request: bytes) -> bytes:
        try:
            self._worker = self._worker or self._start()
            return (await self._worker.ask(request)).to_bytes()
        except Exception as error:
            self._end()
            return pickle.dumps(WorkerError(getattr(error, "message", str(error))))
        finally:
            self._end_in(_IDLE_S)
            self._turn.release()

    def _end_in(self, seconds: float) -> None:
        if self._ending:
            self._ending.cancel()
        self._ending = asyncio.get_running_loop().call_later(seconds, self._end)

    def _end(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.end()


class BrowserBackend(Backend):
    limits = Limits(
        # There is one core for jobs, and NumPy has no BLAS.
        job_work=6e8,
        sweep_slots=200,
        # A slot is slow here, but the core is this viewer's alone.
        checkpoint_s=0.15,
        lead_s=0.02,
        tracks=False,
    )
    answers_the_page = True

    def __init__(self, helper: Helper) -> None:
        self._helper = helper

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        return await read_in_worker(file, work, self._helper.do)

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        # Now, or the progress bar would stall for it.
        await self._helper.do(drawing.warm_up, _GRACE_TO_START_S)
        await report()
        due = time.monotonic() + REPORT_EVERY_S
        async for _ in job.awaited_steps(self._helper.do):
            if time.monotonic() >= due:
                await report()
                due = time.monotonic() + REPORT_EVERY_S

    async def draw(self, work: Callable[[], T]) -> T:
        return await self._helper.do(work)
