"""`beamcore sweep`: a metric against one or two settings, as CSV."""

import argparse

from beamcore import Scenario
from beamcore.errors import InputError, quoted
from beamcore.experiments.runner import idle_in_plan
from beamcore.experiments.studies import axis_values, default_axes, sweep_plan
from beamcore.scenario import as_text, what_was_read
from beamcore.simulation import METRICS

from .computing import add_computing_arguments, compute
from .destination import STDOUT, check_writable, least_bytes, write_table
from .flags import Parser, add_scenario_arguments, files_read, given, refuse_idle, scenario_from
from .terminal import warn


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s [FILE.toml] [--vary KEY=SPEC ...] [--SETTING VALUE ...]"
    default = " and ".join(f"{key}={values}" for key, values in default_axes(Scenario()).items())
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=SPEC",
        help="A setting and its values: 1,2,4 or start:stop:count or start:stop:count:log. "
        f"Once for curves, twice for a map. (default: {default})",
    )
    parser.add_argument(
        "--metric",
        default="capacity_share",
        metavar="NAME",
        help=f"One of {', '.join(METRICS)}. (default: %(default)s)",
    )
    parser.add_argument(
        "--out", default=STDOUT, metavar="FILE.csv", help="Where to write. (default: stdout)"
    )
    add_computing_arguments(parser)
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    axes = _axes(args.vary)
    first_point = {key: as_text(axis_values(key, values)[0]) for key, values in axes.items()}
    scenario = scenario_from(args, **first_point)
    plan = sweep_plan(scenario, axes or default_axes(scenario), args.metric)
    refuse_idle(idle_in_plan(plan, scenario, given(args)))
    check_writable(args.out, files_read(args, scenario), least_bytes(plan))
    for line in what_was_read(plan.studies[0].points[-1]):  # the axes may set the carrier
        warn(line)
    [outcome] = compute([plan], args)
    write_table(args.out, *outcome.table(), partial=bool(outcome.failures))
    for note in outcome.notes:
        warn(note)
    return 1 if outcome.failures else 0


def _axes(texts: list[str]) -> dict[str, str]:
    axes: dict[str, str] = {}
    for text in texts:
        name, equals, values = text.partition("=")
        key = name.strip().replace("-", "_")
        if not equals:
            raise InputError(
                f"`vary` takes KEY=SPEC, such as snr_db=-10:20:7 or antennas=8,16,32, "
                f"not {quoted(text)}."
            )
        if key in axes:
            raise InputError(f"`vary` names {quoted(key)} twice. Give all its values at once.")
        axes[key] = values
    return axes
