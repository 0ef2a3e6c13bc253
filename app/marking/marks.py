"""Marking hand-ins. Only the lessons say what is simulated, and each variant is simulated once."""

import math
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from beamcore import Scenario, Simulation, run
from beamcore.errors import IdleSettingWarning, counted, listed, quoted
from beamcore.simulation import beam_figures

from ..lessons import Lesson, Measurement, Question
from ..lessons.questions import BEAM_FIGURES
from ..ui.wording import with_unit
from .hand_ins import Answer, HandIn, by_student, number_in, variant_of

RIGHT, _BLANK, _UNREADABLE = "Right", "No answer", "Not a number"
_TOO_LOW, _TOO_HIGH, _WRITTEN, _UNMARKED = "Too low", "Too high", "Answered", "Not marked"
_NO_PREDICTION = "No prediction"


def right_value(measurement: Measurement, scenario: Scenario) -> float | None:
    """In the question's unit. It is None if the run has no such value."""
    name, metric = measurement.tracker, measurement.metric
    if metric in BEAM_FIGURES:
        simulation = Simulation(scenario)
        reading, front_end = simulation.read().trackers[name], simulation.channel.front_end
        figures = beam_figures(front_end.first_trial, reading.data_beam, reading.estimate)
        values = figures.peak_db, figures.widths_deg[0], figures.sidelobe_db
        value = dict(zip(BEAM_FIGURES, values, strict=True))[metric].item(0)
    else:
        with warnings.catch_warnings(action="ignore", category=IdleSettingWarning):
            value = run(scenario, metrics=metric).summary()["trackers"][name][metric]
    if value is None or not math.isfinite(value):
        return None
    return 100 * value if measurement.unit == "%" else value


class Marked(NamedTuple):
    """One student's answer to one question."""

    student: str
    answer: Answer
    outcome: str
    number: float | None = None
    right_value: float | None = None


class Share(NamedTuple):
    """One part of the class."""

    words: str
    students: int
    is_right: bool
    #: For a choice of the lesson's, its clean HTML.
    html: str = ""


@dataclass
class MarkedQuestion:
    lesson: Lesson
    question: Question
    #: "prediction", or "q1" and so on.
    label: str
    hand_ins: Sequence[HandIn]

    @cached_property
    def right_values(self) -> list[float | None]:
        if not (measurement := self.question.measurement):
            return []
        return [right_value(measurement, variant.scenario) for variant in measurement.variants]

    @cached_property
    def earns_a_mark(self) -> bool:
        """If one variant has no value, nobody is marked, so that all have the same chance."""
        return bool(self.right_values) and None not in self.right_values

    @cached_property
    def answers(self) -> list[Marked]:
        return [self._marked(hand_in) for hand_in in self.hand_ins]

    @property
    def is_prediction(self) -> bool:
        return self.question is self.lesson.prediction

    def split(self) -> list[Share]:
        counts = Counter(marked.outcome for marked in self.answers)
        if self.is_prediction:
            shares = [
                Share(choice.words, counts[str(number)], number == self.lesson.answer, choice.html)
                for number, choice in enumerate(self.lesson.choices, 1)
            ]
            return [*shares, Share(_NO_PREDICTION, counts[_NO_PREDICTION], False)]
        outcomes = [RIGHT, _TOO_LOW, _TOO_HIGH, _UNREADABLE] if self.earns_a_mark else []
        outcomes = outcomes or [_UNMARKED if self.question.measurement else _WRITTEN]
        return [Share(words, counts[words], words == RIGHT) for words in (*outcomes, _BLANK)]

    def answer_key(self) -> Iterator[tuple[str, str]]:
        """Each variant's right value and its settings, in words."""
        if self.earns_a_mark and (measurement := self.question.measurement):
            for value, variant in zip(self.right_values, measurement.variants, strict=True):
                yield with_unit(f"{value:.4g}".replace("-", "−"), measurement.unit), variant.label

    def _marked(self, hand_in: HandIn) -> Marked:
        student, answer = hand_in.student, hand_in.answer(self.lesson.name, self.question.key)
        if self.is_prediction:
            chosen = answer.text in map(str, range(1, len(self.lesson.choices) + 1))
            return Marked(student, answer, answer.text if chosen else _NO_PREDICTION)
        if not (measurement := self.question.measurement):
            return Marked(student, answer, _WRITTEN if answer.text else _BLANK)
        right = self.right_values[variant_of(student, self.question.variant_count)]
        number = number_in(answer.text)
        if not answer.text:
            outcome = _BLANK
        elif right is None or not self.earns_a_mark:
            outcome = _UNMARKED
        else:
            outcome = _UNREADABLE if number is None else judged(number, right, measurement)
        return Marked(student, answer, outcome, number, right)


def judged(number: float, right: float, measurement: Measurement) -> str:
    tolerance = measurement.tolerance * (abs(right) if measurement.relative else 1)
    tolerance = max(tolerance, _last_digit(measurement, right) / 2)
    if math.isclose(number, right, abs_tol=tolerance * (1 + 1e-9)):
        return RIGHT
    return _TOO_LOW if number < right else _TOO_HIGH


