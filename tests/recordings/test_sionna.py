import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import InputError, Scenario, Simulation
from beamcore.files.source import DataFile
from beamcore.recordings.rays import read_rays
from beamcore.scenario.recording import changes_for_new_file, what_was_read

pytestmark = pytest.mark.filterwarnings("error")

PATHS = {
    "a": np.array([[1e-5j, 1e-4], [5e-5, 0], [5e-5, 0]]),
    "tau": np.array([[2e-9, 1e-9], [1.25e-9, -1], [1.5e-9, -1]]),
    "theta_r": np.radians([[90, 30], [90, 0], [90, 0]]),
    "phi_r": np.radians([[-90, 90], [30, 0], [20, 0]]),
}


def npz(**changes):
    content = io.BytesIO()
    np.savez_compressed(content, **{k: v for k, v in (PATHS | changes).items() if v is not None})
    return DataFile("paths.npz", content.getvalue())


def in_sionnas_shapes():
    """The same paths to the second of two receivers, with a as a pair of parts."""
    arrays = {k: np.stack([0 * v, v], axis=1)[:, :, None] for k, v in PATHS.items()}
    a = arrays["a"][:, :, None, :, None]
    return npz(**arrays | {"a": np.stack([a.real, a.imag], axis=1)})


@pytest.mark.parametrize(("file", "rx"), [(npz(), 0), (in_sionnas_shapes(), 1)])
def test_paths_are_sorted_scaled_and_stripped_of_padding(file, rx):
    rays = read_rays(file, rx)
    assert_allclose(rays.sines[:2], [[0.5, -1], [0.5, 0.5]])
    assert_allclose(rays.gains[:2], [[1, 0.1j], [0.5, 0]], atol=1e-12)
    assert "dropped none" in rays.report[1]


def test_our_array_hears_what_sionnas_elements_would_along_minus_y():
    places = -0.5 * np.arange(16)[:, None]  # in wavelengths
    along_y = np.sin(PATHS["theta_r"][0]) * np.sin(PATHS["phi_r"][0])
    turns = places * along_y - 1.1e9 * PATHS["tau"][0]
    expected = (PATHS["a"][0] * np.exp(2j * np.pi * turns)).sum(axis=1) / 1e-4
    wavefront = Simulation(Scenario(rays=npz(frequency=[1.1e9]))).step().wavefront
    assert_allclose(wavefront.vector[0], expected, atol=1e-6)


def test_a_file_that_names_its_frequency_keeps_it_when_newly_loaded():
    scenario = Scenario(rays=npz(frequency=1e9), carrier_ghz=60)
    said = " ".join(what_was_read(scenario.replace(**changes_for_new_file(scenario))))
    assert "at 1 GHz" in said and "phase is known" not in said


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (npz(tau=None), "has no tau"),
        (npz(a=np.array([None, [1]], object)), "never loaded"),
        (npz(tau=PATHS["tau"][:2]), "same steps and paths"),
        (npz(phi_r=np.degrees(PATHS["phi_r"])), "radians"),
        (npz(a=PATHS["a"][0]), "not \\(steps, paths\\)"),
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
