"""Turns the Explore form into a job, and refuses a job that is too large for a page."""

from collections.abc import Collection, Mapping
from math import prod
from typing import Any, NamedTuple

from beamcore import InputError, Scenario
from beamcore.experiments import experiment_named
from beamcore.experiments.runner import Job, Plan, idle_in_plan
from beamcore.experiments.studies import axis_values, sweep_plan
from beamcore.scenario import FILE_MOTIONS, ROUTES, SETTINGS, driven_by_omega, file_of
from beamcore.simulation import acts_live, slot_cost
from beamcore.trackers import TRACKERS

from ..backend import Limits
from ..ui.commands import flag, job_script, shell_command
from ..ui.wording import describe_changes

_FEWEST_TRIALS, _MOST_TRIALS = 2, 10
_SMALLEST = {"trials": _FEWEST_TRIALS, "slots": 200}
#: The work for each slot and point, in the units of `Limits`, at which a sweep takes a few seconds.
_USUAL_SLOT_COST = 250
#: It is in sight in the sidebar, so an experiment's own value must not take its place.
FROM_THE_SIDEBAR = "antennas"


class Request(NamedTuple):
    plan: Plan
    scenario: Scenario
    #: These two give the same result away from the page.
    command: str
    script: str
    #: Where the job departs from what the page shows.
    notes: list[str]


class TooLarge(InputError):
    """`times` is the job's size as a multiple of the limit."""

    def __init__(self, size: str, command: str, times: float = 0) -> None:
        super().__init__(f"{size} Or run it in a terminal:")
        self.command, self.times = command, times


def job_for(form: Mapping[str, Any], current: Scenario, limits: Limits) -> tuple[Job, Request]:
    """Unless the viewer chose a size, the trials and then the slots are lowered to fit the page."""
    sizes = _entered({key: form.get(key, "") for key in _SMALLEST})
    chosen = sizes or current.changes().keys() & _SMALLEST
    if current.motion in ROUTES:  # keep the route's trackers, even if a study changes the motion
        current = current.replace(trackers=current.trackers)
    ask = _sweep if form["name"] == "sweep" else _experiment
    request, lowered = ask(form, current, sizes, limits), {}
    while True:
        try:
            job = _job_within(limits, request)
            break
        except TooLarge as refusal:
            now = request.scenario.settings()
            key = next((key for key in _SMALLEST if (now[key] or 0) > _SMALLEST[key]), None)
            if not key or chosen or request.scenario.crowded:
                raise
            lowered[key] = max(int(0.9 * now[key] / refusal.times), _SMALLEST[key])
            request = ask(form, current, lowered, limits)
    if lowered:
        request.notes.append(
            f"To fit a page, this is smaller than usual: {describe_changes(lowered)}."
        )
    return job, request


def _entered(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: text for key, text in fields.items() if str(text).strip()}


def _sweep(
    form: Mapping[str, Any], current: Scenario, sizes: Mapping[str, Any], limits: Limits
) -> Request:
    axes, metric = {str(key): str(values) for key, values in form["axes"]}, str(form["metric"])
    scenario = sweep_scenario(current, axes, limits.sweep_slots).replace(**sizes)
    if len(axes) < len(form["axes"]):
        raise InputError("Both axes vary the same setting. Choose another for one of them.")
    grids = {key: axis_values(key, values) for key, values in axes.items()}
    # A page may hold settings that the command would refuse. The grid's corners reveal them.
    corners = sweep_plan(
        scenario, {key: _corners(key, grid) for key, grid in grids.items()}, metric
    )
    scenario = scenario.without(idle_in_plan(corners, scenario, scenario.given().keys() - axes))
    varied = [word for key, values in axes.items() for word in ("--vary", f"{key}={values}")]
    command = shell_command(["sweep", *varied, "--metric", metric], scenario, "sweep.csv", axes)
    if (points := prod(map(len, grids.values()))) > (most := limits.job_points):
        raise TooLarge(
            f"A page sweeps up to {most:,} points, not {points:,}. Give the axes fewer values.",
            command,
        )
    script = job_script(scenario, "sweep", f"scenario, {axes!r}, {metric!r}")
    notes = _unused_settings(corners, current, axes)
    return Request(sweep_plan(scenario, axes, metric), scenario, command, script, notes)


def _corners(key: str, grid: list[Any]) -> list[Any]:
    """Choices have no order, so each is a corner."""
    return [grid[0], grid[-1]] if SETTINGS[key].numeric else grid


