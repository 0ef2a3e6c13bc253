import numpy as np
import phased_array
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import LinearArray, Steered, Weighted
from beamcore.physics.array import even_grid
from beamcore.physics.front_end import FrontEnd
from beamcore.trackers.coarse_sweep import best_direction
from tests.helpers import seeded

arrays = st.builds(LinearArray, st.integers(2, 256), st.just(0.5) | st.floats(0.1, 4))
sines = st.floats(-1, 1)


def pattern_db(array, steer_deg, angles_deg):
    beam = Steered(np.sin(np.radians([steer_deg])))
    return 10 * np.log10(array.gain(beam, np.sin(np.radians(angles_deg))) + 1e-30)


def test_element_one_is_minus_j_at_thirty_degrees():
    assert_allclose(LinearArray().steering(0.5)[:3], [1, -1j, -1], atol=1e-12)


def test_the_codebook_is_the_papers():
    assert_allclose(LinearArray(16).codebook, 2 * np.arange(1, 17) / 16 - 17 / 16)


@seeded(200)
@given(arrays, sines, sines, st.floats(0, 1))
def test_closed_forms_match_explicit_products(array, v, x, part):
    used = 1 + round(part * (array.antennas - 1))
    beam, v = Steered(np.array([v]), used), np.array([v])
    explicit = np.vdot(array.steering(v)[0, :used], array.steering(x)[:used]) / used**0.5
    assert abs(array.response(beam, x)[0] - explicit) < 2e-5
    assert array.gain(beam, x)[0] == pytest.approx(abs(explicit) ** 2, abs=5e-4)
    distance = np.sum(np.abs(array.steering(v) - array.steering(x)) ** 2)
    assert array.steering_error(v, x)[0] == pytest.approx(distance, abs=1e-8)


@pytest.mark.parametrize("antennas", [2, 15, 16, 256])
@pytest.mark.parametrize(("spacing", "v", "x"), [(0.5, 0.3, 0.3), (0.5, 1, -1), (2, 0.75, -0.25)])
def test_the_peak_and_grating_lobes_are_not_zero_over_zero(antennas, spacing, v, x):
    response = LinearArray(antennas, spacing).response(Steered(np.array([v], float)), x)
    assert_allclose(response, antennas**0.5, rtol=1e-6)


@pytest.mark.parametrize(("antennas", "spacing"), [(2, 0.5), (16, 0.5), (37, 0.8), (256, 0.3)])
@pytest.mark.parametrize("steer_deg", [-70, 0, 30])
def test_the_array_agrees_with_an_outside_library(antennas, spacing, steer_deg):
    array, v = LinearArray(antennas, spacing), np.sin(np.radians([steer_deg]))
    places, zeros = spacing * np.arange(antennas), np.zeros(antennas)
    weights = phased_array.steering_vector(2 * np.pi, places, zeros, steer_deg, 0)
    assert_allclose(array.steering(v)[0], weights, atol=1e-9)
    angles = np.radians(np.linspace(-90, 90, 721))
    factor = phased_array.array_factor_vectorized(
        angles, 0 * angles, places, zeros, weights / antennas**0.5, 2 * np.pi
    )
    assert_allclose(array.response(Steered(v), np.sin(angles)), factor.conj(), atol=2e-5)


@pytest.mark.parametrize(
    ("antennas", "steer_deg", "width_deg"),
    [(16, 0, 6.3587), (16, 30, 7.3487), (16, 60, 12.9935), (8, 0, 12.8025)],
)
def test_half_power_width(antennas, steer_deg, width_deg):
    angles = np.arange(steer_deg - 10, steer_deg + 10, 1e-4)
    gain = pattern_db(LinearArray(antennas), steer_deg, angles)
    assert np.ptp(angles[gain > 10 * np.log10(antennas / 2)]) == pytest.approx(width_deg, abs=5e-4)


@pytest.mark.parametrize(
    ("antennas", "peak", "sidelobe"), [(16, 12.04, -13.147), (8, 9.03, -12.797)]
)
def test_peak_and_first_sidelobe(antennas, peak, sidelobe):
    array, angles = LinearArray(antennas), np.linspace(0, 90, 90_001)
    gain = pattern_db(array, 0, angles)
    outside = np.sin(np.radians(angles)) > array.mainlobe
    assert gain.max() == pytest.approx(peak, abs=0.005)
    assert gain[outside].max() - gain.max() == pytest.approx(sidelobe, abs=0.001)


@pytest.mark.parametrize(("bits", "loss_db"), [(1, 3.23), (2, 0.92), (3, 0.23)])
def test_the_loss_of_coarse_phase_shifters(bits, loss_db):
    array, x = LinearArray(), np.sin(np.radians([20]))
    gain = abs(np.vdot(FrontEnd(array, bits).weights(Steered(x)), array.steering(x))) ** 2
    assert 10 * np.log10(16 / gain) == pytest.approx(loss_db, abs=0.005)


def test_arbitrary_weights_are_quantised_too():
    weights = np.exp(1j * np.radians([[40, 50, -100, 170]])) / 2
    applied = FrontEnd(LinearArray(4), 2).weights(Weighted(weights))
    assert_allclose(2 * applied, [[1, 1j, -1j, -1]], atol=1e-12)


@pytest.mark.parametrize(("spacing", "size"), [(1, 6), (1, 64), (2, 12), (4, 2), (0.7, 32)])
def test_a_dictionary_holds_no_direction_twice(spacing, size):
    array = LinearArray(8, spacing)
    grid, atoms = array.dictionary(size)
    likeness = np.abs(atoms.conj().T @ atoms) / 8 - np.eye(len(grid))
    assert len(grid) and likeness.max() < 0.999


@seeded(60)
@given(arrays, st.sampled_from([0, 0, 2]), st.integers(1, 4))
def test_the_sweep_maximises_the_papers_correlation(array, bits, oversampling):
    front_end = FrontEnd(array, bits)
    size = oversampling * array.antennas
    pilots = np.random.default_rng(size).normal(size=(5, 2 * array.antennas)).view(complex)
    combined = pilots @ front_end.weights(Steered(array.codebook))
    found = best_direction(front_end, pilots.astype(np.complex64), oversampling)
    best = np.abs(combined @ array.steering(array.dictionary(size)[0]).conj().T).max(axis=1)
    assert np.isin(found, array.reach * even_grid(size)).all()
    assert_allclose(np.abs(np.vecdot(array.steering(found), combined)), best, 1e-5, 1e-9)
