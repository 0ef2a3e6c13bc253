"""An experiment's chart as a HoloViews figure."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without loading a notebook extension
import numpy as np
from bokeh.models import HoverTool, Text
from bokeh.models.annotations import ColorBar, Title
from bokeh.palettes import Viridis256
from contourpy import contour_generator

from beamcore.errors import counted
from beamcore.experiments.runner import Chart, Point, Series
from beamcore.physics import Reals
from beamcore.trackers import TRACKERS

from ..ui.palette import style_of
from ..ui.wording import describe_changes
from .axes import AxisRange, axes_of, cell_ticks, tick_label

_HEIGHT, _LEGEND_ROW, _CAPTION_ROW = 380, 24, 15
#: The legend and the tick labels are laid out for this many characters, which a phone can show.
_CHARACTERS_ACROSS = 52
_LINE_WIDTH = 2.2
_MARKERS = ("circle", "square", "triangle", "diamond")
_MOST_ERROR_BARS = 25  # a curve with more points gets a band
_MOST_NUMBERED_CELLS = 130


@dataclass(frozen=True)
class _ChartTheme:
    dark: bool
    paper: str
    ink: str
    faint: str
    grid: str


_LIGHT = _ChartTheme(False, "#ffffff", "#1c2430", "#566170", "#e6e9ee")
_DARK = _ChartTheme(True, "#171c24", "#e8ecf2", "#a6b0be", "#2d3542")


def figure(chart: Chart, *, dark: bool = False, settings: str = "") -> hv.Overlay:
    """The chart, as wide as its container. The caption lists `settings`, or the chart's own."""
    theme = _DARK if dark else _LIGHT
    layers, options = (_heat_map if chart.heat else _curves)(chart, theme)
    caption = [_caption(chart), *_wrapped(settings or describe_changes(chart.settings))]
    options["height"] += _CAPTION_ROW * (len(caption) - 1)
    return hv.Overlay(layers).opts(
        backend="bokeh",
        responsive=True,
        shared_axes=False,
        toolbar="right",
        hooks=[partial(_apply_theme, chart, "\n".join(caption), theme)],
        **{"xlabel": chart.x_label, "ylabel": chart.y_label} | options,
    )


