"""Each tracker against its definition, written out with explicit vectors, and its target."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import Scenario, Simulation, theory
from beamcore.physics.array import even_grid
from tests.helpers import BUILT_IN, metric, record, share


def pilots_of(name, slots, **settings):
    """The array, the first trial's weights and pilots from the sweep on, and the last reading."""
    simulation = Simulation(Scenario(trackers=name, **settings))
    pilots = simulation.opening_sweep[name]
    pilots += [simulation.step().trackers[name].pilot for _ in range(slots)]
    array = simulation.scenario.array
    weights = np.array([simulation.scenario.front_end.weights(pilot.beam)[0] for pilot in pilots])
    return array, weights, np.array([p.y[0] for p in pilots]), simulation.read().trackers[name]


@pytest.mark.parametrize("rule", ["constant", "diminishing"])
def test_algorithm_1_follows_the_papers_update(rule):
    scenario = Scenario(tracking_antennas=8, step_scale=0.7, step_rule=rule, step_offset=4)
    simulation = Simulation(scenario.replace(trackers="recursive"))
    x = simulation.read().trackers["recursive"].estimate
    for n in range(1, 30):
        slot = simulation.step()
        reading = slot.trackers["recursive"]
        step = 0.7 / (8**0.5 * 7 * np.pi * 0.5) / (n + 4 if rule == "diminishing" else 1)
        assert (reading.pilot.beam.direction, reading.pilot.beam.antennas) == (x, 8)
        assert reading.step == pytest.approx(step)
        assert_allclose(reading.estimate, x - step * reading.pilot.y.imag.astype(float))
        x = reading.estimate
        # Data goes through all 16 elements, and through the beam that this pilot updated.
        gain = abs(np.vdot(scenario.array.steering(x), scenario.array.steering(slot.x))) ** 2 / 16
        assert reading.rate == pytest.approx(np.log2(1 + 10 * gain), abs=1e-5)


def test_algorithm_2_steps_in_angle():
    simulation = Simulation(Scenario(trackers="recursive-angle", motion="static", angle_deg=55))
    theta = np.arcsin(simulation.read().trackers["recursive-angle"].estimate)
    reading = simulation.step().trackers["recursive-angle"]
    assert_allclose(
        np.arcsin(reading.estimate), theta - reading.step * reading.pilot.y.imag / np.cos(theta)
    )


def test_algorithm_1_is_caught_by_a_sidelobe_until_it_sweeps_again():
    scenario = Scenario(
        motion="static", angle_deg=30, antennas=8, snr_db=30, step_rule="diminishing"
    )
    simulation = Simulation(scenario.replace(trackers="recursive", step_scale=6, step_offset=10))
    simulation.place_estimate("recursive", 0.18)
    assert record(simulation, 500)["recursive"][-1] == pytest.approx(0.5 - 2 / 7, abs=0.005)
    simulation.sweep()
    assert simulation.step().trackers["recursive"].locked


def test_80211ad_probes_three_beams_and_then_moves():
    simulation = Simulation(Scenario(trackers="ieee80211ad", motion="static", angle_deg=3.6))
    simulation.move_mobile(10.8)
    readings = [simulation.step().trackers["ieee80211ad"] for _ in range(3)]
    assert [16 * reading.pilot.beam.direction[0] for reading in readings] == [-1, 1, 3]
    assert [16 * reading.estimate[0] for reading in readings] == [1, 1, 3]


@pytest.mark.parametrize(
    ("motion", "spacing", "used"),
    [("static", 0.5, 53), ("rotation", 0.5, 16), ("rotation", 0.52, 16)],
)
def test_least_squares_solves_the_system_of_its_pilots(motion, spacing, used):
    array, weights, y, reading = pilots_of("least-squares", 37, motion=motion, spacing=spacing)
    channel = np.linalg.lstsq(weights[-used:].conj(), y[-used:])[0]
    assert_allclose(reading.data_beam.weights[0], np.exp(1j * np.angle(channel)) / 4, atol=1e-6)
    grid = np.linspace(-0.95, 0.95, 19_001)
    peak = grid[np.abs(array.steering(grid).conj() @ reading.data_beam.weights[0]).argmax()]
    assert reading.estimate[0] == pytest.approx(peak, abs=1e-3)


@pytest.mark.parametrize("spacing", [0.15, 0.3, 0.45])
def test_least_squares_does_not_amplify_noise_where_the_codebook_is_nearly_singular(spacing):
    settings = {"motion": "static", "angle_deg": 20, "slots": 100, "spacing": spacing}
    assert share("least-squares", **settings) > 0.98


@pytest.mark.parametrize("antennas", [8, 16])
@pytest.mark.parametrize("motion", ["static", "rotation"])
def test_compressed_sensing_picks_the_best_normalised_atom(motion, antennas):
    settings = {"motion": motion, "antennas": antennas, "angle_deg": 17}
    array, weights, y, reading = pilots_of("compressed-sensing", 21, **settings)
    assert_allclose((weights * antennas**0.5) ** 4, 1, atol=1e-6)
    first = 0 if motion == "static" else -antennas // 2
    grid = even_grid(1024)
    atoms = array.steering(grid) @ weights[first:].conj().T
    scores = np.abs(atoms.conj() @ y[first:]) / np.linalg.norm(atoms, axis=1)
    assert reading.estimate[0] == grid[scores.argmax()]


