"""The File and Share menus."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import panel as pn
from panel.viewable import Viewable

from beamcore import Scenario, load_scenario
from beamcore.errors import quoted
from beamcore.scenario import FILE_SETTINGS, SETTINGS, file_of, scenario_toml

from ..live.history import HISTORY
from ..ui.assets import EXAMPLES
from ..ui.commands import python_script
from ..ui.notices import Dialog
from ..ui.widgets import Fold, box, button, download, markup, styled
from ..view import View
from .link import link_query
from .loading import MENU_ITEMS
from .replay import replay_page

#: For each text that can be copied: its title, and what to add if the scenario has a file.
_COPIES = {
    "link": ("A link to this scenario", "A link cannot carry a file, so send that too."),
    "script": ("This scenario in Python", "Run it in the folder that holds the file."),
}
_OF_HAND_IN = "Restore your answers to the lessons, from the file that Hand in downloaded."


class Menus:
    def __init__(self, view: View, dialog: Dialog) -> None:
        self._view, self._session, self._dialog = view, view.session, dialog
        self.file = Fold("File", self._file_items, "menu", "Open, load and save.")
        self.share = Fold("Share", self._share_items, "menu", "Links, scripts and downloads.")

    def _file_items(self) -> Viewable:
        def example(path: Path) -> Viewable:
            title = path.read_text("utf-8").partition("\n")[0].strip("# .")
            return _item(title, "Open this example.", lambda: self._view.begin(load_scenario(path)))

        about = "Open a scenario that was saved as TOML."
        reset = partial(self._view.begin, Scenario())
        return box(
            "items card",
            _item(MENU_ITEMS["scenario"], about, chooses="scenario"),
            download("Save this scenario", self._toml, "item", "Save every setting as TOML."),
            *(_item(MENU_ITEMS[key], SETTINGS[key].help, chooses=key) for key in FILE_SETTINGS),
            markup("rule", "<hr>"),
            button("Open a hand-in…", "item opens-answers", _OF_HAND_IN, self._show_lessons),
            markup("rule", "<hr>"),
            *map(example, EXAMPLES),
            _item("The paper's settings", "Put every setting back to its default.", reset),
        )

    def _show_lessons(self) -> None:
        """The player opens a hand-in by itself, and says there what came of it."""
        self._view.tab = "lessons"

    def _share_items(self) -> Viewable:
        self._view.on_change(self._prepare_copies)
        self._view.param.watch(lambda _: self._prepare_copies(), "explore_script")
        items: list[Viewable] = []
        if self._session.layout.player.own_page:
            about = "A link that opens this scenario from slot 0."
            items.append(_item("Copy the link", about, partial(self._offer, "link"), copies="link"))
        about = "A script that runs this scenario."
        items.append(
            _item("Copy as Python", about, partial(self._offer, "script"), copies="script")
        )
        items.append(markup("rule", "<hr>"))
        about = f"The last {HISTORY:,} slots as a table."
        items.append(download("Download the traces (CSV)", self._session.traces, "item", about))
        about = f"The last {HISTORY:,} slots as one page that plays offline."
        items.append(download("Download a replay (HTML)", self._replay, "item", about))
        return box("items card", *items)

    async def _toml(self) -> tuple[str, str]:
        if file := file_of(self._session.scenario):
            self._session.notices.tell(f"Keep {quoted(file.name)} in one folder with the scenario.")
        return "scenario.toml", scenario_toml(self._session.scenario)

    async def _replay(self) -> tuple[str, str]:
        session = self._session
        batches = session.run.history.recorded(session.furthest)
        speed, tick = session.layout.speed.value, session.layout.tick
        work = partial(replay_page, batches, session.furthest, session.shown, speed, tick)
        session.notices.show_busy("Making the replay…")
        try:
            return "beamcore-replay.html", await session.backend.draw(work)
        finally:
            session.notices.show_busy()

    def _prepare_copies(self) -> None:
        session, view = self._session, self._view
        of_job = view.explore_script if view.tab == "explore" else ""
        session.layout.player.copies = {
            "link": f"{session.address}?{link_query(view)}",
            "script": of_job or python_script(session.scenario),
        }

    def _offer(self, copied: str) -> None:
        title, about_a_file = _COPIES[copied]
        text = self._session.layout.player.copies[copied]
        rows = min(text.count("\n") + 3, 18)
        area = pn.widgets.TextAreaInput(label=title, value=text, rows=rows, max_length=10**6)
        area.param.update(**styled("copy"))
        note = "It is on the clipboard, if the browser allows that. "
        if copied == "script" and self._view.tab == "explore":
            note += "It repeats the job that was last run here. "
        if file_of(self._session.scenario):
            note += about_a_file
        self._dialog.ask(title, area, markup("fine", f"<p>{note}</p>"), Done=None)


def _item(label: str, help: str, act: Callable[[], object] | None = None, **words: str) -> Viewable:
    return button(label, "item", help, act, **words)
