"""Every setting, declared once; scenarios as files and links; the recording that one replays.

It may use `trackers`, `recordings` and all below them.
"""

from beamcore.scenario.declaration import Setting
from beamcore.scenario.links import from_query, to_query
from beamcore.scenario.recording import changes_for_new_file, file_of, sweeps_of, what_was_read
from beamcore.scenario.settings import (
    FILE_MOTIONS,
    FILE_SETTINGS,
    SETTINGS,
    as_text,
    driven_by_omega,
    plain,
    setting_for,
)
from beamcore.scenario.toml_file import MAX_TOML_BYTES, read_settings, read_toml, scenario_toml
