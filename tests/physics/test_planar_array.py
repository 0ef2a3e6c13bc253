import numpy as np
import phased_array
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import AntennaArray, LinearArray, Steered, Weighted
from beamcore.physics.beams import KroneckerBeam
from beamcore.physics.directions import direction_of, error_deg
from beamcore.physics.front_end import FrontEnd
from beamcore.trackers.coarse_sweep import best_direction
from tests.helpers import seeded

sizes = st.integers(2, 32)
rectangles = st.builds(AntennaArray, sizes, st.just(0.5) | st.floats(0.1, 4), rows=sizes)


def anywhere(count, seed=0):
    return direction_of(*np.random.default_rng(seed).uniform(-np.pi / 2, np.pi / 2, (2, count)))


def test_a_linear_array_is_a_planar_array_with_one_row():
    assert LinearArray(8, 0.4) == AntennaArray(8, 0.4, rows=1)
    assert AntennaArray(8, rows=4).lines == (LinearArray(8), LinearArray(4))


@pytest.mark.parametrize(("antennas", "rows", "spacing"), [(8, 8, 0.5), (16, 4, 0.5), (3, 7, 0.9)])
def test_the_pattern_agrees_with_an_outside_library(antennas, rows, spacing):
    """That library counts θ from broadside, and φ round it from the rows."""
    array, aim, x = AntennaArray(antennas, spacing, rows=rows), 0.3 - 0.5j, anywhere(500)
    up, across = spacing * np.array(np.divmod(np.arange(array.elements), antennas))
    steer = np.degrees([np.arcsin(abs(aim)), np.angle(aim)])
    weights = phased_array.steering_vector(2 * np.pi, across, up, *steer)
    assert_allclose(array.steering(aim), weights, atol=1e-9)
    factor = phased_array.array_factor_vectorized(
        np.arcsin(np.abs(x)), np.angle(x), across, up, weights / array.elements**0.5, 2 * np.pi
    )
    assert_allclose(array.response(Steered(np.array([aim])), x), factor.conj(), atol=2e-5)


@seeded(40)
@given(rectangles, st.data())
def test_the_closed_forms_are_the_sums_over_the_elements(array, data):
    aim, x = anywhere(20, 1), anywhere(20, 2)
    used = (data.draw(st.none() | st.integers(1, line.antennas)) for line in array.lines)
    beam = Steered(aim, *used)
    summed = np.vecdot(array.weights(beam), array.steering(x))
    assert_allclose(array.response(beam, x), summed, atol=3e-4)
    assert_allclose(array.gain(beam, x), np.abs(summed) ** 2, rtol=1e-3, atol=1e-3)
    errors = (np.abs(array.steering(aim) - array.steering(x)) ** 2).sum(axis=1)
    assert_allclose(array.steering_error(aim, x), errors, atol=1e-6)


def test_each_element_rounds_its_own_phase_once():
    """Errors even over a quarter turn cost sinc²(π/4). To round each line would double that."""
    array, x = AntennaArray(16, rows=16), anywhere(200)
    gains = np.abs(np.vecdot(FrontEnd(array, 2).weights(Steered(x)), array.steering(x))) ** 2
    assert gains.mean() / 256 == pytest.approx(np.sinc(1 / 4) ** 2, abs=0.01)


def test_the_peak_of_a_product_is_found_on_both_axes():
    array, x = AntennaArray(16, rows=4), 0.8 * anywhere(20)
    across = Weighted(array.lines[0].weights(Steered(x.real)))
    for beam in (Weighted(array.weights(Steered(x))), KroneckerBeam(across, Steered(x.imag))):
        assert_allclose(array.peak(beam), x, atol=2e-3)


@pytest.mark.parametrize(
    "front_end", [FrontEnd(AntennaArray(8, rows=3)), FrontEnd(AntennaArray(4, 0.4, rows=6), 2)]
)
def test_the_sweep_maximises_the_correlation_over_both_axes(front_end):
    array = front_end.array
    pilots = np.random.default_rng(0).normal(size=(9, 2 * array.elements)).view(complex)
    across, up = (line.dictionary(3 * line.antennas)[0] for line in array.lines)
    grid = (across + 1j * up[:, None]).ravel()
    combined = pilots @ front_end.weights(Steered(array.codebook))
    best = grid[np.abs(combined @ array.steering(grid).conj().T).argmax(axis=1)]
    assert_allclose(best_direction(front_end, pilots.astype(np.complex64), 3), best)


def test_angles_are_read_back_from_a_direction():
    x = direction_of(np.radians([30, -80]), np.radians([60, -10]))
    assert x[0] == pytest.approx(0.25 + 0.75**0.5 * 1j)
    array = AntennaArray(rows=2)
    assert_allclose([array.azimuth_deg(x), array.elevation_deg(x)], [[30, -80], [60, -10]])
    assert_allclose(np.degrees(array.angles_of(np.array([1 + 1j]))), [[90], [45]], atol=1e-5)


def test_the_error_is_the_angle_between_two_directions():
    left, right = (
        direction_of(np.radians([side, 0]), np.radians([80, side / 9])) for side in (-90, 90)
    )
    assert_allclose(error_deg(left, right), [20, 20], atol=1e-5)


@pytest.mark.parametrize(
    ("azimuth", "elevation", "loss"),
    [(0, 0, 0), (32.5, 0, 3), (60, 0, 10.22), (0, -60, 10.22), (60, 60, 20.45), (180, 0, 30)],
)
def test_the_3gpp_element(azimuth, elevation, loss):
    element = AntennaArray(element="3gpp")
    assert element.element_db(*np.radians([azimuth, elevation])) == pytest.approx(-loss, abs=0.005)
