"""Guided lessons. Each TOML file in this folder is one, and `library` reads it into a `Lesson`."""

from dataclasses import dataclass
from typing import Any

from beamcore import Scenario

from ..live.options import ViewOptions

STAGES = ("predict", "try", "explain")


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


@dataclass(frozen=True, eq=False)
class Lesson:
    #: Its key in links: the file's name, less any leading number.
    name: str
    title: str
    summary: str
    #: The heading under which it is listed.
    group: str
    scenario: Scenario
    #: Clean HTML for "predict", "try" and "explain".
    prose: dict[str, str]
    choices: list[Choice]
    #: The number of the right choice, counting from 1.
    answer: int
    buttons: list[LessonButton]
    controls: list[str]
    view_options: ViewOptions
