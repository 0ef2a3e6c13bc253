"""The trackers. A named `Tracker` subclass in any module here is registered automatically.

A tracker may use `physics` and `theory`, but nothing that knows the mobile's true direction.
"""

from beamcore.trackers.monopulse import Monopulse
from beamcore.trackers.plugins import PluginFile
from beamcore.trackers.recursive import Recursive
from beamcore.trackers.registry import (
    LOADED,
    TRACKERS,
    is_plugin,
    plugins_of,
    power_only_trackers,
    register,
)