def _curves(chart: Chart, theme: _ChartTheme) -> tuple[list[hv.Element], dict[str, Any]]:
    x_axis, y_axis = axes_of(chart)
    layers = []
    if chart.levels:
        rules = [[(x_axis.low, level), (x_axis.high, level)] for level in chart.levels]
        layers.append(_styled(hv.Path(rules), color=theme.faint, line_width=1, line_dash="dashed"))
    # The first series lies over the others, and the thin line of theory over all.
    top_first = sorted(chart.series, key=lambda series: series.style != "theory")
    for series in reversed(top_first):
        layers += _series_layers(series, x_axis, y_axis, theme)
    layers += _marks(chart, y_axis, theme)
    labels = {series.label for series in chart.series}
    columns = max(_CHARACTERS_ACROSS // (max(map(len, labels), default=0) + 6), 1)
    return layers or [hv.Curve([])], {
        "height": _HEIGHT + _LEGEND_ROW * math.ceil(len(labels) / columns),
        "xlim": (x_axis.low, x_axis.high),
        "ylim": (y_axis.low, y_axis.high),
        "logx": x_axis.log,
        "logy": y_axis.log,
        "xticks": x_axis.ticks(),
        "yticks": y_axis.ticks(),
        "show_grid": True,
        "legend_position": "bottom",
        "legend_cols": columns,
    }


def _series_layers(
    series: Series, x_axis: AxisRange, y_axis: AxisRange, theme: _ChartTheme
) -> Iterator[hv.Element]:
    if not series.points:
        return
    xs = x_axis.shown([point.x for point in series.points])
    values = np.array([point.estimate.value for point in series.points])
    lows, highs = np.array([point.estimate.error_bar for point in series.points]).T
    ys = y_axis.shown(values)
    lows, highs = np.maximum(lows, y_axis.low), np.minimum(highs, y_axis.high)
    colour, dash = _colour_and_dash(series, theme)
    table = {"x": xs, "y": ys, "estimate": [f"{p.estimate:.4g}" for p in series.points]}
    table["series"] = [series.label] * len(xs)
    data = {"data": table, "kdims": ["x"], "vdims": ["y", "estimate", "series"]}
    tips = [("Series", "@series"), ("At", "@x{%.4g}"), ("Value", "@estimate")]
    hover = [HoverTool(tooltips=tips, formatters={"@x": "printf"}, visible=False)]
    known = np.isfinite(xs + ys) & [_has_bar(point, y_axis.log) for point in series.points]
    if series.style == "bars":
        half = 0.46 * float(np.diff(xs).min()) if len(xs) > 1 else 0.5
        boxes = table | {"x0": xs - half, "y0": np.zeros(len(xs)), "x1": xs + half, "y1": ys}
        bars = hv.Rectangles(boxes, vdims=["x", "estimate", "series"], label=series.label)
        yield _styled(bars, color=colour, alpha=0.45, line_width=0, tools=hover)
    few = series.style == "points" and len(xs) <= _MOST_ERROR_BARS
    if known.any() and (few or series.style == "bars"):
        whiskers = hv.Segments((xs[known], lows[known], xs[known], highs[known]))
        yield _styled(whiskers, color=colour, line_width=1.5)
    elif known.any():
        band = hv.Area((xs[known], lows[known], highs[known]), vdims=["y", "high"])
        yield _styled(band, color=colour, alpha=0.2, line_width=0)
    if series.style in ("points", "line", "theory"):
        yield _styled(
            hv.Curve(**data, label=series.label),
            color=colour,
            line_width=1.4 if series.style == "theory" else _LINE_WIDTH,
            line_dash=dash,
            tools=[] if series.style == "points" else hover,
        )
    if series.style == "scatter":
        dots = hv.Scatter(**data, label=series.label)
        yield _styled(dots, color=colour, size=4, alpha=0.55, line_width=0, tools=hover)
    elif series.style == "points":
        yield _styled(
            hv.Scatter(**data, label=series.label),
            marker=_MARKERS[series.variant % len(_MARKERS)],
            size=7 if few else 5,
            line_color=colour,
            fill_color=theme.paper if series.variant % 2 else colour,
            tools=hover,
        )


def _marks(chart: Chart, y_axis: AxisRange, theme: _ChartTheme) -> Iterator[hv.Element]:
    """A ring around each marked point, with a vertical line down to the x axis."""
    marked = [
        (x, y, x, y_axis.low, _colour_and_dash(chart.series[index], theme)[0])
        for index, x in chart.marks.items()
        for point in chart.series[index].points
        if point.x == x and math.isfinite(y := float(y_axis.shown(point.estimate.value)))
    ]
    if marked:
        lines = hv.Segments(marked, vdims=["colour"])
        yield _styled(lines, color="colour", line_width=1, line_dash="dotted")
        rings = hv.Scatter([(x, y, colour) for x, y, *_, colour in marked], vdims=["y", "colour"])
        yield _styled(rings, size=14, fill_alpha=0, line_color="colour", line_width=1.5)


def _colour_and_dash(series: Series, theme: _ChartTheme) -> tuple[str, list[int]]:
    if series.style == "theory":
        return theme.ink, []
    style = style_of(series.tracker or list(TRACKERS)[series.variant % len(TRACKERS)])
    colour = style.dark if theme.dark else style.light
    if series.tracker and series.variant:  # the tracker's own hue, alternately lighter and darker
        colour = _blend(colour, theme.paper if series.variant % 2 else theme.ink)
    return colour, [round(length * _LINE_WIDTH) for length in style.dash]


def _blend(colour: str, tint: str) -> str:
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(tint[1:]), strict=True)
    return "#" + bytes(round(0.6 * own + 0.4 * other) for own, other in pairs).hex()


