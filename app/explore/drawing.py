"""Charts as Bokeh documents. Only the process that draws them pays for importing HoloViews."""

import gc
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from beamcore import Scenario
from beamcore.experiments.runner import Chart, Point, theory_curve

from ..ui.wording import describe_changes


def for_travel(chart: Chart) -> tuple[Chart, str]:
    """The chart without its points' own scenarios, which are slow to send, and what they share."""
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
    """For a worker that is to draw."""
    chart = Chart("", "x", "y", [theory_curve("y = x", [0, 1], [0, 1], Scenario())])
    documents([(chart, "")], False)
    gc.freeze()  # or each drawing would sweep the libraries' objects for garbage, many times
