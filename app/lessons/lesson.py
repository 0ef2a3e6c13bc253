"""What a lesson is, once it has been read."""

from dataclasses import dataclass
from typing import Any

from beamcore import Scenario

from ..live.staging import Staging

STAGES = ("predict", "try", "explain")


@dataclass(frozen=True)
class Attempt:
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
    scenario: Scenario
    #: Clean HTML for "predict", "try" and "explain", and for each choice.
    prose: dict[str, str]
    choices: list[str]
    #: The number of the right choice, counting from 1.
    answer: int
    attempts: list[Attempt]
    controls: list[str]
    staging: Staging
