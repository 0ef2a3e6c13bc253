import json
from copy import deepcopy

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import InputError, Scenario, Simulation, run
from beamcore.io.source import DataFile
from beamcore.scenario.settings import FILE_MOTIONS, MOTIONS
from beamcore.simulation.motion import MOTION_CLASSES, slot_count
from tests.helpers import path_deg

RAMP = DataFile("ramp.csv", b"time_s,angle_deg\n100,-20\n104,20\n110,50\n")
RAYS = {
    "TX": 1, "RX": 0,
    "Gain": [[-86, -80], [-86], [], [-74]], "Phase": [[0, 1], [2], [], [0]],
    "AOAEL": [[90, 90], [90], [], [30]], "AOAAZ": [[330, 30], [330], [], [90]],
}  # fmt: skip


def simulate(**settings):
    return Simulation(Scenario(trackers="recursive", **settings))


def test_every_motion_that_can_be_chosen_exists():
    assert set(MOTIONS) == set(MOTION_CLASSES)


def test_a_static_mobile_stands_still():
    assert_allclose(path_deg(simulate(motion="static", angle_deg=-37), 5), -37)


def test_a_random_static_mobile_is_uniform_in_x():
    simulation = simulate(motion="static-random", trials=20_000)
    x = simulation.step().x
    assert_allclose(np.quantile(x, [0, 0.25, 0.5, 0.75, 1]), [-1, -0.5, 0, 0.5, 1], atol=0.02)
    assert (simulation.step().x == x).all()


def test_the_sinusoid_has_the_papers_jitter():
    angles = np.radians(path_deg(simulate(motion="sinusoid"), 2000))
    jitter = angles - np.pi / 3 * np.sin(2 * np.pi * np.arange(1, 2001) / 1000)
    assert jitter.std() == pytest.approx(0.005, rel=0.05)


@pytest.mark.parametrize("omega", [0.01, 0.3, 1])
def test_a_rotation_keeps_its_speed_within_60_degrees(omega):
    angles = path_deg(simulate(omega=omega), 400)
    assert_allclose(np.abs(np.diff(angles, prepend=0)), np.degrees(omega))
    assert 60 - np.degrees(omega) < angles.max() <= 60
    assert -60 <= angles.min() < np.degrees(omega) - 60


@pytest.mark.parametrize("start", [-85, 85])
def test_a_rotation_from_outside_its_swing_comes_back(start):
    assert np.abs(path_deg(simulate(angle_deg=start, omega=0.05), 100)[10:]).max() <= 60


def test_a_drive_by_goes_straight_at_its_speed_and_then_returns():
    simulation = simulate(motion="drive-by", speed_kmh=72, distance_m=10, pilot_rate=40)
    slots = slot_count(simulation.scenario)
    along = 10 * np.tan(np.radians(path_deg(simulation, slots)))
    assert_allclose(np.diff(along), 0.5)
    assert along[0] == pytest.approx(-37.32, abs=0.01) and 36.82 < along[-1] <= 37.33
    assert_allclose(simulation.motion.position(), [along[-1], 10, 0])
    assert (np.diff(path_deg(simulation, 20)) < 0).all()


def test_a_track_starts_at_its_first_sample_and_is_interpolated():
    simulation = simulate(track=RAMP, pilot_rate=100)
    assert slot_count(simulation.scenario) == 1001
    expected = np.interp(np.arange(1100) / 100, [0, 4, 10], [-20, 20, 50])
    assert_allclose(path_deg(simulation, 1100), expected, atol=1e-9)


def test_slots_cut_a_track_short():
    assert len(run(Scenario(track=RAMP, slots=7)).trace.slot) == 7


def test_a_new_pilot_rate_goes_on_from_the_same_moment():
    simulation = simulate(track=RAMP, pilot_rate=2)
    assert_allclose(path_deg(simulation, 3), [-20, -15, -10])
    simulation.retune(simulation.scenario.replace(pilot_rate=10))
    assert_allclose(path_deg(simulation, 2), [-9, -8])


def test_a_track_of_positions_has_a_plan_view():
    road = DataFile("road.csv", b"time_s,x_m,y_m\n0,-10,30\n2,10,30\n")
    simulation = simulate(track=road, station=(0, 20), facing_deg=0, pilot_rate=1)
    assert_allclose(path_deg(simulation, 3), [-45, 0, 45], atol=1e-9)
    assert_allclose(simulation.motion.position(), [10, 10, 0])


