"""Static plots of results, for notebooks and for Panel apps."""

from functools import partial

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without loading a notebook extension
import numpy as np
import panel as pn

from beamcore import InputError, Result
from beamcore.experiments import Outcome
from beamcore.trackers import TRACKERS

from ..charts.interactive import figure
from ..ui.palette import style_of
from ..ui.wording import describe_changes


def plot(result: Result | Outcome) -> hv.Layout:
    """Plot a result as a HoloViews layout of one column.

    A `Result` of `beamcore.run` gives the first trial's angle (°) and rate (bit/s/Hz) against the
    slot number, with one curve for each tracker. A planar array has azimuth and elevation plots.
    An `Outcome` of `beamcore.experiments.execute` gives one figure for each of its charts.
    """
    if isinstance(result, Outcome):
        charts = [figure(chart) for chart in result.charts]
    elif isinstance(result, Result):
        trace = result.trace
        angles = [("Angle (°)", trace.estimate_deg, trace.true_deg)]
        if trace.true_elevation_deg is not None:
            angles = [
                ("Azimuth (°)", trace.estimate_deg, trace.true_deg),
                ("Elevation (°)", trace.estimate_elevation_deg, trace.true_elevation_deg),
            ]
        charts = [_curves(trace.slot, own, label, "Mobile", truth) for label, own, truth in angles]
        capacity = np.full(len(trace.slot), result.summary()["capacity"])
        charts.append(_curves(trace.slot, trace.rate, "Rate (bit/s/Hz)", "Capacity", capacity))
        title = describe_changes(result.scenario.stated())
        charts = [
            each.opts(backend="bokeh", title=title, fontsize={"title": 10}) for each in charts
        ]
    else:
        raise InputError(
            f"plot takes what beamcore.run or an experiment gives, not a {type(result).__name__}. "
            "To watch a scenario, use Dashboard(scenario)."
        )
    layout = hv.Layout(charts).cols(1)
    layout.opts(backend="bokeh", sizing_mode="stretch_width", shared_axes=False)
    layout._ipython_display_ = partial(_display, layout)
    return layout


def _display(layout: hv.Layout) -> None:
    """Display through Panel, which can inline its stylesheets. HoloViews would use a CDN."""
    from IPython.display import display

    display(pn.pane.HoloViews(layout, backend="bokeh", sizing_mode="stretch_width"))


def _curves(
    slots: np.ndarray, series: dict[str, np.ndarray], quantity: str, ideal: str, best: np.ndarray
) -> hv.Overlay:
    def curve(label: str, values: np.ndarray, **style: object) -> hv.Curve:
        line = hv.Curve((slots, values), ("slot", "Time (slots)"), ("y", quantity), label=label)
        return line.opts(backend="bokeh", tools=["hover"], responsive=True, height=300, **style)

    curves = [curve(ideal, best, color="#1c2430", alpha=0.25, line_width=5)]
    for name, values in reversed(series.items()):
        colour, width = style_of(name).light, 2 if name == next(iter(series)) else 1
        curves.append(curve(TRACKERS[name].label, values, color=colour, line_width=width))
    return hv.Overlay(curves).opts(backend="bokeh", legend_position="right", show_grid=True)
