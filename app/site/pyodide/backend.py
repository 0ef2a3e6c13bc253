"""The backend of a browser tab. Slow work goes to the job worker, which runs a second Python."""

import asyncio
import pickle
import time
import traceback
from collections.abc import Awaitable, Callable
from typing import Any

from beamcore import InputError
from beamcore.experiments.runner import Job, perform
from beamcore.io import DataFile
from beamcore.trackers import LOADED

from ...backend import REPORT_EVERY_S, Backend, Limits, T, WorkerError, read_in_worker
from ...explore import drawing

#: A new worker takes seconds to start, so cancelled work gets this long to finish by itself.
_GRACE_S = 2
#: A worker that is still starting gets longer, because its replacement would have to start too.
_GRACE_TO_START_S = 60
#: A worker never gives memory back, so an idle worker is ended.
_IDLE_S = 120


class JobWorker:
    """Does tasks in order. `start` returns a `JobWorkerHandle` of `static/js/site/worker.js`."""

    def __init__(self, start: Callable[[], Any]) -> None:
        self._start, self._lock = start, asyncio.Lock()
        self._worker: Any = None
        self._end_timer: asyncio.TimerHandle | None = None

    async def do(self, work: Callable[[], T], grace_s: float = _GRACE_S) -> T:
        request = pickle.dumps((list(LOADED), pickle.dumps(work)))
        await self._lock.acquire()
        if self._end_timer:
            self._end_timer.cancel()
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
            self._lock.release()

    def _end_in(self, seconds: float) -> None:
        if self._end_timer:
            self._end_timer.cancel()
        self._end_timer = asyncio.get_running_loop().call_later(seconds, self._end)

    def _end(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.end()


def answer(request: Any) -> bytes:
    """Run in the job worker: do the requested work, and pickle its result or its error."""
    try:
        return pickle.dumps(perform(*pickle.loads(request.to_bytes())))
    except (InputError, WorkerError) as error:
        return pickle.dumps(error)
    except MemoryError:
        return pickle.dumps(WorkerError("This tab ran out of memory."))
    except Exception:
        return pickle.dumps(RuntimeError(traceback.format_exc()))


class BrowserBackend(Backend):
    limits = Limits(
        # There is one core for jobs, and NumPy has no BLAS.
        job_work=6e8,
        sweep_slots=200,
        # A slot is slow to compute here, but no other viewer shares the core.
        checkpoint_s=0.15,
        lead_s=0.02,
    )
    answers_the_page = True
    has_matplotlib = False

    def __init__(self, job_worker: JobWorker) -> None:
        self._job_worker = job_worker

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        return await read_in_worker(file, work, self._job_worker.do)

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        # The drawing libraries load first, so that they do not stall the progress bar later.
        await self._job_worker.do(drawing.warm_up, _GRACE_TO_START_S)
        await report()
        due = time.monotonic() + REPORT_EVERY_S
        async for _ in job.awaited_steps(self._job_worker.do):
            if time.monotonic() >= due:
                await report()
                due = time.monotonic() + REPORT_EVERY_S

    async def draw(self, work: Callable[[], T]) -> T:
        return await self._job_worker.do(work)
