"""Changes to a scenario that come from the page's controls."""

import math
from collections.abc import Mapping

from beamcore import InputError, Scenario
from beamcore.motion import slot_count
from beamcore.replay import what_was_read
from beamcore.scenario import FILE_MOTIONS, SETTINGS, setting_for


def changed(scenario: Scenario, changes: Mapping[str, str]) -> Scenario:
    """`scenario` with values as they were typed. Fewer antennas take the subarray down too."""
    if files := [key for key in changes if key in FILE_MOTIONS]:  # a path is never followed
        raise InputError(f"`{files[0]}` takes a file. Load it from the File menu.")
    values = {key: setting_for(key).read(key, text) for key, text in changes.items()}
    if (scenario.tracking_antennas or 0) > values.get("antennas", math.inf):
        values.setdefault("tracking_antennas", values["antennas"])
    return scenario.replace(**values)


def rereads_file(key: str) -> bool:
    """Whether a setting bears on how a recording is read."""
    return SETTINGS[key].group in (SETTINGS[file].group for file in FILE_MOTIONS)


def checked(scenario: Scenario) -> Scenario:
    """The scenario, once its file has been read and found to be within the limits."""
    if scenario.motion in FILE_MOTIONS:
        what_was_read(scenario)
        slot_count(scenario)
    return scenario
