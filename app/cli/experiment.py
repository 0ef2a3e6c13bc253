"""`beamcore experiment`: one of the named experiments."""

import argparse

from beamcore.experiments import EXPERIMENTS, experiment_named
from beamcore.scenario import SETTINGS, what_was_read

from ..charts.report import Report
from ..ui.wording import describe_changes
from .computing import add_computing_arguments, compute
from .destination import Outputs, add_output_flags, least_bytes, stream_for_words
from .flags import (
    Parser,
    add_scenario_arguments,
    add_setting_flags,
    given,
    given_settings,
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
    parser.usage = "%(prog)s NAME [FILE.toml] [--full] [--out FILE] [--SETTING VALUE ...]"
    listing = "\n".join(f"  {name:14}{each.question}" for name, each in EXPERIMENTS.items())
    parser.description = f"{parser.description}\n\nexperiments:\n{listing}"
    parser.add_argument("name", metavar="NAME", help="One of the experiments above.")
    parser.add_argument("--full", action="store_true", help="Run at full size, not as a draft.")
    add_output_flags(parser, "every point")
    add_computing_arguments(parser)
    add_setting_flags(parser, _OPTIONS)
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    experiment = experiment_named(args.name)
    scenario = experiment.prepare(scenario_from(args), args.full, keep=given_settings(args))
    plan = experiment.plan(scenario, **given(args, _OPTIONS))
    refuse_idle(experiment.idle(plan, scenario, given_settings(args)))
    outputs = Outputs(args, scenario, least_bytes(plan))
    for line in what_was_read(plan.studies[0].points[0]):
        warn(line)
    [outcome] = compute([plan], args)
    report = Report(experiment.title, lambda: outcome.charts, outcome.notes)
    outputs.write(outcome.table, report, partial=bool(outcome.failures))
    drawn = [chart for chart in outcome.charts if chart.series]
    settings = [f"{chart.title}: {describe_changes(chart.settings)}." for chart in drawn]
    for line in (experiment.question, *outcome.notes, "", *settings):
        say(line, stream_for_words(args))
    return 1 if outcome.failures else 0
