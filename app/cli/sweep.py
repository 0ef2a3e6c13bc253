"""`beamcore sweep`: metrics against one or two settings."""

import argparse

from beamcore import Scenario
from beamcore.experiments.runner import idle_in_plan
from beamcore.experiments.studies import axis_values, default_axes, sweep_plan
from beamcore.scenario import as_text, what_was_read

from ..charts.report import Report
from .computing import add_computing_arguments, compute
from .destination import STDOUT, Outputs, add_output_flags, least_bytes
from .flags import (
    Parser,
    add_metric_flag,
    add_scenario_arguments,
    assignments,
    given_settings,
    load_plugins,
    refuse_idle,
    scenario_from,
)
from .terminal import warn

_USUAL_METRIC = "capacity_share"


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s [FILE.toml] [--vary KEY=SPEC ...] [--out FILE] [--SETTING VALUE ...]"
    default = " and ".join(f"{key}={values}" for key, values in default_axes(Scenario()).items())
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=SPEC",
        help="A setting or a tracker's NAME.PARAMETER, and its values: 1,2,4 or none,taylor or "
        "start:stop:count or start:stop:count:log. Once for curves, twice for a map. "
        f"(default: {default})",
    )
    add_metric_flag(parser, _USUAL_METRIC)
    add_output_flags(parser, "every point, by default on stdout")
    add_computing_arguments(parser)
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    args.out = args.out or [STDOUT]
    axes = assignments(
        args.vary, "`vary` takes KEY=SPEC, such as snr_db=-10:20:7 or antennas=8,16,32"
    )
    load_plugins(args)  # an axis may be a parameter of one
    first_point = {key: as_text(axis_values(key, values)[0]) for key, values in axes.items()}
    scenario = scenario_from(args, **first_point)
    plan = sweep_plan(scenario, axes or default_axes(scenario), args.metric or _USUAL_METRIC)
    refuse_idle(idle_in_plan(plan, scenario, given_settings(args)))
    outputs = Outputs(args, scenario, least_bytes(plan))
    for line in what_was_read(plan.studies[0].points[-1]):  # the axes may set the carrier
        warn(line)
    [outcome] = compute([plan], args)
    report = Report("Parameter sweep", lambda: outcome.charts, outcome.notes)
    outputs.write(outcome.table, report, partial=bool(outcome.failures))
    for note in outcome.notes:
        warn(note)
    return 1 if outcome.failures else 0
