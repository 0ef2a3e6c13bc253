"""Finding the mobile from one pilot on each codebook beam."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.physics.array import LinearArray, Steered
from beamcore.physics.dtypes import Complexes, Reals

_SCORES_AT_A_TIME = 2**16  # few enough to stay in the cache


def best_direction(array: LinearArray, pilots: Complexes, size: int) -> Reals:
    """x̂₀ = argmax |a(x)ᴴ Σ ỹₘw̃ₘ| over `size` even directions, from (trials, M) pilots."""
    rows = max(_SCORES_AT_A_TIME // size, 1)
    peaks = [
        np.abs(_correlations(array, pilots[first : first + rows], size)).argmax(axis=1)
        for first in range(0, len(pilots), rows)
    ]
    return array.dictionary(size)[0][np.concatenate(peaks)]


def _correlations(array: LinearArray, pilots: Complexes, size: int) -> Complexes:
    """a(x)ᴴ Σ ỹₘw̃ₘ for each direction, up to a common factor."""
    if array.spacing != 0.5 or array.phase_bits:
        # In double precision, or the batch's size would settle ties through its rounding.
        return (pilots @ _beams_by_directions(array, size)).astype(np.complex64)
    # At d = λ/2 the codebook and the grid are both DFTs, each shifted by half of its own cell.
    antennas = array.antennas
    shift = np.exp(1j * np.pi * (1 / size - 1 / antennas) * np.arange(antennas))
    padded: NDArray[Any] = np.zeros((len(pilots), size), np.complex64)
    padded[:, :antennas] = np.fft.fft(pilots, norm="forward") * shift.astype(np.complex64)
    return np.fft.ifft(padded, out=padded)


@lru_cache(maxsize=4)
def _beams_by_directions(array: LinearArray, size: int) -> Complexes:
    weights = array.weights(Steered(array.codebook))
    return weights @ array.dictionary(size)[1]
