"""Scenarios as the query of a link. A link is untrusted: it never opens a file."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from beamcore.errors import InputError
from beamcore.scenario.migrations import migrated
from beamcore.scenario.settings import (
    FILE_MOTIONS,
    FILE_SETTINGS,
    SETTINGS,
    Scenario,
    as_text,
    setting_for,
)

NO_FILES = "A link cannot carry a file. Load the track, rays or sweeps from the File menu."
_MOST_UNKNOWN_KEYS = 5


def to_query(scenario: Scenario) -> str:
    """The settings that differ from the defaults, and the seed."""
    settings = scenario.changes() | {"seed": scenario.seed}
    pairs = {key: as_text(value) for key, value in settings.items() if key not in FILE_SETTINGS}
    return urlencode(pairs, safe=",")


def from_query(query: Mapping[str, Any], base: Scenario) -> tuple[Scenario, list[str]]:
    """`base` with every good key of a link applied, and a notice for each bad one."""
    query = migrated(query, base.motion)
    good: dict[str, Any] = {}
    notices: list[str] = []
    unknown = [key for key in query if key not in SETTINGS]
    for key in [key for key in query if key in SETTINGS] + unknown[:_MOST_UNKNOWN_KEYS]:
        try:
            if key in FILE_SETTINGS:
                raise InputError(NO_FILES)
            value = setting_for(key).read(key, query[key])
            if key == "motion" and value in FILE_MOTIONS:
                raise InputError(NO_FILES)
            good[key] = value
        except InputError as error:
            notices.append(str(error))
    if len(unknown) > _MOST_UNKNOWN_KEYS:
        notices.append(f"The link has {len(unknown):,} unknown keys in all. They are ignored.")
    scenario = _reconciled(base, good, notices)
    return scenario, list(dict.fromkeys(notices))


def _reconciled(base: Scenario, values: dict[str, Any], notices: list[str]) -> Scenario:
    """Reset, one at a time, the values that are valid alone but not together."""
    try:
        return base.replace(**values)
    except InputError as error:
        notices.append(str(error))
        key = error.setting
        fallback = base.trackers if key == "trackers" else SETTINGS[key].default
        if key in values and values[key] == fallback:
            return base
        return _reconciled(base, values | {key: fallback}, notices)
