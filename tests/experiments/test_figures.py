"""Charts as the Explore tab and the report draw them."""

import logging
import math

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import ColorBar, LogScale

from beamcore import Scenario
from beamcore.experiments.runner.charts import Chart, Point, Series
from beamcore.experiments.runner.statistics import Estimate
from beamcore_app.charts.interactive import figure
from beamcore_app.explore.taps import point_at, run_at
from beamcore_app.ui.palette import style_of

SCENARIO = Scenario()


def tapped(chart, x, y):
    found = point_at(chart, x, y, 400, 200)
    return found and found[1]


def series(xs, ys, label="A", **more):
    points = [
        Point(x, Estimate(y, 0.9 * y, 1.05 * y, 7), SCENARIO) for x, y in zip(xs, ys, strict=True)
    ]
    return Series(label, points, **more)


def heat(xs, ys, values, **more):
    rows = [series(xs, row, y=y) for y, row in zip(ys, values, strict=True)]
    return Chart("Map", "x", "y", rows, heat="Share", **more)


@pytest.fixture
def draw(caplog):
    """HoloViews only logs a hook that fails, so the log is checked too."""
    logger = logging.getLogger("param")
    logger.addHandler(caplog.handler)
    yield lambda chart, **theme: hv.render(figure(chart, **theme), backend="bokeh")
    logger.removeHandler(caplog.handler)
    assert not caplog.get_records("call")


def glyphs(fig, kind):
    return [r for r in fig.renderers if type(r.glyph).__name__ == kind]


@pytest.mark.parametrize("dark", [False, True])
def test_curves_have_their_trackers_look_intervals_and_a_legend_outside(draw, dark):
    curves = [series([1, 2], [3, 4], name, tracker=name) for name in ("phase", "recursive")]
    fig = draw(Chart("A {title}", "x", "y", curves, levels=[3.5], marks={0: 2}), dark=dark)
    [legend] = fig.legend
    assert legend in fig.below
    for item, name in zip(legend.items, ("phase", "recursive"), strict=True):
        style = style_of(name)
        assert item.label.value == name
        assert item.renderers[0].glyph.line_color == (style.dark if dark else style.light)
    whiskers = glyphs(fig, "Segment")[0].data_source.data
    assert list(whiskers["y0"]) == pytest.approx([2.7, 3.6])
    assert list(whiskers["y1"]) == pytest.approx([3.15, 4.2])
    assert fig.title.text == "A {title}"
    assert fig.above[0].text.startswith("7 trials · error bars: ±2 standard errors")
    assert (fig.toolbar.logo, fig.sizing_mode) == (None, "stretch_width")


@pytest.mark.parametrize("style", ["points", "line", "scatter", "bars", "theory"])
@pytest.mark.parametrize("ys", [[0, math.nan, 0.01, 1], [0, 0, 0, 0], [math.nan] * 4])
def test_zero_and_nan_are_safe_on_log_axes(draw, style, ys):
    fig = draw(Chart("T", "x", "y", [series([0, 1, 10, 100], ys, style=style)], True, True))
    for span, scale in ((fig.x_range, fig.x_scale), (fig.y_range, fig.y_scale)):
        assert (0 if isinstance(scale, LogScale) else -math.inf) < span.start < span.end < math.inf
    assert isinstance(fig.y_scale, LogScale) == (1 in ys)


def test_a_chart_with_nothing_left_in_it(draw):
    chart = Chart("All trackers failed", "x", "y", [])
    assert draw(chart).title.text == chart.title
    assert tapped(chart, 0, 0) is None


def test_a_heat_map_has_a_colour_bar_and_its_contour_in_the_right_place(draw):
    fig = draw(heat([1, 10, 100], [0, 5], [[1, 1, 0.8]] * 2, levels=[0.95], heat_range=(0, 1)))
    [bar] = fig.select(ColorBar)
    assert (bar.title, bar.color_mapper.low, bar.color_mapper.high) == ("Share", 0, 1)
    contour = glyphs(fig, "MultiLine")[0].data_source.data
    assert contour["xs"][0] == pytest.approx(1.25)
    assert np.ptp(contour["ys"][0]) == 2
    assert fig.xaxis[0].major_label_overrides == {0: "1", 1: "10", 2: "100"}


@pytest.mark.parametrize(
    "chart",
    [
        heat(["a", "b"], ["one", "two"], [[1, 2], [3, 4]]),
        heat([1], [2], [[math.nan]], levels=[0.95]),
        heat([1, 2], [3], [[0, 10]], log_heat=True),
    ],
)
def test_a_tap_in_a_drawn_cell_finds_its_point(draw, chart):
    cells = glyphs(draw(chart), "Quad")[0].data_source.data
    found = [
        tapped(chart, left + 0.9, bottom + 0.1)
        for left, bottom in zip(cells["left"], cells["bottom"], strict=True)
    ]
    assert found == [point for row in chart.series for point in row.points]
    assert tapped(chart, -1, 0) is tapped(chart, 0, 2) is tapped(chart, math.nan, 0) is None


def test_a_tap_finds_a_measured_point_only_from_nearby():
    measured = series([1, 10, 100, 1000], [1, 1, 1, math.nan])
    theory = series([40], [1], style="theory")
    assert tapped(Chart("T", "x", "y", [theory, measured]), 40, 1).x == 10
    logarithmic = Chart("T", "x", "y", [theory, measured], log_x=True)
    assert tapped(logarithmic, 90, 1).x == 100 and tapped(logarithmic, 40, 1) is None
    assert tapped(Chart("T", "x", "y", [measured]), 1000, 1) is None


def test_a_tap_opens_the_run_of_its_own_tracker_unless_the_point_needs_more_than_settings():
    point = Point(1, Estimate(1), Scenario(snr_db=3, trials=9, slots=50))
    lines = [Series("", [point], "least-squares")]
    opened = run_at(Chart("T", "x", "y", lines), 1, 1, 400, 200)
    assert opened == Scenario(snr_db=3, trackers="least-squares")
    assert run_at(Chart("T", "Slots", "y", lines), 1, 1, 400, 200).slots == 50
    assert run_at(Chart("T", "x", "y", lines, playable=False), 1, 1, 400, 200) is None


def test_categories_stand_side_by_side_and_a_tap_tells_them_apart(draw):
    lines = [series(["a", "b"], [1, 2], name, tracker=name) for name in ("phase", "recursive")]
    chart = Chart("T $$x$$", "x", "y", lines)
    fig = draw(chart)
    assert fig.xaxis[0].major_label_overrides == {0: "a", 1: "b"} and not glyphs(fig, "Line")
    assert "$$" not in fig.title.text
    assert [tapped(chart, x, 2) for x in (0.92, 1.08)] == [line.points[1] for line in lines]
    assert tapped(chart, 1.08, 2) is lines[1].points[1]
