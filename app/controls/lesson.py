"""The list of lessons, and the lesson in the sidebar. A lesson's HTML is already sanitised."""

from functools import partial
from html import escape
from itertools import groupby, starmap

import panel as pn
from panel.viewable import Viewable

from beamcore import Scenario
from beamcore.scenario import SETTINGS

from ..lessons import STAGES, Lesson, LessonButton
from ..live.gestures import PlaceEstimate
from ..ui.widgets import Part, box, button, markup, styled
from ..view import View

_STAGES = {f"{number} {stage.capitalize()}": stage for number, stage in enumerate(STAGES, 1)}


def lesson_list(view: View) -> Viewable:
    def card(number: int, lesson: Lesson) -> Viewable:
        words = {"number": str(number), "summary": lesson.summary}
        begin = partial(view.begin, lesson.scenario, lesson)
        return button(lesson.title, "lesson-card", "", begin, **words)

    lead = "Each takes a few minutes: predict what will happen, try it, then read why."
    groups = box("lesson-groups")
    for group, lessons in groupby(enumerate(view.lessons.values()), lambda item: item[1].group):
        heading = markup("lesson-group", f"<h3>{escape(group)}</h3>")
        groups.append(box("cards", heading, *starmap(card, lessons)))
    return box("shelf", markup("lead", f"<h2>Lessons</h2><p>{lead}</p>"), groups)


class LessonPane(Part):
    """Predict, try, explain."""

    def __init__(self, view: View, lesson: Lesson) -> None:
        self._view, self._session, self._lesson = view, view.session, lesson
        listed = [*view.lessons.values(), None]
        self._following = listed[listed.index(lesson) + 1]
        self._prediction: int | None = None
        about = "Leave the lesson, and keep its settings."
        leave = button("Leave the lesson", "quiet square close leave", about, self._leave)
        heading = box("row heading", markup("title", f"<h2>{escape(lesson.title)}</h2>"), leave)
        self._stage = pn.widgets.RadioButtonGroup(options=_STAGES, **styled("stages"))
        self._stage.param.watch(lambda event: self._go_to(event.new), "value")
        self._watcher = view.param.watch(lambda _: self._show(), "lesson_stage")
        self._prose = markup("prose")
        self._choices = box("choices", *map(self._choice, range(len(lesson.choices))))
        tries = (button(a.label, "", act=partial(self._try, a)) for a in lesson.buttons)
        self._tries = box("row tries", *tries)
        self._next = button("", "primary next", act=self._go_on)
        parts = heading, self._stage, self._prose, self._choices, self._tries, self._next
        self.root = box("lesson", *parts)
        self._show()

    def close(self) -> None:
        self._view.param.unwatch(self._watcher)

    def _go_to(self, stage: str) -> None:
        self._view.lesson_stage = stage

    def _choice(self, number: int) -> Viewable:
        """A button's label can only be text, so the formulas are laid over it."""

        def choose() -> None:
            self._prediction = number
            self._go_to("try")

        choice = self._lesson.choices[number]
        face = markup("face", f'<div aria-hidden="true">{choice.html}</div>')
        return box("choice", button(choice.words or str(number + 1), "under", act=choose), face)

    def _show(self) -> None:
        stage, lesson = self._view.lesson_stage, self._lesson
        self._stage.value = stage
        verdict = self._verdict() if stage == "explain" and lesson.choices else ""
        self._prose.object = verdict + lesson.prose[stage]
        self._choices.visible, self._tries.visible = stage == "predict", stage != "predict"
        last = "Next lesson" if self._following else "Finish"
        self._next.label = {"predict": "Try it", "try": "Explain", "explain": last}[stage]

    def _verdict(self) -> str:
        right = self._lesson.answer - 1
        opening = {None: "", right: "You were right. "}.get(self._prediction, "Not quite. ")
        return f'<p class="verdict">{opening}The answer: {self._lesson.choices[right].html}</p>'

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
        if self._stage.value != "explain":
            self._go_to(STAGES[STAGES.index(self._stage.value) + 1])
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
