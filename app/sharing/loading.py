"""Loading a file: choosing it, receiving it in pieces, and asking about what is ambiguous."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from itertools import count
from pathlib import PureWindowsPath
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from beamcore import InputError, Scenario
from beamcore.errors import quoted
from beamcore.io import MAX_FILE_BYTES, DataFile, check_size
from beamcore.scenario import (
    FILE_MOTIONS,
    FILE_SETTINGS,
    MAX_TOML_BYTES,
    SETTINGS,
    read_settings,
    reading_options,
)
from beamcore.trackers import LOADED

from ..ui.assets import script
from ..ui.notices import Dialog
from ..ui.widgets import styled
from ..ui.wording import with_labels
from ..view import View
from .link import with_plugins
from .questions import Questions

#: The File menu's item for each kind of file.
MENU_ITEMS = {
    "scenario": "Open a scenario…",
    "track": "Load a track (table or GPX)…",
    "rays": "Load a ray-traced channel…",
    "beam_powers": "Load measured beam sweeps…",
    "beam_passes": "Load the passes of those sweeps…",
}
#: What a lesson chose for its own ends, and would hide how a viewer's file really plays.
_OF_ONE_LESSON = {"trackers": None, "ideal_route": False, "aim": "tracked"}
LIMITS = {"scenario": MAX_TOML_BYTES} | dict.fromkeys(FILE_SETTINGS, MAX_FILE_BYTES)


class Upload:
    """A file on its way in. `kind` is "scenario", or the setting that is to hold it."""

    def __init__(self, kind: str, name: str, size: int) -> None:
        self.kind = kind
        self.name = "".join(c for c in _base_name(name) if c.isprintable())[:200]
        check_size(self.name, size, LIMITS[kind])
        self._content, self._size = bytearray(), size

    @property
    def share(self) -> float:
        """How much of it has come."""
        return len(self._content) / max(self._size, 1)

    def add(self, piece: bytes) -> None:
        self._content += piece
        check_size(self.name, len(self._content), LIMITS[self.kind])

    @cached_property
    def file(self) -> DataFile:
        """The file, once all of it has come."""
        content, self._content = bytes(self._content), bytearray()
        return DataFile(self.name, content)


def _base_name(path: str) -> str:
    return PureWindowsPath(path).name


def _opened_scenario(file: DataFile, current: Scenario) -> tuple[Scenario, dict[str, str]]:
    """The scenario of an uploaded file, and by key the paths in it, which are not followed."""
    settings = read_settings(file)
    missing: dict[str, str] = {}
    for key in FILE_SETTINGS:
        if not (path := settings.pop(key, None)):
            continue
        loaded = getattr(current, key)
        if loaded and loaded.name == _base_name(path) and not missing:
            settings[key] = loaded
            continue
        if key in FILE_MOTIONS:
            settings.pop("motion", None)
        missing[key] = path
    return Scenario(**settings), missing


def _with_recording(
    current: Scenario, upload: Upload, answers: Mapping[str, Any], as_set: bool
) -> Scenario:
    """`current`, replaying the upload. Unless it plays `as_set`, it has no options from before."""
    changes = dict(answers) | {upload.kind: upload.file}
    if as_set:
        return current.replace(**changes)
    changes = {key: SETTINGS[key].default for key in reading_options(*FILE_MOTIONS)} | changes
    if LOADED and current.trackers == with_plugins(current).trackers:
        return with_plugins(current.replace(**changes | {"trackers": None}))
    return current.replace(**changes)


class FilePicker(JSComponent):
    """It sends `{kind, name, size}`, each `{piece}`, then `{end}`, and waits for each answer.

    The browser opens the chooser itself, on a click of anything that is styled with `chooses`.
    """

    answer = param.Dict({}, doc="Its `go_on` says whether the file is still wanted.")

    _esm = script("picker")


class Loader:
    def __init__(self, view: View, dialog: Dialog) -> None:
        self._view, self._session, self._dialog = view, view.session, dialog
        self._session.ask_about_file = partial(Questions, dialog)
        self._serials = count()
        self._upload: Upload | None = None
        #: What was answered about the latest file. That may be any setting, such as the carrier.
        self._answers: dict[str, Any] = {}
        self.picker = FilePicker(**styled("picker unseen"))
        self.picker.on_msg(self._on_message)
        view.param.watch(lambda _: self._ask_for_files(), "awaited")
        self._ask_for_files()

    async def load(self, upload: Upload, answers: dict[str, Any]) -> None:
        def load_again(more: dict[str, Any]) -> None:
            """The file is kept only while its questions are open."""
            pn.state.execute(partial(self.load, upload, answers | more))

        try:
            try:
                if upload.kind == "scenario":
                    await self._open_scenario(upload.file, answers)
                else:
                    await self._load_recording(upload, answers)
            except InputError as error:
                hint = "" if answers else await self._other_kind(upload)
                asks = error.setting in SETTINGS.keys() - FILE_SETTINGS
                if error.questions or (asks and upload.kind != "scenario"):
                    Questions(self._dialog, error, load_again, hint)
                else:  # a scenario file is mended by its keys
                    why = with_labels(str(error), keys=upload.kind == "scenario")
                    self._session.notices.tell(hint or why)
        except Exception as error:
            self._session.notices.refuse(error)

    async def _open_scenario(self, file: DataFile, answers: dict[str, Any]) -> None:
        opened, awaited = _opened_scenario(file, self._session.scenario)
        self._view.begin(await self._session.parse(opened.replace(**answers)), awaited=awaited)

    async def _load_recording(self, upload: Upload, answers: dict[str, Any]) -> None:
        view, kind, current = self._view, upload.kind, self._session.scenario
        awaited = kind in view.awaited and _base_name(view.awaited[kind]) in ("", upload.name)
        loaded = getattr(current, kind)
        again = loaded and loaded.content == upload.file.content
        as_set = bool(awaited or again or kind not in FILE_MOTIONS)
        unchanged = (key for key, value in self._answers.items() if getattr(current, key) == value)
        stale = {} if as_set else {key: SETTINGS[key].default for key in unchanged}
        settings = stale | (_OF_ONE_LESSON if view.lesson else {}) | answers
        change = partial(_with_recording, upload=upload, answers=settings, as_set=as_set)
        rest = {key: path for key, path in view.awaited.items() if as_set and key != kind}
        tab = "explore" if awaited and view.tab == "explore" else "live"
        view.begin(await self._session.read(change), awaited=rest, tab=tab)
        read = {key: getattr(self._session.scenario, key) for key in answers}
        self._answers = self._answers | read if again or kind not in FILE_MOTIONS else read

    async def _other_kind(self, upload: Upload) -> str:
        """For a file that was not read: a sentence on the menu item that reads it, if one does."""
        file, session = upload.file, self._session
        for kind in ("scenario", *FILE_MOTIONS):
            if kind == upload.kind or len(file.content) > LIMITS[kind]:
                continue
            with suppress(InputError):
                if kind == "scenario":
                    read_settings(file)
                else:
                    await session.parse(Scenario(**{kind: file}))
                return f"{quoted(file.name)} is for another menu item: File → {MENU_ITEMS[kind]}"
        return ""

    def _ask_for_files(self) -> None:
        def request(kind: str, path: str) -> str:
            why = f"This scenario replays {quoted(path)}, and a page cannot follow a path."
            return (
                f"{why if path else 'A link cannot carry a file.'} The other settings are in "
                f"place. Now load that file with File → {MENU_ITEMS[kind]}"
            )

        requests = (request(*file) for file in self._view.awaited.items())
        self._session.notices.tell(*requests, topic="awaited")

    def _on_message(self, event: Any) -> None:
        upload, self._upload, notices = self._upload, None, self._session.notices
        try:
            if "name" in event.data:
                kind, name, size = (event.data[key] for key in ("kind", "name", "size"))
                self._upload = Upload(str(kind), str(name), int(size))
            elif upload and "piece" in event.data:
                upload.add(event.data["piece"])
                self._upload = upload
            elif upload:
                pn.state.execute(partial(self.load, upload, {}))
        except Exception as error:
            notices.refuse(error)
        if self._upload:
            progress = f"Sending {self._upload.name}: {self._upload.share:.0%}"
            notices.show_busy(progress, cancel=lambda: setattr(self, "_upload", None))
        else:
            notices.show_busy()
        self.picker.answer = {"go_on": self._upload is not None, "n": next(self._serials)}
