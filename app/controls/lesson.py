"""The lesson in the sidebar. A lesson's HTML is already sanitised."""

from collections.abc import Callable
from functools import partial
from html import escape

import panel as pn

from beamcore import Scenario
from beamcore.scenario import SETTINGS

from ..lessons import Lesson, LessonButton
from ..live.gestures import PlaceEstimate
from ..ui.widgets import Part, Readout, box, button, markup, styled
from ..view import View
from .homework import sheet

#: The label of the button that leads to each stage.
_LEADS_TO = {"try": "Try it", "explain": "Explain", "questions": "Questions"}


class LessonPane(Part):
    """Predict, try, explain, and answer any questions."""

    def __init__(self, view: View, lesson: Lesson, hand_in: Callable[[], None]) -> None:
        self._view, self._session, self._lesson = view, view.session, lesson
        listed = [*view.lessons.values(), None]
        self._following = listed[listed.index(lesson) + 1]
        about = "Leave the lesson, and keep its settings."
        leave = button("Leave the lesson", "quiet square close leave", about, self._leave)
        heading = box("row heading", markup("title", f"<h2>{escape(lesson.title)}</h2>"), leave)
        stages = {f"{n} {stage.capitalize()}": stage for n, stage in enumerate(lesson.stages, 1)}
        self._stage = pn.widgets.RadioButtonGroup(options=stages, **styled("stages"))
        self._stage.param.watch(lambda event: self._go_to(event.new), "value")
        self._watcher = view.param.watch(lambda *_: self._show(), ["lesson_stage", "tab"])
        self._prose = markup("prose")
        self._sheet = Readout(**styled("worksheet"))
        self._sheet.on_msg(lambda event: self._on_press(event.data))
        tries = (button(a.label, "", act=partial(self._try, a)) for a in lesson.buttons)
        self._tries = box("row tries", *tries)
        self._next = button("", "primary next", act=self._go_on)
        about = "Download your predictions and answers as one file."
        onward = box("row onward", button("Hand in", "hand-in", about, hand_in), self._next)
        parts = heading, self._stage, self._prose, self._sheet, self._tries, onward
        self.root = box("lesson", *parts)
        self._show()

    def close(self) -> None:
        self._view.param.unwatch(self._watcher)

    @property
    def _next_stage(self) -> str | None:
        stages = [*self._lesson.stages, None]
        return stages[stages.index(self._view.lesson_stage) + 1]

    def _go_to(self, stage: str) -> None:
        left, self._view.lesson_stage = self._view.lesson_stage, stage
        # The lesson's own buttons would not undo the settings of a question.
        if left == "questions" != stage and self._session.scenario != self._lesson.scenario:
            self._session.adopt(self._lesson.scenario, restart=True)

    def _show(self) -> None:
        stage, lesson = self._view.lesson_stage, self._lesson
        if self._view.lesson is not lesson:  # that stage is another lesson's
            return
        self._stage.value = stage
        # Once this is on the page, the prediction stands.
        is_explained = stage == "explain" and self._view.lesson_in_sight
        verdict = sheet("verdict", lesson) if is_explained else ""
        self._prose.object = sheet("cautions", lesson) + verdict + lesson.prose.get(stage, "")
        fields = {"predict": "choices", "questions": "questions"}.get(stage)
        self._sheet.param.update(html=sheet(fields, lesson) if fields else "", visible=bool(fields))
        self._tries.visible = not fields
        last = "Next lesson" if self._following else "Finish"
        self._next.label = _LEADS_TO.get(self._next_stage or "", last)

    def _on_press(self, pressed: str) -> None:
        if pressed == "chosen":
            return self._go_to("try")
        question, variant = map(int, pressed.split())
        if measurement := self._lesson.questions[question].measurement:
            self._session.adopt(measurement.variants[variant].scenario, restart=True)
            self._session.focus_on(measurement.tracker)
            self._session.layout.playing.value = True
        return None

    def _try(self, pressed: LessonButton) -> None:
        if pressed.restart or pressed.changes:
            self._session.change(pressed.changes, pressed.restart)
        if "trackers" in pressed.changes:
            self._session.focus_on(pressed.changes["trackers"][0])
        if pressed.place is not None:
            self._session.act_on(PlaceEstimate(pressed.place))
        if pressed.play:
            self._session.layout.playing.value = True

    def _go_on(self) -> None:
        if self._next_stage:
            self._go_to(self._next_stage)
        elif self._following:
            self._view.begin(self._following.scenario, self._following)
        else:
            self._view.begin(Scenario())
            self._session.notices.tell(
                "That was the last lesson. Here is the whole page to play with."
            )

    def _leave(self) -> None:
        """With the aim left as it is, every tracker would seem to do equally well."""
        aim = {key: SETTINGS[key].default for key in ("aim", "beam_deg")}
        self._view.begin(self._session.scenario.replace(**aim))
