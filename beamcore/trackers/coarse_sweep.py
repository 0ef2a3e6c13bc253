"""Finding the mobile from one pilot on each codebook beam."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.physics.array import AntennaArray, LinearArray
from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined
from beamcore.physics.types import Complexes, Counts, Directions, PerTrial, Reals

_SCORES_AT_A_TIME = 2**16  # few enough to stay in the cache
#: Between so many directions to a beam, a path loses up to this share of its amplitude.
_FINE_OVERSAMPLING, _MISFIT = 4, 0.03
_CLEAR_DEVIATIONS = 3


def best_direction(array: AntennaArray, pilots: Complexes, oversampling: int) -> Directions:
    """x̂₀ = argmax |a(x)ᴴ Σ ỹₘw̃ₘ| from (trials, MN) pilots, over so many directions to a beam."""
    trials = max(_SCORES_AT_A_TIME // (array.elements * oversampling ** len(array.lines)), 1)
    peaks = [
        _best_cell(array, pilots[first : first + trials], oversampling)
        for first in range(0, len(pilots), trials)
    ]
    grids = [line.dictionary(oversampling * line.antennas)[0] for line in array.lines]
    cells = np.unravel_index(np.concatenate(peaks), [len(grid) for grid in grids], order="F")
    return joined([grid[cell] for grid, cell in zip(grids, cells, strict=True)])


def link_amplitude(array: AntennaArray, pilots: Complexes, snr: PerTrial) -> tuple[Reals, Reals]:
    """|β| of the one path that best explains the codebook's pilots, and its variance.

    A noisy sweep is a worse guide than the stated SNR, so |β| is 1 until the two clearly differ.
    """
    x = best_direction(array, pilots, _FINE_OVERSAMPLING)
    expected = array.response(Steered(array.codebook), x[:, None]).astype(complex)
    match = np.abs(np.vecdot(expected, np.ascontiguousarray(pilots)))
    heard = match / np.vecdot(expected, expected).real
    variance = 0.5 / (snr * array.elements) + (_MISFIT * heard) ** 2
    nominal = (heard - 1) ** 2 < _CLEAR_DEVIATIONS**2 * variance
    return np.where(nominal, 1, heard), np.where(nominal, _MISFIT**2, variance)


def _best_cell(array: AntennaArray, pilots: Complexes, oversampling: int) -> Counts:
    """The sum parts into one along the rows, and one over those along the columns."""
    correlate: Callable[[LinearArray, Complexes, int], Complexes] = _correlations
    scores = pilots
    if array.rows > 1 and array.phase_bits:  # rounded beams do not part, but a(x) still does
        scores, correlate = pilots @ _codebook_weights(array), _against_directions
    for line in array.lines:
        along = correlate(line, scores.reshape(-1, line.antennas), oversampling * line.antennas)
        scores = along.reshape(len(pilots), -1, along.shape[1]).swapaxes(1, 2)
    return np.abs(scores).reshape(len(pilots), -1).astype(np.float32).argmax(axis=1)


def _against_directions(array: LinearArray, channels: Complexes, size: int) -> Complexes:
    return channels @ array.dictionary(size)[1]


def _correlations(array: LinearArray, pilots: Complexes, size: int) -> Complexes:
    """a(x)ᴴ Σ ỹₘw̃ₘ for each of a line's directions, up to a common factor."""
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
    return _against_directions(array, _codebook_weights(array), size)


@lru_cache(maxsize=2)
def _codebook_weights(array: AntennaArray) -> Complexes:
    return array.weights(Steered(array.codebook))
