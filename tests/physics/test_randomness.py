import numpy as np
import pytest
from numpy.testing import assert_array_equal

from beamcore import Scenario, Simulation
from beamcore.physics.randomness import Randomness


def draws(trials, seed=5, name="noise", copies=1):
    random = Randomness(seed, trials, copies, name)
    return np.array([random.normal() for _ in range(100)])


@pytest.mark.parametrize("part", [range(1), range(2, 9), range(250, 600), range(2999, 3000)])
def test_a_trial_draws_the_same_in_any_batch(part):
    assert_array_equal(draws(part), draws(range(3000))[:, part])


def test_copies_face_the_same_luck():
    assert_array_equal(draws(range(5), copies=3), np.tile(draws(range(5)), 3))


@pytest.mark.parametrize("other", [{"seed": 6}, {"name": "motion"}, {"trials": range(512, 768)}])
def test_streams_are_independent(other):
    first, second = draws(range(256, 512)), draws(**{"trials": range(256, 512)} | other)
    assert abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) < 0.02


def test_noise_is_circular_with_variance_one_over_the_snr():
    scenario = Scenario(trackers="recursive", snr_db=7, trials=50_000)
    slot = Simulation(scenario).step()
    pilot = slot.trackers["recursive"].pilot
    noise = (pilot.y - slot.channel_state.receive(pilot.beam)) * 10**0.35
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(1, abs=0.015)
    assert abs(np.mean(noise)) < 0.015 and abs(np.mean(noise**2)) < 0.02
