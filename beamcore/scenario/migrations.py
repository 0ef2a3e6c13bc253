"""What the settings of a saved file, link or lesson mean in this release."""

from collections.abc import Mapping
from typing import Any

from beamcore.scenario.conditions import ROUTES, TIMED_ROUTES
from beamcore.scenario.settings import SETTINGS, Scenario

#: What a file of version 1 meant by a route, unless it said otherwise.
VERSION_1_ROUTE = {"ideal_route": True, "trackers": Scenario.trackers}
#: A key in saved settings. It set the carrier of rays alone, if `carrier_ghz` was unset.
RAY_CARRIER = "ray_carrier_ghz"


def flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads `ekf.gain = 1` as a table `ekf`. This gives the key back as it was written."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        is_table = isinstance(value, dict) and value
        flat |= {f"{key}.{name}": own for name, own in value.items()} if is_table else {key: value}
    return flat


def migrated(saved: Mapping[str, Any], default_motion: str = "") -> dict[str, Any]:
    """Unchecked settings with today's keys. A carrier for rays never reaches another route."""
    settings = flattened(saved)
    ray_carrier = settings.pop(RAY_CARRIER, None)
    motion = str(settings.get("motion", default_motion)).strip().lower()
    if ray_carrier is None or motion in TIMED_ROUTES or settings.get("track"):
        return settings
    if SETTINGS["carrier_ghz"].is_unset(settings.get("carrier_ghz")):
        settings["carrier_ghz"] = ray_carrier
    return settings


def without_unchosen_exponent(settings: dict[str, Any]) -> dict[str, Any]:
    """A file's checked settings. Older files hold an exponent of 0, which no budget may take."""
    if settings.get("path_loss_exponent") == 0 and settings.get("tx_power_dbm") is None:
        del settings["path_loss_exponent"]
    return settings


def from_version_1(settings: dict[str, Any]) -> dict[str, Any]:
    """Checked settings of a scenario file of version 1, as version 2 has them."""
    if settings.get("trials") == 1 and not settings.get("mobiles"):  # it was always saved
        del settings["trials"]
    if settings.get("motion") in ROUTES or any(map(settings.get, ROUTES)):
        return VERSION_1_ROUTE | settings
    return settings
