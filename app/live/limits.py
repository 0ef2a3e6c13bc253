"""What a live run may cost. It is reckoned from the scenario, before any work starts."""

from beamcore import Scenario
from beamcore.scenario import FILE_MOTIONS
from beamcore.simulation import slot_cost
from beamcore.trackers import TRACKERS, is_plugin

from ..sharing.exports import shell_command

MAX_ENSEMBLE = 4000
#: The work of one slot of an ensemble, in slots of one trial of Algorithm 1.
_MAX_ENSEMBLE_COST = 20_000
_MOST_LIGHT_ANTENNAS, _MOST_LIGHT_TRACKERS = 32, 5


def is_light(scenario: Scenario | None) -> bool:
    """Whether any one request on a single run of this scenario is answered in a moment."""
    return scenario is None or (
        scenario.antennas <= _MOST_LIGHT_ANTENNAS
        and len(scenario.trackers) <= _MOST_LIGHT_TRACKERS
        and scenario.motion not in FILE_MOTIONS
        and not any(is_plugin(TRACKERS[name]) for name in scenario.trackers)
    )


def ensemble_size(scenario: Scenario) -> int:
    affordable = max(int(_MAX_ENSEMBLE_COST / slot_cost(scenario)), 1)
    return min(scenario.trials, MAX_ENSEMBLE, affordable)


def ensemble_notice(scenario: Scenario) -> str:
    if (size := ensemble_size(scenario)) == scenario.trials:
        return ""
    command = shell_command(["run"], scenario, "traces.csv")
    return f"A page plays {size:,} of these {scenario.trials:,} trials. To run them all: {command}"
