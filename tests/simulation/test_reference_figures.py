"""The paper's trackers against figures from an independent, literal implementation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import LinearArray, Scenario, Simulation, theory
from tests.benchmarks import plain_baseline
from tests.helpers import metric, record, share, shares_at

STATIC = {"motion": "static-random", "step_rule": "diminishing"}


def static_readings(tracker, slots, **settings):
    simulation, readings = Simulation(Scenario(trackers=tracker, **STATIC, **settings)), []
    for slot in slots:
        while simulation.slot < slot:
            simulation.advance()
        readings.append(simulation.read().trackers[tracker])
    return readings


def bound(slot):
    return theory.channel_crlb(LinearArray(), 10.0, slot)


def test_algorithm_1_reaches_the_bound_in_locked_trials():
    early, late = static_readings("recursive", [10, 1000], trials=10_000)
    assert early.mse_h.mean() / bound(10) == pytest.approx(1.13, abs=0.06)
    assert late.mse_h[late.locked].mean() / bound(1000) == pytest.approx(1.01, abs=0.045)
    # The few that start at the wrong end are held there, and make a floor.
    assert 0.0003 < 1 - late.locked.mean() < 0.003
    assert late.mse_h.mean() / bound(1000) > 1.2


def test_the_benchmarks_plain_baseline_does_the_same_job():
    (reading,) = static_readings("recursive", [50], trials=8000)
    plain = plain_baseline.final_errors(16, trials=8000, slots=50)
    assert np.median(plain) == pytest.approx(np.median(reading.mse_h), rel=0.1)


def test_wrapping_brings_all_trials_to_the_bound():
    (late,) = static_readings("recursive", [1000], trials=10_000, edge="wrap")
    assert late.mse_h.mean() / bound(1000) == pytest.approx(1.01, abs=0.045)


@pytest.mark.parametrize(("scale", "ratio"), [(2, 1.34), (4, 2.26)])
def test_a_bolder_step_costs_variance(scale, ratio):
    mse = metric("final_mse_h_locked", **STATIC, step_scale=scale, step_offset=3, trials=4000)
    assert mse / bound(1000) == pytest.approx(ratio, rel=0.07)


@pytest.mark.parametrize(
    ("tracker", "expected", "tolerance"),
    [
        ("ieee80211ad", [12.2, 12.2, 12.2], 0.06),
        ("least-squares", [1.09, 0.221, 0.0253], 0.04),
        ("compressed-sensing", [0.125, 0.028, 0.0071], 0.15),
    ],
)
def test_the_baselines_static_error(tracker, expected, tolerance):
    readings = static_readings(tracker, [10, 100, 1000], trials=2000)
    assert_allclose([reading.mse_h.mean() for reading in readings], expected, rtol=tolerance)


def test_rates_on_the_sinusoid():
    rates = record(Simulation(Scenario(motion="sinusoid", trials=24)), 1000, "rate")
    assert rates["recursive"].mean() == pytest.approx(7.329, abs=0.002)
    assert rates["recursive"].min(axis=0).mean() == pytest.approx(7.25, abs=0.06)
    for name, rate in {
        "compressed-sensing": 7.22,
        "ieee80211ad": 6.86,
        "least-squares": 6.82,
    }.items():
        assert rates[name].mean() == pytest.approx(rate, abs=0.03), name


@pytest.mark.parametrize(
    ("tracker", "snr_db", "antennas", "limit"),
    [
        ("recursive", 10, 16, 0.028),
        ("recursive", 10, 8, 0.062),
        ("recursive", 10, 4, 0.116),
        ("recursive", 0, 16, 0.026),
        ("recursive", 0, 8, 0.041),
        ("compressed-sensing", 10, 16, 0.008),
        ("least-squares", 10, 16, 0.004),
    ],
)
def test_the_speed_limit_is_within_a_step_of_the_reference(tracker, snr_db, antennas, limit):
    slots = 10_000 if tracker == "recursive" else 1500
    step = max(0.002, 0.05 * limit) if antennas == 4 or snr_db == 0 else 0.002
    below, above = shares_at(
        [limit - step, limit + step],
        tracker,
        snr_db=snr_db,
        tracking_antennas=antennas,
        slots=slots,
    )
    assert below >= 0.95 > above


def test_trackers_that_never_keep_95_percent():
    assert share("ieee80211ad", omega=0.002, slots=4200) == pytest.approx(0.94, abs=0.008)
    assert share(snr_db=0, tracking_antennas=4, omega=0.002) == pytest.approx(0.67, abs=0.04)


def test_at_88_degrees_only_algorithm_2_swings_from_end_to_end():
    scenario = Scenario(
        trackers="recursive,recursive-angle",
        motion="static",
        angle_deg=88,
        antennas=8,
        step_scale=0.1,
        trials=200,
    )
    simulation = Simulation(scenario)
    right_side = simulation.read().trackers["recursive"].estimate > 0
    errors = record(simulation, 1000, "error_deg")
    assert np.sqrt(np.mean(errors["recursive"][200:, right_side] ** 2)) == pytest.approx(
        1.6, abs=0.1
    )
    assert np.mean(np.ptp(errors["recursive-angle"][:, right_side], axis=0) > 170) > 0.5


def test_the_sweeps_chance_of_landing_in_the_mainlobe():
    (start,) = static_readings("recursive", [0], trials=50_000, snr_db=0, sweep_oversampling=4)
    assert start.locked.mean() == pytest.approx(0.9914, abs=0.0015)
