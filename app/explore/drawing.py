"""What the drawing process does. Only that process pays for importing HoloViews."""

import json
from collections.abc import Sequence

from beamcore import Scenario
from beamcore.experiments.charts import Chart, theory_curve


def documents(charts: Sequence[Chart], dark: bool) -> list[str]:
    import holoviews as hv
    from bokeh.embed import json_item

    from .figures import figure

    plots = (hv.render(figure(chart, dark=dark), backend="bokeh") for chart in charts)
    return [json.dumps(json_item(plot)) for plot in plots]


def scenario_at(chart: Chart, x: float, y: float) -> Scenario | None:
    from .figures import point_at

    point = point_at(chart, x, y)
    return point.scenario if point else None


def warm_up() -> None:
    documents([Chart("", "x", "y", [theory_curve("y = x", [0, 1], [0, 1], Scenario())])], False)
