"""How many trials a page plays side by side. It is reckoned before any work starts."""

from beamcore import Scenario
from beamcore.simulation import slot_cost

from ..host import Limits
from ..look.commands import shell_command


def ensemble_size(scenario: Scenario, limits: Limits) -> int:
    affordable = max(int(limits.ensemble_slot_work / slot_cost(scenario)), 1)
    return min(scenario.trials, limits.ensemble_trials, affordable)


def ensemble_notice(scenario: Scenario, size: int) -> str:
    command = shell_command(["run"], scenario, "traces.csv")
    return f"A page plays {size:,} of these {scenario.trials:,} trials. To run them all: {command}"
