import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import windows

from beamcore import AntennaArray, Steered, theory
from beamcore.physics.tapers import Taper

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")

ORACLES = {
    "none": lambda size, level: np.ones(size),
    "taylor": lambda size, level: windows.taylor(size, nbar=4, sll=level),
    "chebyshev": windows.chebwin,
    "hann": lambda size, level: windows.hann(size + 2)[1:-1],
}
TAPERS = [Taper("taylor", 25), Taper("chebyshev", 45), Taper("hann")]


def oracle(taper, size):
    window = ORACLES[taper.kind](size, taper.sidelobe_db)
    return window / np.linalg.norm(window)


@pytest.mark.parametrize("kind", ORACLES)
@pytest.mark.parametrize("level", [15, 33, 80])
def test_the_amplitudes_are_scipys_and_all_positive(kind, level):
    taper = Taper(kind, level)
    for size in (1, 2, 3, 7, 24, 101, 256):
        assert_allclose(taper.amplitudes(size, 256)[:size], oracle(taper, size), atol=1e-9)
        assert np.count_nonzero(taper.amplitudes(size, 256) > 0) == size


@pytest.mark.parametrize("taper", TAPERS)
def test_each_axis_is_tapered_over_the_elements_that_the_beam_uses(taper):
    array = AntennaArray(9, rows=6, taper=taper)
    beam = Steered(np.array([0.3 - 0.2j, 0.1j]), np.array([9, 5]), 4)
    for weights, used in zip(array.weights(beam), (9, 5), strict=True):
        expected = np.outer(oracle(taper, 4), oracle(taper, used))
        assert_allclose(np.abs(weights).reshape(6, 9), np.pad(expected, [(0, 2), (0, 9 - used)]))
    peaks = np.abs(np.vecdot(array.weights(beam), array.steering(beam.direction))) ** 2
    assert_allclose(array.peak_gain_of(beam), peaks)


@pytest.mark.parametrize("taper", TAPERS)
@pytest.mark.parametrize(("antennas", "spacing"), [(3, 0.5), (21, 0.35), (100, 1.3)])
def test_the_tabled_response_is_the_sum_over_elements(taper, antennas, spacing):
    array, random = AntennaArray(antennas, spacing, taper=taper), np.random.default_rng(0)
    v, x = random.uniform(-1, 1, (2, 500))
    beam = Steered(v, random.integers(1, antennas + 1, 500))
    exact = np.vecdot(array.weights(beam), array.steering(x))
    assert_allclose(array.response(beam, x), exact, atol=3e-4 * antennas**0.5)


def test_the_mainlobe_ends_at_the_first_null_of_each_closed_form():
    assert AntennaArray(21, taper=Taper("hann")).mainlobe == pytest.approx(2 * 2 / 22)
    assert AntennaArray(3, taper=Taper("hann")).mainlobe == pytest.approx(1)
    x0 = np.cosh(np.arccosh(10 ** (45 / 20)) / 11)
    h = np.arccos(np.cos(np.pi / 22) / x0)
    assert AntennaArray(12, 0.7, taper=TAPERS[1]).mainlobe == pytest.approx(h / (0.7 * np.pi))


@pytest.mark.parametrize("taper", TAPERS)
def test_the_best_step_still_cancels_a_small_error(taper):
    array = AntennaArray(11, 0.4, taper=taper)
    efficiency = oracle(taper, 11).sum() ** 2 / 11
    step = theory.best_step(array)
    assert step == pytest.approx(theory.best_step(array.untapered) / efficiency**0.5)
    assert step * theory.pull(array, 1e-5, 0.0) == pytest.approx(-1e-5, rel=1e-4)


@pytest.mark.parametrize("taper", TAPERS)
@pytest.mark.parametrize("antennas", [6, 11])
def test_the_stable_points_are_where_the_tapered_correction_falls_through_zero(taper, antennas):
    array, v = AntennaArray(antennas, taper=taper), np.linspace(-1, 1, 40_000)
    crossing = np.diff(np.sign(theory.pull(array, v, 0.123)))
    assert_allclose(theory.stable_points(array, 0.123), v[1:][crossing < 0], atol=1e-4)
    assert_allclose(theory.unstable_points(array, 0.123), v[1:][crossing > 0], atol=1e-4)
