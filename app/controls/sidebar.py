"""The sidebar: the main settings, the table of trackers, and the other settings in folds."""

from collections.abc import Callable, Iterator, Mapping
from html import escape
from typing import Any

import panel as pn
from bokeh import models
from panel.viewable import Viewable

from beamcore import Scenario
from beamcore.scenario import SETTINGS, measured_sweeps, what_was_read
from beamcore.simulation import acts_live, overview

from ..lessons import Lesson
from ..live.plots.waterfall import shades
from ..ui.budget import budget_lines
from ..ui.glossary import with_glossary
from ..ui.widgets import Fold, Part, Readout, box, bullets, markup, styled
from ..ui.wording import describe_changes, with_labels
from ..view import View
from .control import Control, main_settings
from .more_settings import MoreSettings

_MOST_DRAWN = 400


class Sidebar(Part):
    def __init__(self, view: View) -> None:
        self._view, self._session = view, view.session
        self._controls: dict[str, Control] = {}
        self._in_front: list[str] = []
        self.widgets: Mapping[str, Any] = _Widgets(self.control)
        self.lesson = box("lesson-place")
        self._front = box("front")
        layout = view.session.layout
        comparison = box("comparison", self.control("trackers").view, layout.scores, layout.earlier)
        self._report = FileReport()
        self._budget = Readout(**styled("budget"))
        self.more = MoreSettings(view.session, self.control)
        self._given = Readout(**styled("given fine"))
        folded = box("folded", self._report.root, self.more)
        # Only Explore on a narrow screen shows this.
        opener = pn.widgets.Toggle(label="Settings and trackers", **styled("opener of-fold"))
        opener.param.watch(self._unfold, "value")
        parts = opener, self.lesson, self._front, comparison, self._budget, self._given, folded
        self.root = box("side card", *parts)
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
        keys = lesson.controls if lesson else main_settings(scenario)
        if (keys := [key for key in keys if key != "trackers"]) != self._in_front:
            # A control must leave its old place before it takes a new one.
            self.more.leave_out([*keys, *self._in_front])
            for key in keys:
                self.control(key).view.visible = True
            self._front.objects = [self.control(key).view for key in keys]
            self._in_front = keys
            self.more.leave_out(keys)
        self.more.show()
        self._budget.html = _budget_table(scenario)
        self._given.html = _unseen_settings(lesson, scenario) if lesson else ""
        self._report.show(scenario)

    def _unfold(self, event: Any) -> None:
        self.root.css_classes = ["side", "card", *(["opened"] if event.new else [])]


def _budget_table(scenario: Scenario) -> str:
    rows = "".join(
        f'<tr class="{"total" * line.total}"><th scope="row">{escape(line.label)}</th>'
        f"<td>{line.number}</td><td>{line.unit}</td></tr>"
        for line in budget_lines(scenario)
    )
    return rows and with_glossary(f"<table><caption>Link budget</caption>{rows}</table>")


def _unseen_settings(lesson: Lesson, scenario: Scenario) -> str:
    """The settings that act and have no control in the lesson. The table names the trackers."""
    unseen = {
        key: value
        for key, value in scenario.changes().items()
        if key not in (*lesson.controls, "trackers") and acts_live(key, scenario)
    }
    words = escape(describe_changes(unseen))
    return with_glossary(f"<p>Other settings: {words}.</p>") if unseen else ""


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


class FileReport(Part):
    """What was read from the loaded file, in words and, for measured sweeps, as a picture."""

    def __init__(self) -> None:
        self._words = markup("fine")
        self._parts = box("read", self._words)
        self._drawn: object = None
        fold = Fold(
            "What was read",
            lambda: self._parts,
            "fold report",
            "How the loaded file was understood.",
        )
        fold.opened.value = True
        self.root = fold.root

    def show(self, scenario: Scenario) -> None:
        sentences = [with_labels(line) for line in what_was_read(scenario)]
        self._words.object, self.root.visible = bullets(sentences), bool(sentences)
        sweeps = measured_sweeps(scenario) if scenario.beam_powers else None
        if sweeps is not self._drawn:
            self._drawn = sweeps
            self._parts.objects = [*(_picture(scenario) if sweeps else ()), self._words]


def _picture(scenario: Scenario) -> tuple[Viewable, Viewable]:
    """The waterfall of the whole file, which shows a parsing error before anything is played."""
    sweeps = measured_sweeps(scenario)
    source = models.ColumnDataSource({"image": [overview(sweeps, _MOST_DRAWN).T]}, name="overview")
    figure = models.Plot(
        x_range=models.Range1d(start=0, end=1),
        y_range=models.Range1d(start=0, end=1),
        width_policy="max",
        height_policy="max",
        min_border=0,
        toolbar_location=None,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
    )
    image = models.Image(image="image", x=0, y=0, dw=1, dh=1, color_mapper=shades())
    figure.add_glyph(source, image)
    caption = "<p>The whole file, with sweeps across and beams up.</p>"
    return box("overview", figure), markup("fine", caption)
