"""Charts as Bokeh documents. Only the process that draws them imports HoloViews."""

import gc
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from beamcore import Scenario
from beamcore.experiments.runner import Chart, Point, theory_curve

from ..ui.wording import describe_changes


def without_scenarios(chart: Chart) -> tuple[Chart, str]:
    """The chart without its points' scenarios, which are slow to send, and the shared settings."""
    blank = Scenario()
    series = [
        replace(series, points=[Point(p.x, p.estimate, blank) for p in series.points])
        for series in chart.series
    ]
    return replace(chart, series=series), describe_changes(chart.settings)


def documents(charts: Sequence[tuple[Chart, str]], dark: bool) -> list[str]:
    import holoviews as hv
    from bokeh.embed import json_item

    from .figures import figure

    figures = (figure(chart, dark=dark, settings=settings) for chart, settings in charts)
    return [json.dumps(json_item(hv.render(each, backend="bokeh"))) for each in figures]


@cache
def warm_up() -> None:
    """Import the drawing libraries in a worker, by drawing a small chart."""
    chart = Chart("", "x", "y", [theory_curve("y = x", [0, 1], [0, 1], Scenario())])
    documents([(chart, "")], False)
    gc.freeze()  # otherwise each drawing would scan the libraries' objects for garbage
