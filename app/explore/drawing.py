"""Charts as Bokeh documents. Only the process that draws them imports HoloViews."""

import gc
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from beamcore import Scenario
from beamcore.experiments.runner import Chart, Point, theory_curve
from beamcore.scenario import plain


def without_scenarios(chart: Chart) -> Chart:
    """The chart without its points' scenarios and files, which are slow to send."""
    blank = Scenario()
    series = [
        replace(series, points=[Point(p.x, p.estimate, blank) for p in series.points])
        for series in chart.series
    ]
    stated = {key: plain(value) for key, value in chart.settings.items()}
    return replace(chart, series=series, stated=stated)


def documents(charts: Sequence[Chart], dark: bool) -> list[str]:
    import holoviews as hv
    from bokeh.embed import json_item
    from bokeh.models import SaveTool

    from ..charts.interactive import figure

    figures = [hv.render(figure(chart, dark=dark), backend="bokeh") for chart in charts]
    for each in figures:  # the page has a better button for that
        each.remove_tools(*each.select(SaveTool))
    return [json.dumps(json_item(each)) for each in figures]


@cache
def warm_up() -> None:
    """Import the drawing libraries in a worker, by drawing a small chart."""
    chart = Chart("", "x", "y", [theory_curve("y = x", [0, 1], [0, 1], Scenario())])
    documents([chart], False)
    gc.freeze()  # otherwise each drawing would scan the libraries' objects for garbage
