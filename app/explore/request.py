"""What the Explore form asks for, as a job of a size that a page may run."""

from collections.abc import Mapping
from math import prod
from typing import Any

from beamcore import InputError, Scenario
from beamcore.experiments import experiment_named, sweep
from beamcore.experiments.machinery import Job
from beamcore.experiments.studies import axis_values
from beamcore.scenario import FILE_MOTIONS, SETTINGS, driven_by_omega
from beamcore.simulation import slot_cost

from ..host import Limits
from ..look.commands import flag, shell_command

_FEWEST_TRIALS, _MOST_TRIALS = 2, 10
#: The work of one slot of a sweep's point that is done in a few seconds, as `Limits` counts it.
_USUAL_SLOT_COST = 250


class TooLarge(InputError):
    def __init__(self, size: str, command: str) -> None:
        super().__init__(f"{size} Make it smaller, or run it in a terminal:")
        self.command = command


def job_for(form: Mapping[str, Any], current: Scenario, limits: Limits) -> tuple[Job, str]:
    """The job, and the command that gives the same result."""
    sizes = {key: form[key] for key in ("trials", "slots") if str(form.get(key, "")).strip()}
    if form["name"] == "sweep":
        axes = {str(key): str(values) for key, values in form["axes"]}
        scenario = _sweep_scenario(current, axes, limits.sweep_slots).replace(**sizes)
        if len(axes) < len(form["axes"]):
            raise InputError("Both axes vary the same setting. Choose another for one of them.")
        varied = [word for key, values in axes.items() for word in ("--vary", f"{key}={values}")]
        words = ["sweep", *varied, "--metric", str(form["metric"])]
        command = shell_command(words, scenario, "sweep.csv")
        points = prod(len(axis_values(*axis)) for axis in axes.items())
        if points > (most := limits.job_points):
            raise TooLarge(f"A page sweeps up to {most:,} points, not {points:,}.", command)
        plan = sweep(scenario, axes, str(form["metric"]))
    else:
        experiment, options = experiment_named(str(form["name"])), dict(form.get("options", {}))
        # An option that is also a setting shares its flag, so the two must agree.
        shared = {key: value for key, value in options.items() if key in SETTINGS}
        scenario = experiment.prepare(current).replace(**sizes | shared)
        plan = experiment.plan(scenario, **options)
        own = [flag(key, value) for key, value in options.items() if key not in shared]
        words = ["experiment", form["name"], *own]
        # A default that is left unsaid would give way to the experiment's own size.
        words += [flag(key, value) for key, value in sizes.items() if key not in scenario.changes()]
        command = shell_command(words, scenario, f"{form['name']}.csv")
    studies = [*plan.studies, *plan.foreseen]
    if (kept := sum(study.values_kept for study in studies)) > limits.job_results:
        raise TooLarge(f"A page keeps up to {limits.job_results:,} results, not {kept:,}.", command)
    # Making the tasks of a vast job would itself take long, and much memory.
    _check_cost(sum(study.least_cost for study in studies), limits.job_work, command)
    job = Job(plan, rough_first=True)
    _check_cost(job.cost, limits.job_work, command)
    return job, command


def sweep_trials(scenario: Scenario) -> int:
    """A free sweep's trials, unless it is told. It starts unasked, so costly races get fewer."""
    return min(max(int(_USUAL_SLOT_COST / slot_cost(scenario)), _FEWEST_TRIALS), _MOST_TRIALS)


def _check_cost(cost: float, most: float, command: str) -> None:
    if cost > most:
        raise TooLarge(
            f"This job is at least {cost / most:,.1f} times the limit for a page, which is the "
            f"work of {most / 1e9:g} billion slots of Algorithm 1.",
            command,
        )


def _sweep_scenario(current: Scenario, axes: Mapping[str, str], slots: int) -> Scenario:
    if "omega" in axes:
        current = driven_by_omega(current)
    own_length = current.motion in ("drive-by", *FILE_MOTIONS)
    wanted = {"trials": sweep_trials(current), "slots": None if own_length else slots}
    return current.replace(**{k: v for k, v in wanted.items() if k not in current.changes()})
