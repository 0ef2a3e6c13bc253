"""One job of the Explore tab, from the form to its last figure, on a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor
from typing import Any

from beamcore import InputError, Scenario
from beamcore.experiments import Outcome
from beamcore.experiments.machinery import Job

from ..serving.workers import Workers
from ..wording import for_the_page
from ..workers import pool
from ..workers.pool import Cancelled
from .request import job_for

_PROGRESS_EVERY_S = 0.15
_FIRST_DRAWING_S = 0.35
_LEAST_REDRAW_GAP_S = 0.8

Listener = Callable[[dict[str, Any]], object]


class Runner:
    def __init__(self, form: Mapping[str, Any], scenario: Scenario, dark: bool) -> None:
        self._form, self.scenario, self.dark = form, scenario, dark
        #: What the page is showing.
        self.outcome: Outcome | None = None
        self._cancelled = threading.Event()
        self._crew: Workers | None = None
        self._crew_lock, self._drawing_lock = threading.Lock(), threading.Lock()

    def start(self, tell: Listener) -> None:
        """`tell` hears of the job's progress, its figures and its end, from another thread."""
        self._tell = tell
        threading.Thread(target=self._work, daemon=True).start()

    def cancel(self) -> None:
        """Stop, even in the middle of a task."""
        self._cancelled.set()
        threading.Thread(target=self._kill_crew, daemon=True).start()

    def draw(self, tell: Listener, outcome: Outcome | None = None) -> None:
        """Show a newer outcome, or else the same one again."""
        with self._drawing_lock:
            if outcome := outcome or self.outcome:
                notes, charts = [*outcome.notes, *outcome.failures], outcome.charts
                figures: list[str | None] = [None] * len(charts)
                # A page with nothing to look at gets the first chart ahead of the rest.
                head = 1 if self.outcome is None else len(charts)
                for part in (slice(head), slice(head, None)):
                    if charts[part]:
                        figures[part] = pool.draw(charts[part], self.dark)
                        self.outcome = outcome
                        tell({"figures": list(figures), "notes": notes})

    def _work(self) -> None:
        try:
            pool.DRAWING_CREW.warm()
            job, command = job_for(self._form, self.scenario)
            self._tell({"status": "waiting", "command": command})
            self._run(job)
            self.draw(self._tell, job.outcome())
            self._tell({"status": "done"})
        except Exception as error:
            self._tell(self._ending(error))

    def _run(self, job: Job) -> None:
        with pool.JOB_CREWS.borrow(self._check_wanted) as crew:
            with self._crew_lock:
                self._crew = crew
            try:
                self._follow(job, crew)
            finally:
                with self._crew_lock:
                    self._crew = None

    def _follow(self, job: Job, crew: Workers) -> None:
        self._check_wanted()
        self._tell({"status": "running", "progress": 0})
        next_report, next_drawing = 0.0, time.monotonic() + _FIRST_DRAWING_S
        for _ in job.steps(crew):
            self._check_wanted()
            if (now := time.monotonic()) > next_report:
                self._tell({"status": "running", "progress": job.progress})
                next_report = now + _PROGRESS_EVERY_S
            if job.progress < 1 and now > next_drawing:
                self.draw(self._tell, job.outcome())
                spent = time.monotonic() - now
                next_drawing = time.monotonic() + max(_LEAST_REDRAW_GAP_S, 3 * spent)

    def _check_wanted(self) -> None:
        if self._cancelled.is_set() or not threading.main_thread().is_alive():
            raise Cancelled

    def _kill_crew(self) -> None:
        with self._crew_lock:
            if self._crew:
                self._crew.kill()

    def _ending(self, error: Exception) -> dict[str, Any]:
        if self._cancelled.is_set() or isinstance(error, Cancelled) or pool.JOB_CREWS.closed:
            return {"status": "cancelled"}
        if isinstance(error, InputError):
            command = getattr(error, "command", "")
            return {"status": "failed", "message": for_the_page(str(error)), "command": command}
        if isinstance(error, BrokenExecutor):
            message = "A worker process died, perhaps for lack of memory. Run the job again."
        else:
            logging.getLogger(__name__).error("An Explore job failed", exc_info=error)
            message = "The job failed on a fault in Beamcore. The server's log has the details."
        return {"status": "failed", "message": message}
