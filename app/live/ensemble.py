"""How many trials a page plays side by side. It is reckoned before any work starts."""

from beamcore import Scenario
from beamcore.simulation import slot_cost

from ..host import Limits
from ..look.commands import as_run, shell_command


def trials_asked_for(scenario: Scenario) -> int:
    return scenario.mobiles if scenario.mobiles and scenario.crowded else scenario.trials


def ensemble_size(scenario: Scenario, limits: Limits) -> int:
    affordable = max(int(limits.ensemble_slot_work / slot_cost(scenario)), 1)
    return min(trials_asked_for(scenario), limits.ensemble_trials, affordable)


def ensemble_notice(scenario: Scenario, size: int) -> str:
    count = trials_asked_for(scenario)
    if scenario.crowded:
        return (
            f"These trackers are costly, so a page plays {size:,} of the {count:,} mobiles. "
            "Each waits as long for its pilot as in the whole crowd."
        )
    command = shell_command(["run"], as_run(scenario), "traces.csv")
    return f"A page plays {size:,} of these {count:,} trials. To run them all: {command}"
