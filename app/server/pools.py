"""Worker pools that the viewers of one server process share."""

import asyncio
import pickle
from collections.abc import AsyncIterator, Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import asynccontextmanager
from threading import Semaphore

from beamcore.experiments.runner import perform
from beamcore.trackers import LOADED

from ..backend import T, WorkerError
from .workers import WorkerPool

_POLL_EVERY_S = 0.02


class ProcessPools:
    """At most `count` pools of `workers` processes. Each pool has one borrower at a time."""

    def __init__(
        self, count: int, workers: int, niceness: int, warm_up: Callable[[], object] | None = None
    ) -> None:
        self._workers, self._niceness, self._warm_up = workers, niceness, warm_up
        #: The semaphore of asyncio would not do, because a notebook may run several event loops.
        self.semaphore = Semaphore(count)
        self._idle: WorkerPool | None = None
        self._ever_started = False

    def start_early(self) -> None:
        """Start the first pool now, so that its first task does not wait for the imports."""
        if not self._ever_started:
            self._idle = self._start()

    async def do(self, task: Callable[[], T]) -> T:
        async with self.borrow() as pool:
            return await asyncio.wrap_future(_submit(pool, task))

    @asynccontextmanager
    async def borrow(self) -> AsyncIterator[WorkerPool]:
        """Wait for a pool. If the borrower fails or is cancelled, the pool is killed."""
        while not self.semaphore.acquire(blocking=False):
            await asyncio.sleep(_POLL_EVERY_S)
        pool, self._idle = self._idle, None
        try:
            if pool and not pool.alive:  # a worker died while the pool was idle
                pool.kill()
                pool = None
            pool = pool or self._start()
            yield pool
            if not self._idle:  # one pool is kept for the next borrower
                pool, self._idle = None, pool
        except BrokenExecutor:
            raise WorkerError("A worker process died, perhaps for lack of memory.") from None
        finally:
            self.semaphore.release()
            if pool:
                pool.kill()

    def _start(self) -> WorkerPool:
        pool = WorkerPool(self._workers, self._niceness)
        self._ever_started = True
        if self._warm_up:
            _submit(pool, self._warm_up)
        return pool


def _submit(pool: WorkerPool, task: Callable[[], T]) -> Future[T]:
    return pool.submit(perform, list(LOADED), pickle.dumps(task))
