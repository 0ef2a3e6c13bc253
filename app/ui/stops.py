"""The values that a setting's slider and arrow keys go through."""

import math
from collections.abc import Sequence

import numpy as np

from beamcore import Scenario
from beamcore.physics import possible_chains
from beamcore.scenario import SETTINGS, Setting, setting_for, tracker_in

_SIZES = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256]
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
#: What an arrow key adds to a number with no slider, by the highest value that it can have.
_STEPS = ((1, 0.001), (4, 0.1), (math.inf, 1))
#: A parameter goes by ratios if its range is this many times its default. They then reach this many
#: times the default, and as far below.
_WIDE, _AROUND = 50, 1e4
_PER_DECADE, _EVEN_STOPS = (1, 2, 5), 21


def _ratios(low: float, high: float, numbers: Sequence[float] = _ROUND_NUMBERS) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [v for e in decades for m in numbers if low <= (v := float(f"{m}e{e}")) <= high]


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
    if tracker_in(key):
        return parameter_stops(setting) if setting.numeric else []
    if key in _STOPS:
        stops = [round(float(value), 6) for value in _fitting(key, scenario)]
        return stops or [getattr(scenario, key)]
    if setting.numeric and setting.default is not None and 4 <= high - low <= 360:
        return list(range(int(low), int(high) + 1))
    return []


def parameter_stops(setting: Setting) -> list[float]:
    """Values for a tracker's parameter: evenly over its range, or by ratios around its default."""
    default = np.nan_to_num(setting.default or 0, posinf=0, neginf=0).item()
    hard_low, hard_high = setting.bounds
    soft_low, soft_high = setting.parameter.softbounds or (None, None)
    low = hard_low if soft_low is None else max(soft_low, hard_low)
    high = hard_high if soft_high is None else min(soft_high, hard_high)
    if default > 0 and (math.isinf(high - low) or (low >= 0 and high > _WIDE * default)):
        ends = low if low > 0 else default / _AROUND, min(high, default * _AROUND)
        values = _ratios(*ends, _PER_DECADE)
    else:
        reach = 2 * abs(default) or 10
        low, high = np.nan_to_num([low, high], neginf=default - reach, posinf=default + reach)
        values = np.linspace(low, high, _EVEN_STOPS).tolist()
    stops = {round(v) if setting.kind == "integer" else float(f"{v:.6g}") for v in values}
    allowed = (stop for stop in {*stops, default} if hard_low <= stop <= hard_high)
    return sorted(stop for stop in allowed if stop not in setting.excluded)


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
