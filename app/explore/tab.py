"""One viewer's Explore tab. It has one job at a time."""

import asyncio
from contextlib import suppress
from functools import partial
from html import escape
from itertools import groupby
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent
from panel.viewable import Viewable

from beamcore.experiments import EXPERIMENTS
from beamcore.io import csv_text

from ..ui.assets import script
from ..ui.glossary import with_glossary
from ..ui.widgets import Part, Readout, box, bullets, button, download, markup, styled
from ..view import View
from .axes import point_at
from .form import Form
from .runner import Drawn, Runner, Status

#: More notes would push the figures off the screen.
_MOST_NOTES_ON_TOP = 6
_STATUS = {
    "planning": "Planning…",
    "waiting": "Waiting for a free worker…",
    "running": "Running…",
    "done": "Done",
    "cancelled": "Cancelled",
    "failed": "Stopped",
}
_LONGEST_BUILD_S = 10
_BUSY = ("planning", "waiting", "running")


class Figures(JSComponent):
    """Bokeh figures that another process has drawn.

    It sends `{}` once it is on the page, and `{chart, x, y}` for a click.
    """

    documents = param.List(doc="Each figure as JSON, or None for one that is still to come.")

    _esm = script("figures")


class ExploreTab(Part):
    def __init__(self, view: View) -> None:
        self._view, self._session = view, view.session
        self._runner: Runner | None = None
        self._form = Form()
        self._choices: dict[str, pn.widgets.Button] = {}
        about = "Stop the job, and keep what is drawn."
        self._cancel = button("Cancel", "cancel", about, self.cancel)
        about = "Every point, with its interval and its scenario."
        self._save = download("Download CSV", self._table, "results", about)
        self._status = Readout(**styled("status"))
        run = button("Run", "primary run", "Run with the current settings.", self.start)
        go = box("row go", *self._form.sizes, run, self._cancel, self._status, self._save)
        self._refusal, self._findings = markup("card refusal"), markup("card findings")
        self._figures, self._command = Figures(**styled("figures")), markup("fine command")
        self._figures.on_msg(self._watch_live)
        self._on_screen = asyncio.Event()
        results = self._refusal, self._findings, self._figures, self._command
        main = box("bench", box("card form", self._form, go), *results)
        self.root = box("explore", self._menu(), main)
        view.session.param.watch(self._note_change, "scenario")
        view.session.layout.theme.param.watch(self._retheme, "value")
        view.param.watch(lambda event: self._show(event.new), "experiment")
        self._show(view.experiment)

    def choose(self, name: str) -> None:
        """A click on the experiment that is already chosen runs it again."""
        if name == self._view.experiment:
            self.start()
        self._view.experiment = name

    def _show(self, name: str) -> None:
        for other, widget in self._choices.items():
            widget.css_classes = ["experiment", "chosen"] if other == name else ["experiment"]
        self._form.choose(name, self._session.scenario)
        self.start()

    def start(self) -> None:
        self.cancel()
        self._show_status(Status("planning"))
        self._figures.css_classes = ["figures", "stale"]
        self._save.disabled = True
        self._findings.visible = self._refusal.visible = self._command.visible = False
        self._runner = Runner(self._form.read(), self._session)
        pn.state.execute(partial(self._follow, self._runner))

    def cancel(self) -> None:
        if self._runner:
            self._runner.cancel()

    def _menu(self) -> Viewable:
        def choice(name: str, title: str, question: str) -> Viewable:
            self._choices[name] = button(title, "experiment", question, partial(self.choose, name))
            return self._choices[name]

        items = [markup("group", "<h2>Your own</h2>"), choice("sweep", *Form.SWEEP)]
        for group, members in groupby(EXPERIMENTS.items(), lambda item: item[1].group):
            items.append(markup("group", f"<h2>{escape(group)}</h2>"))
            items += [choice(name, member.title, member.question) for name, member in members]
        return box("experiments card", *items)

    async def _follow(self, runner: Runner) -> None:
        """Start a job at once, but show its updates only when this tab is on screen."""
        updates: asyncio.Queue[Status | Drawn] = asyncio.Queue()
        job = asyncio.ensure_future(runner.run(updates.put_nowait))
        # BokehJS fails if a widget changes while BokehJS is still building it.
        with suppress(TimeoutError):
            await asyncio.wait_for(self._on_screen.wait(), _LONGEST_BUILD_S)
        while isinstance(item := await updates.get(), Drawn) or item.name in _BUSY:
            self._show_update(runner, item)
        self._show_update(runner, item)
        await job

    def _show_update(self, runner: Runner, update: Status | Drawn) -> None:
        if runner is not self._runner:
            return
        if isinstance(update, Status):
            self._show_status(update)
        else:
            self._show_figures(update)

    def _show_figures(self, drawn: Drawn) -> None:
        self._figures.param.update(documents=drawn.figures, css_classes=["figures"])
        classes = ["card", "findings"]
        if len(drawn.notes) > _MOST_NOTES_ON_TOP:
            classes.append("long")
        notes = with_glossary(bullets(drawn.notes))
        self._findings.param.update(object=notes, visible=bool(drawn.notes), css_classes=classes)
        self._save.disabled, self._command.visible = False, True

    def _show_status(self, status: Status) -> None:
        self._show_progress(_STATUS[status.name], status.progress)
        self._cancel.disabled = status.name not in _BUSY
        command = f"<code>{escape(status.command)}</code>" if status.command else ""
        if status.name == "waiting":
            advice = "Click a point or a cell to watch it live. In a terminal:"
            self._command.object = f"{advice} {command}"
        elif status.name == "failed":
            refusal = f'<p role="alert">{escape(status.why)}</p>{command}'
            self._refusal.param.update(object=refusal, visible=True)

    def _show_progress(self, text: str, progress: float) -> None:
        bar = f'<progress aria-label="Progress" value="{progress:.3f}"></progress>'
        self._status.html = f'<p role="status">{text}</p>{bar}'

    def _note_change(self, event: Any) -> None:
        self._form.suggest_sizes(event.new)
        if self._runner and self._cancel.disabled and event.new != self._runner.scenario:
            self._show_progress("Settings have changed. Run again.", 0)

    async def _retheme(self, event: Any) -> None:
        """Redraw a finished job in the new theme. A running job redraws by itself."""
        if (runner := self._runner) and runner.outcome and self._cancel.disabled:
            await runner.draw(partial(self._show_update, runner), runner.outcome)

    async def _table(self) -> tuple[str, str]:
        name = f"{self._form.experiment}.csv"
        if not (outcome := self._runner and self._runner.outcome):
            return name, ""
        return name, await self._session.backend.compute(lambda: csv_text(*outcome.table()))

    async def _watch_live(self, event: Any) -> None:
        outcome, click = self._runner and self._runner.outcome, event.data
        self._on_screen.set()
        if outcome and click.get("chart") in range(len(outcome.charts)):
            point = point_at(outcome.charts[click["chart"]], click["x"], click["y"])
            if point:  # The live view shows the first trial, and need not stop where the job did.
                chosen = point.scenario.replace(trials=None, slots=None)
                try:
                    self._view.begin(await self._session.read(lambda _: chosen))
                except Exception as error:
                    self._session.notices.refuse(error)
