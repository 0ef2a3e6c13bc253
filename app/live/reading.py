"""Reading a viewer's file. A host may do this in another process, so it imports no web library."""

from typing import Any

from beamcore import Scenario
from beamcore.scenario import changes_for_new_file, what_was_read
from beamcore.simulation import slot_count


def read_through(scenario: Scenario, new: bool) -> dict[str, Any]:
    """Make every reading that a page will need. Give the changes that a `new` file brings."""
    changes = changes_for_new_file(scenario) if new else {}
    scenario = scenario.replace(**changes)
    what_was_read(scenario)
    slot_count(scenario)
    return changes
