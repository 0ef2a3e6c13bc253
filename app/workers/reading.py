"""Reading a viewer's file in another process. What comes back is kept with the file."""

from collections.abc import Hashable
from typing import Any

from beamcore import InputError, Scenario
from beamcore.scenario import changes_for_new_file, what_was_read
from beamcore.simulation import slot_count

Report = tuple[dict[Hashable, Any], dict[str, Any] | InputError]


def read(scenario: Scenario, new: bool) -> Report:
    """The readings that the file lacked, and its refusal or the changes that a `new` one brings."""
    file = getattr(scenario, scenario.motion)
    known = set(file.readings)
    try:
        outcome: dict[str, Any] | InputError = changes_for_new_file(scenario) if new else {}
        assert isinstance(outcome, dict)
        scenario = scenario.replace(**outcome)
        what_was_read(scenario)
        slot_count(scenario)
    except InputError as error:
        outcome = error.with_traceback(None)
    return {key: value for key, value in file.readings.items() if key not in known}, outcome
