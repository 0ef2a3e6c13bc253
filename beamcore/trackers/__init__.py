"""The trackers. Each file here that defines a named `Tracker` adds it to the whole product.

They may use `physics` and `theory`, and nothing that knows where the mobile is.
"""

from beamcore.trackers.recursive import Recursive
from beamcore.trackers.registry import LOADED, TRACKERS, is_plugin, power_only_trackers
