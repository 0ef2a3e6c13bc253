"""Tapers, element errors, squint and tilt in a run, against closed forms."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import Scenario, Simulation, Steered, Weighted, run
from beamcore.io.source import DataFile
from beamcore.scenario import what_was_read
from tests.helpers import BUILT_IN, metric, record

AIMED = {"motion": "static", "aim": "mobile", "trackers": "recursive", "slots": 1}
REAL = {"taper": "taylor", "phase_bits": 5, "element_phase_error_deg": 8}


def state_of(**settings):
    return Simulation(Scenario(**AIMED | settings)).read().channel_state


@pytest.mark.parametrize("size", [{"antennas": 24}, {"antennas": 6, "rows": 4}])
def test_phase_errors_lower_the_peak_and_fill_the_nulls(size):
    state = state_of(element_phase_error_deg=25, angle_deg=10, trials=4000, **size)
    q = np.exp(-(np.radians(25) ** 2))
    assert state.gain(Steered(state.x)).mean() == pytest.approx(24 * q + 1 - q, rel=0.003)
    null = Steered(state.x + 2 * state.array.mainlobe)
    assert state.gain(null).mean() == pytest.approx(1 - q, rel=0.06)


def test_gain_errors_have_their_deviation_and_never_add_gain():
    state = state_of(element_gain_error_db=1.5, antennas=40, trials=500)
    weights = state.front_end.weights(Steered(state.x))
    assert (20 * np.log10(np.abs(weights))).var(axis=1, ddof=1).mean() ** 0.5 == pytest.approx(
        1.5, rel=0.02
    )
    assert_allclose(np.linalg.norm(weights, axis=1), 1)
    assert state.gain(Steered(state.x)).max() < 40


def test_errors_hold_within_a_trial_and_change_no_other_draw():
    plain = Scenario(motion="wander", trackers="recursive", trials=2)
    simulations = [Simulation(s) for s in (plain, plain.replace(element_phase_error_deg=20))]
    factors = simulations[1].channel.front_end.errors.factors
    simulations[1].retune(simulations[1].scenario.replace(step_scale=2))
    assert_array_equal(simulations[1].channel.front_end.errors.factors, factors)
    assert not np.allclose(*factors)
    slots = [simulation.step() for simulation in simulations]
    pilots = [slot.trackers["recursive"].pilot for slot in slots]
    noises = [p.y - s.channel_state.receive(p.beam) for p, s in zip(pilots, slots, strict=True)]
    assert_array_equal(slots[0].x, slots[1].x)
    assert_allclose(*noises, atol=1e-6)


def test_the_adapters_row_and_column_have_the_errors_of_their_own_elements():
    scenario = Scenario(rows=5, antennas=7, snr_db=40, element_gain_error_db=3, **REAL)
    simulation = Simulation(scenario.replace(trackers="recursive", elevation_deg=20))
    for _ in range(2):
        slot = simulation.step()
        pilot = slot.trackers["recursive"].pilot
        # Each line's weights are normalised alone, exactly as on the whole array.
        assert pilot.y == pytest.approx(slot.channel_state.receive(pilot.beam), abs=0.04)


@pytest.mark.parametrize(
    ("antennas", "rows", "carrier", "bandwidth"),
    [(48, 1, 39, 3000), (128, 1, 60, 2160), (20, 12, 26, 3000)],
)
def test_the_rate_is_the_mean_over_the_squinting_band(antennas, rows, carrier, bandwidth):
    link = {"antennas": antennas, "rows": rows, "carrier_ghz": carrier, "bandwidth_mhz": bandwidth}
    result = run(Scenario(angle_deg=50, elevation_deg=25, snr_db=0, **AIMED | link))
    offsets = bandwidth / carrier / 1000 * np.linspace(-0.5, 0.5, 20_000)
    u, v = np.cos(np.radians(25)) * np.sin(np.radians(50)), np.sin(np.radians(25))
    gain = np.prod(
        [
            np.sin(size * np.pi / 2 * x * offsets) ** 2
            / np.sin(np.pi / 2 * x * offsets) ** 2
            / size
            for size, x in ((antennas, u), (rows, v))
        ],
        axis=0,
    )
    figures = result.summary()["trackers"]["recursive"]
    assert figures["mean_rate"] == pytest.approx(np.log2(1 + gain).mean(), rel=0.001)
    assert figures["mean_rate"] < 0.99 * result.capacity
    assert figures["mean_rate_mbps"] == pytest.approx(bandwidth * figures["mean_rate"])
    assert figures["perfect_share"] == pytest.approx(1)


def test_two_paths_keep_their_phases_in_the_middle_of_the_array_across_the_band():
    link = {"antennas": 48, "carrier_ghz": 28, "bandwidth_mhz": 2000}
    state = state_of(angle_deg=30, reflection_db=-3, **link)
    sines, gains = state.sines[:, :, None], state.gains[:, :, None]
    offsets = np.linspace(-1, 1, 999)[:, None] / 28
    phases = np.pi * sines * (np.arange(48) + offsets * (np.arange(48) - 23.5))
    band = (gains * np.exp(-1j * phases)).sum(axis=0)
    received = band @ np.exp(-1j * np.angle(state.vector[0])) / 48**0.5
    assert state.perfect_rate(10) == pytest.approx(
        np.log2(1 + 10 * abs(received) ** 2).mean(), 1e-3
    )
    assert state.perfect_rate(10) > state.rate(Steered(state.x), 10)


def test_pilots_are_at_the_carrier():
    narrow = Scenario(antennas=64, omega=0.002, angle_deg=50, rf_chains=4, trackers=BUILT_IN)
    wide = record(Simulation(narrow.replace(carrier_ghz=28, bandwidth_mhz=3000)), 20)
    for name, estimates in record(Simulation(narrow), 20).items():
        assert_array_equal(wide[name], estimates)


def test_a_tilted_array_sees_another_v_and_reports_the_worlds_angles():
    azimuth, elevation, tilt = np.radians([35, -12, 25])
    place = {"angle_deg": 35, "elevation_deg": -12, "tilt_deg": 25, "element": "3gpp"}
    u = np.cos(elevation) * np.sin(azimuth)
    v = np.sin(elevation) * np.cos(tilt) + np.cos(elevation) * np.cos(azimuth) * np.sin(tilt)
    own = np.degrees([np.arcsin(u / np.sqrt(1 - v**2)), np.arcsin(v)])
    for rows, x in ((1, u), (5, u + 1j * v)):
        state = state_of(rows=rows, **place)
        assert state.x == pytest.approx(x)
        assert 20 * np.log10(abs(state.gains[0])) == pytest.approx(-12 * own @ own / 65**2)
    trace = run(Scenario(motion="static", rows=5, snr_db=40, slots=40, **place)).trace
    assert (trace.true_deg[-1], trace.true_elevation_deg[-1]) == pytest.approx((35, -12))
    estimate = trace.estimate_deg["recursive"][-1], trace.estimate_elevation_deg["recursive"][-1]
    assert estimate == pytest.approx((35, -12), abs=0.3)


@pytest.mark.parametrize("rows", [1, 4])
def test_a_mobile_behind_a_tilted_array_is_shielded_and_never_locked(rows):
    scenario = Scenario(rows=rows, tilt_deg=40, elevation_deg=60, **AIMED)
    assert "starts behind" in what_was_read(scenario)[0]
    slot = Simulation(scenario).read()
    assert abs(slot.channel_state.gains[0]) ** 2 == pytest.approx(1e-3)
    assert not slot.trackers["recursive"].locked


def test_a_tilt_brings_the_foot_of_the_mast_in_front():
    road = DataFile("road.csv", b"time_s,x_m,y_m\n0,10,30\n1,10,-10\n")
    upright = Scenario(track=road, station=(0, 0), facing_deg=0, station_height_m=20, rows=4)
    assert "behind the array for 25% of the time" in " ".join(what_was_read(upright))
    tilted = upright.replace(tilt_deg=30, aim="mobile", trackers="recursive")
    assert "behind" not in " ".join(what_was_read(tilted))
    assert run(tilted).trace.true_deg[-1] == pytest.approx(135)


def test_the_two_shares_tell_the_hardwares_loss_from_the_trackers():
    result = run(Scenario(antennas=10, taper="hann", **AIMED))
    gain = 2 * 11 / 3  # (Σt)²/Σt² of Hann's window
    assert result.capacity == pytest.approx(np.log2(101))
    assert result.trackers["recursive"]["mean_rate"] == pytest.approx(np.log2(1 + 10 * gain))
    assert result.trackers["recursive"]["perfect_share"] == pytest.approx(1)


def test_a_perfect_beam_is_the_best_of_every_setting_of_coarse_phase_shifters():
    hardware = {"antennas": 5, "phase_bits": 2, "taper": "taylor", "reflection_db": -2}
    state = state_of(motion="static-random", trials=30, **hardware)
    phases = 1j ** np.array([*product(range(4), repeat=5)])
    gains = state.gain(Weighted(state.array.amplitudes * phases[:, None]))
    assert_allclose(state.perfect_gain, gains.max(axis=0), rtol=1e-5)


@pytest.mark.parametrize("rows", [1, 3])
def test_a_perfect_beam_is_steered_against_the_shift_that_errors_cause(rows):
    state = state_of(antennas=12, rows=rows, element_phase_error_deg=30, angle_deg=20, trials=20)
    across = np.linspace(-0.06, 0.06, 61)
    offsets = (across + 4j * across[:, None]).ravel() if rows > 1 else across
    gains = state.gain(Steered(state.x + offsets[:, None]))
    assert_allclose(state.perfect_gain, gains.max(axis=0), rtol=1e-3)
    assert (state.perfect_gain > state.gain(Steered(state.x))).all()


@pytest.mark.parametrize("tracker", ["recursive", "bayes"])
def test_on_real_hardware_a_tracker_stays_locked_on_a_swing(tracker):
    swing = {"motion": "swing", "omega": 0.015, "slots": 500, "trials": 8}
    assert metric("time_locked", tracker, **swing | REAL) == 1


@pytest.mark.parametrize("rows", [1, 6])
def test_no_tracker_is_misled_by_a_taper_that_it_knows(rows):
    plain = Scenario(
        antennas=12, rows=rows, omega=0.004, rf_chains=4, trackers=BUILT_IN, slots=150, trials=4
    )
    before, after = run(plain), run(plain.replace(taper="chebyshev", sidelobe_db=40))
    for name in BUILT_IN:
        share = before.trackers[name]["mean_rate"].mean() / before.capacity
        assert after.trackers[name]["perfect_share"].mean() > share - 0.02, name
