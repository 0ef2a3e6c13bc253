"""The trackers. Each file here that defines a named `Tracker` adds it to the whole product.

They may use `physics` and `theory`, and nothing that knows where the mobile is.
"""

from beamcore.trackers.plugins import LOADED, is_plugin
from beamcore.trackers.recursive import Recursive
from beamcore.trackers.registry import TRACKERS, power_only_trackers
