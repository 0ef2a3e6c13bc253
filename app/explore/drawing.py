"""What the drawing process does. Only that process pays for importing HoloViews."""

import gc
import json
from collections.abc import Sequence
from dataclasses import replace

from beamcore import Scenario
from beamcore.experiments.machinery.charts import Chart, Point, theory_curve


def for_travel(chart: Chart) -> Chart:
    """The chart without its points' own scenarios, which are slow to send and are not drawn."""
    blank = Scenario()
    series = [
        replace(series, points=[Point(p.x, p.estimate, blank) for p in series.points])
        for series in chart.series
    ]
    return replace(chart, series=series)


def documents(charts: Sequence[Chart], dark: bool) -> list[str]:
    import holoviews as hv
    from bokeh.embed import json_item

    from .figures import figure

    plots = (hv.render(figure(chart, dark=dark), backend="bokeh") for chart in charts)
    return [json.dumps(json_item(plot)) for plot in plots]


def warm_up() -> None:
    documents([Chart("", "x", "y", [theory_curve("y = x", [0, 1], [0, 1], Scenario())])], False)
    gc.freeze()  # or each drawing would sweep the libraries' objects for garbage, many times