def _last_digit(measurement: Measurement, value: float) -> float:
    """How finely the page shows a value. A student who copies it must not lose the mark."""
    if measurement.metric == "rms_error_deg":
        return 0.01 if value < 9.995 else 1
    if measurement.metric == "mean_rate_mbps":
        return 1 if value >= 100 else 0.1
    return {"bit/s/Hz": 0.01, "%": 0.1, "dB": 0.1, "°": 0.1}.get(measurement.unit, 0)


@dataclass
class Marks:
    #: One for each student.
    hand_ins: list[HandIn]
    #: By lesson, its prediction and its questions.
    lessons: dict[Lesson, list[MarkedQuestion]]
    #: For each student, what the lecturer should know of their files.
    notes: list[list[str]]
    #: The same for the questions.
    problems: list[str] = field(default_factory=list)

    @property
    def questions(self) -> list[MarkedQuestion]:
        return [question for own in self.lessons.values() for question in own]

    @property
    def out_of(self) -> int:
        return sum(question.earns_a_mark for question in self.questions)

    @cached_property
    def totals(self) -> list[int]:
        numeric = [question for question in self.questions if question.earns_a_mark]
        students = range(len(self.hand_ins))
        return [sum(own.answers[n].outcome == RIGHT for own in numeric) for n in students]


def mark(hand_ins: list[HandIn], course: Mapping[str, Lesson], only: Sequence[str] = ()) -> Marks:
    """Mark the lessons named by `only`, or else each one that any student has started."""
    files = by_student(hand_ins)
    latest = [own[0] for own in files]
    started = {name for hand_in in latest for name in hand_in.lessons}
    chosen = only or started
    lessons = [lesson for name, lesson in course.items() if name in chosen]
    notes = [[*_on_files(own), *_on_lessons(own[0], course, lessons)] for own in files]
    marks = Marks(latest, {lesson: _questions_of(lesson, latest) for lesson in lessons}, notes)
    for own in marks.questions:
        if own.question.measurement and not own.earns_a_mark:
            marks.problems.append(
                f"The lesson {quoted(own.lesson.name)} gives no {own.question.measurement.metric} "
                f"for {own.label}, so that is not marked. Check its settings and its tracker."
            )
    if left_out := [name for name in course if name in started and name not in chosen]:
        marks.problems.append(f"`only` leaves out the answers to {', '.join(left_out)}.")
    return marks


def _questions_of(lesson: Lesson, hand_ins: Sequence[HandIn]) -> list[MarkedQuestion]:
    asked = {"prediction": lesson.prediction} if lesson.choices else {}
    asked |= {f"q{number}": question for number, question in enumerate(lesson.questions, 1)}
    return [MarkedQuestion(lesson, own, label, hand_ins) for label, own in asked.items()]


def _on_files(files: list[HandIn]) -> Iterator[str]:
    for other in files[1:]:
        yield (
            f"{quoted(other.file, 200)} is also from {quoted(other.student)}, and is not marked. "
            f"{quoted(files[0].file, 200)} is, as it is not older. To use the other, remove it."
        )


def _on_lessons(
    hand_in: HandIn, course: Mapping[str, Lesson], marked: Sequence[Lesson]
) -> Iterator[str]:
    whose = f"{quoted(hand_in.file, 200)} from {quoted(hand_in.student)}"
    if unknown := [quoted(name) for name in hand_in.lessons if name not in course]:
        yield (
            f"{whose} answers {counted(len(unknown), 'unknown lesson')}: {listed(unknown, 20)}. "
            "Give their folder to `lessons`."
        )
    for lesson in (lesson for lesson in marked if lesson.name in hand_in.lessons):
        edition, answers = hand_in.lessons[lesson.name]
        asked = [question.key for question in (lesson.prediction, *lesson.questions)]
        stale = [quoted(own.text) for key, own in answers.items() if own.text and key not in asked]
        changed = f"{whose}: the lesson {quoted(lesson.name)} has changed since it was answered."
        if stale:
            yield (
                f"{changed} It no longer asks for {listed(stale, 5)} in that way. "
                "To count that, mark with the lesson's earlier file."
            )
        elif edition != lesson.edition:
            yield f"{changed} All its answers still count."
        for number, question in enumerate(lesson.questions, 1):
            if fault := _fault_of(hand_in.answer(lesson.name, question.key), question, hand_in):
                yield f"{whose}: q{number} of {quoted(lesson.name)} {fault}"


def _fault_of(answer: Answer, question: Question, hand_in: HandIn) -> str:
    if not (answer.text and question.measurement):
        return ""
    if number_in(answer.text) is None:
        return f"is {quoted(answer.text)}, which is not a number. Mark it yourself."
    if answer.variant != variant_of(hand_in.student, question.variant_count):
        return "was answered for another name's settings. It is marked against this name's."
    return ""
