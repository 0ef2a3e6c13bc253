"""The File and Share menus."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from io import BytesIO
from typing import Any

import panel as pn
from panel.viewable import Viewable

from beamcore import Scenario, load_scenario
from beamcore.errors import quoted
from beamcore.scenario import FILE_MOTIONS, SETTINGS, scenario_toml

from ..live.history import HISTORY
from ..live.session import Session
from ..look.assets import EXAMPLES
from ..look.notices import Dialog
from ..look.parts import Fold, box, button, markup, styled
from ..workers import pool
from .exports import python_script
from .link import IN_A_LINK, link_query
from .replay import Recording, replay_page

_LOADS = {
    "track": "Load a track (table or GPX)…",
    "rays": "Load a ray-traced channel…",
    "beam_powers": "Load measured beam sweeps…",
    "beam_passes": "Load the passes of those sweeps…",
}


class Menus:
    def __init__(self, session: Session, dialog: Dialog) -> None:
        self._session, self._dialog = session, dialog
        self.file = Fold("File", self._file_items, "menu", "Open, load and save.")
        self.share = Fold("Share", self._share_items, "menu", "Links, scripts and downloads.")

    def _file_items(self) -> Viewable:
        def example(name: str) -> Viewable:
            title = EXAMPLES[name].read_text("utf-8").partition("\n")[0].strip("# .")
            begin = lambda: self._session.begin(load_scenario(EXAMPLES[name]))  # noqa: E731
            return button(title, "item", "Open this example.", begin)

        def load(kind: str, label: str, help: str) -> Viewable:
            return button(label, "item", help, chooses=kind)

        return box(
            "items card",
            load("scenario", "Open a scenario…", "Open a scenario that was saved as TOML."),
            download("Save this scenario", self._toml, "item", "Save every setting as TOML."),
            *(load(key, label, SETTINGS[key].help) for key, label in _LOADS.items()),
            markup("rule", "<hr>"),
            *map(example, EXAMPLES),
            button(
                "The paper's settings",
                "item",
                "Put every setting back to its default.",
                lambda: self._session.begin(Scenario()),
            ),
        )

    def _share_items(self) -> Viewable:
        self._session.param.watch(self._prepare_copies, IN_A_LINK)
        self._prepare_copies()
        link = button("Copy the link", "item", "A link that opens this scenario from slot 0.",
                      self._offer_link, copies="link")  # fmt: skip
        return box(
            "items card",
            *([link] if self._session.stage.player.own_page else []),
            button("Copy as Python", "item", "A script that runs this scenario.",
                   self._offer_script, copies="script"),
            markup("rule", "<hr>"),
            download("Download the traces (CSV)", self._session.traces, "item",
                     f"The last {HISTORY:,} slots as a table."),
            download("Download a replay (HTML)", self._replay, "item",
                     f"The last {HISTORY:,} slots as one page that plays offline."),
        )  # fmt: skip

    @property
    def _file_name(self) -> str | None:
        files = (getattr(self._session.scenario, key) for key in FILE_MOTIONS)
        return next((file.name for file in files if file), None)

    async def _toml(self) -> tuple[str, str]:
        if name := self._file_name:
            self._session.notices.tell(f"Keep {quoted(name)} in one folder with the scenario.")
        return "scenario.toml", scenario_toml(self._session.scenario)

    async def _replay(self) -> tuple[str, str]:
        session = self._session
        recording = Recording(
            batches=b"".join(batch.packed for batch in session.run.history.batches),
            last=session.furthest,
            plots=session.shown,
            speed=session.stage.speed.value,
        )
        session.notices.show_busy("Making the replay…")
        try:
            page = await asyncio.to_thread(partial(pool.errand, partial(replay_page, recording)))
            return "beamcore-replay.html", page
        finally:
            session.notices.show_busy()

    def _prepare_copies(self, *events: Any) -> None:
        session = self._session
        session.stage.player.copies = {
            "link": f"{session.address}?{link_query(session)}",
            "script": python_script(session.scenario),
        }

    def _offer_link(self) -> None:
        about_a_file = "A link cannot carry a file, so send that too."
        self._offer("A link to this scenario", "link", about_a_file)

    def _offer_script(self) -> None:
        about_a_file = "Run it in the folder that holds the file."
        self._offer("This scenario in Python", "script", about_a_file)

    def _offer(self, title: str, copied: str, about_a_file: str) -> None:
        text = self._session.stage.player.copies[copied]
        rows = min(text.count("\n") + 3, 18)
        area = pn.widgets.TextAreaInput(label=title, value=text, rows=rows, max_length=10**6)
        area.param.update(**styled("copy"))
        note = "It is on the clipboard, if the browser allows that. " + about_a_file * bool(
            self._file_name
        )
        self._dialog.ask(title, area, markup("fine", f"<p>{note}</p>"), Done=None)


def download(
    label: str, file: Callable[[], Awaitable[tuple[str, str]]], classes: str, help: str
) -> pn.widgets.FileDownload:
    """`file` gives the name and the text."""

    async def content() -> BytesIO:
        widget.filename, text = await file()
        return BytesIO(text.encode())

    look = styled(f"download {classes}", help)
    widget = pn.widgets.FileDownload(label=label, callback=content, **look)
    return widget
