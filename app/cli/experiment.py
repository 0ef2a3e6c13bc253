"""`beamcore experiment`: one of the named experiments."""

import argparse
import sys

from beamcore.experiments import EXPERIMENTS, experiment_named
from beamcore.scenario import SETTINGS, what_was_read

from ..ui.wording import describe_changes
from .computing import add_computing_arguments, compute
from .destination import STDOUT, check_writable, least_bytes, write_table
from .flags import (
    Parser,
    add_scenario_arguments,
    add_setting_flags,
    files_read,
    given,
    refuse_idle,
    scenario_from,
)
from .terminal import say, warn

#: An option that is also a setting has that setting's flag.
_OPTIONS = {
    key: option
    for experiment in EXPERIMENTS.values()
    for key, option in experiment.options.items()
    if key not in SETTINGS
}


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s NAME [FILE.toml] [--full] [--out FILE.csv] [--SETTING VALUE ...]"
    listing = "\n".join(f"  {name:14}{each.question}" for name, each in EXPERIMENTS.items())
    parser.description = f"{parser.description}\n\nexperiments:\n{listing}"
    parser.add_argument("name", metavar="NAME", help="One of the experiments above.")
    parser.add_argument("--full", action="store_true", help="Run at full size, not as a draft.")
    parser.add_argument("--out", metavar="FILE.csv", help="Write every point. - is stdout.")
    add_computing_arguments(parser)
    add_setting_flags(parser, _OPTIONS)
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    experiment = experiment_named(args.name)
    scenario = experiment.prepare(scenario_from(args), args.full, keep=given(args))
    plan = experiment.plan(scenario, **given(args, _OPTIONS))
    refuse_idle(experiment.idle(plan, scenario, given(args)))
    check_writable(args.out, files_read(args, scenario), least_bytes(plan))
    for line in what_was_read(plan.studies[0].points[0]):
        warn(line)
    [outcome] = compute([plan], args)
    if args.out is not None:
        write_table(args.out, *outcome.table(), partial=bool(outcome.failures))
    settings = [f"{chart.title}: {describe_changes(chart.settings)}." for chart in outcome.charts]
    for line in (experiment.question, *outcome.notes, "", *settings):
        say(line, sys.stderr if args.out == STDOUT else sys.stdout)
    return 1 if outcome.failures else 0
