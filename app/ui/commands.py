"""A scenario as a script and as a command, for carrying on away from the page."""

import shlex
from collections.abc import Collection, Iterable
from typing import Any

from beamcore import Scenario
from beamcore.scenario import as_text, plain, tracker_in, trackers_named_in
from beamcore.simulation import idle_settings
from beamcore.trackers import plugins_of


def python_script(scenario: Scenario) -> str:
    lines = [
        "import beamcore",
        *_scenario_lines(as_run(scenario).changes(), scenario),
        "result = beamcore.run(scenario)",
        'for name, figures in result.summary()["trackers"].items():',
        "    print(name, figures)",
    ]
    return "\n".join(lines) + "\n"


def job_script(scenario: Scenario, planner: str, arguments: str) -> str:
    """The script of a job, whose plan is `planner(arguments)`."""
    lines = [
        "import beamcore",
        f"from beamcore.experiments import execute, {planner}",
        *_scenario_lines(scenario.given(), scenario),
        f"outcome = execute({planner}({arguments}))",
        "for chart in outcome.charts:",
        "    for series in chart.series:",
        "        for point in series.points:",
        '            print(chart.title, series.label, series.y, point.x, f"{point.estimate:.4g}")',
        'print(*outcome.notes, sep="\\n")',
    ]
    return "\n".join(lines) + "\n"


def _scenario_lines(changes: dict[str, Any], scenario: Scenario) -> list[str]:
    settings = changes | {"seed": scenario.seed}
    return [
        "",
        *(f"beamcore.load_plugin({name!r})" for name in _plugin_files(scenario)),
        "scenario = beamcore.Scenario(",
        *(f"    {_keyword(key, plain(value))}," for key, value in settings.items()),
        ")",
    ]


def _keyword(key: str, value: object) -> str:
    return f"**{{{key!r}: {value!r}}}" if tracker_in(key) else f"{key}={value!r}"


def as_run(scenario: Scenario) -> Scenario:
    """The scenario without what cannot act on a run, which a page may hold and a command not."""
    return scenario.without(idle_settings(scenario, scenario.changes()))


def shell_command(
    words: Iterable[str], scenario: Scenario, out: str, varied: Collection[str] = ()
) -> str:
    """The `beamcore` command that starts with `words` and runs `scenario`."""
    flags = [flag(key, value) for key, value in scenario.given().items() if key not in varied]
    plugins = [flag("plugin", name) for name in _plugin_files(scenario)]
    return shlex.join(["beamcore", *words, *flags, *plugins, "--out", out])


def flag_for(key: str) -> str:
    """A tracker's parameter has no flag of its own, and keeps its key."""
    return key if tracker_in(key) else "--" + key.replace("_", "-")


def flag(key: str, value: object) -> str:
    return f"{'--set=' if tracker_in(key) else ''}{flag_for(key)}={as_text(value)}"


def _plugin_files(scenario: Scenario) -> list[str]:
    return [plugin.name for plugin in plugins_of(trackers_named_in(scenario)) if plugin.files]