def _heat_map(chart: Chart, theme: _ChartTheme) -> tuple[list[hv.Element], dict[str, Any]]:
    xs, ys = [point.x for point in chart.series[0].points], [row.y for row in chart.series]
    values = np.array([[point.estimate.value for point in row.points] for row in chart.series])
    scale = AxisRange.around(chart.heat_range or values.ravel().tolist(), chart.log_heat, 0)
    rows, columns = np.indices(values.shape).reshape(2, -1)
    table = {
        "x0": columns - 0.5,
        "y0": rows - 0.5,
        "x1": columns + 0.5,
        "y1": rows + 0.5,
        "value": scale.shown(values.ravel()),
        "x_text": [tick_label(x) for _ in ys for x in xs],
        "y_text": [tick_label(y) for y in ys for _ in xs],
        "estimate": [f"{point.estimate:.4g}" for row in chart.series for point in row.points],
    }
    # Categories need no axis label, and take so much width that the colour bar goes underneath.
    named, many_columns = isinstance(ys[0], str), len(xs) > 8
    tips = [(chart.x_label, "@x_text"), (chart.y_label, "@y_text"), (chart.heat, "@estimate")]
    cells = _styled(
        hv.Rectangles(table, vdims=["value", "x_text", "y_text", "estimate"]),
        color="value",
        line_color="value",  # or hairlines show between the cells
        cmap=list(Viridis256),
        clim=(scale.low, scale.high),
        cnorm="log" if scale.log else "linear",
        clipping_colors={"NaN": theme.grid},
        colorbar=True,
        colorbar_position="bottom" if named else "right",
        clabel=chart.heat,
        tools=[HoverTool(tooltips=tips, visible=False)],
    )
    layers = [cells, *_contours(np.array(chart.perfect_shares or values), chart.levels)]
    if values.size <= _MOST_NUMBERED_CELLS and len(xs) <= (10 if named else 8):
        texts = [_cell_text(value, scale) for value in values.ravel()]
        if many_columns:  # a phone has room for three characters
            texts = [text.removeprefix("0").replace("1.00", "1") for text in texts]
        shares = np.nan_to_num(scale.fraction(values.ravel())).clip(0, 1)
        inks = np.where(shares > 0.5, "#000000", "#ffffff")
        # Each number stands on a patch of its cell's colour, behind which the contour passes.
        backgrounds = [Viridis256[min(int(256 * share), 255)] for share in shares]
        numbers = hv.Labels(
            (columns, rows, texts, inks, backgrounds), vdims=["text", "ink", "back"]
        )
        patch = (
            {"background_fill_color": "back", "background_fill_alpha": 1} if chart.levels else {}
        )
        size = "11px" if many_columns else "12px"
        layers.append(_styled(numbers, text_font_size=size, text_color="ink", **patch))
    return layers, {
        "height": max(_HEIGHT, 200 + 28 * len(ys)) if named else _HEIGHT,
        **({"ylabel": "", "xrotation": 60 if many_columns else 40} if named else {}),
        **({"xlabel": ""} if isinstance(xs[0], str) else {}),
        "xlim": (-0.5, len(xs) - 0.5),
        "ylim": (-0.5, len(ys) - 0.5),
        "xticks": cell_ticks(xs),
        "yticks": cell_ticks(ys),
        "show_legend": False,
    }


def _contours(values: Reals, levels: Sequence[float]) -> Iterator[hv.Element]:
    # The outer cells are repeated on the frame, so that a contour runs to the frame's edge.
    ys, xs = ([-0.5, *range(count), count - 0.5] for count in values.shape)
    generator = contour_generator(xs, ys, np.ma.masked_invalid(np.pad(values, 1, "edge")))
    if lines := [line for level in levels for line in generator.lines(level)]:
        yield _styled(hv.Path(lines), color="#ffffff", line_width=5, line_join="round")
        yield _styled(hv.Path(lines), color="#000000", line_width=2, line_join="round")


def _cell_text(value: float, scale: AxisRange) -> str:
    if not math.isfinite(value):
        return ""
    return (
        f"{value:.2f}"
        if not scale.log and scale.high <= 10
        else f"{value:.{2 if value < 10 else 3}g}"
    )


