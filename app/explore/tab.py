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
from beamcore.files import csv_text

from ..live.session import Session
from ..look.assets import script
from ..look.glossary import glossed
from ..look.parts import Readout, box, bullets, button, markup, styled
from ..sharing.menus import download
from .axes import point_at
from .form import Form
from .runner import Runner

#: More would push the figures off the screen.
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


class ExploreTab(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._runner: Runner | None = None
        self._form = Form()
        self._choices: dict[str, pn.widgets.Button] = {}
        self._cancel = button(
            "Cancel", "cancel", "Stop the job, and keep what is drawn.", self.cancel
        )
        self._save = download("Download CSV", self._table, "results",
                              "Every point, with its interval and its scenario.")  # fmt: skip
        self._status = Readout(**styled("status"))
        run = button("Run", "primary run", "Run with the settings as they now are.", self.start)
        go = box("row go", *self._form.sizes, run, self._cancel, self._status, self._save)
        self._refusal, self._findings = markup("card refusal"), markup("card findings")
        self._figures, self._command = Figures(**styled("figures")), markup("fine command")
        self._figures.on_msg(self._watch_live)
        self._on_screen = asyncio.Event()
        results = self._refusal, self._findings, self._figures, self._command
        bench = box("bench", box("card form", self._form, go), *results)
        self._view = box("explore", self._menu(), bench)
        session.param.watch(self._note_change, "scenario")
        session.param.watch(self._retheme, "dark")
        session.param.watch(lambda event: self._show(event.new), "experiment")
        self._show(session.experiment)

    def __panel__(self) -> Viewable:
        return self._view

    def choose(self, name: str) -> None:
        """A click on the experiment that is already chosen runs it again."""
        if name == self._session.experiment:
            self.start()
        self._session.experiment = name

    def _show(self, name: str) -> None:
        for other, widget in self._choices.items():
            widget.css_classes = ["experiment", *["chosen"] * (other == name)]
        self._form.choose(name, self._session.scenario)
        self.start()

    def start(self) -> None:
        self.cancel()
        self._hear({"status": "planning"})
        self._figures.css_classes = ["figures", "stale"]
        self._save.disabled = True
        self._findings.visible = self._refusal.visible = self._command.visible = False
        self._runner = Runner(self._form.read(), self._session.scenario, self._session.dark)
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
        """Pass on the job's news, for as long as it is the latest and someone is there."""
        news: asyncio.Queue[dict[str, Any]] = asyncio.Queue()
        loop = asyncio.get_running_loop()
        runner.start(
            lambda item: loop.is_closed() or loop.call_soon_threadsafe(news.put_nowait, item)
        )
        status = "planning"
        # BokehJS trips over a change to a widget that it is still building.
        with suppress(TimeoutError):
            await asyncio.wait_for(self._on_screen.wait(), _LONGEST_BUILD_S)
        while status in _BUSY:
            item = await news.get()
            status = item.get("status", status)
            if runner is not self._runner or not self._session.connected:
                return runner.cancel()
            self._hear(item)
        return None

    def _hear(self, news: dict[str, Any]) -> None:
        if "figures" in news:
            notes = news["notes"]
            self._figures.param.update(documents=news["figures"], css_classes=["figures"])
            classes = ["card", "findings", *["long"] * (len(notes) > _MOST_NOTES_ON_TOP)]
            self._findings.param.update(
                object=glossed(bullets(notes)), visible=bool(notes), css_classes=classes
            )
            self._save.disabled, self._command.visible = False, True
        if not (status := news.get("status")):
            return
        self._say(_STATUS[status], news.get("progress", status == "done"))
        self._cancel.disabled = status not in _BUSY
        command = f"<code>{escape(news['command'])}</code>" if news.get("command") else ""
        if status == "waiting":
            self._command.object = (
                f"Click a point or a cell to watch it live. In a terminal: {command}"
            )
        elif status == "failed":
            refusal = f'<p role="alert">{escape(news["message"])}</p>{command}'
            self._refusal.param.update(object=refusal, visible=True)

    def _say(self, text: str, progress: float) -> None:
        bar = f'<progress aria-label="Progress" value="{progress:.3f}"></progress>'
        self._status.html = f'<p role="status">{text}</p>{bar}'

    def _note_change(self, event: Any) -> None:
        self._form.suggest_sizes(event.new)
        if self._runner and self._cancel.disabled and event.new != self._runner.scenario:
            self._say("Settings have changed. Run again.", 0)

    async def _retheme(self, event: Any) -> None:
        if runner := self._runner:
            runner.dark = event.new
            if self._cancel.disabled:  # a job under way draws again by itself
                drawn: list[dict[str, Any]] = []
                await asyncio.to_thread(partial(runner.draw, drawn.append))
                if drawn and runner is self._runner:
                    self._hear(drawn[-1])

    async def _table(self) -> tuple[str, str]:
        outcome = self._runner and self._runner.outcome
        name = f"{self._form.experiment}.csv"
        return name, await asyncio.to_thread(lambda: csv_text(*outcome.table())) if outcome else ""

    async def _watch_live(self, event: Any) -> None:
        outcome, click = self._runner and self._runner.outcome, event.data
        self._on_screen.set()
        if outcome and click.get("chart") in range(len(outcome.charts)):
            point = point_at(outcome.charts[click["chart"]], click["x"], click["y"])
            if point:  # The live view shows the first trial, and need not stop where the job did.
                chosen = point.scenario.replace(trials=1, slots=None)
                try:
                    self._session.begin(await self._session.read(lambda _: chosen))
                except Exception as error:
                    self._session.notices.refuse(error)
