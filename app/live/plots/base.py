"""What every live plot is: glyphs that are declared once, and tables that fill them."""

import re
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from bokeh import models
from bokeh.core.property.vectorization import Field, value
from bokeh.model import Model
from bokeh.models.annotations import Title
from bokeh.models.glyph import Glyph
from bokeh.models.renderers import GlyphRenderer

from ..columns import Table, Tables
from ..frames import Frames, Subject
from ..gestures import Gesture

_FACE = '-apple-system, "Segoe UI", Roboto, "Noto Sans", "Liberation Sans", system-ui, sans-serif'
_TYPE = {"text_font": value(_FACE), "text_font_size": value("0.88em")}
_TIP = re.compile(r"([$@]\w+)(?:\{(.*?)\})?")


class LegendEntry(NamedTuple):
    """An entry of a plot's legend. `sign` is a character, which is drawn in `colour`."""

    label: str
    sign: str = "━"
    colour: str = "ink"
    alpha: float = 1
    #: Whether it is shown only where there is room to spare.
    optional: bool = False
    unless_switched: bool = False
    #: Whether it is cut short where it has no room, rather than left out.
    shortens: bool = False


class Plot:
    """A subclass declares its figure in `draw`, and says what is in it in `tables`.

    The class methods see the run but no figure, as they may be called on another thread.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    help: ClassVar[str]
    #: Plots of space go in the upper row, and plots over time in the lower.
    upper: ClassVar[bool] = False
    #: Its share of a row of three. From 2 up, it counts in a row of two as well.
    width: ClassVar[float] = 1
    #: The height that it asks of the upper row, against the lower's.
    height: ClassVar[float] = 1.18
    usual: ClassVar[bool] = True
    subject: ClassVar[Subject] = "mobile"
    #: The arrays that it suits, by their axes: 1 is linear, and 2 is planar.
    axes: ClassVar[tuple[int, ...]] = (1, 2)
    #: The name of the plot that replaces it on a planar array.
    planar_variant: ClassVar[str] = ""
    #: A checkbox's label and help. While it is ticked, a table `key:switched` stands in for `key`.
    switch: ClassVar[tuple[str, str] | None] = None
    #: What a pointer and the arrow keys do here, for a plot that has `point` and `nudge`.
    gesture: ClassVar[str] = ""

    def __init__(self, tag: Callable[[str], str]) -> None:
        """`tag` gives the tag by which the player finds a part."""
        self._tag = tag
        self._sources: dict[str, models.ColumnDataSource] = {}
        # These have no state, and each model costs a millisecond whenever a page opens.
        self._all_rows, self._all_labels = models.AllIndices(), models.AllLabels()
        self._policy = models.UnionRenderers()
        self.figure = _blank_figure(tag(self.name))
        self.figure.html_attributes = {
            "role": "group",
            "aria-label": f"{self.title}. {self.help}",
            **({"tabindex": "0", "data-gesture": self.name} if self.gesture else {}),
        }
        self.draw()

    def draw(self) -> None:
        raise NotImplementedError

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        """The columns of each data source, and the properties of each bound model, by key."""
        raise NotImplementedError

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        """What takes the place of some tables during a sweep, with one "slot" for each beam."""
        return {}

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        return []

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        """For each slot, a remark for the left corner and a warning for the right."""
        return None

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        """By label, a text for each slot, to stand in a row at the plot's foot."""
        return {}

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        """Whether it has anything to say of this run."""
        return frames.subject == cls.subject and len(frames.scenario.array.lines) in cls.axes

    @classmethod
    def hints(cls, frames: Frames) -> list[str]:
        """The gestures that act on this run, in words."""
        return [cls.gesture] if cls.gesture else []

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> Gesture | None:
        """What a pointer at a place in the plot means."""
        return None

    @classmethod
    def drag_handle(cls, x: float, y: float) -> Gesture | None:
        """The same for a drag that began on a marker which has a name in its column `handle`."""
        return None

    @classmethod
    def nudge(cls, steps: int) -> Gesture | None:
        """What an arrow key means."""
        return None

    @classmethod
    def nudge_up(cls, steps: int) -> Gesture | None:
        """What the up and down keys mean, if not the same as right and left."""
        return cls.nudge(steps)

    def add(self, key: str, glyph: Glyph, moves: bool = True) -> GlyphRenderer:
        """Draw a glyph from the table `key`. What moves is painted apart from the axes."""
        if key not in self._sources:
            self._sources[key] = self.bind(
                key, models.ColumnDataSource(selection_policy=self._policy)
            )
        source = self._sources[key]
        specs = glyph.properties_with_values(include_defaults=False).values()
        fields = (spec.field if isinstance(spec, Field) else spec for spec in specs)
        _add_columns(source, [field for field in fields if isinstance(field, str)])
        renderer = GlyphRenderer(
            data_source=source,
            glyph=glyph,
            level="overlay" if moves else "glyph",
            view=models.CDSView(filter=self._all_rows, syncable=False),
            # Bokeh moves an empty element along with each glyph, which has the page laid out.
            styles={"display": "none"},
            syncable=False,
        )
        self.figure.renderers.append(renderer)
        return renderer

    def add_handles(self, key: str) -> None:
        """Markers that a finger can drag in any direction. Elsewhere it must start sideways."""
        renderer = self.add(key, markers())
        renderer.tags = [{"handles": True}]
        _add_columns(renderer.data_source, ["handle"])

    def add_image(self, key: str, shades: models.ColorMapper) -> GlyphRenderer:
        """An image with the columns `image`, `x`, `y`, `dw` and `dh`."""
        image = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=shades)
        renderer = self.add(key, image)
        source: Any = renderer.data_source
        # The player makes each new image in the likeness of this one.
        source.data = {name: [0] for name in source.data} | {"image": [np.zeros((1, 1), "f4")]}
        return renderer

    def bind(self, key: str, model: Model) -> Any:
        """Have the table `key` set the properties of a model, such as the ends of a range."""
        model.update(tags=[self._tag(f"{self.name}/{key}")], syncable=False)
        return model

    def fit_to(self, renderer: GlyphRenderer, padding: float = 0) -> None:
        """Show all of a glyph, at one scale both ways. Only ranges that follow data can do that."""
        x_range, y_range = (
            models.DataRange1d(renderers=[renderer], range_padding=padding, syncable=False)
            for _ in "xy"
        )
        self.figure.update(x_range=x_range, y_range=y_range, match_aspect=True)

    def fit_around(self, x: Sequence[float], y: Sequence[float]) -> None:
        """The same for a box."""
        corners = models.ColumnDataSource({"x": x, "y": y})
        extent = GlyphRenderer(data_source=corners, glyph=models.Line(line_color=None))
        self.figure.renderers.append(extent)
        self.fit_to(extent)

    def axis(self, side: str, label: str, kind: Any = models.LinearAxis, **options: Any) -> Any:
        axis = kind(
            axis_label=label,
            axis_label_text_font=_FACE,
            axis_label_text_font_size="0.88em",
            axis_label_text_font_style="normal",
            axis_label_standoff=3,
            major_label_text_font=_FACE,
            major_label_text_font_size="0.88em",
            axis_line_color=None,
            major_tick_line_color=None,
            minor_tick_line_color=None,
            major_tick_out=0,
            **{"major_label_policy": self._all_labels} | options,
        )
        self.figure.add_layout(axis, side)  # type: ignore[arg-type]
        if side != "above":
            self.figure.add_layout(models.Grid(axis=axis, dimension=1 if side == "left" else 0))
        return axis

    def hover(self, renderer: GlyphRenderer, *tips: tuple[str, str]) -> None:
        """Have the plot's one tooltip read this glyph's lines, each under its `name`.

        A tip is a label and a format as Bokeh writes it, such as "$snap_x{0.00} m" or "@db{0} dB".
        The first gives the place, and the second each line's value there. It skips a blank name.
        """
        glyph: Any = renderer.glyph
        axes = {"$snap_x": glyph.xs, "$snap_y": glyph.ys}
        columns_read = []
        for label, text in tips:
            before, field, pattern, after = _TIP.split(text)
            if field != "@name":  # the tooltip names every line anyway
                digits = None if pattern is None else len(pattern.partition(".")[2])
                column = axes.get(field, field[1:])
                columns_read.append(
                    {"label": label, "column": column, "digits": digits, "around": [before, after]}
                )
        renderer.tags = [{"tips": columns_read}]
        _add_columns(renderer.data_source, ["name", *(tip["column"] for tip in columns_read)])

    def add_margin_text(self, key: str, **options: Any) -> None:
        """Static text. It may lie outside the frame, as its level is not clipped."""
        self.add(key, text_glyph(**options), moves=False).level = "guide"


