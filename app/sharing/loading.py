"""Loading a file: choosing it, receiving it in pieces, and asking about what is ambiguous."""

from collections.abc import Mapping
from functools import cached_property, partial
from html import escape
from itertools import count
from pathlib import PureWindowsPath
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from beamcore import InputError, Scenario
from beamcore.errors import quoted
from beamcore.io import MAX_FILE_BYTES, DataFile, check_size
from beamcore.scenario import FILE_MOTIONS, FILE_SETTINGS, MAX_TOML_BYTES, SETTINGS, read_settings
from beamcore.trackers import LOADED

from ..ui.assets import script
from ..ui.notices import Dialog
from ..ui.widgets import markup, styled
from ..ui.wording import with_labels
from ..view import View
from .link import with_plugins

NO_TRACKS = (
    "Tracks are read by libraries that do not run in a browser. "
    "Install Beamcore, run “beamcore serve”, and load the track there."
)
#: Answers that hold for one file, and would mislead about the next.
_OF_ONE_FILE = {key: SETTINGS[key].default for key in ("beam_pick", "beam_force")}
#: What a lesson chose for its own ends, and would hide how a viewer's file really plays.
_OF_ONE_LESSON = {"trackers": None, "ideal_route": False}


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


def _opened_scenario(file: DataFile, current: Scenario) -> tuple[Scenario, list[str]]:
    """The scenario of an uploaded file, and the paths in it, which are not followed."""
    settings = read_settings(file)
    missing: list[str] = []
    for key in FILE_SETTINGS:
        if not (path := settings.pop(key, None)):
            continue
        loaded = getattr(current, key)
        if loaded and loaded.name == _base_name(path) and not missing:
            settings[key] = loaded
            continue
        if key in FILE_MOTIONS:
            settings.pop("motion", None)
        missing.append(path)
    return Scenario(**settings), missing


def _with_recording(current: Scenario, upload: Upload, answers: Mapping[str, Any]) -> Scenario:
    """`current`, replaying the upload. How a file of another name was read is forgotten."""
    group, loaded = SETTINGS[upload.kind].group, getattr(current, upload.kind)
    stale = upload.kind in FILE_MOTIONS and loaded and loaded.name != upload.name
    fresh = {key: s.default for key, s in SETTINGS.items() if stale and s.group == group}
    changes = fresh | dict(answers) | {upload.kind: upload.file}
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
        self._serials = count()
        self._upload: Upload | None = None
        #: The paths that the latest scenario file names, and that a page cannot follow.
        self._awaited: list[str] = []
        self.picker = FilePicker(**styled("picker unseen"))
        self.picker.on_msg(self._on_message)

    async def load(self, upload: Upload, answers: dict[str, Any]) -> None:
        session = self._session
        try:
            if upload.kind == "scenario":
                opened, self._awaited = _opened_scenario(upload.file, session.scenario)
                scenario = await session.read(lambda _: opened)
                barred = not session.backend.limits.tracks and read_settings(upload.file).get(
                    "track"
                )
                session.notices.tell(*([NO_TRACKS] if barred else map(_ask_for, self._awaited)))
            else:
                # A file that a saved scenario names plays as it was saved.
                known = {*map(_base_name, self._awaited), _name_in(session.scenario, upload.kind)}
                new = upload.kind in FILE_MOTIONS and upload.name not in known
                settings = (_OF_ONE_FILE if new else {}) | answers
                if self._view.lesson:
                    settings = _OF_ONE_LESSON | settings
                change = partial(_with_recording, upload=upload, answers=settings)
                scenario = await session.read(change)
        except InputError as error:
            if upload.kind != "scenario" and error.setting in SETTINGS.keys() - FILE_SETTINGS:
                return self._ask(error, upload, answers)
            return session.notices.refuse(error)
        except Exception as error:
            return session.notices.refuse(error)
        return self._view.begin(scenario)

    def _on_message(self, event: Any) -> None:
        upload, self._upload, notices = self._upload, None, self._session.notices
        try:
            if "name" in event.data:
                kind, name, size = (event.data[key] for key in ("kind", "name", "size"))
                if kind == "track" and not self._session.backend.limits.tracks:
                    raise InputError(NO_TRACKS)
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

    def _ask(self, error: InputError, upload: Upload, answers: dict[str, Any]) -> None:
        """The file is kept only while the question is open."""
        key = str(error.setting)
        title = "One thing about this file"
        question = markup("words", f"<p>{escape(with_labels(str(error)))}</p>")

        def load(answer: object) -> None:
            pn.state.execute(partial(self.load, upload, answers | {key: answer}))

        if SETTINGS[key].kind == "switch":
            self._dialog.ask(
                title, question, **{SETTINGS[key].label: partial(load, True)}, Cancel=None
            )
            return
        options = list(error.choices or SETTINGS[key].choices)
        look = {"label": SETTINGS[key].label} | styled("answer")
        field = (
            pn.widgets.Select(options=options, **look) if options else pn.widgets.TextInput(**look)
        )
        self._dialog.ask(
            title,
            question,
            field,
            Load=lambda: load(getattr(field, "value_input", field.value)),
            Cancel=None,
        )


def _name_in(scenario: Scenario, key: str) -> str | None:
    file = getattr(scenario, key)
    return file and file.name


def _ask_for(path: str) -> str:
    return (
        f"This scenario replays {quoted(path)}, and a page cannot follow a path. "
        "The other settings are in place: now load that file from the File menu."
    )
