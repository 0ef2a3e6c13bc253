"""`beamcore reproduce`: the paper's experiments as data and figures, and a report on its claims."""

import argparse
import gc
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.metadata import version
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import NamedTuple

from beamcore import Scenario
from beamcore.errors import InputError, quoted
from beamcore.experiments import REPRODUCED, Claim, Outcome, judge, reproduction, summary
from beamcore.experiments.runner import Plan
from beamcore.io import replacing
from beamcore.scenario import SETTINGS

from ..charts.provenance import Provenance
from ..charts.report import Report, figures_html, page
from .computing import add_computing_arguments, compute
from .destination import check_writable, write_bytes, write_provenance, write_table
from .flags import Parser, add_setting_flags, command_words, given
from .terminal import say

_SEED = {"seed": SETTINGS["seed"]}
_REPORT, _CLAIMS, _PROVENANCE = "report.html", "claims.csv", "provenance.json"


class _Drawing(NamedTuple):
    """An experiment's charts: each as HTML for the report, and all as one PDF."""

    html: list[str]
    pdf: bytes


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
    own_files = (f"{name}.{kind}" for name in plans for kind in ("csv", "pdf"))
    for name in (_REPORT, _CLAIMS, _PROVENANCE, *own_files):
        check_writable(folder / name)
    provenance = Provenance.of(command_words(args), [], [args.out])
    outcomes, drawings = _compute_and_draw(plans, args, provenance)
    figures = {name: drawing.html for name, drawing in drawings.items()}
    claims = judge(outcomes)
    html = report_html(outcomes, figures, claims, args.quick, scenario.seed)
    for name, outcome in outcomes.items():
        write_table(folder / f"{name}.csv", *outcome.table())
        write_bytes(folder / f"{name}.pdf", drawings[name].pdf)
    write_provenance(folder / _PROVENANCE, provenance)
    rows = [(claim.statement, claim.paper, claim.ours, claim.verdict) for claim in claims]
    write_table(folder / _CLAIMS, ("claim", "paper", "ours", "verdict"), rows)
    with replacing(folder / _REPORT) as file:
        file.write(html)
    for claim in claims:
        say(f"{claim.verdict:9}{claim.statement}")
        say(f"{'':11}paper: {claim.paper}. ours: {claim.ours}.")
    say(f"\n{summary(claims)}\nThe report is {folder / _REPORT}, with CSV and PDF beside it.")
    return 0


def _compute_and_draw(
    plans: dict[str, Plan], args: argparse.Namespace, provenance: Provenance
) -> tuple[dict[str, Outcome], dict[str, _Drawing]]:
    """Drawing takes as long as a draft's trials, so it overlaps with the next experiment."""
    drawings = []
    with ThreadPool(1) as drawer:  # unlike an executor, this pool does not delay Ctrl-C
        drawer.apply_async(load_libraries)
        outcomes = compute(
            list(plans.values()),
            args,
            lambda done: drawings.append(drawer.apply_async(_draw, [done, provenance])),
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
    for module in ("interactive", "printed"):
        import_module(f"..charts.{module}", __package__)
    gc.freeze()


def _draw(outcome: Outcome, provenance: Provenance) -> _Drawing:
    pdf = Report("", lambda: outcome.charts).file("pdf", provenance)
    return _Drawing(figures_html(outcome.charts), pdf)


def report_html(
    outcomes: Mapping[str, Outcome],
    figures: Mapping[str, Sequence[str]],
    claims: Sequence[Claim],
    quick: bool,
    seed: int,
) -> str:
    return page(
        "report.html",
        figures=figures,
        experiments=REPRODUCED,
        outcomes=outcomes,
        claims=claims,
        summary=summary(claims),
        quick=quick,
        seed=seed,
        version=version("beamcore"),
    )
