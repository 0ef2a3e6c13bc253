"""The report of `beamcore reproduce`: one HTML file that needs no network.

The plotting libraries load only when they are used, as the other commands do without them.
"""

import gc
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.metadata import version

from beamcore.experiments import REPRODUCED, Claim, Outcome, summary


def load_libraries() -> None:
    """Import what drawing needs, and spare every later drawing a search of it for garbage."""
    import_module("..explore.figures", __package__)
    gc.freeze()


def figures_html(outcome: Outcome) -> list[str]:
    """Each chart as a piece of the report."""
    import holoviews as hv
    from bokeh.embed import components

    from ..explore.figures import figure

    # One document for each figure, as Bokeh walks all of a document whenever a figure joins it.
    pieces = (components(hv.render(figure(chart), backend="bokeh")) for chart in outcome.charts)
    return [place + script for script, place in pieces]


def report_html(
    outcomes: Mapping[str, Outcome],
    figures: Mapping[str, Sequence[str]],
    claims: Sequence[Claim],
    quick: bool,
    seed: int,
) -> str:
    from bokeh.resources import Resources

    from ..look.assets import MARKUP, css

    return MARKUP.get_template("report.html").render(
        styles=css("report"),
        # Only the scripts' own text: the links that Panel adds to these would need a server.
        libraries=Resources("inline", components=["bokeh"], log_level="warn").js_raw,
        figures=figures,
        experiments=REPRODUCED,
        outcomes=outcomes,
        claims=claims,
        summary=summary(claims),
        quick=quick,
        seed=seed,
        version=version("beamcore"),
    )
