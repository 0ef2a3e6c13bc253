"""The worker processes that all viewers share. They yield the CPU to everyone's animation."""

import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from functools import partial

from beamcore.experiments.charts import Chart
from beamcore.experiments.study import perform
from beamcore.experiments.workers import Workers, usable_cores
from beamcore.plugins import LOADED

# By its installed name: `panel serve` gives this package one that no other process can import.
from beamcore_app.explore import drawing

MAX_JOBS = 2
_MAX_WORKERS_A_JOB = 8


class Crews:
    """Up to `crews` pools, each lent to one user at a time, who may kill it."""

    def __init__(
        self, crews: int, workers: int, niceness: int, warm_up: Callable[[], object]
    ) -> None:
        self._workers, self._niceness, self._warm_up = workers, niceness, warm_up
        self._turns = threading.Semaphore(crews)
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
    def borrow(self) -> Iterator[Workers]:
        """Wait for a turn. A crew whose work ends in an error is not lent again."""
        with self._turns:
            crew = self._sound_crew()
            try:
                yield crew
            except BaseException:
                self._dismiss(crew)
                self.warm()
                raise
            with self._lock:
                self._idle.append(crew)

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


def draw(charts: Sequence[Chart], dark: bool) -> list[str]:
    """Each chart as a Bokeh document."""
    task = pickle.dumps(partial(drawing.documents, list(map(drawing.for_travel, charts)), dark))
    with DRAWING_CREW.borrow() as crew:
        return crew.submit(perform, list(LOADED), task).result()


def warm_up() -> None:
    JOB_CREWS.warm()
    DRAWING_CREW.warm()


def close() -> None:
    JOB_CREWS.close()
    DRAWING_CREW.close()
