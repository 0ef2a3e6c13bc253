"""The monopulse tracker against its targets, with a new phase at every pilot."""

import pytest

from beamcore import Scenario, Simulation, theory
from beamcore.simulation.loop import measure
from tests.helpers import record
from tests.paths import PATHS, on_path

USUAL = {"trackers": "monopulse", "rf_chains": 4, "phase_walk_deg": 180, "seed": 7}
PANEL = {"antennas": 8, "rows": 8}
WEAKENED = {"blockage_start": 40, "blockage_slots": 1000}


def share_and_coverage(scenario):
    values = measure(Simulation(scenario), ["perfect_share", "within_2sigma"])
    return [own.mean() for own in values.values()]


@pytest.mark.parametrize(
    ("settings", "least"),
    [
        ({"omega": 0.16}, 0.95),
        ({"omega": 0.16, "motion": "wander"}, 0.95),
        ({"omega": 0.12, "snr_db": 0}, 0.95),
        ({"omega": 0.12, "snr_db": 0, "motion": "wander"}, 0.95),
        ({"omega": 0.004, "snr_db": -5}, 0.92),
        ({"omega": 0.03, "interferer_db": 30}, 0.97),
        ({"omega": 0.08, "snr_db": 0, "motion": "wander", **PANEL}, 0.95),
        # All four tiles stand in one row, so there is no phase step in elevation.
        ({"omega": 0.05, "snr_db": 0, "motion": "orbit", "rows": 4}, 0.95),
        ({"omega": 0.05, "rf_chains": 2, "taper": "taylor"}, 0.95),
        ({"omega": 0.05, "reflection_db": -6, "element_phase_error_deg": 10, "snr_db": 20}, 0.95),
        ({"omega": 0.01, "rf_chains": 2, "phase_bits": 3, "snr_db": 25}, 0.95),
        ({"omega": 0.05, "blockage_db": 10, **WEAKENED}, 0.95),
        ({"omega": 0.05, "blockage_db": 16, "snr_db": 30, "rf_chains": 8, **WEAKENED}, 0.95),
    ],
)
def test_it_keeps_the_rate_and_its_band_is_honest(settings, least):
    share, covered = share_and_coverage(Scenario(**USUAL | settings, slots=300, trials=16))
    assert share > least and 0.88 < covered < 0.99


@pytest.mark.parametrize("path", PATHS)
def test_it_follows_paths_that_it_was_not_tuned_on(path):
    scenario = on_path(path, 0.1, 500, 1, trackers="monopulse", rf_chains=4, snr_db=0, trials=4)
    assert share_and_coverage(scenario)[0] > 0.95


@pytest.mark.parametrize("chains", [2, 4])
def test_one_pilot_reaches_the_bound_and_a_calm_mobile_is_averaged(chains):
    scenario = Scenario(**USUAL | {"rf_chains": chains}, motion="static", trials=2000)
    errors = record(Simulation(scenario), 12, "miss")["monopulse"]
    first, *_, last = (errors**2).mean(axis=1) / theory.monopulse_crlb(scenario.array, 10, chains)
    assert first == pytest.approx(1, abs=0.1) and last < 0.6


@pytest.mark.parametrize("slip", [0.5, -0.5, 1.0])
@pytest.mark.parametrize("settings", [{}, {"snr_db": 30, "element_phase_error_deg": 15}, PANEL])
def test_it_comes_back_from_a_grating_lobe_of_the_subarrays(slip, settings):
    simulation = Simulation(Scenario(**USUAL | settings, omega=0.002, trials=20))
    record(simulation, 10)
    simulation.place_estimate("monopulse", slip)
    locked = record(simulation, 30, "locked")["monopulse"]
    assert not locked[0].all() and locked[-1].all()


def test_its_band_allows_for_the_other_end_at_endfire():
    scenario = Scenario(**USUAL, motion="static", angle_deg=89, slots=30, trials=50)
    values = measure(Simulation(scenario), ["time_locked", "within_2sigma"])
    assert values["monopulse", "time_locked"].mean() < 0.9
    assert values["monopulse", "within_2sigma"].mean() > 0.95
