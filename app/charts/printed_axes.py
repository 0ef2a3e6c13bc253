"""One chart on one pair of Matplotlib axes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize

from beamcore.errors import mid_sentence
from beamcore.experiments.runner import Chart, Series
from beamcore.physics import Reals

from .appearance import LIGHT, Appearance, key_of
from .axes import (
    AxisRange,
    HeatMap,
    axes_of,
    cell_ticks,
    has_few_points,
    marked,
    places_of,
    point_ticks,
)
from .captions import cell_text, has_bar
from .printed_text import plain, width_of, with_raised_power, wrapped
from .styles import ROOMY_ROWS, named_rows
from .tables import label_text, power_of, power_text

_MARKERS_ON_A_LINE = 8
_SLANT_DEG = 40
#: The width of an axis's ticks and label, and that of a colour bar with its own, in ems.
_LABELS_EM, _BAR_EM = 5, 6


def draw_curves(
    axes: Axes, chart: Chart, looks: Mapping[str, Appearance], width_in: float
) -> dict[str, Any]:
    """Draw the chart, and give the legend's key for each series that needs one."""
    x_axis, y_axis = axes_of(chart, whole_bars=True)
    thin, names = mpl.rcParams["axes.linewidth"], chart.categories
    axes.set(xlabel=plain(chart.x_label), ylabel=plain(chart.y_label))
    axes.set(xscale="log" if x_axis.log else "linear", yscale="log" if y_axis.log else "linear")
    axes.grid(axis="y" if names else "both")
    for level in chart.levels:
        axes.axhline(level, color=LIGHT.faint, linewidth=thin, dashes=(5, 3), zorder=1)
    keys = {}
    for index, (series, xs) in enumerate(zip(chart.series, places_of(chart), strict=True)):
        # The first series lies over the others, and the thin line of theory over all.
        level = 4 if series.style == "theory" else 3 - index / len(chart.series)
        look = looks[key_of(series)]
        key = _draw_series(axes, series, x_axis.shown(xs), y_axis, look, level, bool(names))
        if not has_few_points(series):
            _space_markers(key, series, index / len(chart.series))
        if series.label not in names:
            keys[key_of(series)] = key
    for series, x, y in marked(chart, y_axis):
        colour, size = looks[key_of(series)].colour, 2.2 * mpl.rcParams["lines.markersize"]
        axes.plot([x, x], [y_axis.low, y], color=colour, linewidth=thin, dashes=(1, 2))
        axes.plot(x, y, "o", color=colour, markersize=size, fillstyle="none", zorder=5)
    axes.set(xlim=(x_axis.low, x_axis.high), ylim=(y_axis.low, y_axis.high))
    _tick_numbers(axes.yaxis, y_axis)
    if names:
        _tick_names(axes, list(enumerate(names)), frame_width(chart, width_in))
    elif ticks := _fitting(point_ticks(chart), frame_width(chart, width_in)):
        axes.set_xticks([place for place, _ in ticks], _tick_texts([x for _, x in ticks]))
        axes.set_xticks([], minor=True)
    elif x_axis.log:
        _tick_numbers(axes.xaxis, x_axis)
    else:
        axes.locator_params("x", nbins=_most_bins(x_axis, frame_width(chart, width_in)))
    return keys


def _draw_series(
    axes: Axes,
    series: Series,
    xs: Reals,
    y_axis: AxisRange,
    look: Appearance,
    level: float,
    apart: bool,
) -> Any:
    """Points that stand `apart` belong to categories, so no line joins them."""
    ys = y_axis.shown([point.estimate.value for point in series.points])
    width, size = mpl.rcParams["lines.linewidth"], mpl.rcParams["lines.markersize"]
    shared: dict[str, Any] = {"color": look.colour, "zorder": level}
    _draw_errors(axes, series, xs, ys, y_axis, shared)
    label = plain(series.label)
    if series.style == "bars":
        step = float(np.diff(xs).min()) if len(xs) > 1 else 1
        return axes.bar(xs, ys, 0.92 * step, alpha=0.4, label=label, **shared)
    line: dict[str, Any] = {"marker": look.marker, "dashes": look.dash or (None, None)}
    if series.style == "theory":
        line |= {"linewidth": 0.7 * width}
        if apart or np.isfinite(ys).sum() == 1:
            line |= {"marker": "_", "markersize": 4 * size}
    elif series.style == "scatter":
        line |= {"markersize": size / 2.5, "alpha": 0.7}
    else:
        line |= {"markerfacecolor": "white"}
    if apart or series.style == "scatter":
        line = {key: value for key, value in line.items() if key != "dashes"} | {"linestyle": ""}
    return axes.plot(xs, ys, label=label, **line, **shared)[0]


