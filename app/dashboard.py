"""The dashboard: the sidebar beside three tabs."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import panel as pn
import param
from panel.viewable import Viewable

from beamcore import Scenario
from beamcore.scenario import what_was_read

from .controls.chips import Chips
from .controls.sidebar import Sidebar
from .explore.tab import ExploreTab
from .lessons.library import Lesson, load_lessons
from .lessons.panes import LessonPane, shelf
from .live.run import LiveRun
from .live.session import Session
from .live.stage import Stage
from .look.glossary import glossary_html
from .look.notices import Dialog, Notices
from .look.parts import box, brand, button, markup, styled
from .sharing.link import TABS, first_experiment
from .sharing.loading import Loader
from .sharing.menus import Menus


class Dashboard(pn.viewable.Viewer):
    """Beamcore's dashboard, for a notebook cell or a Panel app of your own.

    `widgets` holds each setting's Panel widget by key. Setting a widget's value, or `scenario`,
    acts on the run from the slot on screen.
    """

    scenario = param.ClassSelector(
        class_=Scenario, default=Scenario(), allow_None=False, doc="The settings as they now are."
    )

    def __init__(self, scenario: Scenario | None = None, **params: Any) -> None:
        super().__init__(scenario=scenario or Scenario(), **params)
        what_was_read(self.scenario)  # so that a bad file is refused here
        self._stage = stage = Stage(own_page=self._own_page)
        self._session = session = Session(stage, Notices())
        self._open()
        dialog = Dialog()
        loader = Loader(session, dialog)
        self._sidebar, self._chips = Sidebar(session), Chips(session)
        self.widgets: Mapping[str, Any] = self._sidebar.widgets
        tabs = {tab.capitalize(): tab for tab in TABS}
        self._tab = pn.widgets.RadioButtonGroup(options=tabs, **styled("tabs"))
        self._shelf, self._bench = box("shelf-place"), box("explore-place")
        self._explore: ExploreTab | None = None
        self._lesson_pane: LessonPane | None = None
        menus = Menus(session, dialog)
        glossary = button(
            "Glossary",
            "glossary",
            "What the words on this page mean.",
            lambda: dialog.ask("Glossary", markup("entries", glossary_html()), Close=None),
        )
        tools = box("tools row", menus.file, menus.share, glossary, stage.presenter, stage.theme)
        stage.transport.append(self._actions())
        stage.workspace.objects = [self._sidebar, *stage.workspace, self._shelf, self._bench]
        self._view = box(
            "beamcore" + " own-page" * self._own_page,
            box("top row", brand(), self._tab, self._chips, tools),
            stage.workspace, session.notices, dialog, loader.picker, stage.player,
            sizing_mode="stretch_width",
        )  # fmt: skip
        self._tab.param.watch(self._choose_tab, "value")
        session.param.watch(self._show_scenario, "scenario")
        session.param.watch(self._show_lesson, "begun")
        session.param.watch(self._show_tab, ["tab", "lesson", "lesson_stage", "scenario"])
        self._show_scenario()
        self._show_lesson()
        self._show_tab()

    def __panel__(self) -> Viewable:
        return self._view

    #: Whether the whole page is this dashboard's, with its keys and its address bar.
    _own_page = False

    @property
    def _lessons(self) -> Mapping[str, Lesson]:
        return _built_in_lessons()

    def _open(self) -> None:
        self._session.begin(self.scenario)

    def _actions(self) -> Viewable:
        session = self._session
        about = "Keep this run as ghost traces, then change a setting to compare."
        pin = pn.widgets.Toggle(label="Pin", **styled("pin", about))
        pin.param.watch(lambda event: session.pin(event.new), "value")
        session.param.watch(lambda event: pin.param.update(value=event.new), "pinned")
        sweep = button("Sweep again", "sweep", "Start every tracker afresh from a coarse sweep.",
                       lambda: session.do(LiveRun.sweep_again))  # fmt: skip
        block = button("Hold to block", "block", "The direct path is blocked while you hold this.")
        session.param.watch(
            lambda e: block.param.update(disabled=bool(e.new.beam_powers)), "scenario"
        )
        block.disabled = bool(session.scenario.beam_powers)
        return box("actions row", sweep, block, pin)

    @param.depends("scenario", watch=True)
    def _take_scenario(self) -> None:
        if self.scenario != self._session.scenario:
            what_was_read(self.scenario)
            self._session.adopt(self.scenario)

    def _show_scenario(self, *events: Any) -> None:
        self.scenario = self._session.scenario

    def _show_lesson(self, *events: Any) -> None:
        if self._lesson_pane:
            self._lesson_pane.close()
        self._lesson_pane = None
        if lesson := self._session.lesson:
            shelved = [*self._lessons.values(), None]
            following = shelved[shelved.index(lesson) + 1]
            self._lesson_pane = LessonPane(self._session, lesson, following)
        self._sidebar.lesson.objects = [self._lesson_pane] if self._lesson_pane else []

    def _choose_tab(self, event: Any) -> None:
        """Explore's first experiment is chosen before its tab, or Back would take two steps."""
        session = self._session
        if event.new == "explore" and not session.experiment:
            session.experiment = first_experiment(session.scenario)
        session.tab = event.new

    def _show_tab(self, *events: Any) -> None:
        session = self._session
        tab = self._tab.value = session.tab
        if tab == "lessons" and not self._shelf.objects:
            self._shelf.append(shelf(session, self._lessons))
        if tab == "explore" and not self._explore:
            self._explore = ExploreTab(session)
            self._bench.append(self._explore.__panel__())
            self._sidebar.more.opened.value = True
        classes = ["workspace", f"on-{tab}"]
        if (lesson := session.lesson) and tab == "live":
            classes += ["in-lesson", "racing" if "trackers" in lesson.controls else "no-race"]
            classes += [f"at-{session.lesson_stage}"]
            classes += [] if session.scenario.tracked else ["untracked"]
        self._stage.workspace.css_classes = classes


_built_in_lessons = cache(load_lessons)
