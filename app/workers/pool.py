"""The worker processes that all viewers share. They yield the CPU to everyone's animation."""

import multiprocessing
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from beamcore.experiments.machinery import Chart, perform
from beamcore.trackers import LOADED

from ..explore import drawing
from ..serving.workers import Workers, usable_cores

T = TypeVar("T")

MAX_JOBS = 2
_MAX_WORKERS_A_JOB = 8
_LOOK_EVERY_S = 0.1


class Cancelled(Exception):
    pass


def _always() -> None:
    """The check of work that is always wanted."""


class Crews:
    """Up to `crews` pools, each lent to one user at a time, who may kill it."""

    def __init__(
        self, crews: int, workers: int, niceness: int, warm_up: Callable[[], object]
    ) -> None:
        self._workers, self._niceness, self._warm_up = workers, niceness, warm_up
        self.turns: Any = threading.Semaphore(crews)
        self._lock = threading.RLock()
        self._idle: list[Workers] = []
        self._all: set[Workers] = set()
        self.closed = False

    def warm(self) -> None:
        """Have one crew started and waiting, since starting takes longer than a rough result."""
        with self._lock:
            if not self._all and not self.closed:
                self._idle.append(self._start())

    @contextmanager
    def borrow(self, check_wanted: Callable[[], None] = _always) -> Iterator[Workers]:
        """Wait for a turn, unless `check_wanted` raises. A crew that is broken off is let go."""
        check_wanted()
        while not self.turns.acquire(timeout=_LOOK_EVERY_S):
            check_wanted()
        try:
            crew = self._sound_crew()
            try:
                yield crew
            except BaseException:
                self._dismiss(crew)
                raise
            with self._lock:
                if self._idle:  # one is enough to keep waiting
                    self._dismiss(crew)
                else:
                    self._idle.append(crew)
        finally:
            self.turns.release()

    def close(self) -> None:
        self.closed = True
        for crew in list(self._all):
            self._dismiss(crew)

    def _sound_crew(self) -> Workers:
        with self._lock:
            while self._idle:
                crew = self._idle.pop()
                with suppress(BrokenExecutor, RuntimeError):  # a worker died while it waited
                    crew.submit(int)
                    return crew
                self._dismiss(crew)
            return self._start()

    def _start(self) -> Workers:
        if self.closed:
            raise RuntimeError("the server is stopping")
        crew = Workers(self._workers, self._niceness)
        for _ in range(self._workers):
            crew.submit(perform, list(LOADED), pickle.dumps(self._warm_up))
        self._all.add(crew)
        return crew

    def _dismiss(self, crew: Workers) -> None:
        self._all.discard(crew)
        crew.kill()


JOB_CREWS = Crews(MAX_JOBS, min(usable_cores(), _MAX_WORKERS_A_JOB), niceness=19, warm_up=int)
#: HoloViews takes a good part of a second, which the server's one thread cannot spare.
DRAWING_CREW = Crews(1, 1, niceness=8, warm_up=drawing.warm_up)
READING_CREW = Crews(1, 1, niceness=8, warm_up=int)


def errand(
    task: Callable[[], T], crews: Crews = DRAWING_CREW, check_wanted: Callable[[], None] = _always
) -> T:
    """Wait while another process does a task. It is stopped if `check_wanted` raises."""
    with crews.borrow(check_wanted) as crew:
        result = crew.submit(perform, list(LOADED), pickle.dumps(task))
        while not wait([result], _LOOK_EVERY_S).done:
            check_wanted()
        return result.result()


def draw(charts: Sequence[Chart], dark: bool) -> list[str]:
    """Each chart as a Bokeh document."""
    return errand(partial(drawing.documents, list(map(drawing.for_travel, charts)), dark))


def share_limit_with_forks() -> None:
    """Make `MAX_JOBS` hold for this process and all that it forks, together."""
    JOB_CREWS.turns = multiprocessing.get_context("fork").Semaphore(MAX_JOBS)


def close() -> None:
    JOB_CREWS.close()
    DRAWING_CREW.close()
    READING_CREW.close()
