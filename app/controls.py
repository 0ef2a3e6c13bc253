"""How the page lays out the settings. A setting needs no entry here to get its control."""

from collections.abc import Sequence

import numpy as np

from beamcore.experiments.sweeps import DEFAULT_AXES
from beamcore.scenario import SETTINGS, Scenario
from beamcore.setting import Setting

FRONT = ("snr_db", "antennas", "step_scale", "omega")
#: What takes the place of ω for motions that have none.
_IN_PLACE_OF_OMEGA = {"drive-by": ["speed_kmh", "pilot_rate"], "track": ["pilot_rate"], "rays": []}
SPEEDS = (1, 2, 5, 10, 20, 60, 120, 250, 500, 1000)
#: Each plot's title, and what it shows.
PLOTS = {
    "pattern": ("Array pattern", "The gain of each data beam. Drag the mobile to move it."),
    "pull": ("The pull f(v, x)", "Which way a pilot pushes an estimate v. Click to put it there."),
    "angle": ("Angle", "The mobile's angle and every estimate of it, slot by slot."),
    "rate": ("Rate", "What each data beam carries, against the capacity of a perfect one."),
    "plan": ("From above", "The route, the station, the mobile and the beam in focus."),
    "bound": ("Error against the bound", "The mean square error of h over many trials at once."),
}

_SIZES = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256]
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def _ratios(low: float, high: float) -> list[float]:
    return [v for e in range(-3, 7) for m in _ROUND_NUMBERS if low <= (v := m * 10**e) <= high]


_STOPS: dict[str, Sequence[float]] = {
    "antennas": _SIZES,
    "tracking_antennas": _SIZES,
    "step_scale": _ratios(0.01, 100),
    "omega": [*np.r_[0:20, 20:70:2, 70:200:10] / 1000, 0.2, 0.25, 0.3, 0.5, 1],
    "spacing": [*np.r_[10:100:5, 100:401:25] / 100],
    "phase_walk_deg": [0, *_ratios(0.5, 180), 180],
    "pilot_rate": _ratios(0.1, 10_000),
    "distance_m": _ratios(1, 10_000),
    "speed_kmh": _ratios(1, 2000),
}

_SWEEPS = DEFAULT_AXES | {
    "antennas": "4,8,16,32,64",
    "tracking_antennas": "2,4,8,12,16",
    "spacing": "0.25:2:8",
    "sweep_oversampling": "1,2,4,8",
    "phase_bits": "1:6:6",
    "step_scale": "0.1:10:13:log",
    "speed_kmh": "10:1000:13:log",
    "distance_m": "5:500:13:log",
    "pilot_rate": "1:1000:13:log",
    "phase_walk_deg": "0:20:11",
    "reflection_db": "-20:0:11",
    "blockage_db": "0:40:9",
    "slots": "10:1000:9:log",
    "seed": "0:9:10",
}


def front(scenario: Scenario) -> list[str]:
    """The settings that are not folded away."""
    return [*FRONT[:-1], *_IN_PLACE_OF_OMEGA.get(scenario.motion, FRONT[-1:])]


def slider_stops(key: str) -> list[float]:
    """The values that a setting's slider offers. One that is better typed has none."""
    setting = SETTINGS[key]
    low, high = setting.bounds
    if key in _STOPS:
        return [round(float(value), 6) for value in _STOPS[key]]
    if setting.numeric and setting.default is not None and 4 <= high - low <= 360:
        return list(range(int(low), int(high) + 1))
    return []


def folded_groups() -> dict[str, dict[str, Setting]]:
    """The settings that stay folded away, by group."""
    groups: dict[str, dict[str, Setting]] = {}
    for key, setting in SETTINGS.items():
        if key not in (*FRONT, "trackers"):
            groups.setdefault(setting.group, {})[key] = setting
    return groups


def sweep_values(key: str) -> str:
    """The range that the sweep form suggests for a setting."""
    low, high = SETTINGS[key].bounds
    return _SWEEPS.get(key) or f"{max(low, -1000):g}:{min(high, 1000):g}:13"
