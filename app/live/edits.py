"""Changes to a scenario that come from the page's controls."""

import math
from collections.abc import Mapping
from typing import Any

from beamcore import InputError, Scenario
from beamcore.scenario import FILE_MOTIONS, FILE_SETTINGS, SETTINGS, setting_for


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """`scenario` with values as they were typed. Fewer antennas take the subarray down too."""
    if files := [key for key in FILE_SETTINGS if changes.get(key)]:  # a path is never followed
        raise InputError(f"`{files[0]}` takes a file. Load it from the File menu.")
    values = {key: setting_for(key).read(key, text) for key, text in changes.items()}
    if (scenario.tracking_antennas or 0) > values.get("antennas", math.inf):
        values.setdefault("tracking_antennas", values["antennas"])
    return scenario.replace(**values)


def rereads_file(scenario: Scenario, key: str) -> bool:
    """Whether a setting bears on how the scenario's file is read, or on its length."""
    if scenario.motion not in FILE_MOTIONS:
        return False
    own = SETTINGS[key].group == SETTINGS[scenario.motion].group
    return own or (key == "carrier_ghz" and scenario.motion == "rays")
