"""The page's address: reading and writing links, and keeping the browser's history in step."""

from collections.abc import Mapping
from itertools import chain
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import param
from panel.custom import JSComponent

from beamcore import Scenario
from beamcore.errors import closest, quoted
from beamcore.experiments import EXPERIMENTS
from beamcore.scenario import (
    FILE_MOTIONS,
    FILE_SETTINGS,
    as_text,
    file_of,
    from_query,
    migrated,
    reading_options,
    to_query,
)
from beamcore.trackers import LOADED

from ..lessons import STAGES, Lesson
from ..ui.assets import script
from ..ui.widgets import styled
from ..ui.wording import with_labels
from ..view import FIRST_VIEW, TABS, View, first_experiment

#: Each key on what is in view: the view's parameter that it sets, and its values.
_VIEWS = {
    "tab": ("tab", TABS),
    "experiment": ("experiment", ("sweep", *EXPERIMENTS)),
    "stage": ("lesson_stage", STAGES),
}
_MAX_KEYS = 100
#: The start of each key that fills a field of Explore's form.
_FORM = "explore_"


class Link(NamedTuple):
    scenario: Scenario
    lesson: Lesson | None
    #: Values for the view's parameters.
    view: dict[str, Any]
    #: One for each part that cannot be used.
    notices: list[str]


def read_link(query: str, lessons: Mapping[str, Lesson], loaded: Scenario | None = None) -> Link:
    """What a query opens. If it asks for the motion of `loaded`, it gets that one's files."""
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    keys, notices = dict(pairs[:_MAX_KEYS]), []
    if len(pairs) > _MAX_KEYS:
        notices.append(f"Only the first {_MAX_KEYS} keys of a link are read.")
    form = {key.removeprefix(_FORM): keys.pop(key) for key in list(keys) if key.startswith(_FORM)}
    if LOADED and not keys.keys() - _VIEWS:
        keys["trackers"] = as_text(with_plugins(Scenario()).trackers)
    lesson = _lesson_named(keys.pop("lesson", ""), lessons, notices)
    view: dict[str, Any] = dict(FIRST_VIEW)
    for key, (parameter, values) in _VIEWS.items():
        if (value := keys.pop(key, "")) in values:
            view[parameter] = value
        elif value:
            notices.append(f"There is no {key} {quoted(value)}. Choose from {', '.join(values)}.")
    if lesson and view["lesson_stage"] not in lesson.stages:
        notices.append("This lesson has no questions.")
        view["lesson_stage"] = STAGES[0]
    base = lesson.scenario if lesson else Scenario()
    keys = migrated(keys, base.motion)  # which depends on the motion
    motion = keys.pop("motion") if keys.get("motion") in FILE_MOTIONS else ""
    if loaded and motion == loaded.motion:
        base = base.replace(
            **{key: file for key in FILE_SETTINGS if (file := getattr(loaded, key))}
        )
    else:
        stated = (kind for kind in FILE_MOTIONS if keys.keys() & reading_options(kind))
        view["awaited"] = dict.fromkeys([motion] if motion else list(stated)[:1], "")
    scenario, refusals = from_query(keys, base)
    if view["tab"] == "explore":
        view.setdefault("experiment", first_experiment(scenario))
        view["explore_form"] = form
    return Link(scenario, lesson, view, notices + [with_labels(why, keys=True) for why in refusals])


def _lesson_named(name: str, lessons: Mapping[str, Lesson], notices: list[str]) -> Lesson | None:
    """A name that is mistyped gets the nearest lesson, if one is near."""
    if not name or name in lessons:
        return lessons.get(name)
    if near := closest(name, lessons):
        notices.append(f"There is no lesson {quoted(name)}. This is the nearest: {near}.")
    else:
        notices.append(f"There is no lesson {quoted(name)}. See the Lessons tab for the list.")
    return lessons.get(near)


def with_plugins(scenario: Scenario) -> Scenario:
    """The scenario with its default trackers, and every plug-in that can run on it."""
    own = chain(*LOADED.values())
    fit = [name for name in own if name in scenario.possible_trackers]
    return scenario.replace(trackers=[*scenario.replace(trackers=None).trackers, *fit])


