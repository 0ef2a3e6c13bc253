"""Turns the Explore form into a job, and refuses a job that is too large for a page."""

from collections.abc import Mapping
from math import prod
from typing import Any

from beamcore import InputError, Scenario
from beamcore.experiments import experiment_named
from beamcore.experiments.runner import Job, Plan, idle_in_plan
from beamcore.experiments.studies import axis_values, sweep_plan
from beamcore.scenario import FILE_MOTIONS, ROUTES, SETTINGS, driven_by_omega
from beamcore.simulation import slot_cost

from ..backend import Limits
from ..ui.commands import flag, shell_command

_FEWEST_TRIALS, _MOST_TRIALS = 2, 10
#: The work for each slot and point, in the units of `Limits`, at which a sweep takes a few seconds.
_USUAL_SLOT_COST = 250


class TooLarge(InputError):
    def __init__(self, size: str, command: str) -> None:
        super().__init__(f"{size} Make it smaller, or run it in a terminal:")
        self.command = command


def job_for(form: Mapping[str, Any], current: Scenario, limits: Limits) -> tuple[Job, str]:
    """The job, and the command that gives the same result."""
    sizes = {key: form[key] for key in ("trials", "slots") if str(form.get(key, "")).strip()}
    if current.motion in ROUTES:  # keep the route's trackers, even if a study changes the motion
        current = current.replace(trackers=current.trackers)
    if form["name"] == "sweep":
        plan, command = _sweep_plan(form, current, sizes, limits)
    else:
        plan, command = _experiment_plan(form, current, sizes)
    studies = [*plan.studies, *plan.foreseen]
    if (kept := sum(study.values_kept for study in studies)) > limits.job_results:
        raise TooLarge(f"A page keeps up to {limits.job_results:,} results, not {kept:,}.", command)
    # Making the tasks of a vast job would itself take long, and much memory.
    _check_cost(sum(study.least_cost for study in studies), limits.job_work, command)
    job = Job(plan, rough_first=True)
    _check_cost(job.cost, limits.job_work, command)
    return job, command


def _sweep_plan(
    form: Mapping[str, Any], current: Scenario, sizes: Mapping[str, Any], limits: Limits
) -> tuple[Plan, str]:
    axes, metric = {str(key): str(values) for key, values in form["axes"]}, str(form["metric"])
    scenario = _sweep_scenario(current, axes, limits.sweep_slots).replace(**sizes)
    if len(axes) < len(form["axes"]):
        raise InputError("Both axes vary the same setting. Choose another for one of them.")
    grids = {key: axis_values(key, values) for key, values in axes.items()}
    # A page may hold settings that the command would refuse. The grid's corners reveal them.
    corners = sweep_plan(
        scenario, {key: [*grid[:1], *grid[-1:]] for key, grid in grids.items()}, metric
    )
    scenario = scenario.without(idle_in_plan(corners, scenario, scenario.given().keys() - axes))
    varied = [word for key, values in axes.items() for word in ("--vary", f"{key}={values}")]
    command = shell_command(["sweep", *varied, "--metric", metric], scenario, "sweep.csv", axes)
    if (points := prod(map(len, grids.values()))) > (most := limits.job_points):
        raise TooLarge(f"A page sweeps up to {most:,} points, not {points:,}.", command)
    return sweep_plan(scenario, axes, metric), command


def _experiment_plan(
    form: Mapping[str, Any], current: Scenario, sizes: Mapping[str, Any]
) -> tuple[Plan, str]:
    experiment, options = experiment_named(str(form["name"])), dict(form.get("options", {}))
    # An option that is also a setting shares its flag, so the two must agree.
    shared = {key: value for key, value in options.items() if key in SETTINGS}
    scenario = experiment.prepare(current).replace(**{**sizes, **shared})
    plan = experiment.plan(scenario, **options)
    if idle := experiment.idle(plan, scenario, scenario.given()):  # the command would refuse them
        scenario = scenario.without(idle)
        plan = experiment.plan(experiment.prepare(scenario, keep=scenario.given()), **options)
    own = [flag(key, value) for key, value in options.items() if key not in shared]
    return plan, shell_command(["experiment", form["name"], *own], scenario, f"{form['name']}.csv")


def sweep_trials(scenario: Scenario) -> int:
    """A parameter sweep's default trials. It starts by itself, so costly trackers get fewer."""
    if scenario.crowded:
        return scenario.trials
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
    if current.crowded or "mobiles" in axes:  # each crowd is simulated whole
        del wanted["trials"]
    return current.replace(**{k: v for k, v in wanted.items() if k not in current.changes()})
