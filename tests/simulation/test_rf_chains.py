"""Several RF chains and an interferer, against matrices that are written out in full."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import AntennaArray, InputError, Scenario, Simulation, Steered, Weighted, run
from beamcore.physics.subarrays import Subarrays
from beamcore.simulation.cuts import cut_of
from tests.helpers import ONE_CHAIN, metric, record

AIMED = {"motion": "static", "aim": "mobile", "trackers": "recursive", "interferer_db": 30}
HARDWARE = [
    {},
    {"rf_chains": 1},
    {"antennas": 12, "rf_chains": 3, "spacing": 0.7, "reflection_db": -4},
    {"rf_chains": 16, "taper": "hann"},
    {"antennas": 24, "taper": "taylor"},
    {"phase_bits": 3, "element_phase_error_deg": 10, "element_gain_error_db": 1},
    {"antennas": 6, "rows": 4, "rf_chains": 6, "interferer_elevation_deg": -10, "tilt_deg": 15},
    {"antennas": 8, "rows": 8, "taper": "chebyshev", "element": "3gpp"},
]


def state_of(**settings):
    base = AIMED | {"rf_chains": 4, "angle_deg": 11, "trials": 2}
    return Simulation(Scenario(**base | settings)).step().channel_state


def by_matrices(state, beam, frequency=1.0):
    """The first trial's chain outputs, their R, and the SINR ÷ ρ of the mix for the carrier."""
    front_end, array = state.front_end, state.array
    members = front_end.subarrays.of_elements == np.arange(front_end.rf_chains)[:, None]
    chains = members * front_end.analog_weights(beam)[0]
    norms = np.linalg.norm(chains, axis=1)
    if (auxiliary := norms == 0).any():
        used = np.ravel(beam.antennas)[0]
        columns = np.arange(array.elements) % array.antennas
        column = np.repeat(array.lines[-1].amplitudes, array.antennas) if array.rows > 1 else 1
        rest = Weighted(array.steering(beam.direction) * column * (columns >= used))
        chains[auxiliary] = members[auxiliary] * front_end.analog_weights(rest)[0]
    chains = chains.conj() / np.linalg.norm(chains, axis=1)[:, None]

    def covariance(f):
        source = front_end.interferer
        b = source.power**0.5 * chains @ array.steering(np.array(source.direction * f))
        return np.eye(len(b)) + np.outer(b, b.conj())

    h = state.vector[0] if frequency == 1 else array.steering(state.x[0] * frequency)
    mix = np.linalg.solve(covariance(1), norms)
    sinr = abs(np.vdot(mix, chains @ h)) ** 2 / np.vdot(mix, covariance(frequency) @ mix).real
    return chains @ h, covariance(1), sinr


@pytest.mark.parametrize(
    ("angle_deg", "sinrs_db"),
    [(10.3, [-6.86, 19.88, 21.71, 21.83]), (18, [-2.52, 18.64, 21.72, 21.96])],
)
def test_the_reference_sinrs(angle_deg, sinrs_db):
    place = AIMED | {"interferer_angle_deg": angle_deg, "slots": 1}
    results = [run(Scenario(rf_chains=chains, **place)) for chains in (1, 2, 4, 16)]
    figures = [result.trackers["recursive"] for result in results]
    assert_allclose([own["mean_sinr_db"][0] for own in figures], sinrs_db, atol=0.006)
    assert_allclose([own["perfect_share"][0] for own in figures], 1)
    assert_allclose(results[2].trace.sinr_db["recursive"], sinrs_db[2], atol=0.006)


@pytest.mark.parametrize("settings", HARDWARE)
def test_outputs_rates_and_weights_are_those_of_the_matrices(settings):
    state = state_of(**settings)
    array, aim = state.array, state.x + 0.02
    uneven = np.random.default_rng(0).normal(size=(2, array.elements, 2)) @ [1, 1j]
    uneven /= np.linalg.norm(uneven, axis=1, keepdims=True)
    for beam in Steered(aim), Steered(aim, 5), Steered(aim, np.array([5, 3])), Weighted(uneven):
        outputs, covariance, sinr = by_matrices(state, beam)
        silence = np.zeros(2, np.complex64), np.zeros((2, 16))
        chains = state.measure_chains(beam, *silence, 10.0).chains
        assert_allclose(chains.y[0], outputs, atol=1e-4)
        assert_allclose(10 * chains.covariance[0], covariance, atol=1e-4 * covariance.real.max())
        assert state.rate(beam, 10)[0] == pytest.approx(np.log2(1 + 10 * sinr), abs=1e-3)
        weights = state.front_end.weights(beam)
        assert_allclose(np.linalg.norm(weights, axis=1), 1)
        mixed = state.front_end.hybrid(beam).response(state)
        assert_allclose(np.vecdot(weights, state.vector), mixed, atol=1e-3)


