"""The report of `beamcore reproduce`: one HTML file that needs no network."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import holoviews as hv
from bokeh.embed import components
from bokeh.resources import Resources
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from beamcore.experiments.charts import Outcome
from beamcore.experiments.claims import REPRODUCED, Claim, summary

from ..explore.figures import figure

_APP = Path(__file__).parent.parent


def report_html(
    outcomes: Mapping[str, Outcome], claims: Sequence[Claim], quick: bool, seed: int
) -> str:
    figures = {
        f"{name}/{index}": hv.render(figure(chart), backend="bokeh")
        for name, outcome in outcomes.items()
        for index, chart in enumerate(outcome.charts)
    }
    script, places = components(figures)
    templates = Environment(
        loader=FileSystemLoader(_APP), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template("markup/report.html").render(
        # Only the scripts' own text: the links that Panel adds to these would need a server.
        libraries=Resources("inline", components=["bokeh"], log_level="warn").js_raw,
        script=script,
        places=places,
        experiments=REPRODUCED,
        outcomes=outcomes,
        claims=claims,
        summary=summary(claims),
        quick=quick,
        seed=seed,
        version=version("beamcore"),
    )
