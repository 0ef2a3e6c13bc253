"""Reading a viewer's file. A host may do this in another process, so it imports no web library."""

from beamcore import Scenario
from beamcore.scenario import what_was_read
from beamcore.simulation import slot_count


def read_through(scenario: Scenario) -> None:
    """Make every reading that a page will need."""
    what_was_read(scenario)
    slot_count(scenario)
