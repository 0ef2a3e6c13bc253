"""The File and Share menus."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from io import BytesIO

import panel as pn
from panel.viewable import Viewable

from beamcore import Scenario, load_scenario
from beamcore.errors import quoted
from beamcore.scenario.settings import FILE_MOTIONS, SETTINGS
from beamcore.scenario.toml_file import scenario_toml

from ..live.history import HISTORY
from ..live.session import Session
from ..live.traces import traces_csv
from ..look.assets import EXAMPLES
from ..look.notices import Dialog
from ..look.parts import Fold, box, button, markup, styled
from ..workers import pool
from .exports import python_script
from .link import link_query
from .loading import Loader
from .replay import Recording, replay_page

_LOADS = {
    "track": "Load a track (table or GPX)…",
    "rays": "Load a ray-traced channel…",
    "beam_powers": "Load measured beam sweeps…",
    "beam_passes": "Load the passes of those sweeps…",
}


class Menus:
    def __init__(self, session: Session, dialog: Dialog, loader: Loader) -> None:
        self._session, self._dialog, self._loader = session, dialog, loader
        self.file = Fold("File", self._file_items, "menu", "Open, load and save.")
        self.share = Fold("Share", self._share_items, "menu", "Links, scripts and downloads.")

    def _file_items(self) -> Viewable:
        def example(name: str) -> Viewable:
            title = EXAMPLES[name].read_text("utf-8").partition("\n")[0].strip("# .")
            begin = lambda: self._session.begin(load_scenario(EXAMPLES[name]))  # noqa: E731
            return button(title, "item", "Open this example.", begin)

        choose = self._loader.choose
        return box(
            "items card",
            button("Open a scenario…", "item", "Open a scenario that was saved as TOML.",
                   partial(choose, "scenario")),
            download("Save this scenario", "scenario.toml", self._toml, "item",
                     "Save every setting as a TOML file."),
            *(button(text, "item", SETTINGS[key].help, partial(choose, key))
              for key, text in _LOADS.items()),
            markup("rule", "<hr>"),
            *map(example, EXAMPLES),
            button("The paper's settings", "item", "Put every setting back to its default.",
                   lambda: self._session.begin(Scenario())),
        )  # fmt: skip

    def _share_items(self) -> Viewable:
        link = button("Copy the link", "item", "A link that opens this scenario from slot 0.",
                      self._copy_link)  # fmt: skip
        return box(
            "items card",
            *([link] if self._session.stage.player.own_page else []),
            button("Copy as Python", "item", "A script that runs this scenario.",
                   self._copy_script),
            markup("rule", "<hr>"),
            download("Download the traces (CSV)", "beamcore-traces.csv", self._traces, "item",
                     f"The last {HISTORY:,} slots as a table."),
            download("Download a replay (HTML)", "beamcore-replay.html", self._replay, "item",
                     f"The last {HISTORY:,} slots as one page that plays offline."),
        )  # fmt: skip

    @property
    def _file_name(self) -> str | None:
        files = (getattr(self._session.scenario, key) for key in FILE_MOTIONS)
        return next((file.name for file in files if file), None)

    async def _toml(self) -> str:
        if name := self._file_name:
            self._session.notices.tell(f"Keep {quoted(name)} in one folder with the scenario.")
        return scenario_toml(self._session.scenario)

    async def _traces(self) -> str:
        session = self._session
        return await asyncio.to_thread(partial(traces_csv, session.run.history, session.furthest))

    async def _replay(self) -> str:
        session = self._session
        recording = Recording(
            batches=b"".join(batch.packed for batch in session.run.history.batches),
            last=session.furthest,
            plots=session.shown,
            speed=session.stage.speed.value,
        )
        session.notices.show_busy("Making the replay…")
        try:
            return await asyncio.to_thread(partial(pool.errand, partial(replay_page, recording)))
        finally:
            session.notices.show_busy()

    def _copy_link(self) -> None:
        session = self._session
        link = f"{session.address}?{link_query(session.scenario, session.lesson)}"
        self._offer(
            "A link to this scenario", link, "A link cannot carry a file, so send that too."
        )

    def _copy_script(self) -> None:
        script = python_script(self._session.scenario)
        self._offer("This scenario in Python", script, "Run it in the folder that holds the file.")

    def _offer(self, title: str, text: str, about_a_file: str) -> None:
        player = self._session.stage.player
        player.clipboard = {"text": text, "n": player.clipboard.get("n", 0) + 1}
        rows = min(text.count("\n") + 3, 18)
        area = pn.widgets.TextAreaInput(label=title, value=text, rows=rows, max_length=10**6)
        area.param.update(**styled("copy"))
        note = "It is on the clipboard, if the browser allows that. " + about_a_file * bool(
            self._file_name
        )
        self._dialog.ask(title, area, markup("fine", f"<p>{note}</p>"), Done=None)


def download(
    label: str, name: str, text: Callable[[], Awaitable[str]], classes: str, help: str
) -> pn.widgets.FileDownload:
    async def content() -> BytesIO:
        return BytesIO((await text()).encode())

    return pn.widgets.FileDownload(
        label=label, filename=name, callback=content, **styled(f"download {classes}", help)
    )
