"""The dashboard: the sidebar beside three tabs."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import param
from panel.viewable import Viewable

from beamcore import Scenario
from beamcore.scenario import what_was_read

from .backend import Backend
from .controls.chips import Chips
from .controls.homework import Homework
from .controls.lesson import LessonPane
from .controls.sidebar import Sidebar
from .explore.tab import ExploreTab
from .lessons import Lesson
from .live.layout import LiveLayout
from .live.run import LiveRun
from .live.session import Session
from .sharing.link import Address
from .sharing.loading import Loader
from .sharing.menus import Menus
from .ui.glossary import glossary_html
from .ui.notices import Dialog
from .ui.widgets import box, brand, button, markup, styled
from .view import TABS, View, first_experiment


class DashboardViewer(pn.viewable.Viewer):
    """Given a link's `query`, it opens on that, and the page's keys and address bar are its own."""

    scenario = param.ClassSelector(
        class_=Scenario, default=Scenario(), allow_None=False, doc="The settings as they now are."
    )

    def __init__(
        self,
        backend: Backend,
        lessons: Mapping[str, Lesson],
        query: str | None = None,
        **params: Any,
    ) -> None:
        super().__init__(**params)
        what_was_read(self.scenario)  # so that a bad file is refused here
        self._layout = layout = LiveLayout(own_page=query is not None)
        self._session = session = Session(backend, layout)
        self._view = view = View(session, lessons)
        self._address = None if query is None else Address(view, query)
        if not self._address:
            view.begin(self.scenario)
        dialog = Dialog()
        self._homework = Homework(view, dialog)
        self._sidebar, self._chips = Sidebar(view), Chips(view)
        self.widgets: Mapping[str, Any] = self._sidebar.widgets
        tabs = {tab.capitalize(): tab for tab in TABS}
        self._tab = pn.widgets.RadioButtonGroup(options=tabs, **styled("tabs"))
        self._lesson_list, self._explore = box("shelf-place"), box("explore-place")
        self._lesson_pane: LessonPane | None = None
        self._explore_tab: ExploreTab | None = None
        layout.transport.append(self._actions())
        layout.workspace.objects = [
            self._sidebar,
            *layout.workspace,
            self._lesson_list,
            self._explore,
        ]
        top = box("top row", brand(), self._tab, self._chips, self._tools(dialog))
        overlays = session.notices, dialog, Loader(view, dialog).picker, layout.player
        self._frame = box("beamcore", top, layout.workspace, *overlays, sizing_mode="stretch_width")
        if self._address:
            self._frame.css_classes = ["beamcore", "own-page"]
            self._frame.append(self._address.bar)
        self._tab.param.watch(self._choose_tab, "value")
        view.param.watch(lambda _: self._show_lesson(), "begun")
        self._show_lesson()
        view.on_change(self._show)

    def __panel__(self) -> Viewable:
        return self._frame

    async def prepare(self) -> None:
        """Work out the first slots and build their plots, so that they go with the rest."""
        await self._session.prepare()

    def _tools(self, dialog: Dialog) -> Viewable:
        def show_glossary() -> None:
            dialog.ask("Glossary", markup("entries", glossary_html()), Close=None)

        menus, layout = Menus(self._view, dialog), self._layout
        glossary = button(
            "Glossary", "glossary", "What the words on this page mean.", show_glossary
        )
        return box("tools row", menus.file, menus.share, glossary, layout.presenter, layout.theme)

    def _actions(self) -> Viewable:
        session = self._session
        about = "Keep this run as faint traces, then change a setting to compare."
        pin = pn.widgets.Toggle(label="Pin", **styled("pin", about))
        pin.param.watch(lambda event: session.pin(event.new), "value")
        session.param.watch(lambda event: pin.param.update(value=event.new), "pinned")
        about = "Start every tracker afresh from a coarse sweep."
        sweep = button("Sweep again", "sweep", about, lambda: session.do(LiveRun.sweep_again))
        about = "The direct path is blocked while you hold this."
        self._block = button("Hold to block", "block", about)
        return box("actions row", sweep, self._block, pin)

    @param.depends("scenario", watch=True)
    def _take_scenario(self) -> None:
        if self.scenario != self._session.scenario:
            what_was_read(self.scenario)
            self._session.adopt(self.scenario)

    def _show_lesson(self) -> None:
        if self._lesson_pane:
            self._lesson_pane.close()
        lesson, hand_in = self._view.lesson, self._homework.offer_hand_in
        self._lesson_pane = LessonPane(self._view, lesson, hand_in) if lesson else None
        self._sidebar.lesson.objects = [self._lesson_pane] if self._lesson_pane else []

    def _choose_tab(self, event: Any) -> None:
        """Explore's first experiment comes with its tab, or Back would take two steps."""
        first = first_experiment(self.scenario) if event.new == "explore" else ""
        self._view.param.update(tab=event.new, experiment=self._view.experiment or first)

    def _show(self) -> None:
        view = self._view
        if self.scenario is not self._session.scenario:  # to param, any assignment is a change
            self.scenario = self._session.scenario
        self._block.disabled = bool(self.scenario.beam_powers)
        self._tab.value = view.tab
        if view.tab == "lessons" and not self._lesson_list.objects:
            self._lesson_list.append(self._homework.lesson_list())
        if view.tab == "explore" and not self._explore_tab:
            self._explore_tab = ExploreTab(view)
            self._explore.append(self._explore_tab.root)
            self._sidebar.more.opened.value = True
        classes = ["workspace", f"on-{view.tab}"]
        if lesson := view.lesson_in_sight:
            trackers = "with-trackers" if "trackers" in lesson.controls else "no-trackers"
            classes += ["in-lesson", trackers, f"at-{view.lesson_stage}"]
            asks_of_table = view.lesson_stage == "questions" and lesson.asks_of_the_table
            if not (self.scenario.tracked or asks_of_table):
                classes.append("untracked")
        self._layout.workspace.css_classes = classes
