"""Finds idle settings: those that were given for a plan, but affect none of its points."""

from collections.abc import Iterable, Sequence

from beamcore.experiments.runner.job import Plan
from beamcore.scenario.settings import SETTINGS, Scenario, as_text
from beamcore.simulation.idle import is_redundant, missing_condition

_UNITS = ("pilot_rate", "distance_m")
_ELSEWHERE = "To set it, use the command run or sweep."


def varied(*keys: str) -> dict[str, str]:
    """Entries of `Plan.unused` for settings that the experiment varies."""
    return dict.fromkeys(keys, f"This experiment varies it. {_ELSEWHERE}")


def unread(*keys: str) -> dict[str, str]:
    """Entries of `Plan.unused` for settings that cannot affect the measurement."""
    return dict.fromkeys(keys, f"What this experiment measures does not depend on it. {_ELSEWHERE}")


def idle_in_plan(plan: Plan, scenario: Scenario, keys: Iterable[str]) -> dict[str, str]:
    """The idle settings among `keys` of the plan's scenario, each with the reason."""
    points = [point for study in plan.studies for point in study.points]
    reasons = {key: _why_idle(key, getattr(scenario, key), plan, points) for key in keys}
    return {key: why for key, why in reasons.items() if why}


def lack_at(key: str, points: Sequence[Scenario]) -> str:
    """What a setting needs to have an effect at one of these points. Empty if it has one."""
    lack = ""
    for point in points:
        lack = missing_condition(key, point)
        sets_range = key == "distance_m" and point.tx_power_dbm is not None
        if key in _UNITS and SETTINGS["omega"].applies(point) and not sets_range:
            lack = "a drive-by, as where ω drives the motion it only converts units"
        if not lack:
            break
    return lack


def _why_idle(key: str, value: object, plan: Plan, points: Sequence[Scenario]) -> str:
    if key in plan.unused:
        return plan.unused[key]
    if key == "outage_db" and not plan.counts_outage:
        return "It needs the `metric` outage, or the experiment loss-cdf."
    if isinstance(value, tuple) and key == "trackers":
        selected = tuple(dict.fromkeys(name for point in points for name in point.trackers))
        same = set(selected) == set(value)
        return "" if same else f"This experiment runs {', '.join(selected)}. {_ELSEWHERE}"
    if not (holding := [point for point in points if getattr(point, key) == value]):
        own = as_text(getattr(points[0], key))
        return f"This experiment {f'sets it to {own}' if own else 'runs without it'}. {_ELSEWHERE}"
    if is_redundant(key, holding[0]) or not (lack := lack_at(key, holding)):
        return ""
    motions = dict.fromkeys(point.motion for point in holding)
    where = f" The motion here is {', '.join(motions)}." if "`motion`" in lack else ""
    return f"It needs {lack}.{where}"
