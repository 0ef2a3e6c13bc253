import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import LinearArray, Steered, theory
from beamcore.physics.units import Speed

ARRAY, SNR = LinearArray(), 10.0


def test_reference_figures():
    assert theory.best_step(ARRAY) == pytest.approx(0.0106103, abs=1e-7)
    assert theory.max_fisher_information(ARRAY, SNR) == pytest.approx(177652.9, abs=0.1)
    assert theory.crlb(ARRAY, SNR, 50) == pytest.approx(1 / 50 / 177652.9)
    assert 1000 * theory.channel_crlb(ARRAY, SNR, 1000) == pytest.approx(31 / 450)
    assert theory.capacity(ARRAY, SNR) == pytest.approx(7.3309, abs=1e-4)


def test_information_is_greatest_when_the_pilot_points_at_the_mobile():
    directions = np.linspace(-1, 1, 201)
    information = theory.fisher_information(ARRAY, SNR, 0.3, ARRAY.weights(Steered(directions)))
    assert directions[information.argmax()] == pytest.approx(0.3)
    assert information.max() == pytest.approx(theory.max_fisher_information(ARRAY, SNR))


@pytest.mark.parametrize(("antennas", "limit"), [(16, 0.0298), (8, 0.0616), (4, 0.133)])
def test_the_largest_correction_of_one_slot(antennas, limit):
    array = LinearArray(antennas)
    pull = theory.pull(array, np.linspace(-1, 1, 20_001), 0.0)
    assert theory.best_step(array) * pull.max() == pytest.approx(limit, rel=0.004)


@pytest.mark.parametrize("array", [LinearArray(8), LinearArray(5, 0.3), LinearArray(16, 1.2)])
def test_stable_and_unstable_points_are_all_the_crossings_of_the_pull(array):
    v, x = np.linspace(-1, 1, 100_000), 0.4321
    turns = np.diff(np.sign(theory.pull(array, v, x)))
    assert_allclose(theory.stable_points(array, x), v[:-1][turns < 0], atol=3e-5)
    assert_allclose(theory.unstable_points(array, x), v[:-1][turns > 0], atol=3e-5)


def test_the_mainlobe_ends_at_the_first_null():
    inside = theory.in_mainlobe(ARRAY, np.array([0.374, 0.376, 0.624, 0.626]), 0.5)
    assert inside.tolist() == [False, True, True, False]


def test_variance_ratio():
    assert_allclose(theory.variance_ratio(np.array([0.4, 1, 2])), [np.inf, 1, 4 / 3])


def test_the_papers_headline_speed_in_peoples_units():
    speed = Speed(omega=0.064, pilot_rate=5, distance_m=100)
    assert (speed.deg_per_s, speed.kmh, speed.mph) == pytest.approx((18.33, 115.2, 71.58), abs=0.01)
