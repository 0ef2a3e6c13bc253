"""A scenario's SNR: as it is set, or from its link budget."""

import math

from beamcore.physics.array import ELEMENT_GAINS_DBI
from beamcore.physics.link import NEAREST_M, LinkBudget, path_loss_db, thermal_noise_dbm
from beamcore.scenario.recording import has_range, rays_of
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion import MOTION_CLASSES

#: No rate survives this, and the square of a stronger noise would overflow single precision.
_LOWEST_SNR_DB = -120


def link_budget_of(scenario: Scenario) -> LinkBudget | None:
    """The budget at the mobile's closest range, or for the first step's strongest ray."""
    power, band = scenario.tx_power_dbm, scenario.band
    if power is None or band is None:
        return None
    if scenario.rays:
        range_m, loss = None, -rays_of(scenario).reference_db
    else:
        range_m = closest_range_m(scenario)
        loss = path_loss_db(band, range_m, scenario.path_loss_exponent)
    element, noise = ELEMENT_GAINS_DBI[scenario.element], thermal_noise_dbm(band)
    array = 10 * math.log10(scenario.array.peak_gain)
    return LinkBudget(power, loss, range_m, element, noise, scenario.noise_figure_db, array)


def closest_range_m(scenario: Scenario) -> float:
    """The least range on the route, or `distance_m` where the mobile has no position."""
    if not has_range(scenario):
        return scenario.distance_m
    ranges = MOTION_CLASSES[scenario.motion](Batch(scenario, range(1))).ranges()
    assert ranges
    return max(ranges[1], NEAREST_M)


def snr_db_of(scenario: Scenario) -> float:
    budget = link_budget_of(scenario)
    return max(budget.snr_db, _LOWEST_SNR_DB) if budget else scenario.snr_db


def weakened(scenario: Scenario, by_db: float) -> dict[str, float]:
    """The change of setting that lowers the SNR by so much, or as far as it can go."""
    key = scenario.strength_key
    return {key: max(getattr(scenario, key) - by_db, SETTINGS[key].bounds[0])}