def test_a_null_squints_across_the_band():
    state = state_of(carrier_ghz=28, bandwidth_mhz=2000)
    beam = Steered(state.x)
    sinrs = np.array([by_matrices(state, beam, f)[2] for f in state.front_end.frequencies])
    assert state.rate(beam, 10)[0] == pytest.approx(np.log2(1 + 10 * sinrs).mean())
    strong = state_of(carrier_ghz=28, bandwidth_mhz=400, interferer_db=60)
    fine = [by_matrices(strong, beam, f)[2] for f in 1 + np.linspace(-1, 1, 500) * 200 / 28_000]
    assert strong.rate(beam, 10)[0] == pytest.approx(
        np.log2(1 + 10 * np.array(fine)).mean(), abs=0.03
    )
    assert sinrs[0] < by_matrices(state, beam)[2] / 2


def test_the_outputs_have_the_covariance_that_they_state_and_whitening_removes_it():
    scenario = Scenario(**AIMED | {"trackers": "monopulse", "interferer_db": 10}, rf_chains=4)
    simulation = Simulation(scenario.replace(trials=20_000))
    state, beam = simulation.read().channel_state, Steered(np.full(20_000, 0.1))
    draws = np.random.default_rng(1).normal(size=(20_000, 5, 2)) @ [1, 1j] / 20**0.5
    pilot = state.measure_chains(beam, draws[:, 0], draws[:, 1:], 10.0)
    noise, stated = pilot.chains.y - by_matrices(state, beam)[0], pilot.chains.covariance[0]
    assert_allclose(noise.T @ noise.conj() / len(noise), stated, atol=0.03 * stated.real.max())
    white = pilot.chains.whitened(noise)
    assert_allclose(white.T @ white.conj() / len(white), np.eye(4), atol=0.03)
    assert_allclose(pilot.y, state.measure(beam, draws[:, 0]).y, atol=1e-5)


@pytest.mark.parametrize(
    "array", [{}, {"antennas": 8, "rows": 4, "taper": "hann", "phase_bits": 3}]
)
def test_without_an_interferer_the_chains_change_no_number(array):
    one = Scenario(trackers=ONE_CHAIN, trials=2, **array)
    several = record(Simulation(one.replace(rf_chains=4)), 12, "rate")
    for name, rates in record(Simulation(one), 12, "rate").items():
        assert_array_equal(several[name], rates)


@pytest.mark.parametrize("rows", [1, 6])
def test_an_interferer_captures_a_tracker_on_one_chain_and_not_on_several(rows):
    # It stands exactly on a beam of the sweep, which no mix can null.
    place = {"antennas": 6, "rows": rows, "angle_deg": -15, "interferer_angle_deg": 30}
    case = place | {"motion": "static", "interferer_db": 30, "slots": 60, "trials": 10}
    case["interferer_elevation_deg"] = 30 * (rows > 1)
    assert metric("time_locked", "ieee80211ad", **case) < 0.2
    assert metric("time_locked", "ieee80211ad", rf_chains=6 * rows, **case) > 0.95


def test_a_pilot_on_one_subarray_gets_its_null_from_the_others():
    case = {"motion": "static", "angle_deg": -20, "tracking_antennas": 4, "slots": 200, "trials": 4}
    assert metric("perfect_share", "beam-pair", rf_chains=4, interferer_db=30, **case) > 0.9


def test_the_elements_pattern_weakens_the_interferer_too():
    power = state_of(element="3gpp", interferer_angle_deg=65).front_end.interferer.power
    assert 10 * np.log10(power) == pytest.approx(30 - 12)


def test_the_drawn_pattern_has_its_null_on_the_interferer():
    state = state_of(interferer_angle_deg=14)
    curve, period = cut_of(state.front_end, Steered(state.x))
    assert curve.at(np.full(2, np.sin(np.radians(14))), period).max() < -50


@pytest.mark.parametrize(
    ("antennas", "rows", "chains", "tile"),
    [
        (8, 8, 4, [4, 4]),
        (8, 8, 2, [4, 8]),
        (16, 4, 4, [4, 4]),
        (16, 4, 8, [4, 2]),
        (6, 5, 5, [6, 1]),
    ],
)
def test_tiles_are_as_near_to_square_as_the_sides_allow(antennas, rows, chains, tile):
    subarrays = Subarrays(AntennaArray(antennas, rows=rows), chains)
    assert [line.size for line in subarrays.lines] == tile
    numbers = np.arange(chains).reshape(rows // tile[1], -1)
    assert_array_equal(subarrays.of_elements, np.kron(numbers, np.ones(tile[::-1])).ravel())


@pytest.mark.parametrize("taper", ["none", "taylor"])
def test_exact_hardware_needs_no_weights_in_a_slot(taper, monkeypatch):
    settings = {"rf_chains": 4, "interferer_db": 30, "taper": taper}
    simulation = Simulation(Scenario(trackers="recursive,monopulse", **settings))
    monkeypatch.delattr(AntennaArray, "steering")
    slot = simulation.step()
    assert all(own.rate > 0.9 * slot.perfect_rate for own in slot.trackers.values())


def test_a_refusal_lists_the_numbers_of_chains_that_fit():
    with pytest.raises(InputError, match=r"`rf_chains` \(5\).* Choose 1, 2, 3, 4, 6 or 12\.$"):
        Scenario(antennas=4, rows=3, rf_chains=5)
    with pytest.raises(InputError, match=r"at least 2 `rf_chains`\. Set it to 2, 4, 8 or 16,"):
        Scenario(trackers="monopulse")
