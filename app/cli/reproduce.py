"""`beamcore reproduce`: the paper's experiments, their data, and a report on its claims."""

import argparse
import gc
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.metadata import version
from multiprocessing.pool import ThreadPool
from pathlib import Path

from beamcore import Scenario
from beamcore.errors import InputError, quoted
from beamcore.experiments import REPRODUCED, Claim, Outcome, judge, reproduction, summary
from beamcore.experiments.runner import Plan
from beamcore.io import replacing
from beamcore.scenario import SETTINGS

from .computing import add_computing_arguments, compute
from .destination import check_writable, write_table
from .flags import Parser, add_setting_flags, given
from .terminal import say

_SEED = {"seed": SETTINGS["seed"]}
_REPORT, _CLAIMS = "report.html", "claims.csv"


def add_arguments(parser: Parser) -> None:
    parser.add_argument(
        "--out", default="report", metavar="DIR", help="The folder to fill. (default: %(default)s)"
    )
    parser.add_argument("--quick", action="store_true", help="A draft, with fewer trials.")
    add_computing_arguments(parser)
    add_setting_flags(parser, _SEED)


def run(args: argparse.Namespace) -> int:
    scenario, folder = Scenario(**given(args, _SEED)), Path(args.out)
    plans = reproduction(scenario, full=not args.quick)
    _make_folder(folder)
    for name in (_REPORT, _CLAIMS, *(f"{name}.csv" for name in plans)):
        check_writable(folder / name)
    outcomes, figures = _compute_and_draw(plans, args)
    claims = judge(outcomes)
    html = report_html(outcomes, figures, claims, args.quick, scenario.seed)
    for name, outcome in outcomes.items():
        write_table(folder / f"{name}.csv", *outcome.table())
    rows = [(claim.statement, claim.paper, claim.ours, claim.verdict) for claim in claims]
    write_table(folder / _CLAIMS, ("claim", "paper", "ours", "verdict"), rows)
    with replacing(folder / _REPORT) as file:
        file.write(html)
    for claim in claims:
        say(f"{claim.verdict:9}{claim.statement}")
        say(f"{'':11}paper: {claim.paper}. ours: {claim.ours}.")
    say(f"\n{summary(claims)}\nThe report is {folder / _REPORT}, with the data beside it.")
    return 0


def _compute_and_draw(
    plans: dict[str, Plan], args: argparse.Namespace
) -> tuple[dict[str, Outcome], dict[str, list[str]]]:
    """Drawing takes as long as a draft's trials, so it overlaps with the next experiment."""
    drawings = []
    with ThreadPool(1) as drawer:  # unlike an executor, this pool does not delay Ctrl-C
        drawer.apply_async(load_libraries)
        outcomes = compute(
            list(plans.values()),
            args,
            lambda done: drawings.append(drawer.apply_async(figures_html, [done])),
        )
        figures = [drawing.get() for drawing in drawings]
    return dict(zip(plans, outcomes, strict=True)), dict(zip(plans, figures, strict=True))


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {quoted(str(folder), 200)}: {error.strerror}. "
            "Give `out` another place."
        ) from None


def load_libraries() -> None:
    """Import the drawing libraries, and exclude their objects from garbage collection."""
    import_module("..explore.figures", __package__)
    gc.freeze()


def figures_html(outcome: Outcome) -> list[str]:
    """The HTML of each chart, for the report."""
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

    from ..ui.assets import MARKUP, css

    return MARKUP.get_template("report.html").render(
        styles=css("report"),
        # Only inline scripts are used, because the links that Panel adds would need a server.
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
