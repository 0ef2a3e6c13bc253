"""The values that a setting's slider and arrow keys go through."""

import math
from collections.abc import Sequence

import numpy as np

from beamcore import Scenario
from beamcore.physics import possible_chains
from beamcore.scenario import SETTINGS, setting_for

_SIZES = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256]
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
#: What an arrow key adds to a number with no slider, by the highest value that it can have.
_STEPS = ((1, 0.001), (4, 0.1), (math.inf, 1))


def _ratios(low: float, high: float) -> list[float]:
    return [v for e in range(-3, 7) for m in _ROUND_NUMBERS if low <= (v := m * 10**e) <= high]


_STOPS: dict[str, Sequence[float]] = {
    "antennas": _SIZES,
    "tracking_antennas": _SIZES,
    "rows": [1, *_SIZES[: _SIZES.index(32) + 1]],
    "height_m": [-50, -25, -10, -5, 0, *_ratios(5, 500)],
    "climb_m": [0, *_ratios(5, 500)],
    "step_scale": _ratios(0.01, 100),
    "omega": [*np.r_[0:20, 20:70:2, 70:200:10] / 1000, 0.2, 0.25, 0.3, 0.5, 1],
    "spacing": [*np.r_[10:100:5, 100:401:25] / 100],
    "phase_walk_deg": [0, *_ratios(0.5, 180), 180],
    "coherence_slots": [1, 2, 3, 4, 5, 8, 10, 20, 50, 100],
    "pilot_rate": _ratios(0.1, 10_000),
    "distance_m": _ratios(1, 10_000),
    "speed_kmh": _ratios(1, 2000),
    "mobiles": [1, 2, 5, 10, 20, 50, *range(100, 1001, 50)],
    "tx_power_dbm": range(-20, 61),
    "sidelobe_db": range(15, 81, 5),
    "element_gain_error_db": [*np.r_[0:12] / 4, *range(3, 11)],
    "bandwidth_mhz": _ratios(10, 8000),
    "interferer_db": range(-10, 61),
    "slot_ms": _ratios(0.01, 2),
}


def slider_stops(key: str, scenario: Scenario) -> list[float]:
    """The values that a setting's slider offers. One that is better typed has none."""
    setting = SETTINGS[key]
    low, high = setting.bounds
    if key == "rf_chains":
        return [*possible_chains(scenario.array)]
    if key in _STOPS:
        stops = [round(float(value), 6) for value in _fitting(key, scenario)]
        return stops or [getattr(scenario, key)]
    if setting.numeric and setting.default is not None and 4 <= high - low <= 360:
        return list(range(int(low), int(high) + 1))
    return []


def _fitting(key: str, scenario: Scenario) -> Sequence[float]:
    """A size's stops are only those that suit the rest of the array."""
    if key == "tracking_antennas":
        return [size for size in _STOPS[key] if size <= scenario.antennas]
    if other_side := {"antennas": scenario.rows, "rows": scenario.antennas}.get(key):
        chains = scenario.front_end.rf_chains
        return [size for size in _STOPS[key] if size * other_side % chains == 0]
    return _STOPS[key]


def stepped(key: str, scenario: Scenario, steps: int) -> float:
    """A number after so many presses of the up key, or if negative, of the down key."""
    setting = setting_for(key)
    (low, high), value = setting.bounds, getattr(scenario, key)
    if key == "tracking_antennas":
        value = scenario.subarray.antennas
    elif value is None:
        value = min(max(0, low), high)
    if stops := slider_stops(key, scenario):
        ahead = [stop for stop in stops if (stop - value) * steps > 0][:: 1 if steps > 0 else -1]
        return [value, *ahead][min(abs(steps), len(ahead))]
    step = 1 if setting.kind == "integer" else next(step for top, step in _STEPS if high <= top)
    moved = round(value + steps * step, 9)
    return moved if low <= moved <= high else value