def lines(xs: str, ys: str) -> models.MultiLine:
    """Lines with the columns `colour`, `width` and `alpha`."""
    return models.MultiLine(
        xs=xs, ys=ys, line_color="colour", line_width="width", line_alpha="alpha"
    )


def segments() -> models.Segment:
    return models.Segment(
        x0="x0",
        y0="y0",
        x1="x1",
        y1="y1",
        line_color="colour",
        line_width="width",
        line_alpha="alpha",
    )


def markers() -> models.Scatter:
    return models.Scatter(
        x="x",
        y="y",
        marker="marker",
        size="size",
        fill_color="colour",
        line_color="edge_colour",
        line_width="width",
    )


def stroke(colour: Any, width: Any = 1, alpha: Any = 1) -> Table:
    """The columns that say how `lines` and `segments` look."""
    return {"colour": colour, "width": width, "alpha": alpha}


def dots(x: Any, y: Any, colour: Any, size: Any, rim: Any = 0, marker: Any = "circle") -> Table:
    """A table for `markers`. `rim` is the width of an edge that sets one off from what is under."""
    look = {"colour": colour, "edge_colour": "paper" if rim else colour, "width": rim}
    return {"x": x, "y": y, "marker": marker, "size": size} | look


def text_glyph(backed: bool = False, **options: Any) -> models.Text:
    """Text with the columns `x`, `y`, `text` and `colour`, and if backed, `back_colour`."""
    back = {"background_fill_color": "back_colour", "background_fill_alpha": 0.85, "padding": 2}
    style: dict[str, Any] = _TYPE | {"anchor": "center"} | (back if backed else {}) | options
    return models.Text(x="x", y="y", text="text", text_color="colour", **style)


