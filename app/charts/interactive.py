"""An experiment's chart as a HoloViews figure."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without loading a notebook extension
import numpy as np
from bokeh.models import HoverTool, SaveTool, Text
from bokeh.models.annotations import ColorBar, Title
from bokeh.palettes import Viridis256

from beamcore.experiments.runner import Chart, Series
from beamcore.physics import Reals

from ..ui.assets import css
from ..ui.wording import describe_changes
from .appearance import DARK, LIGHT, Appearance, Theme, appearances, key_of
from .axes import (
    AxisRange,
    HeatMap,
    axes_of,
    cell_ticks,
    has_few_points,
    marked,
    places_of,
    point_ticks,
    tick_label,
)
from .captions import caption_parts, cell_text, file_stem, has_bar

_HEIGHT, _LEGEND_ROW, _CAPTION_ROW = 380, 24, 15
#: The legend and the tick labels are laid out for this many characters, which a phone can show.
_CHARACTERS_ACROSS = 52
_LINE_WIDTH = 2.2
#: Bokeh's nearest to each of Matplotlib's markers.
_MARKERS = {
    **dict.fromkeys("o8", "circle"),
    **dict.fromkeys("^<", "triangle"),
    **dict.fromkeys("v>", "inverted_triangle"),
    **dict.fromkeys("Dd", "diamond"),
    **dict.fromkeys("hHp", "hex"),
    "s": "square",
    "P": "plus",
    "X": "square_pin",
    "*": "star",
}


def figure(chart: Chart, *, dark: bool = False) -> hv.Overlay:
    """The chart, as wide as its container."""
    theme = DARK if dark else LIGHT
    chart = replace(chart, x_label=_plain(chart.x_label), y_label=_plain(chart.y_label))
    layers, options = (_heat_map if chart.heat else _curves)(chart, theme)
    caption = _wrapped(caption_parts([chart]), " · ")
    caption += _wrapped(describe_changes(chart.settings).split(", "), ", ")
    options["height"] += _CAPTION_ROW * (len(caption) - 1)
    return hv.Overlay(layers).opts(
        backend="bokeh",
        responsive=True,
        shared_axes=False,
        toolbar="right",
        hooks=[partial(_apply_theme, chart, "\n".join(caption), theme)],
        **{"xlabel": chart.x_label, "ylabel": chart.y_label} | options,
    )


def _curves(chart: Chart, theme: Theme) -> tuple[list[hv.Element], dict[str, Any]]:
    x_axis, y_axis = axes_of(chart)
    layers = []
    if chart.levels:
        rules = [[(x_axis.low, level), (x_axis.high, level)] for level in chart.levels]
        layers.append(_styled(hv.Path(rules), color=theme.faint, line_width=1, line_dash="dashed"))
    # The first series lies over the others, and the thin line of theory over all.
    placed = zip(chart.series, places_of(chart), strict=True)
    looks, names = appearances(chart.series, theme), chart.categories
    for series, xs in sorted(placed, key=lambda pair: pair[0].style != "theory")[::-1]:
        layers += _series_layers(series, x_axis.shown(xs), y_axis, looks[key_of(series)], theme)
    layers += _marks(chart, y_axis, looks)
    labels = {series.label for series in chart.series}.difference(names)
    columns = max(_CHARACTERS_ACROSS // (max(map(len, labels), default=0) + 6), 1)
    return layers or [hv.Curve([])], {
        "height": _HEIGHT + _LEGEND_ROW * math.ceil(len(labels) / columns),
        "xlim": (x_axis.low, x_axis.high),
        "ylim": (y_axis.low, y_axis.high),
        "logx": x_axis.log,
        "logy": y_axis.log,
        "xticks": _ticks([*enumerate(names)] or point_ticks(chart) or x_axis.ticks()),
        "xrotation": 40 * _is_crowded(chart),
        "show_legend": bool(labels),
        "yticks": _ticks(y_axis.ticks()),
        "show_grid": True,
        "legend_position": "bottom",
        "legend_cols": columns,
    }


def _is_crowded(chart: Chart) -> bool:
    names = chart.categories
    return len(names) * max(map(len, names), default=0) > _CHARACTERS_ACROSS - 6


def _series_layers(
    series: Series, xs: Reals, y_axis: AxisRange, look: Appearance, theme: Theme
) -> Iterator[hv.Element]:
    if not series.points:
        return
    values = np.array([point.estimate.value for point in series.points])
    lows, highs = np.array([point.estimate.error_bar for point in series.points]).T
    ys = y_axis.shown(values)
    lows, highs = np.maximum(lows, y_axis.low), np.minimum(highs, y_axis.high)
    colour, dash = look.colour, [round(length * _LINE_WIDTH) for length in look.dash]
    apart = isinstance(series.points[0].x, str)  # no line joins two categories
    table = {"x": xs, "y": ys, "estimate": [f"{p.estimate:.4g}" for p in series.points]}
    table["series"] = [series.label] * len(xs)
    table["at"] = [tick_label(point.x) for point in series.points]
    data = {"data": table, "kdims": ["x"], "vdims": ["y", "estimate", "series", "at"]}
    tips = [("Series", "@series"), ("At", "@at"), ("Value", "@estimate")]
    hover = [HoverTool(tooltips=tips, visible=False)]
    known = np.isfinite(xs + ys) & [has_bar(point, y_axis.log) for point in series.points]
    if series.style == "bars":
        half = 0.46 * float(np.diff(xs).min()) if len(xs) > 1 else 0.5
        boxes = table | {"x0": xs - half, "y0": np.zeros(len(xs)), "x1": xs + half, "y1": ys}
        bars = hv.Rectangles(boxes, vdims=["at", "estimate", "series"], label=series.label)
        yield _styled(bars, color=colour, alpha=0.45, line_width=0, tools=hover)
    few = has_few_points(series)
    if known.any() and (few or series.style == "bars"):
        whiskers = hv.Segments((xs[known], lows[known], xs[known], highs[known]))
        yield _styled(whiskers, color=colour, line_width=1.5)
    elif known.any():
        band = hv.Area((xs[known], lows[known], highs[known]), vdims=["y", "high"])
        yield _styled(band, color=colour, alpha=0.2, line_width=0)
    if series.style == "theory" and (apart or np.isfinite(ys).sum() == 1):
        dashes = hv.Scatter(**data, label=series.label)
        yield _styled(dashes, marker="dash", size=28, color=colour, line_width=1.4, tools=hover)
    elif series.style in ("points", "line", "theory") and not apart:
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
            marker=_MARKERS[look.marker],
            size=10 if apart else 7 if few else 5,
            line_color=colour,
            fill_color=theme.paper if series.variant % 2 else colour,
            tools=hover,
        )


def _marks(chart: Chart, y_axis: AxisRange, looks: dict[str, Appearance]) -> Iterator[hv.Element]:
    """A ring around each marked point, with a vertical line down to the x axis."""
    points = [(x, y, looks[key_of(series)].colour) for series, x, y in marked(chart, y_axis)]
    if points:
        lines = hv.Segments([(x, y, x, y_axis.low, own) for x, y, own in points], vdims=["colour"])
        yield _styled(lines, color="colour", line_width=1, line_dash="dotted")
        rings = hv.Scatter(points, vdims=["y", "colour"])
        yield _styled(rings, size=14, fill_alpha=0, line_color="colour", line_width=1.5)


def _heat_map(chart: Chart, theme: Theme) -> tuple[list[hv.Element], dict[str, Any]]:
    heat = HeatMap.of(chart)
    xs, ys, values, scale = heat.xs, heat.ys, heat.values, heat.scale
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
    named, many_columns = heat.of_trackers, len(xs) > 8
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
    layers = [cells]
    if lines := heat.contours():
        layers.append(_styled(hv.Path(lines), color="#ffffff", line_width=5, line_join="round"))
        layers.append(_styled(hv.Path(lines), color="#000000", line_width=2, line_join="round"))
    if heat.is_small and len(xs) <= (10 if named else 8):
        texts = [cell_text(value, scale, narrow=many_columns) for value in values.ravel()]
        shares = heat.shares.ravel()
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
        **({"xlabel": ""} if named and chart.categories else {}),
        **({"xrotation": 40} if not named and _is_crowded(chart) else {}),
        "xlim": (-0.5, len(xs) - 0.5),
        "ylim": (-0.5, len(ys) - 0.5),
        "xticks": _ticks(cell_ticks(xs)),
        "yticks": _ticks(cell_ticks(ys)),
        "show_legend": False,
    }


def _styled(element: hv.Element, **options: Any) -> hv.Element:
    # The figure's ranges are set by hand, so HoloViews need not compute them for each layer.
    return element.opts(
        backend="bokeh", show_legend=bool(element.label), apply_ranges=False, **options
    )


def _ticks(ticks: Any) -> list[tuple[float, str]] | None:
    """Bokeh matches a label to its tick as text, and writes whole numbers without a point."""
    return ticks and [
        (int(place) if float(place).is_integer() else place, _plain(tick_label(label)))
        for place, label in ticks
    ]


def _plain(text: str) -> str:
    """Bokeh would take what follows $$, \\[ or \\( for a formula, but for a space of no width."""
    return re.sub(r"(?<=\$)(?=\$)|(?<=\\)(?=[\[(])", "\u200b", text)


def _wrapped(parts: list[str], separator: str) -> list[str]:
    """Lines that fit a phone, broken only between two parts."""
    lines: list[str] = []
    for part in filter(None, parts):
        if lines and len(lines[-1]) + len(part) < _CHARACTERS_ACROSS - 6:
            lines[-1] += separator + part
        else:
            lines.append(part)
    return lines


def _apply_theme(chart: Chart, caption: str, theme: Theme, plot: Any, _element: hv.Overlay) -> None:
    """Set fonts and colours on the Bokeh figure itself, so that no page's theme overrides them."""
    fig = plot.state
    if "caption" not in plot.handles:
        plot.handles["caption"] = Title(text_font_size="12px", text_font_style="normal", standoff=8)
        fig.add_layout(plot.handles["caption"], "above")
    plot.handles["caption"].update(text=_plain(caption), text_color=theme.faint)
    fig.title.update(
        text=_plain(chart.title), text_color=theme.ink, text_font_size="15px", standoff=2
    )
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
    fig.select(SaveTool).update(filename=file_stem(chart))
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
            stylesheets=[css("legend")],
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
