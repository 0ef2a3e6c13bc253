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

from beamcore.errors import quoted
from beamcore.experiments import EXPERIMENTS
from beamcore.experiments.runner import Chart
from beamcore.io import csv_text
from beamcore.scenario import file_of

from ..ui.assets import script
from ..ui.glossary import with_glossary
from ..ui.widgets import Part, Readout, box, bullets, button, download, markup, styled
from ..view import View
from .downloads import figure_file, formats
from .form import Form
from .runner import Drawn, Runner, Status
from .taps import run_at

#: More notes would push the figures off the screen.
_MOST_NOTES_ON_TOP = 6
_STATUS = {
    "planning": "Planning…",
    "waiting": "Waiting for a free worker…",
    "running": "Running…",
    "needs file": "Load the file first.",
    "done": "Done",
    "cancelled": "Cancelled",
    "failed": "Stopped",
}
_LONGEST_BUILD_S = 10
_BUSY = ("planning", "waiting", "running")


class Figures(JSComponent):
    """Bokeh figures that another process has drawn.

    It sends `{}` once it is on the page, and `{chart, x, y, width, height}` for a click in a
    frame of that size in pixels. It sends `{chart, format}` to ask for a `file`.
    """

    documents = param.List(doc="Each figure as JSON, or None for one that is still to come.")
    formats = param.Dict(doc="The label of each format that a figure can be saved in.")
    file = param.Dict({}, doc="What `figure_file` gives, with its `chart` and a `serial` number.")

    _esm = script("figures")


class ExploreTab(Part):
    def __init__(self, view: View) -> None:
        self._view, self._session = view, view.session
        self._runner: Runner | None = None
        self._latest = Status("planning")
        self._form = Form(self._keep_entries)
        #: What was entered for each experiment.
        self._entries: dict[str, dict[str, str]] = {}
        self._choices: dict[str, pn.widgets.Button] = {}
        about = "Stop the job, and keep what is drawn."
        self._cancel = button("Cancel", "cancel", about, self.cancel)
        about = "Every point, with its interval and its scenario."
        self._save = download("Download CSV", self._table, "results", about)
        self._status = Readout(**styled("status"))
        run = button("Run", "primary run", "Run with the current settings.", self.start)
        go = box("row go", *self._form.sizes.values(), run, self._cancel, self._status, self._save)
        self._refusal, self._findings = markup("card refusal"), markup("card findings")
        self._figures = Figures(formats=formats(view.session.backend), **styled("figures"))
        self._figures.on_msg(self._on_message)
        self._command = markup("fine command")
        self._on_screen, self._command_text = asyncio.Event(), ""
        results = self._refusal, self._findings, self._figures, self._command
        main = box("bench", box("card form", self._form, go), *results)
        self.root = box("explore", self._menu(), main)
        view.session.layout.theme.param.watch(self._retheme, "value")
        view.on_change(self._show)

    def choose(self, name: str) -> None:
        """A click on the experiment that is already chosen runs it again."""
        if name == self._view.experiment:
            self.start()
        else:
            self._view.param.update(experiment=name, explore_form=self._entries.get(name, {}))

    def _keep_entries(self) -> None:
        self._view.explore_form = self._form.entries()

    def _show(self) -> None:
        view, scenario, runner = self._view, self._session.scenario, self._runner
        if view.tab != "explore":
            return
        name, is_new = view.experiment, view.experiment != self._form.experiment
        if unfit := self._form.show(name, view.explore_form, scenario):
            self._session.notices.tell(f"Explore cannot use the link’s {quoted(unfit[0])}.")
        self._entries[name] = self._form.entries()
        if is_new:
            for other, widget in self._choices.items():
                widget.css_classes = ["experiment", "chosen"] if other == name else ["experiment"]
        if view.awaited and not runner:
            self._show_status(Status("needs file"))
        elif is_new or not runner or file_of(runner.scenario) != file_of(scenario):
            self.start()
        else:
            self._show_progress()
        if unfit:
            self._keep_entries()

    def start(self) -> None:
        self.cancel()
        self._runner = runner = Runner(self._form.read(), self._session)
        self._show_status(Status("planning"))
        self._figures.css_classes = ["figures", "stale"]
        self._save.disabled = True
        self._findings.visible = self._refusal.visible = self._command.visible = False
        pn.state.execute(partial(self._follow, runner))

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
        await self._retheme()  # a page may have told its theme only after the job had ended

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
        charts = self._runner.outcome.charts if self._runner and self._runner.outcome else ()
        advice = "Click a point or a cell to watch its run. " * any(c.playable for c in charts)
        self._command.object = f"{advice}In a terminal: <code>{escape(self._command_text)}</code>"

    def _show_status(self, status: Status) -> None:
        self._latest = status
        self._cancel.disabled = status.name not in _BUSY
        self._show_progress()
        if status.name in ("planning", "waiting"):
            self._command_text, self._view.explore_script = status.command, status.script
        elif status.name == "failed":
            command = f"<code>{escape(status.command)}</code>" if status.command else ""
            refusal = f'<p role="alert">{escape(status.why)}</p>{command}'
            self._refusal.param.update(object=refusal, visible=True)

    def _show_progress(self) -> None:
        runner, status = self._runner, self._latest
        text, progress = _STATUS[status.name], status.progress
        asked = self._session.scenario, self._form.read()
        if runner and status.name not in _BUSY and (runner.scenario, runner.form) != asked:
            text, progress = "Settings have changed. Run again.", 0
        bar = f'<progress aria-label="Progress" value="{progress:.3f}"></progress>'
        self._status.html = f'<p role="status">{text}</p>{bar}'

    async def _retheme(self, *_: object) -> None:
        """Redraw a finished job in the new theme. A running job redraws by itself."""
        runner, is_dark = self._runner, self._session.layout.theme.value
        if runner and runner.outcome and runner.is_dark != is_dark and self._cancel.disabled:
            await runner.draw(partial(self._show_update, runner), runner.outcome)

    async def _table(self) -> tuple[str, str]:
        name = f"{self._form.experiment}.csv"
        if not (outcome := self._runner and self._runner.outcome):
            return name, ""
        return name, await self._session.backend.compute(lambda: csv_text(*outcome.table()))

    async def _on_message(self, event: Any) -> None:
        self._on_screen.set()
        outcome, message = self._runner and self._runner.outcome, event.data
        charts = dict(enumerate(outcome.charts if outcome else ()))
        answer: dict[str, Any] = {}
        try:
            match charts.get(message.get("chart")), message:
                case Chart() as chart, {"format": kind} if kind in self._figures.formats:
                    backend = self._session.backend
                    answer = await figure_file(chart, kind, self._command_text, backend)
                case Chart() as chart, {"x": x, "y": y, "width": width, "height": height}:
                    if scenario := run_at(chart, x, y, width, height):
                        self._view.begin(await self._session.parse(scenario))
        except Exception as error:
            self._session.notices.refuse(error)
        if "format" in message:
            serial = self._figures.file.get("serial", 0) + 1
            self._figures.file = answer | {"chart": message.get("chart"), "serial": serial}