def test_a_copy_shares_the_recording_and_replays_it():
    simulation = simulate(track=RAMP)
    path_deg(simulation, 5)
    twin = deepcopy(simulation)
    assert twin.motion.geometry is simulation.motion.geometry
    assert_allclose(path_deg(simulation, 9), path_deg(twin, 9))


@pytest.mark.parametrize("motion", [{"track": RAMP}, {"motion": "drive-by"}])
def test_a_run_past_the_limit_on_slots_is_refused(motion):
    with pytest.raises(InputError, match="Lower `pilot_rate`"):
        run(Scenario(pilot_rate=1e6, **motion))


def test_rays_are_replayed_with_their_own_gains_and_phases():
    simulation = simulate(rays=DataFile("rays.json", json.dumps(RAYS).encode()))
    steer, half = simulation.scenario.array.steering, 10**-0.3
    slots = list(simulation)
    expected = [
        np.exp(1j) * steer(0.5) + half * steer(-0.5),
        half * np.exp(2j) * steer(-0.5),
        np.zeros(16),
        steer(0.5) / half,
    ]
    assert_allclose([slot.channel_state.vector[0] for slot in slots], expected, atol=1e-6)
    assert_allclose([slot.true_deg[0] for slot in slots], [30, -30, -30, 30])
    assert slots[2].trackers["recursive"].rate == 0


@pytest.mark.parametrize("motion", [name for name in MOTIONS if name not in FILE_MOTIONS])
def test_a_mobile_moved_by_hand_goes_on_from_there(motion):
    simulation = simulate(motion=motion, speed_kmh=10)
    path_deg(simulation, 10)
    simulation.move_mobile(-41)
    assert simulation.read().true_deg == pytest.approx(-41)
    assert simulation.step().true_deg == pytest.approx(-41, abs=1.5)


def test_a_held_mobile_waits_and_then_goes_on():
    simulation = simulate()
    simulation.move_mobile(20)
    simulation.mobile_held = True
    assert_allclose(path_deg(simulation, 3), 20)
    simulation.mobile_held = False
    assert_allclose(path_deg(simulation, 1), 20 + np.degrees(0.01))


def test_a_recorded_mobile_cannot_be_moved_by_hand():
    simulation = simulate(track=RAMP)
    simulation.move_mobile(60)
    simulation.mobile_held = True
    assert_allclose(path_deg(simulation, 2), [-20, -18])


@pytest.mark.parametrize("omega", [0.01, 0.2])
def test_a_swing_is_a_sine_that_peaks_at_omega(omega):
    angles = np.radians(path_deg(simulate(motion="swing", omega=omega), 700))
    assert_allclose(angles, np.pi / 3 * np.sin(3 * omega * np.arange(1, 701) / np.pi), atol=1e-9)
    assert np.abs(np.diff(angles)).max() == pytest.approx(omega, rel=0.01)


def test_a_swing_keeps_its_place_under_a_new_omega_and_its_heading_under_a_hand():
    simulation = simulate(motion="swing", omega=0.1, angle_deg=30)
    assert path_deg(simulation, 25)[-1] == pytest.approx(60 * np.sin(np.pi / 6 + 7.5 / np.pi))
    before = simulation.read().true_deg[0]
    simulation.retune(simulation.scenario.replace(omega=0.01))
    assert 0 < before - path_deg(simulation, 1)[0] <= np.degrees(0.01)
    simulation.move_mobile(40)
    assert 39 < path_deg(simulation, 1)[0] < 40


def test_a_wander_follows_its_recursion():
    simulation, omega = simulate(motion="wander", omega=0.1, angle_deg=20), 0.1
    draws, angle, velocity, expected = simulation.batch.randomness("motion"), np.radians(20), 0, []
    for _ in range(600):
        push = omega * np.sqrt(1 - 0.95**2) * draws.normal().item()
        velocity = 0.95 * velocity + push - 2 * omega**2 * angle
        angle = np.clip(angle + velocity, -np.radians(80), np.radians(80))
        expected.append(np.degrees(angle))
    assert np.abs(expected).max() == pytest.approx(80)
    assert_allclose(path_deg(simulation, 600), expected, atol=1e-6)


def test_each_trial_wanders_on_its_own_at_about_the_omega_of_the_moment():
    simulation = simulate(motion="wander", trials=200)
    for omega in (0.045, 0.004):
        simulation.retune(simulation.scenario.replace(omega=omega))
        angles = np.arcsin([simulation.step().x for _ in range(300)])[100:]
        assert np.diff(angles, axis=0).std() == pytest.approx(omega, rel=0.12)
        assert len(set(angles[-1])) > 180