def _styled(element: hv.Element, **options: Any) -> hv.Element:
    # The figure's ranges are set by hand, so HoloViews need not compute them for each layer.
    return element.opts(
        backend="bokeh", show_legend=bool(element.label), apply_ranges=False, **options
    )


def _caption(chart: Chart) -> str:
    fewest, most = chart.trials
    trials = counted(most, "trial")
    parts = [trials if fewest == most else f"{fewest:,} to {trials}"]
    if chart.heat and chart.levels:
        whole = " of a perfect beam" if chart.perfect_shares else ""
        parts.append("contour at " + ", ".join(f"{level:g}" for level in chart.levels) + whole)
    elif not chart.heat and any(_has_bar(p, chart.log_y) for s in chart.series for p in s.points):
        parts.append("±2 standard errors")
    if any(map(math.isfinite, chart.marks.values())):
        parts.append("rings mark the limit")
    return " · ".join(parts)


def _has_bar(point: Point, log_y: bool) -> bool:
    """On a log axis, a heavy-tailed error gets no bar, because the bar would span decades."""
    return math.isfinite(point.estimate.high if log_y else point.estimate.error_bar[1])


def _wrapped(settings: str) -> list[str]:
    """Wrap the settings into lines that fit a phone, breaking only between two settings."""
    lines: list[str] = []
    for setting in filter(None, settings.split(", ")):
        if lines and len(lines[-1]) + len(setting) < _CHARACTERS_ACROSS - 6:
            lines[-1] += f", {setting}"
        else:
            lines.append(setting)
    return lines


def _apply_theme(
    chart: Chart, caption: str, theme: _ChartTheme, plot: Any, _element: hv.Overlay
) -> None:
    """Set fonts and colours on the Bokeh figure itself, so that no page's theme overrides them."""
    fig = plot.state
    if "caption" not in plot.handles:
        plot.handles["caption"] = Title(text_font_size="12px", text_font_style="normal", standoff=8)
        fig.add_layout(plot.handles["caption"], "above")
    plot.handles["caption"].update(text=caption, text_color=theme.faint)
    fig.title.update(text=chart.title, text_color=theme.ink, text_font_size="15px", standoff=2)
    fig.update(
        background_fill_color=theme.paper,
        border_fill_color=theme.paper,
        outline_line_color=None,
        output_backend="canvas",
    )
    for renderer in fig.renderers:  # these unused glyphs would be most of the models sent
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        if isinstance(renderer.glyph, Text):
            renderer.glyph.update(padding=4)  # HoloViews takes `padding` to mean that of the axes
    # Dragging and the wheel are left to the page, so that it still scrolls under a finger.
    fig.toolbar.update(logo=None, autohide=True, active_drag=None, active_scroll=None)
    for grid in fig.grid:
        grid.update(grid_line_color=None if chart.heat else theme.grid, grid_line_alpha=1)
    ticks = {
        "major_label_text_color": theme.faint,
        "major_label_text_font_size": "13px",
        "major_tick_line_color": theme.faint,
    }
    for axis in fig.axis:
        axis.update(
            **ticks,
            axis_line_color=theme.faint,
            minor_tick_line_color=None,
            major_tick_in=0,
            axis_label_text_color=theme.ink,
            axis_label_text_font_size="14px",
            axis_label_text_font_style="normal",
        )
    order = {series.label: place for place, series in enumerate(chart.series)}
    for legend in fig.legend:
        legend.items = sorted(legend.items, key=lambda item: order.get(item.label.value, 0))
        legend.update(
            label_text_color=theme.ink,
            label_text_font_size="13px",
            glyph_width=30,
            spacing=10,
            glyph_height=14,
            label_height=14,
            label_standoff=6,
            margin=0,
            padding=8,
            border_line_color=None,
            background_fill_alpha=0,
            location="center",
            click_policy="none",
        )
    for bar in fig.select(ColorBar):
        thickness = {"height" if bar in fig.below else "width": 12}
        bar.update(
            **ticks,
            **thickness,
            padding=6,
            background_fill_alpha=0,
            bar_line_color=None,
            title_text_color=theme.ink,
            title_text_font_style="normal",
        )