def _draw_errors(
    axes: Axes, series: Series, xs: Reals, ys: Reals, y_axis: AxisRange, look: dict[str, Any]
) -> None:
    known = np.isfinite(xs + ys) & np.array([has_bar(p, y_axis.log) for p in series.points], bool)
    if not known.any():
        return
    lows, highs = np.array([point.estimate.error_bar for point in series.points])[known].T
    lows = np.maximum(lows, y_axis.low)
    if series.style == "bars" or has_few_points(series):
        reach = np.maximum([ys[known] - lows, highs - ys[known]], 0)
        width = mpl.rcParams["lines.markeredgewidth"]
        axes.errorbar(xs[known], ys[known], reach, fmt="none", lw=width, capsize=2 * width, **look)
    else:
        axes.fill_between(xs[known], lows, highs, alpha=0.2, linewidth=0, **look)


def _space_markers(line: Any, series: Series, phase: float) -> None:
    """A long curve gets a few markers, each series at other places."""
    if series.style in ("points", "line"):
        step = max(len(series.points) // _MARKERS_ON_A_LINE, 1)
        line.set_markevery((int(phase * step), step))


def _tick_numbers(axis: Axis, span: AxisRange) -> None:
    """Matplotlib would leave a short logarithmic axis nearly bare."""
    ratio = span.high / span.low if span.log else math.inf
    if ratio < 100:
        digits = (1, 2, 5) if ratio > 12 else (1, 1.5, 2, 3, 5, 7)
        axis.set_major_locator(
            ticker.LogLocator(subs=digits) if ratio > 4 else ticker.MaxNLocator(5)
        )
        axis.set_major_formatter(lambda value, _: _tick_text(value))
        axis.set_minor_formatter(ticker.NullFormatter())


def _fitting(ticks: list[tuple[float, float]], frame_in: float) -> list[tuple[float, float]]:
    """Every tick, or every second one if their labels are long."""
    widest = max((width_of(label_text(_rounded(x))) for _, x in ticks), default=0)
    return ticks[:: 1 if 1.1 * widest * len(ticks) < frame_in else 2]


def _most_bins(span: AxisRange, frame_in: float) -> int:
    """Matplotlib takes every label to be three letters wide, and lets longer ones collide."""
    for bins in range(8, 2, -1):
        ticks = ticker.MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]).tick_values(span.low, span.high)
        room = frame_in * (ticks[1] - ticks[0]) / (span.high - span.low)
        if all(width_of(label_text(round(tick, 12)) + "00") < room for tick in ticks):
            return bins
    return 2


def _tick_text(value: float | str) -> str:
    return plain(value) if isinstance(value, str) else with_raised_power(label_text(value))


