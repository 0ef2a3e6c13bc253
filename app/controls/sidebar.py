"""The sidebar: a few settings in front, the race, and all the rest folded away."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from html import escape
from typing import Any

import panel as pn
from panel.viewable import Viewable

from beamcore.scenario import SETTINGS

from ..lessons.lesson import Lesson
from ..look.glossary import glossed
from ..look.parts import Fold, Part, Readout, box, styled
from ..look.wording import describe_changes
from ..view import View
from .control import Control
from .report import Report
from .stops import front


class Sidebar(Part):
    def __init__(self, view: View) -> None:
        self._view, self._session = view, view.session
        self._controls: dict[str, Control] = {}
        self._groups: dict[str, pn.Column] = {}
        self._in_front: list[str] = []
        self.widgets: Mapping[str, Any] = _Widgets(self.control)
        self.lesson = box("lesson-place")
        self._front = box("front")
        stage = view.session.stage
        race = box("race", self.control("trackers").view, stage.scores, stage.earlier)
        self._report = Report()
        about = "The array, the motion, the channel and the run."
        self.more = Fold("More settings", self._folds, "fold more", about)
        self._given = Readout(**styled("given fine"))
        folded = box("folded", self._report.root, self.more)
        self.root = box("side card", self.lesson, self._front, race, self._given, folded)
        view.on_change(self._show)

    def control(self, key: str) -> Control:
        """A setting's control, which is built when it is first wanted."""
        if key not in self._controls:
            self._controls[key] = Control(key, self._session)
        return self._controls[key]

    def _show(self) -> None:
        scenario, lesson = self._session.scenario, self._view.lesson_in_sight
        for control in self._controls.values():
            control.show(scenario)
        keys = lesson.controls if lesson else front(scenario)
        if (keys := [key for key in keys if key != "trackers"]) != self._in_front:
            # A control must leave its old place before it takes a new one.
            self._fill_groups(without=[*keys, *self._in_front])
            self._front.objects = [self.control(key).view for key in keys]
            self._in_front = keys
            self._fill_groups(without=keys)
        self._given.html = _given_by(lesson) if lesson else ""
        self._report.show(scenario)

    def _folds(self) -> Viewable:
        groups = dict.fromkeys(setting.group for setting in SETTINGS.values())
        folds = (Fold(g, partial(self._group, g), "fold group") for g in groups)
        return box("groups", *folds)

    def _group(self, name: str) -> Viewable:
        self._groups[name] = box("members")
        self._fill_groups(without=self._in_front)
        return self._groups[name]

    def _fill_groups(self, without: list[str]) -> None:
        for name, group in self._groups.items():
            keys = [k for k, s in SETTINGS.items() if s.group == name and k != "trackers"]
            views = [self.control(key).view for key in keys if key not in without]
            if views != group.objects:
                group.objects = views


def _given_by(lesson: Lesson) -> str:
    """A lesson's own settings that have no control in it. The table names the trackers."""
    changes = lesson.scenario.changes().items()
    unseen = {key: value for key, value in changes if key not in (*lesson.controls, "trackers")}
    words = escape(describe_changes(unseen))
    return glossed(f"<p>This lesson also sets: {words}.</p>") if unseen else ""


class _Widgets(Mapping[str, Any]):
    """Each setting's widget, by key."""

    def __init__(self, control: Callable[[str], Control]) -> None:
        self._control = control

    def __getitem__(self, key: str) -> Any:
        return self._control(key).field

    def __iter__(self) -> Iterator[str]:
        return iter(SETTINGS)

    def __len__(self) -> int:
        return len(SETTINGS)