@pytest.mark.parametrize(("omega", "antennas", "snr_db"), [(0.16, 8, 10), (0.055, 16, 0)])
def test_the_phase_discriminator_holds_where_algorithm_1_is_lost(omega, antennas, snr_db):
    settings = {"omega": omega, "tracking_antennas": antennas, "snr_db": snr_db}
    assert share("phase", slots=5000, **settings) >= 0.95
    assert share("recursive", **settings) < 0.6


def test_the_beam_pair_needs_no_phase():
    assert share("beam-pair", phase_walk_deg=10, slots=5000) >= 0.98
    assert share("recursive", phase_walk_deg=10, slots=5000) == pytest.approx(1 / 3, abs=0.08)


@pytest.mark.parametrize(
    "motion",
    [
        {"omega": 0.09},
        {"omega": 0.002},
        {"motion": "sinusoid"},
        {"motion": "drive-by", "speed_kmh": 162, "ideal_route": True},  # up to 0.09 rad/slot
    ],
)
def test_the_kalman_tracker_holds_at_0_db(motion):
    assert share("kalman", snr_db=0, slots=1500, **motion) >= 0.95


def test_the_kalman_trackers_band_holds_the_truth():
    simulation = Simulation(Scenario(trackers="kalman", omega=0.03, snr_db=5, trials=50))
    slots = [simulation.step() for _ in range(300)]
    scores = np.array(
        [(s.trackers["kalman"].estimate - s.x) / s.trackers["kalman"].uncertainty for s in slots]
    )
    assert 0.9 < np.mean(np.abs(scores) < 2) < 0.999


@pytest.mark.parametrize(
    ("spacing", "edge", "expected"),
    [(0.5, "clip", 1.0), (0.5, "wrap", -0.97), (1.0, "wrap", 0.03), (0.3, "wrap", 1.0)],
)
def test_an_estimate_past_the_edge_wraps_only_to_a_real_alias(spacing, edge, expected):
    simulation = Simulation(Scenario(trackers="recursive", spacing=spacing, edge=edge))
    confined = simulation.receivers["recursive"].tracker.confine(np.array([1.03, -1.03, 0.4]))
    assert_allclose(confined, [expected, -expected, 0.4])


@pytest.mark.parametrize("tracker", ["recursive", "phase", "beam-pair"])
def test_reacquiring_recovers_from_a_blockage(tracker):
    blockage = {"blockage_start": 20, "blockage_slots": 50, "slots": 100, "trials": 200}
    assert metric("locked_fraction", tracker, **blockage) < 0.7
    assert metric("locked_fraction", tracker, reacquire=True, **blockage) > 0.97


def test_reacquiring_pays_one_slot_a_beam_while_data_waits():
    scenario = Scenario(trackers="recursive", motion="static", angle_deg=70, snr_db=30)
    simulation = Simulation(scenario.replace(reacquire=True))
    simulation.place_estimate("recursive", -0.3)
    readings = [simulation.step().trackers["recursive"] for _ in range(40)]
    aims = [reading.pilot.beam.direction[0] for reading in readings]
    first = aims.index(scenario.array.codebook[0])
    assert aims[first : first + 16] == scenario.array.codebook.tolist()
    assert len({reading.estimate[0] for reading in readings[first - 1 : first + 15]}) == 1
    assert readings[-1].locked


@pytest.mark.parametrize("snr_db", [0, 10])
def test_reacquiring_costs_nothing_while_locked(snr_db):
    settings = {"snr_db": snr_db, "slots": 1000}
    assert share(reacquire=True, **settings) == pytest.approx(share(**settings), abs=0.002)


def test_the_best_step_cancels_a_small_error_in_one_slot():
    scenario = Scenario(trackers="recursive,phase", motion="static", snr_db=40, trials=500)
    simulation = Simulation(scenario)
    for name in scenario.trackers:
        simulation.place_estimate(name, 0.005)
    for estimates in record(simulation, 1).values():
        assert abs(estimates.mean()) < 2e-4
        assert estimates.var() == pytest.approx(theory.crlb(scenario.array, 1e4, 1), rel=0.2)


@pytest.mark.parametrize(("antennas", "spacing"), [(8, 0.8), (16, 0.55), (16, 1), (8, 2), (5, 4)])
def test_the_sweep_has_no_blind_spot_at_a_wide_spacing(antennas, spacing):
    array = {"antennas": antennas, "spacing": spacing, "snr_db": 20}
    assert metric("locked_fraction", motion="static", slots=50, **array) == 1
    scenario = Scenario(motion="static-random", trials=200, rf_chains=antennas, **array)
    scenario = scenario.replace(trackers=BUILT_IN)
    for name, reading in Simulation(scenario).read().trackers.items():
        # Half-way between two beams of the codebook, either loses under 4 dB.
        assert name == "compressed-sensing" or reading.loss_db.max() < 4.5, name


def test_80211ad_follows_an_alias_past_the_end_of_its_range():
    settings = {"antennas": 8, "spacing": 0.8, "omega": 0.002, "snr_db": 20, "trials": 2}
    assert share("ieee80211ad", angle_deg=-50, slots=1200, **settings) > 0.94
