"""One job of the Explore tab, from the form to its last figure."""

import asyncio
import re
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from beamcore.experiments import Outcome
from beamcore.experiments.runner import Job
from beamcore.scenario import SETTINGS

from ..backend import Cancelled
from ..live.session import Session
from ..ui.wording import explain, with_labels
from .drawing import documents, without_scenarios
from .request import TooLarge, job_for

_FIRST_DRAWING_S = 0.3
_LEAST_REDRAW_GAP_S = 0.8
#: A failure names its point by the keys of settings.
_KEY = re.compile(r"[\w.-]+(?= = )")


class Status(NamedTuple):
    name: str
    progress: float = 0
    #: The command that does the same in a terminal.
    command: str = ""
    script: str = ""
    why: str = ""


class Drawn(NamedTuple):
    #: Each figure as JSON, or None for one that is still to come.
    figures: list[str | None]
    notes: list[str]


Listener = Callable[[Status | Drawn], object]


class Runner:
    def __init__(self, form: Mapping[str, Any], session: Session) -> None:
        self._backend, self._theme = session.backend, session.layout.theme
        self.form, self.scenario = form, session.scenario
        self._notes: list[str] = []
        #: What the page is showing.
        self.outcome: Outcome | None = None
        self.is_dark = False
        self._task, self._drawing = session.task(), asyncio.Lock()
        self._next_drawing: float | None = None

    async def run(self, notify: Listener) -> None:
        """Run the job. `notify` is called with its progress, its figures and its final status."""
        try:
            job = await self._task.run(self._work(notify))
            await self._draw_so_far(job, notify)
            notify(Status("done", 1))
        except Cancelled:
            async with self._drawing:  # so that no figure follows the final status
                notify(Status("cancelled"))
        except Exception as error:
            command = error.command if isinstance(error, TooLarge) else ""
            why = explain(error, "The job", "Run the job again.")
            notify(Status("failed", command=command, why=why))

    def cancel(self) -> None:
        self._task.cancel()

    async def draw(self, notify: Listener, outcome: Outcome) -> None:
        async with self._drawing:
            charts = await self._backend.compute(
                lambda: list(map(without_scenarios, outcome.charts))
            )
            figures: list[str | None] = [None] * len(charts)
            failures = (_KEY.sub(_as_key, failure) for failure in outcome.failures)
            notes = [*self._notes, *map(with_labels, [*outcome.notes, *failures])]
            # A page that shows no figure yet gets the first chart before the others.
            head = len(charts) if self.outcome else 1
            self.is_dark = self._theme.value
            for part in (slice(head), slice(head, None)):
                if charts[part]:
                    work = partial(documents, charts[part], dark=self.is_dark)
                    figures[part] = await self._backend.draw(work)
                    self.outcome = outcome
                    notify(Drawn(list(figures), notes))

    async def _work(self, notify: Listener) -> Job:
        plan = partial(job_for, self.form, self.scenario, self._backend.limits)
        job, request = await self._backend.compute(plan)
        self._notes = request.notes
        notify(Status("waiting", command=request.command, script=request.script))
        await self._backend.run(job, partial(self._report, job, notify))
        return job

    async def _report(self, job: Job, notify: Listener) -> None:
        notify(Status("running", job.progress))
        now = time.monotonic()
        if self._next_drawing is None:
            self._next_drawing = now + _FIRST_DRAWING_S
        elif job.progress < 1 and now > self._next_drawing:
            await self._draw_so_far(job, notify)
            spent = time.monotonic() - now
            self._next_drawing = time.monotonic() + max(_LEAST_REDRAW_GAP_S, 3 * spent)

    async def _draw_so_far(self, job: Job, notify: Listener) -> None:
        outcome = await self._backend.compute(job.outcome)
        # A cancelled job finishes the drawing that it has begun, or some cards would stay blank.
        await asyncio.shield(self.draw(notify, outcome))


def _as_key(word: re.Match[str]) -> str:
    return f"`{word[0]}`" if word[0] in SETTINGS else word[0]
