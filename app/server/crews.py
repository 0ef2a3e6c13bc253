"""Worker processes that viewers take turns at. They yield the CPU to everyone's animation."""

import asyncio
import pickle
from collections.abc import AsyncIterator, Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import TypeVar

from beamcore.experiments.runner import perform
from beamcore.trackers import LOADED

from ..backend import WorkerError
from .turns import Turns
from .workers import Workers

T = TypeVar("T")

#: Killing a crew waits for its processes to end, which the server's own thread must not do.
_KILLER = ThreadPoolExecutor(1, "beamcore-killer")


class Crews:
    """Up to `count` pools, each lent to one user at a time."""

    def __init__(
        self,
        count: int,
        workers: int,
        niceness: int,
        warm_up: Callable[[], object] | None = None,
    ) -> None:
        self._workers, self._niceness, self._warm_up = workers, niceness, warm_up
        self.turns = Turns(count)
        self._idle: Workers | None = None  # one is enough to keep waiting
        self._ever_started = False

    def warm(self) -> None:
        """Have one crew started and waiting, since starting takes longer than a rough result."""
        if not self._ever_started:
            self._idle = self._start()

    async def do(self, task: Callable[[], T]) -> T:
        async with self.borrow() as crew:
            return await asyncio.wrap_future(_submit(crew, task))

    @asynccontextmanager
    async def borrow(self) -> AsyncIterator[Workers]:
        """Wait for a turn. A crew that is broken off is killed, even in the middle of a task."""
        async with self.turns.take():
            crew = self._sound_crew()
            try:
                yield crew
            except BrokenExecutor:
                _KILLER.submit(crew.kill)
                raise WorkerError("A worker process died, perhaps for lack of memory.") from None
            except (Exception, asyncio.CancelledError):  # not at exit, when the killer has gone
                _KILLER.submit(crew.kill)
                raise
            if self._idle:
                _KILLER.submit(crew.kill)
            else:
                self._idle = crew

    def _sound_crew(self) -> Workers:
        crew, self._idle = self._idle, None
        if crew:
            with suppress(BrokenExecutor, RuntimeError):  # a worker died while it waited
                crew.submit(int)
                return crew
            _KILLER.submit(crew.kill)
        return self._start()

    def _start(self) -> Workers:
        crew = Workers(self._workers, self._niceness)
        self._ever_started = True
        if self._warm_up:
            _submit(crew, self._warm_up)
        return crew


def _submit(crew: Workers, task: Callable[[], T]) -> Future[T]:
    return crew.submit(perform, list(LOADED), pickle.dumps(task))
