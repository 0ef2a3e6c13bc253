import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import InputError, Scenario, Simulation
from beamcore.io.rays import RayOptions, read_rays
from beamcore.io.source import DataFile
from beamcore.scenario.recording import what_was_read
from tests import helpers

pytestmark = pytest.mark.filterwarnings("error")

PATHS = {
    "a": np.array([[1e-5j, 1e-4], [5e-5, 0], [5e-5, 0]]),
    "tau": np.array([[2e-9, 1e-9], [1.25e-9, -1], [1.5e-9, -1]]),
    "theta_r": np.radians([[90, 30], [90, 0], [90, 0]]),
    "phi_r": np.radians([[-90, 90], [30, 0], [20, 0]]),
}


def npz(**changes):
    return helpers.npz(**PATHS | changes)


def in_sionnas_shapes():
    """The same paths to the second of two receivers, with a as a pair of parts."""
    arrays = {k: np.stack([0 * v, v], axis=1)[:, :, None] for k, v in PATHS.items()}
    a = arrays["a"][:, :, None, :, None]
    return npz(**arrays | {"a": np.stack([a.real, a.imag], axis=1)})


@pytest.mark.parametrize(("file", "rx"), [(npz(), 0), (in_sionnas_shapes(), 1)])
def test_paths_are_sorted_scaled_and_stripped_of_padding(file, rx):
    rays = read_rays(file, RayOptions(rx))
    assert_allclose(rays.sines[:2], [[0.5, -1], [0.5, 0.5]])
    assert_allclose(rays.gains[:2], [[1, 0.1j], [0.5, 0]], atol=1e-12)
    assert "dropped none" in " ".join(rays.report)


STEPS = np.arange(6)[:, None]
ROUTE = {
    "a": np.array([1e-4, -3e-5j, 1e-5]) * (1 + STEPS / 9),
    "tau": np.array([8e-8, 15e-8, 21e-8]) + STEPS * [1.13e-9, -0.71e-9, 0.37e-9],
    "theta_r": np.full((6, 3), 1.4),
    "phi_r": STEPS / 20 + [0, -0.8, 1],
}


def as_sionna_gives_it(along, synthetic, antennas, form):
    """The route as `paths.a` or as `paths.cir()` has it, by Sionna RT's own formulas."""
    arrays = {
        k: np.tile(v[:, None, None, None, None], (antennas, 1, 2, 1)) for k, v in ROUTE.items()
    }
    if not synthetic:  # the first antenna need not be the first that a path reaches
        arrays["tau"] -= 1e-11 * np.arange(antennas)[:, None, None, None]
    if form != "a":
        if form != "cir, whole delays":
            arrays["tau"] -= arrays["tau"].min(axis=(2, 4, 5), keepdims=True)
        arrays["a"] = arrays["a"] * np.exp(-2j * np.pi * 28e9 * arrays["tau"])
    if along != "steps":
        axis = {"receivers": 1, "transmitters": 3}[along]
        arrays = {key: array.swapaxes(0, axis)[0] for key, array in arrays.items()}
    a = arrays.pop("a")
    if synthetic:
        arrays = {key: array[..., 0, :, 0, :] for key, array in arrays.items()}
    a = a if form == "a" else np.stack([a, 1j * a], axis=-1)
    return arrays | {"a": a if form == "cir" else np.stack([a.real, a.imag], int(along == "steps"))}


@pytest.mark.parametrize("form", ["a", "cir", "cir, as parts", "cir, whole delays"])
@pytest.mark.parametrize("antennas", [1, 4])
@pytest.mark.parametrize("synthetic", [True, False])
@pytest.mark.parametrize("along", ["steps", "receivers", "transmitters"])
def test_each_of_sionnas_shapes_and_forms_counts_the_delay_once(along, synthetic, antennas, form):
    arrays = as_sionna_gives_it(along, synthetic, antennas, form)
    expected = ROUTE["a"] / 1e-4 * np.exp(-2j * np.pi * 28e9 * ROUTE["tau"])
    for frequency, carrier_ghz in ((28e9, None), (None, 28)):
        options = RayOptions(steps=None if along == "steps" else along)
        rays = read_rays(npz(**arrays, frequency=frequency), options, carrier_ghz)
        is_lost = form in ("cir", "cir, as parts")
        shared = np.angle(rays.gains[:, :1] / expected[:, :1]) * is_lost
        assert_allclose(rays.gains, expected * np.exp(1j * shared), atol=1e-6)
        assert_allclose(rays.azimuths, ROUTE["phi_r"])
        assert ("is lost" in " ".join(rays.report)) == is_lost


def test_shifted_delays_beside_gains_without_their_phase_still_count():
    tau = ROUTE["tau"] - ROUTE["tau"][:, :1]
    rays = read_rays(npz(**ROUTE | {"tau": tau}, frequency=28e9))
    assert_allclose(rays.gains, ROUTE["a"] / 1e-4 * np.exp(-2j * np.pi * 28e9 * tau))


def test_one_link_over_time_is_played_time_by_time():
    arrays = {key: value[:1, None] for key, value in ROUTE.items()}
    turns = np.exp(0.3j * np.arange(5))
    arrays["a"] = arrays["a"][None, None, ..., None] * turns
    assert_allclose(read_rays(npz(**arrays, frequency=28e9)).gains[:, 0], turns)


def test_our_array_measures_what_sionnas_elements_would_along_minus_y():
    places = -0.5 * np.arange(16)[:, None]  # in wavelengths
    along_y = np.sin(PATHS["theta_r"][0]) * np.sin(PATHS["phi_r"][0])
    turns = places * along_y - 1.1e9 * PATHS["tau"][0]
    expected = (PATHS["a"][0] * np.exp(2j * np.pi * turns)).sum(axis=1) / 1e-4
    channel_state = Simulation(Scenario(rays=npz(frequency=[1.1e9]))).step().channel_state
    assert_allclose(channel_state.vector[0], expected, atol=1e-6)


def test_a_file_that_names_its_frequency_has_its_own_phase():
    said = " ".join(what_was_read(Scenario(rays=npz(frequency=1e9))))
    assert "at 1 GHz" in said and "phase is new" not in said


def test_delays_that_start_at_zero_have_lost_the_common_phase_even_with_a_carrier():
    tau = PATHS["tau"]
    first = np.where(tau >= 0, tau, np.inf).min(axis=1, keepdims=True)
    shifted = npz(frequency=1e9, tau=np.where(tau >= 0, tau - first, tau))
    assert "phase is new" in " ".join(what_was_read(Scenario(rays=shifted)))


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (npz(tau=None), "has no plain array tau"),
        (npz(a=np.array([None, [1]], object)), "has no plain array a"),
        (npz(tau=PATHS["tau"][:2]), "same steps and paths"),
        (npz(phi_r=np.degrees(PATHS["phi_r"])), "radians"),
        (npz(tau=PATHS["tau"][0]), "not \\(steps, paths\\)"),
        (npz(frequency=28), "hertz"),
        (npz(a=np.zeros((4000, 4000), bool)), "the limit is"),
        (DataFile("paths.npz", npz().content[:-30]), "damaged"),
        (npz(**{k: np.stack([v, v], 1)[:, None] for k, v in PATHS.items()}), "`ray_tx`"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_names_the_cause(file, message):
    with pytest.raises(InputError, match=message):
        read_rays(file)
