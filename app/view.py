"""What is in view: the tab, the lesson and its stage, and Explore's experiment."""

from collections.abc import Callable, Mapping
from typing import Any

import param
from param.parameterized import batch_call_watchers

from beamcore import Scenario

from .lessons import STAGES, Lesson
from .live.session import Session

TABS = ("live", "lessons", "explore")
FIRST_VIEW = {"tab": TABS[0], "lesson_stage": STAGES[0]}


class View(param.Parameterized):
    tab = param.String(TABS[0])
    lesson = param.ClassSelector(class_=Lesson)
    lesson_stage = param.String(STAGES[0])
    experiment = param.String()
    explore_form = param.Dict({}, doc="What has been entered in Explore's form, by field.")
    explore_script = param.String(doc="The script of Explore's latest job.")
    awaited = param.Dict(
        {}, doc="The files that the settings are meant for: by key, a path, or '' for any name."
    )
    begun = param.Event(doc="Something new was opened.")

    def __init__(self, session: Session, lessons: Mapping[str, Lesson]) -> None:
        super().__init__()
        self.session, self.lessons = session, lessons
        self.param.watch(lambda *_: session.notices.withdraw(), ["tab", "lesson_stage"])

    @property
    def lesson_in_sight(self) -> Lesson | None:
        """A lesson stays open behind the other tabs, but rules only the live one."""
        return self.lesson if self.tab == "live" else None

    def begin(self, scenario: Scenario, lesson: Lesson | None = None, **where: Any) -> None:
        """Open something new, from its first slot, in the live tab unless `where` has another."""
        # No watcher may see the new scenario in the old view, or Back would lead there.
        with batch_call_watchers(self):
            self.param.update(lesson=lesson, begun=True, **FIRST_VIEW | {"awaited": {}} | where)
            self.session.begin(scenario, lesson.view_options if lesson else None)

    def on_change(self, show: Callable[[], object]) -> None:
        """Call `show` now, and whenever the view or the scenario changes."""
        self.session.param.watch(lambda _: show(), "scenario")
        shown = ["tab", "lesson", "lesson_stage", "experiment", "explore_form", "awaited"]
        self.param.watch(lambda *_: show(), shown)
        show()


def first_experiment(scenario: Scenario) -> str:
    """What Explore opens on, unless it is told."""
    return "pilot-rate" if scenario.motion in ("track", "drive-by") else "sweep"
