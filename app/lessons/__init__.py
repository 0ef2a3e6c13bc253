"""Guided lessons. Each TOML file in this folder is one, and `library` reads it into a `Lesson`."""

from dataclasses import dataclass
from typing import Any

from beamcore import Scenario

from ..live.options import ViewOptions
from ..ui.wording import with_unit

TEXT_STAGES = ("predict", "try", "explain")
STAGES = (*TEXT_STAGES, "questions")
#: The metrics that a student can read from the score table, or from the note under it.
TABLE_METRICS = ["capacity_share", "perfect_share", "rms_error_deg"]
TABLE_METRICS += ["time_locked", "mean_rate", "mean_rate_mbps"]


@dataclass(frozen=True)
class Choice:
    """A possible prediction, as clean HTML and as plain words."""

    html: str
    words: str


@dataclass(frozen=True)
class LessonButton:
    """What one of a lesson's buttons does."""

    label: str
    changes: dict[str, Any]
    place: float | None
    play: bool
    restart: bool


@dataclass(frozen=True)
class Variant:
    """The run that a numeric question asks one student about."""

    scenario: Scenario
    #: The settings that the question gives, in the page's words.
    label: str


@dataclass(frozen=True)
class Measurement:
    """What a numeric question asks for. The right value is worked out only when marking."""

    variants: list[Variant]
    tracker: str
    metric: str
    unit: str
    #: In `unit`, or if it is `relative`, as a fraction of the right value.
    tolerance: float
    relative: bool

    @property
    def tolerance_in_words(self) -> str:
        if self.relative:
            return f"{100 * self.tolerance:g}% of the right value"
        points = "percentage point" + "s" * (self.tolerance != 1)
        unit = points if self.unit == "%" else self.unit
        return with_unit(f"±{self.tolerance:g}", unit)


@dataclass(frozen=True)
class Question:
    #: The key of its answers. It changes when something else is asked.
    key: str
    html: str
    words: str
    #: Without one, the answer is a few sentences.
    measurement: Measurement | None = None

    @property
    def variant_count(self) -> int:
        return len(self.measurement.variants) if self.measurement else 0


@dataclass(frozen=True, eq=False)
class Lesson:
    #: Its key in links: the file's name, less any leading number.
    name: str
    #: A digest of all that its file says.
    edition: str
    title: str
    summary: str
    #: The heading under which it is listed.
    group: str
    scenario: Scenario
    #: Clean HTML for each of `TEXT_STAGES`.
    prose: dict[str, str]
    prediction: Question
    choices: list[Choice]
    #: The number of the right choice, counting from 1.
    answer: int
    questions: list[Question]
    buttons: list[LessonButton]
    controls: list[str]
    view_options: ViewOptions

    @property
    def stages(self) -> tuple[str, ...]:
        return STAGES if self.questions else TEXT_STAGES

    @property
    def asks_of_the_table(self) -> bool:
        measurements = filter(None, (question.measurement for question in self.questions))
        return any(measurement.metric in TABLE_METRICS for measurement in measurements)
