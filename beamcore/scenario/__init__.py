"""Every setting, declared once; scenarios as files and links; the recording that one replays.

This package may import `trackers`, `io` and all below them.
"""

from beamcore.scenario.combinations import LINK_NEEDS
from beamcore.scenario.conditions import FILE_MOTIONS, ROUTES
from beamcore.scenario.declaration import Setting
from beamcore.scenario.links import from_query, to_query
from beamcore.scenario.migrations import RAY_CARRIER, VERSION_1_ROUTE, flattened, migrated
from beamcore.scenario.recording import file_of, measured_sweeps, what_was_read
from beamcore.scenario.settings import (
    FILE_SETTINGS,
    SETTINGS,
    as_text,
    driven_by_omega,
    plain,
    reading_options,
    setting_for,
)
from beamcore.scenario.toml_file import (
    MAX_TOML_BYTES,
    format_version,
    read_settings,
    read_toml,
    scenario_toml,
)
from beamcore.scenario.tracker_settings import tracker_in, trackers_named_in
