import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import AntennaArray, InputError, LinearArray, Steered, theory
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
def test_stable_and_unstable_points_are_all_the_crossings_of_the_correction(array):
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


def numerical_fisher(array, x, weights):
    """Of u, v and the two parts of the gain, by central differences of the pilots' means."""

    def means(u, v, real, imaginary):
        return complex(real, imaginary) * weights.conj() @ array.steering(complex(u, v))

    at, steps = np.array([x.real, x.imag, 1, 0]), 1e-6 * np.eye(4)
    slopes = np.array([(means(*(at + step)) - means(*(at - step))) / 2e-6 for step in steps])
    return 2 * SNR * (slopes.conj() @ slopes.T).real


@pytest.mark.parametrize("array", [AntennaArray(8, rows=8), AntennaArray(16, 0.4, rows=3)])
def test_the_bound_on_both_axes_is_the_inverse_of_a_numerical_fisher_matrix(array):
    x = 0.3 - 0.2j
    weights = array.weights(Steered(x + theory.pilot_group(array).offsets))
    fisher = numerical_fisher(array, x, weights)
    known, unknown = np.linalg.inv(fisher[:2, :2]), np.linalg.inv(fisher)[:2, :2]
    assert_allclose(theory.fisher_matrix(array, SNR, x, weights), fisher[:2, :2], rtol=1e-6)
    assert_allclose(theory.direction_crlb(array, SNR, 30, gain_known=True), known / 10, rtol=1e-5)
    assert_allclose(theory.direction_crlb(array, SNR, 30), unknown / 10, rtol=1e-5)
    assert theory.unknown_gain_crlb(array, SNR, 3) == pytest.approx(unknown[0, 0])


def test_one_pilot_on_the_peak_is_blind_along_a_diagonal():
    array = AntennaArray(8, rows=4)
    fisher = theory.fisher_matrix(array, SNR, 0.1j, array.weights(Steered(np.array([0.1j]))))
    assert fisher[0, 0] == pytest.approx(theory.max_fisher_information(array, SNR))
    assert_allclose(fisher @ [3, -7], 0, atol=1e-6)


def test_no_three_pilots_near_the_joint_trackers_find_the_channel_better():
    array, random = AntennaArray(8, rows=8), np.random.default_rng(0)
    n, m = np.divmod(np.arange(64), 8)
    slopes = np.array([-1j * np.pi * m, -1j * np.pi * n, 1 + 0 * m, 1j + 0 * m])  # of β·a(x) at 0

    def error_of_h(offsets):
        covariance = np.linalg.inv(numerical_fisher(array, 0j, array.weights(Steered(offsets))))
        return np.trace((slopes.conj() @ slopes.T).real @ covariance)

    offsets = theory.pilot_group(array).offsets
    nearby = offsets + 0.02 * random.normal(size=(100, 6)).view(complex)
    assert min(map(error_of_h, nearby)) > 0.999 * error_of_h(offsets)


def test_the_bound_on_a_planar_arrays_channel_is_met_only_by_the_best_of_all_beams():
    array = AntennaArray(8, rows=4)
    slopes = np.pi * np.array(np.divmod(np.arange(32), 8))[::-1]  # of a(0), up to a phase

    def error_of_h(weights):
        covariance = np.linalg.inv(theory.fisher_matrix(array, SNR, 0, weights))
        return np.trace(slopes @ slopes.T @ covariance) / theory.channel_crlb(
            array, SNR, len(weights)
        )

    assert error_of_h(np.linalg.qr(slopes.T)[0].T) == pytest.approx(1)
    assert error_of_h(array.weights(Steered(theory.pilot_group(array).offsets))) > 1


def test_a_planar_arrays_pull_is_that_of_a_row_at_u():
    panel, row = AntennaArray(8, rows=4), LinearArray(8)
    assert theory.pull(panel, 0.45 + 0.1j, 0.5 + 0.2j) == theory.pull(row, 0.45, 0.5)
    for zeros in (theory.stable_points, theory.unstable_points):
        assert_allclose(zeros(panel, 0.5 + 0.2j), zeros(row, 0.5))


@pytest.mark.parametrize("snr", [-10, 0, float("nan")])
@pytest.mark.parametrize("name", ["crlb", "channel_crlb", "unknown_gain_crlb", "direction_crlb"])
def test_an_snr_in_decibels_is_refused(name, snr):
    with pytest.raises(InputError, match="ratio"):
        getattr(theory, name)(LinearArray(), snr=snr, pilots=100)
    with pytest.raises(InputError, match="ratio"):
        theory.capacity(LinearArray(), snr)


@pytest.mark.parametrize(("antennas", "rows", "chains", "across"), [(16, 1, 2, 2), (12, 6, 6, 3)])
def test_the_monopulse_bound_has_its_closed_form(antennas, rows, chains, across):
    array = LinearArray(antennas, 0.4, rows=rows)
    expected = 3 / (2 * 5 * 10 * (np.pi * 0.4) ** 2 * antennas**3 * rows * (1 - across**-2))
    assert theory.monopulse_crlb(array, 10, chains, pilots=5) == pytest.approx(expected)
    assert theory.monopulse_crlb(array, 10, 1) == np.inf
