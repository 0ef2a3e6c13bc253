"""The Cramér–Rao bounds that apply to the mean square errors of a parameter sweep."""

import math
from collections.abc import Sequence

import numpy as np

from beamcore import theory
from beamcore.physics.units import from_db
from beamcore.scenario.conditions import OMEGA_MOTIONS
from beamcore.scenario.settings import Scenario
from beamcore.simulation.channel import gain_varies
from beamcore.simulation.link import snr_db_of
from beamcore.simulation.metrics import METRICS
from beamcore.simulation.motion import MOTION_CLASSES, slot_count
from beamcore.trackers import TRACKERS

NO_BOUND = (
    "No Cramér–Rao bound applies here. It needs a mobile at rest, as with `motion` static, on a "
    "steady channel with one path, ideal isotropic elements, and a known phase or several RF "
    "chains."
)
_ONE_BEAM, _ALL_CHAINS = "CRLB", "CRLB, all chains, unknown gain"


def bounds_at(points: Sequence[Scenario], metric: str) -> dict[str, list[float]]:
    """By its label, each bound that applies at any of the points. It is NaN at the others."""
    found = [_bounds(point, metric) for point in points]
    labels = dict.fromkeys(label for own in found for label in own)
    return {label: [own.get(label, math.nan) for own in found] for label in labels}


def _bounds(scenario: Scenario, metric: str) -> dict[str, float]:
    """As in the paper, a bound after n slots counts their n pilots, and not the start-up sweep."""
    quantity = METRICS[metric].mse_of
    if not quantity or not _is_steady(scenario):
        return {}
    array, snr = scenario.array, float(from_db(snr_db_of(scenario)))
    takes_chains = [
        TRACKERS[name].all_chains and scenario.rf_chains > 1 for name in scenario.trackers
    ]
    # On each axis of a planar array, the lines along it add up their gains.
    snrs = [snr * array.peak_gain / line.peak_gain for line in array.lines]
    after_one = {}
    if not (scenario.phase_walk_deg or all(takes_chains)):
        on_x = np.sum([theory.crlb(*line, 1) for line in zip(array.lines, snrs, strict=True)])
        after_one[_ONE_BEAM] = on_x if quantity == "x" else theory.channel_crlb(array, snr, 1)
    if any(takes_chains) and quantity == "x":
        axes = zip(scenario.front_end.lines, snrs, strict=True)
        after_one[_ALL_CHAINS] = sum(
            theory.monopulse_crlb(line.array, own, line.rf_chains) for line, own in axes
        )
    slots = slot_count(scenario)
    factor = 1 / slots if METRICS[metric].final else np.mean(1 / np.arange(1, slots + 1))
    return {label: float(factor * own) for label, own in after_one.items() if math.isfinite(own)}


def _is_steady(scenario: Scenario) -> bool:
    """Whether every pilot measures one and the same direction, with the same strength."""
    resting = scenario.motion in OMEGA_MOTIONS and scenario.omega == 0 and not scenario.crowded
    return (
        (resting or MOTION_CLASSES[scenario.motion].stationary)
        and scenario.tracked
        and not (gain_varies(scenario) or scenario.has_element_errors)
    )
