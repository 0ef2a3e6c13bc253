"""The trackers for a channel whose phase is unknown, against their definitions and targets."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import LinearArray, Scenario, Simulation, run, theory
from beamcore.physics.array import even_grid
from beamcore.simulation.loop import measure
from beamcore.simulation.stacking import join_slots
from beamcore.trackers import TRACKERS
from tests.helpers import ONE_CHAIN, metric, record, share
from tests.paths import PATHS, on_path

NEW_PHASE = {"phase_walk_deg": 180}


@pytest.mark.parametrize("name", ONE_CHAIN)
def test_a_tracker_needs_the_phase_exactly_if_it_says_so(name):
    def estimates(scrambled):
        simulation = Simulation(Scenario(trackers=name))
        tracker, turns = simulation.receivers[name].tracker, iter([1j, -1, -1j, 1] * 10)
        observe = tracker.observe
        tracker.observe = lambda y: observe(y * next(turns) if scrambled else y)
        return record(simulation, 40)[name]

    assert np.allclose(estimates(True), estimates(False)) != TRACKERS[name].needs_phase


@pytest.mark.parametrize(
    ("settings", "least"),
    [
        ({"omega": 0.09, **NEW_PHASE}, 0.98),
        ({"omega": 0.046, "snr_db": 0, "trials": 16, **NEW_PHASE}, 0.95),
        ({"omega": 0.004, "snr_db": -5, "trials": 16, **NEW_PHASE}, 0.93),
        ({"motion": "swing", "omega": 0.1, "snr_db": 0, "trials": 8, **NEW_PHASE}, 0.92),
        ({"motion": "swing", "omega": 0.2, **NEW_PHASE}, 0.96),
        ({"motion": "wander", "omega": 0.045, "snr_db": 0, "trials": 16, **NEW_PHASE}, 0.92),
        ({"motion": "wander", "omega": 0.1, "trials": 8, **NEW_PHASE}, 0.96),
        ({"omega": 0.02, "snr_db": 0, "antennas": 64, **NEW_PHASE}, 0.98),
        ({"motion": "drive-by", "distance_m": 30, "carrier_ghz": 60, "slots": None}, 0.97),
    ],
)
def test_bayes_keeps_up_on_power_alone(settings, least):
    assert share("bayes", **{"slots": 600, "trials": 4} | settings) >= least


@pytest.mark.parametrize("path", PATHS)
def test_bayes_keeps_up_on_paths_that_it_was_not_tuned_on(path):
    result = run(on_path(path, 0.1, slots=600, seed=0, trials=4))
    assert result.trackers["bayes"]["mean_rate"].mean() >= 0.95 * result.capacity


def test_bayes_adapts_its_process_noise_upwards_and_downwards():
    simulation = Simulation(Scenario(trackers="bayes", motion="wander", trials=8, **NEW_PHASE))
    for omega in (0.01, 0.1, 0.01):
        simulation.retune(simulation.scenario.replace(omega=omega))
        record(simulation, 200)
        particles = simulation.receivers["bayes"].tracker._particles
        adapted = np.median(np.vecdot(particles.weight, particles.states[0].acceleration_std))
        assert 0.5 < adapted / (omega * np.sqrt(1 - 0.95**2)) < 2


def test_only_a_tracker_that_claims_a_band_has_its_coverage_measured():
    scenario = Scenario(trackers="bayes,kalman,recursive", motion="wander", omega=0.1, slots=300)
    scenario = scenario.replace(snr_db=0)
    covered = measure(Simulation(scenario), ["within_2sigma"])
    slots = join_slots(list(Simulation(scenario)))
    for name in ("bayes", "kalman"):
        reading = slots.trackers[name]
        inside = np.abs(reading.estimate - slots.x) <= 2 * reading.uncertainty
        assert covered[name, "within_2sigma"] == pytest.approx(inside.mean())
        assert 0.5 < inside.mean() < 1
    assert np.isnan(covered["recursive", "within_2sigma"]).all()


def test_bayes_learns_a_gain_that_falls_and_fades():
    road = {"motion": "drive-by", "distance_m": 15, "pilot_rate": 40, "carrier_ghz": 60}
    assert (
        metric("perfect_share", "bayes", path_loss_exponent=2, fading_db=3, trials=8, **road) > 0.96
    )


def test_bayes_finds_the_mobile_again_after_a_blockage():
    blockage = {"blockage_start": 20, "blockage_slots": 100, "omega": 0.03, "trials": 20}
    assert metric("locked_fraction", "bayes", slots=119, **blockage, **NEW_PHASE) < 0.6
    assert metric("locked_fraction", "bayes", slots=160, **blockage, **NEW_PHASE) >= 0.95


def test_bayes_follows_a_reflection_while_the_path_is_blocked_and_comes_back_afterwards():
    blockage = {"blockage_start": 20, "blockage_slots": 40, "reflection_db": -12, "trials": 20}
    scenario = Scenario(trackers="bayes", motion="static", angle_deg=20, **blockage, **NEW_PHASE)
    angles = record(Simulation(scenario), 120, "estimate_deg")["bayes"]
    assert np.mean(np.abs(angles[58] - scenario.reflection_angle_deg) < 5) > 0.5
    assert np.mean(np.abs(angles[-1] - 20) < 3) >= 0.9


def test_bayes_widens_its_pilot_for_a_more_agile_mobile_but_keeps_to_the_subarray():
    def sizes(**settings):
        pilots = [s.trackers["bayes"].pilot for s in Simulation(base.replace(**settings))]
        return np.array([pilot.beam.antennas for pilot in pilots])

    base = Scenario(trackers="bayes", motion="wander", antennas=32, slots=100, trials=4)
    assert sizes(omega=0.1).mean() < 0.85 * sizes(omega=0.002).mean()
    assert sizes(omega=0.002, tracking_antennas=8).max() == 8


def test_the_belief_of_bayes_holds_the_truth_and_outlasts_its_slot():
    slots = list(Simulation(Scenario(trackers="bayes,kalman", omega=0.03, snr_db=5, slots=300)))
    joined = join_slots(slots)
    belief = joined.trackers["bayes"].belief
    assert joined.trackers["kalman"].belief is None
    assert_array_equal(belief[:1], slots[0].trackers["bayes"].belief)
    assert_allclose(belief.sum(axis=1), 1)
    below = (belief * (even_grid(belief.shape[1]) < joined.x[:, None])).sum(axis=1)
    assert np.mean((below > 0.025) & (below < 0.975)) > 0.85
    assert np.median(belief.max(axis=1)) > 0.1


def test_the_unknown_gain_bound_inverts_the_fisher_matrix_of_gain_and_direction():
    array, x = LinearArray(16), 0.3
    beams = array.steering(x + np.array([2, -2]) / 3 * array.mainlobe).conj() / 4
    response = beams @ array.steering(x)
    slope = beams @ (array.steering(x + 1e-6) - array.steering(x - 1e-6)) / 2e-6
    jacobian = np.array([slope, response, 1j * response])
    fisher = 2 * 10 * (jacobian.conj() @ jacobian.T).real
    bound = theory.unknown_gain_crlb(array, 10, pilots=2)
    assert bound == pytest.approx(np.linalg.inv(fisher)[0, 0], rel=1e-6)
    assert bound / theory.crlb(array, 10, 2) == pytest.approx(4.6, abs=0.05)


def test_the_joint_tracker_reaches_that_bound():
    scenario = Scenario(
        trackers="joint",
        motion="static",
        angle_deg=20,
        step_rule="diminishing",
        coherence_slots=2,
        trials=2000,
        **NEW_PHASE,
    )
    errors = record(Simulation(scenario), 200)["joint"][-1] - np.sin(np.radians(20))
    bound = theory.unknown_gain_crlb(scenario.array, 10, pilots=200)
    assert np.mean(errors**2) / bound == pytest.approx(1, abs=0.1)


def test_the_joint_tracker_holds_only_while_a_pair_shares_a_phase():
    settings = {"antennas": 32, "snr_db": 5, "omega": 0.0095, "slots": 1000, **NEW_PHASE}
    assert share("joint", coherence_slots=2, **settings) >= 0.95
    assert share("joint", **settings) < 0.9


@pytest.mark.parametrize(("block", "steps"), [(2, [4, 6, 8]), (3, [3, 5, 8])])
def test_the_joint_trackers_pairs_keep_to_the_blocks_after_a_late_sweep(block, steps):
    simulation = Simulation(Scenario(trackers="joint", coherence_slots=block, slots=8))
    simulation.step()
    simulation.sweep()
    taken = [slot.number for slot in simulation if slot.trackers["joint"].step]
    assert taken == steps


def test_the_periodic_sweep_measures_each_beam_once_a_round_and_uses_the_best():
    scenario = Scenario(trackers="periodic-sweep", motion="static", angle_deg=3.6, slots=32)
    simulation = Simulation(scenario)
    simulation.move_mobile(-43.4)
    readings = [slot.trackers["periodic-sweep"] for slot in simulation]
    aims = [reading.pilot.beam.direction[0] for reading in readings]
    assert sorted(aims[:16]) == scenario.array.codebook.tolist() and aims[16:] == aims[:16]
    assert {reading.estimate[0] for reading in readings[16:]} == {-11 / 16}


def test_the_periodic_sweep_cannot_tell_powers_within_one_decibel():
    tracker = Simulation(Scenario(trackers="periodic-sweep")).receivers["periodic-sweep"].tracker
    for second_db, best in ((10.4, 0), (10.6, 1)):
        tracker.start(10 ** (np.array([[10, second_db, *[0] * 14]]) / 20))
        assert tracker.estimate == tracker.setup.array.codebook[best]
