"""Taking in a file: choosing it, receiving it, and asking about what it leaves open."""

from functools import partial
from html import escape
from itertools import count
from typing import Any

import panel as pn

from beamcore import InputError, Scenario
from beamcore.errors import quoted
from beamcore.scenario import FILE_MOTIONS, FILE_SETTINGS, SETTINGS, read_settings

from ..look.notices import Dialog
from ..look.parts import markup, styled
from ..look.wording import for_the_page
from ..view import View
from .picker import FilePicker
from .uploads import Upload, base_name, opened_scenario, with_recording

NO_TRACKS = (
    "Tracks are read by libraries that do not run in a browser. "
    "Install Beamcore, run “beamcore serve”, and load the track there."
)
#: Answers that hold for one file, and would mislead about the next.
_OF_ONE_FILE = {key: SETTINGS[key].default for key in ("beam_pick", "beam_force")}
#: What a lesson chose for its own ends, and would hide how a viewer's file really plays.
_OF_ONE_LESSON = {"trackers": None, "ideal_route": False}


class Loader:
    def __init__(self, view: View, dialog: Dialog) -> None:
        self._view, self._session, self._dialog = view, view.session, dialog
        self._serials = count()
        self._upload: Upload | None = None
        #: The paths that the latest scenario file names, and that a page cannot follow.
        self._awaited: list[str] = []
        self.picker = FilePicker(**styled("picker unseen"))
        self.picker.on_msg(self._hear)

    async def load(self, upload: Upload, answers: dict[str, Any]) -> None:
        session = self._session
        try:
            if upload.kind == "scenario":
                opened, self._awaited = opened_scenario(upload.file, session.scenario)
                scenario = await session.read(lambda _: opened)
                barred = not session.host.limits.tracks and read_settings(upload.file).get("track")
                session.notices.tell(*([NO_TRACKS] if barred else map(_ask_for, self._awaited)))
            else:
                # A file that a saved scenario names plays as it was saved.
                known = {*map(base_name, self._awaited), _name_in(session.scenario, upload.kind)}
                new = upload.kind in FILE_MOTIONS and upload.name not in known
                settings = (_OF_ONE_FILE if new else {}) | answers
                if self._view.lesson:
                    settings = _OF_ONE_LESSON | settings
                change = partial(with_recording, upload=upload, answers=settings)
                scenario = await session.read(change)
        except InputError as error:
            if upload.kind != "scenario" and error.setting in SETTINGS.keys() - FILE_SETTINGS:
                return self._ask(error, upload, answers)
            return session.notices.refuse(error)
        except Exception as error:
            return session.notices.refuse(error)
        return self._view.begin(scenario)

    def _hear(self, event: Any) -> None:
        upload, self._upload, notices = self._upload, None, self._session.notices
        try:
            if "name" in event.data:
                kind, name, size = (event.data[key] for key in ("kind", "name", "size"))
                if kind == "track" and not self._session.host.limits.tracks:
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
        question = markup("words", f"<p>{escape(for_the_page(str(error)))}</p>")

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