def link_query(view: View) -> str:
    """A link's query. With a lesson, it also undoes whatever the reader has put back."""
    scenario, lesson, keys = view.session.scenario, view.lesson, {}
    if view.tab != TABS[0]:
        keys["tab"] = view.tab
    if view.tab == "explore" and view.experiment:
        keys["experiment"] = view.experiment
        keys |= {_FORM + field: text for field, text in view.explore_form.items()}
    if lesson:
        keys["lesson"] = lesson.name
        if view.lesson_stage != STAGES[0]:
            keys["stage"] = view.lesson_stage
        keys |= {
            key: as_text(value)
            for key, value in scenario.changes(lesson.scenario).items()
            if key not in (*scenario.changes(), *FILE_SETTINGS, "seed")
        }
    awaited = [kind for kind in FILE_MOTIONS if kind in view.awaited]
    if awaited and "motion" not in {*keys, *scenario.changes()}:
        keys["motion"] = awaited[0]
        if "trackers" in scenario.given().keys() - scenario.changes():  # a file has other defaults
            keys["trackers"] = as_text(scenario.trackers)
    return "&".join(filter(None, [urlencode(keys, safe=",:"), to_query(scenario)]))


class AddressBar(JSComponent):
    """It sends `{visit, query}` for Back and Forward, and `{ping}` to test the connection."""

    address = param.Dict(
        {},
        doc="The `query` and `title` to show, the latest `visit`, and what a reload `loses`.",
    )
    pong = param.Integer(0)

    _esm = script("address")


class Address:
    def __init__(self, view: View, query: str) -> None:
        self._view, self._session = view, view.session
        self._visit = 0
        #: The latest scenario with a file, which a link cannot carry and Back must not lose.
        self._loaded: Scenario | None = None
        #: The queries that were written with that very file. Others had another file's options.
        self._queries_of_file: set[str] = set()
        self.bar = AddressBar(**styled("unseen"))
        self.bar.on_msg(self._on_message)
        link = read_link(query, view.lessons)
        view.begin(link.scenario, link.lesson, **link.view)
        view.session.notices.tell(*link.notices)
        view.session.param.watch(lambda _: self._show(), "pinned")
        view.on_change(self._show)

    def revisit(self, query: str) -> None:
        """Go to an address of the history. The run goes on, if it is still the same one."""
        view = self._view
        loaded = self._loaded if query.removeprefix("?") in self._queries_of_file else None
        link = read_link(query, view.lessons, loaded)
        if (link.scenario, link.lesson) == (self._session.scenario, view.lesson):
            view.param.update(**link.view)
        else:
            view.begin(link.scenario, link.lesson, **link.view)
        self._session.notices.tell(*link.notices)

    def _on_message(self, event: Any) -> None:
        match event.data:
            case {"ping": int(number)}:
                self.bar.pong = number
            case {"visit": int(visit), "query": str(query)}:
                self.revisit(query)
                self._visit = visit
                self._show()

    def _show(self) -> None:
        session, loses, query = self._session, [], link_query(self._view)
        if session.pinned:
            loses.append("the pinned run")
        if file := file_of(session.scenario):
            if self._loaded and file_of(self._loaded) != file:
                self._queries_of_file.clear()
            self._loaded = session.scenario
            self._queries_of_file.add(query)
            loses.append(f"the file {quoted(file.name)}")
        if self._view.experiment:
            loses.append("Explore’s results")
        title = " · ".join(filter(None, [_heading(self._view), "Beamcore"]))
        self.bar.address = {"query": query, "title": title, "visit": self._visit, "loses": loses}


def _heading(view: View) -> str:
    if view.tab == "explore":
        experiment = EXPERIMENTS.get(view.experiment)
        return experiment.title if experiment else "Parameter sweep"
    if view.tab == "lessons":
        return "Lessons"
    if view.lesson:
        return f"{view.lesson.title}: {view.lesson_stage}"
    file = file_of(view.session.scenario)
    return file.name if file else ""
