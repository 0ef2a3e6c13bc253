"""What the page's controls and labels should now say."""

from typing import Any

from beamcore import Scenario, theory
from beamcore.replay import what_was_read
from beamcore.scenario import SETTINGS, as_text
from beamcore.scene.plan import route
from beamcore.units import Speed

from ..controls import front
from ..lessons.library import Lesson
from ..wording import describe_changes, for_the_page
from .link import link_query
from .run import LiveRun


def page_state(run: LiveRun, lesson: Lesson | None) -> dict[str, Any]:
    scenario, way = run.scenario, route(run.simulation.motion)
    return {
        "values": {key: as_text(value) for key, value in scenario.settings().items()},
        "front": front(scenario),
        "disabled": [key for key, setting in SETTINGS.items() if not setting.applies(scenario)],
        "readouts": _readouts(scenario),
        "query": link_query(scenario, lesson),
        "lesson": lesson.name if lesson else None,
        "focus": run.focus,
        "pinned": _pinned_label(run),
        "movable": run.simulation.motion.movable,
        "route": way and {"points": way["points"].round(2).tolist(), "facing": way["facing"]},
        "report": [for_the_page(line) for line in what_was_read(scenario)],
        "summary": describe_changes(scenario.changes()),
    }


def _readouts(scenario: Scenario) -> dict[str, str]:
    speed = Speed(scenario.omega, scenario.pilot_rate, scenario.distance_m)
    return {
        "omega": f"{_short(speed.deg_per_s)}°/s at {scenario.pilot_rate:g} pilots/s · "
        f"{_short(speed.kmh)} km/h at {scenario.distance_m:g} m",
        "step_scale": f"α* = {theory.best_step(scenario.subarray):.3g}",
    }


def _short(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def _pinned_label(run: LiveRun) -> str | None:
    if not run.pinned:
        return None
    differences = run.pinned.changes(run.scenario)
    differences.pop("trackers", None)  # the ghosts' colours tell that
    return describe_changes(differences) or "same settings; now change one"
