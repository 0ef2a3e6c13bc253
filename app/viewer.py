"""One person at one page. Each message from the page names a method `on_<type>` here."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from beamcore import InputError, Scenario, load_scenario
from beamcore.errors import quoted
from beamcore.files.scenario_file import scenario_toml
from beamcore.scenario import FILE_MOTIONS, SETTINGS

from .assets import EXAMPLES
from .explore.desk import Desk
from .lessons.library import Lesson
from .line import Line, notice_of
from .live.edits import changed, checked, rereads_file
from .live.exports import python_script
from .live.link import read_link
from .live.run import LiveRun
from .live.state import page_state
from .live.uploads import Upload, opened_scenario, with_recording
from .replay_page import replay_shell
from .wording import for_the_page

Message = dict[str, Any]


class Viewer:
    """The page sends one request at a time, and every request gets one reply."""

    def __init__(self, line: Line, lessons: Mapping[str, Lesson]) -> None:
        self._line, self._lessons = line, lessons
        self._lesson: Lesson | None = None
        self._run = LiveRun(Scenario())
        self._upload: Upload | None = None
        self._failures_told: set[str] = set()
        self.desk = Desk(line)

    def receive(self, request: Message) -> None:
        """`slot` is the one on screen, and `count` how many slots after it the page wants."""
        slot = request.pop("slot", None)
        try:
            if slot is not None:
                self._run.rewind(int(slot))
            count = int(request.pop("count", 0))
            reply = getattr(self, f"on_{request.pop('type')}")(**request) or {}
            if count:
                reply["frames"] = reply.get("frames", []) + self._run.more(count)
        except Exception as error:
            # A bad request has moved the run back to the slot on screen, if it names one.
            reply = self._show(self._run.still()) if slot is not None else {}
            reply |= {"notices": [notice_of(error)], "refused": True}
        failures = set(self._run.simulation.failures.values())
        if news := sorted(failures - self._failures_told):
            reply["notices"] = reply.get("notices", []) + news
        self._failures_told = failures
        self._line.send(reply | {"reply": True})

    def on_pull(self) -> None:
        """The page wants only more slots."""

    def on_open(self, query: str) -> Message:
        scenario, lesson, notices = read_link(query, self._lessons)
        return self._begin(scenario, lesson) | {"notices": notices}

    def on_lesson(self, name: str | None) -> Message:
        lesson = self._lessons[name] if name else None
        return self._begin(lesson.scenario if lesson else self._run.scenario, lesson)

    def on_example(self, name: str | None) -> Message:
        return self._begin(load_scenario(EXAMPLES[name]) if name else Scenario())

    def on_set(self, changes: dict[str, str], restart: bool = False) -> Message | None:
        scenario = changed(self._run.scenario, changes)
        if scenario.motion in FILE_MOTIONS and any(rereads_file(key) for key in changes):
            self._read_then(partial(changed, changes=changes), self._restart_with, self._refuse)
            return self._show(self._run.still(), loading=True)
        checked(scenario)
        return self._show((self._run.restart if restart else self._run.change)(scenario))

    def on_restart(self) -> Message:
        return self._show(self._run.restart())

    def on_sweep(self) -> Message:
        return self._show(self._run.sweep_again())

    def on_drag(self, angle: float, held: bool) -> Message:
        angle = SETTINGS["angle_deg"].read("angle_deg", round(angle, 1))
        still = self._run.drag(angle, bool(held))
        if held or self._run.scenario.motion != "static":
            return {"frames": [still]}
        return self._show(still, self._run.change(self._run.scenario.replace(angle_deg=angle)))

    def on_place(self, x: float) -> Message:
        if not math.isfinite(x):
            raise InputError("An estimate must be a number from −1 to 1.")
        return {"frames": [self._run.place(x)]}

    def on_block(self, held: bool) -> Message:
        return {"frames": [self._run.block(bool(held))]}

    def on_focus(self, tracker: str) -> Message:
        return self._show(self._run.look_at(str(tracker)))

    def on_pin(self, pinned: bool) -> Message:
        return self._show(self._run.pin(bool(pinned)))

    def on_upload(self, kind: str, name: str, size: int) -> None:
        self._upload = None
        self._upload = Upload(kind, name, size)

    def on_piece(self, data: str) -> None:
        upload, self._upload = self._upload, None  # so that a refused file is let go
        if upload:
            upload.add(data)
            self._upload = upload

    def on_load(self, answers: dict[str, str]) -> Message | None:
        """Read the uploaded file. It is kept while a question about it is open."""
        if not (upload := self._upload):
            return {"loading": False}
        if upload.kind == "scenario":
            self._upload = None
            scenario, notices = opened_scenario(upload.file, self._run.scenario)
            return self._begin(checked(scenario)) | {"notices": notices, "loading": False}
        loaded = partial(with_recording, upload=upload, answers=answers)
        self._read_then(loaded, self._begin_upload, self._ask)
        return {"loading": True}

    def on_export(self, form: str) -> Message:
        scenario = self._run.scenario
        if form == "python":
            return {"script": python_script(scenario)}
        if form == "replay":
            return {"replay": replay_shell()}
        file = scenario.track or scenario.rays
        notices = [f"Keep {quoted(file.name)} in one folder with the scenario."] if file else []
        download = {"name": "scenario.toml", "text": scenario_toml(scenario)}
        return {"download": download, "notices": notices}

    def on_explore(self, form: Message) -> None:
        self.desk.start(form, self._run.scenario)

    def on_cancel(self) -> None:
        self.desk.cancel()

    def on_retheme(self, dark: bool) -> None:
        self.desk.retheme(bool(dark))

    def on_results(self) -> None:
        self.desk.download()

    def on_pick(self, chart: int, x: float, y: float) -> Message | None:
        scenario = self.desk.scenario_at(chart, x, y)
        # The live view shows the first trial, and need not stop where the job did.
        return self._begin(scenario.replace(trials=1, slots=None)) if scenario else None

    def _begin(self, scenario: Scenario, lesson: Lesson | None = None) -> Message:
        still = self._run.open(scenario, bool(lesson and "bound" in lesson.content["plots"]))
        self._lesson = lesson
        begun = lesson.content | {"name": lesson.name, "title": lesson.title} if lesson else {}
        return self._show(still, begun=begun)

    def _show(self, *stills: str, **extras: Any) -> Message:
        return {"frames": list(stills), "state": page_state(self._run, self._lesson)} | extras

    def _read_then(
        self,
        change: Callable[[Scenario], Scenario],
        adopt: Callable[[Scenario], Message],
        otherwise: Callable[[InputError], None],
    ) -> None:
        """Read a file in the background. The change is then made afresh, to keep any made since."""
        wanted = self._run.scenario
        self._line.in_background(
            lambda: checked(change(wanted)),
            lambda _: self._line.send(
                adopt(checked(change(self._run.scenario))) | {"loading": False}
            ),
            otherwise,
        )

    def _restart_with(self, scenario: Scenario) -> Message:
        return self._show(self._run.restart(scenario))

    def _begin_upload(self, scenario: Scenario) -> Message:
        self._upload = None
        return self._begin(scenario)

    def _refuse(self, error: InputError) -> None:
        self._line.send({"notices": [notice_of(error)], "loading": False})

    def _ask(self, error: InputError) -> None:
        if error.setting not in SETTINGS or error.setting in FILE_MOTIONS:
            self._upload = None
            return self._refuse(error)
        question = {"key": error.setting, "text": for_the_page(str(error))}
        return self._line.send(
            {"question": question | {"choices": error.choices}, "loading": False}
        )