def _experiment(
    form: Mapping[str, Any], current: Scenario, sizes: Mapping[str, Any], limits: Limits
) -> Request:
    name, entered = str(form["name"]), _entered(form.get("options", {}))
    experiment = experiment_named(name)
    settings = {**sizes, **{key: text for key, text in entered.items() if key in SETTINGS}}
    options = {k: experiment.options[k].read(k, entered[k]) for k in entered.keys() - settings}
    keep = [key for key in (FROM_THE_SIDEBAR, *settings) if key in experiment.presets()]
    scenario = experiment.prepare(current.replace(**settings), keep=keep)
    plan = experiment.plan(scenario, **options)
    notes = _unused_settings(plan, current, [*settings, *experiment.options])
    if idle := experiment.idle(plan, scenario, [*scenario.given(), *keep]):
        # The command would refuse them.
        keep = [key for key in keep if key not in idle]
        scenario = experiment.prepare(scenario.without(idle), keep=keep)
        plan = experiment.plan(scenario, **options)
    # A setting at its default must be named, or the experiment's own value would replace it.
    keep = [key for key in keep if key not in scenario.changes()]
    own = options | {key: getattr(scenario, key) for key in keep if key not in scenario.given()}
    words = ["experiment", name, *(flag(key, value) for key, value in own.items())]
    keywords = options | ({"keep": keep} if keep else {})
    arguments = [repr(name), "scenario", *(f"{key}={value!r}" for key, value in keywords.items())]
    script = job_script(scenario, "experiment", ", ".join(arguments))
    return Request(plan, scenario, shell_command(words, scenario, f"{name}.csv"), script, notes)


def _unused_settings(plan: Plan, current: Scenario, in_form: Collection[str]) -> list[str]:
    """A sentence on what is set in the sidebar and has no part in the plan, if anything is."""
    skipped = {*in_form, "trackers", "trials", "slots", *(["motion"] if file_of(current) else [])}
    keys = [key for key in current.changes() if key not in skipped and acts_live(key, current)]
    if not (unused := idle_in_plan(plan, current, keys)):
        return []
    words = describe_changes({key: getattr(current, key) for key in unused})
    simulated = "This runs on a simulated channel. " if unused.keys() & FILE_MOTIONS else ""
    return [f"{simulated}Not used here: {words}."]


def _sweep_trials(scenario: Scenario) -> int:
    """A parameter sweep's default trials. It starts by itself, so costly trackers get fewer."""
    if scenario.crowded:
        return scenario.trials
    return min(max(int(_USUAL_SLOT_COST / slot_cost(scenario)), _FEWEST_TRIALS), _MOST_TRIALS)


def _job_within(limits: Limits, request: Request) -> Job:
    studies = [*request.plan.studies, *request.plan.foreseen]
    if (kept := sum(study.values_kept for study in studies)) > (most := limits.job_results):
        size = f"A page keeps up to {most:,} results, not {kept:,}. Lower “Trials”."
        raise TooLarge(size, request.command, kept / most)
    # Making the tasks of a vast job would itself take long, and much memory.
    _check_cost(sum(study.least_cost for study in studies), limits.job_work, request)
    job = Job(request.plan, rough_first=True)
    _check_cost(job.cost, limits.job_work, request)
    return job


def _check_cost(cost: float, most: float, request: Request) -> None:
    if cost <= most:
        return
    scenario, remedy = request.scenario, "Lower “Trials” or “Slots”"
    run = {name for study in request.plan.studies for name in study.points[0].trackers}
    if len(run) > 1 and run == set(scenario.trackers):
        slowest = max(
            scenario.trackers, key=lambda one: slot_cost(scenario.replace(trackers=[one]))
        )
        remedy += f", or switch off {TRACKERS[slowest].label}, the slowest tracker"
    raise TooLarge(
        f"This job is at least {cost / most:,.1f} times the limit for a page, which is the work "
        f"of {most / 1e9:g} billion slots of Algorithm 1. {remedy}.",
        request.command,
        cost / most,
    )


def sweep_scenario(current: Scenario, axes: Collection[str], slots: int) -> Scenario:
    if "omega" in axes and not file_of(current):
        current = driven_by_omega(current)
    if "motion" in axes:  # the command must name them, as its first motion may have others
        current = current.replace(trackers=current.trackers)
    wanted = {"trials": _sweep_trials(current), "slots": None if current.has_own_length else slots}
    if current.crowded or "mobiles" in axes:  # each crowd is simulated whole
        del wanted["trials"]
    return current.replace(**{k: v for k, v in wanted.items() if k not in current.changes()})