def fixed_range(start: float, end: float) -> models.Range1d:
    return models.Range1d(start=start, end=end, syncable=False)


def round_up(number: float) -> float:
    """The next of 1, 2, 5, 10, 20…"""
    decade = 10 ** np.floor(np.log10(number))
    return float(next(decade * step for step in (1, 2, 5, 10) if decade * step >= number))


def _add_columns(source: Any, names: Sequence[Any]) -> None:
    source.data = dict(source.data) | {name: [] for name in names}


def _blank_figure(tag: str) -> models.Plot:
    tools: list[Any] = [
        models.BoxZoomTool(description="Zoom to a box", tags=["zoom"], syncable=False),
        models.ResetTool(description="Reset the zoom"),
        # The player answers these two, so that they work with no server too.
        models.CustomAction(icon="save", description="Save as an image", tags=["save"]),
        models.CustomAction(icon="fullscreen", description="Full size", tags=["expand"]),
    ]
    return models.Plot(
        tags=[tag],
        css_classes=["figure"],
        # Not `sizing_mode`, which Panel would hand up to every layout around it.
        width_policy="max",
        height_policy="max",
        # A blank line, over which the legend is laid.
        title=Title(text=" ", text_font_size="1.1em", standoff=4),
        toolbar=models.Toolbar(tools=tools, logo=None, active_drag=None, syncable=False),
        toolbar_location="above",
        toolbar_sticky=False,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
        min_border_right=14,
        lod_threshold=None,
        syncable=False,
    )
