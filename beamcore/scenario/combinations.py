"""Settings that are valid alone, but impossible together. A refusal names the one to reset."""

from collections.abc import Iterable
from typing import Any

from beamcore.errors import InputError, any_of
from beamcore.physics.subarrays import Subarrays, check_chains, possible_chains
from beamcore.scenario.conditions import FILE_MOTIONS
from beamcore.trackers import TRACKERS, power_only_trackers
from beamcore.trackers.base import needs_only_power
from beamcore.trackers.registry import is_plugin

MAX_ELEMENTS = 1024
#: The settings that mean nothing without others: what they need those for, and which they are.
LINK_NEEDS = {
    "tx_power_dbm": ("to work out the link budget", ("carrier_ghz", "bandwidth_mhz")),
    "bandwidth_mhz": ("to work out how far the beam squints", ("carrier_ghz",)),
}


def check_together(scenario: Any, files: list[str]) -> None:
    """`files` are the keys of the recordings that were given."""
    if (elements := scenario.array.elements) > MAX_ELEMENTS:
        raise InputError(
            f"{scenario.rows} rows of {scenario.antennas} antennas make {elements:,} elements, "
            f"and the limit is {MAX_ELEMENTS:,}. Lower `rows` or `antennas`.",
            "rows",
        )
    if scenario.crowded and scenario.speed.omega > (fastest := scenario.param.omega.bounds[1]):
        raise InputError(
            f"The nearest mobiles would turn {scenario.speed.omega:.4g} rad between two pilots, "
            f"and the limit is {fastest:g}. Lower `mobiles`, `slot_ms` or `speed_kmh`, or "
            "raise `distance_m`.",
            "mobiles",
        )
    if (scenario.tracking_antennas or 0) > scenario.antennas:
        raise InputError(
            f"`tracking_antennas` ({scenario.tracking_antennas}) is more than `antennas` "
            f"({scenario.antennas}). Lower the first or raise the second.",
            "tracking_antennas",
        )
    _check_link(scenario)
    if scenario.motion in FILE_MOTIONS and scenario.motion not in files:
        raise InputError(
            f"The {scenario.motion} motion needs a file. Give one as `{scenario.motion}`.", "motion"
        )
    if files and scenario.motion != files[0]:
        raise InputError(
            f"`{files[0]}` is not used when `motion` is {scenario.motion}. Leave one of them out.",
            "motion",
        )
    if scenario.beam_passes and not scenario.beam_powers:
        raise InputError(
            "`beam_passes` numbers the sweeps of `beam_powers`. Give that file too.",
            "beam_passes",
        )
    if scenario.beam_powers and (unfit := needing_phase(scenario.trackers)):
        remedy = f"Choose `trackers` from {', '.join(power_only_trackers())}."
        if is_plugin(TRACKERS[unfit[0]]):
            remedy += " A plug-in that uses only |y| says so with needs_phase = False."
        raise InputError(
            f"{unfit[0]} needs the phase of each pilot, and `beam_powers` holds only powers. "
            + remedy,
            "trackers",
        )
    if not scenario.beam_powers:
        _check_chains(scenario)


def _check_chains(scenario: Any) -> None:
    array, chains = scenario.array, scenario.rf_chains
    check_chains(array, chains)
    for name in scenario.trackers:
        if not has_enough_chains(scenario, name, chains):
            enough = [k for k in possible_chains(array) if has_enough_chains(scenario, name, k)]
            where = " along each axis" if scenario.adapts(name) else ""
            remedy = f"Set it to {any_of([*map(str, enough)])}" if enough else "Use a larger array"
            raise InputError(
                f"{name} needs at least {TRACKERS[name].fewest_chains} `rf_chains`{where}. "
                f"{remedy}, or choose other `trackers`.",
                "trackers",
            )


def has_enough_chains(scenario: Any, tracker: str, chains: int) -> bool:
    """Through the adapter, a tracker has only the chains along one axis."""
    fewest = TRACKERS[tracker].fewest_chains
    if fewest > 1 and scenario.adapts(tracker):
        chains = min(line.count for line in Subarrays(scenario.array, chains).lines)
    return chains >= fewest


def _check_link(scenario: Any) -> None:
    for key, (purpose, needed) in LINK_NEEDS.items():
        missing = [f"`{other}`" for other in needed if getattr(scenario, other) is None]
        if missing and getattr(scenario, key) is not None:
            raise InputError(
                f"`{key}` needs {' and '.join(missing)}, {purpose}. "
                f"Set {'them' if missing[1:] else 'that'} first.",
                key,
            )
    if (band := scenario.band) and band.fraction > 1:
        raise InputError(
            f"`bandwidth_mhz` ({band.bandwidth_mhz:g} MHz) is more than `carrier_ghz` "
            f"({band.carrier_ghz:g} GHz). Lower the first or raise the second.",
            "bandwidth_mhz",
        )


def needing_phase(trackers: Iterable[str]) -> list[str]:
    return [name for name in trackers if not needs_only_power(TRACKERS[name])]