def _tick_names(axes: Axes, ticks: Sequence[tuple[int, str]], frame_in: float) -> None:
    """Names are wrapped to the room that each has, or else they slant."""
    places, names = [place for place, _ in ticks], [name for _, name in ticks]
    if _slant_height(names, frame_in):
        slant: Any = {"rotation": _SLANT_DEG, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(places, map(plain, names), **slant)
    else:
        axes.set_xticks(
            places, [plain(wrapped(name, 0.9 * frame_in / len(names))) for name in names]
        )


def _slant_height(names: Sequence[str], frame_in: float) -> float:
    words = [word for name in names for word in name.split()]
    if all(width_of(word) < 0.92 * frame_in / len(names) for word in words):
        return 0
    return max(map(width_of, names)) * math.sin(math.radians(_SLANT_DEG))


def extra_height(chart: Chart, width_in: float) -> float:
    """What slanted names and many named rows need, beyond a usual chart's height, in inches."""
    rows = max(named_rows(chart) - ROOMY_ROWS, 0) * 1.6 * _em()
    return rows + _slant_height(chart.categories, frame_width(chart, width_in))


def frame_width(chart: Chart, width_in: float) -> float:
    """Roughly, in inches: what is left beside the labels and any colour bar."""
    names = [series.y for series in chart.series if chart.heat and isinstance(series.y, str)]
    margins = (_LABELS_EM + _BAR_EM * bool(chart.heat) - 2 * bool(names)) * _em()
    return max(width_in - margins - max(map(width_of, names), default=0), _em())


def _em() -> float:
    return mpl.rcParams["font.size"] / 72


def draw_heat_map(axes: Axes, chart: Chart, width_in: float) -> None:
    cells = HeatMap.of(chart)
    scale, frame = cells.scale, frame_width(chart, width_in)
    norm = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
    colours = mpl.colormaps["viridis"].with_extremes(bad=LIGHT.grid)
    edges = [np.arange(len(values) + 1) - 0.5 for values in (cells.xs, cells.ys)]
    # Edges in the cells' own colours close the hairlines that a PDF viewer shows between them.
    mesh = axes.pcolormesh(
        *edges, scale.shown(cells.values), cmap=colours, norm=norm, edgecolors="face", lw=0.5
    )
    width = mpl.rcParams["lines.linewidth"]
    for line in cells.contours():
        axes.plot(*line.T, color="white", linewidth=2 * width)
        axes.plot(*line.T, color="black", linewidth=0.8 * width)
    # Where every cell has its number, the names of the trackers need the colour bar's room.
    roomy = frame + (_BAR_EM + 2) * _em() * cells.of_trackers
    x_label = "" if cells.of_trackers and chart.categories else chart.x_label
    if _number_cells(axes, cells, roomy) and cells.of_trackers:
        x_label = f"{x_label}\nCells: {mid_sentence(chart.heat)}".strip()
    else:
        bar = axes.figure.colorbar(mesh, label=plain(chart.heat), pad=0.02)
        _tick_numbers(bar.ax.yaxis, scale)
    axes.set(xlabel=plain(x_label), ylabel="" if cells.of_trackers else plain(chart.y_label))
    places = [place for place, _ in cell_ticks(cells.ys)]
    axes.set_yticks(places, _tick_texts([cells.ys[place] for place in places]))
    if chart.categories:
        _tick_names(axes, cell_ticks(cells.xs), frame)
    else:
        widest = max(width_of(label_text(_rounded(x))) for x in cells.xs)
        places = [place for place, _ in cell_ticks(cells.xs, max(int(frame / (1.25 * widest)), 2))]
        axes.set_xticks(places, _tick_texts([cells.xs[place] for place in places]))
    axes.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])


def _rounded(value: float | str) -> float | str:
    return (
        value if isinstance(value, str) else float(f"{value:.3g}") if abs(value) < 1000 else value
    )


def _tick_texts(values: Sequence[float | str]) -> list[str]:
    """If one of several whole decades needs a power of ten, they all get one."""
    values = [_rounded(value) for value in values]
    powers: dict[Any, float] = {
        x: math.log10(x) for x in values if not isinstance(x, str) and x > 0
    }
    if not all(map(float.is_integer, powers.values())) or not any(map(power_of, powers)):
        powers = {}
    return [
        with_raised_power(power_text(int(powers[x]))) if x in powers else _tick_text(x)
        for x in values
    ]


def _number_cells(axes: Axes, cells: HeatMap, frame_in: float) -> bool:
    """Write each cell's number in it, if they all fit."""
    if not cells.is_small or (len(cells.ys) > 8 and not isinstance(cells.ys[0], str)):
        return False
    texts = [cell_text(value, cells.scale, len(cells.xs) > 6) for value in cells.values.ravel()]
    if max(map(width_of, texts)) > 0.92 * frame_in / len(cells.xs):
        return False
    shares = cells.shares.ravel()
    for (row, column), text, share in zip(
        np.ndindex(cells.values.shape), texts, shares, strict=True
    ):
        # Each number stands on a patch of its cell's colour, behind which the contour passes.
        patch = {"facecolor": mpl.colormaps["viridis"](share), "linewidth": 0, "pad": 1}
        ink = "black" if share > 0.5 else "white"
        axes.text(
            column,
            row,
            text,
            color=ink,
            ha="center",
            va="center_baseline",
            bbox=patch if cells.levels and text else None,
        )
    return True
