"""The coarse sweep: estimating the direction and the amplitude from one pilot on each beam."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.types import Complexes, Counts, Directions, PerTrial, Reals

_SCORES_AT_A_TIME = 2**16  # few enough to stay in the cache
#: With this many grid directions per beam, a path between two of them loses up to this fraction of
#: its amplitude.
_FINE_OVERSAMPLING, _GRID_LOSS = 4, 0.03
#: An amplitude within this many standard deviations of 1 counts as 1.
_SIGNIFICANCE = 3


def best_direction(front_end: FrontEnd, pilots: Complexes, oversampling: int) -> Directions:
    """x̂₀ = argmax |a(x)ᴴ Σ ỹₘw̃ₘ| from (trials, MN) pilots. `oversampling` is per beam and axis."""
    array = front_end.array
    trials = max(_SCORES_AT_A_TIME // (array.elements * oversampling ** len(array.lines)), 1)
    peaks = [
        _best_cell(front_end, pilots[first : first + trials], oversampling)
        for first in range(0, len(pilots), trials)
    ]
    grids = [line.dictionary(oversampling * line.antennas)[0] for line in array.lines]
    cells = np.unravel_index(np.concatenate(peaks), [len(grid) for grid in grids], order="F")
    return joined([grid[cell] for grid, cell in zip(grids, cells, strict=True)])


def link_amplitude(front_end: FrontEnd, pilots: Complexes, snr: PerTrial) -> tuple[Reals, Reals]:
    """|β| of the one path that best explains the codebook's pilots, and its variance.

    The stated SNR is more reliable than a noisy sweep, so |β| is 1 unless they clearly disagree.
    """
    array = front_end.array
    x = best_direction(front_end, pilots, _FINE_OVERSAMPLING)
    expected = array.response(Steered(array.codebook), x[:, None]).astype(complex)
    match = np.abs(np.vecdot(expected, np.ascontiguousarray(pilots)))
    amplitude = match / np.vecdot(expected, expected).real
    variance = 0.5 / (snr * array.peak_gain) + (_GRID_LOSS * amplitude) ** 2
    nominal = (amplitude - 1) ** 2 < _SIGNIFICANCE**2 * variance
    return np.where(nominal, 1, amplitude), np.where(nominal, _GRID_LOSS**2, variance)


def _best_cell(front_end: FrontEnd, pilots: Complexes, oversampling: int) -> Counts:
    """The index of the best grid direction. The sum is separable into rows and columns."""
    correlate: Callable[[FrontEnd, Complexes, int], Complexes] = _correlations
    scores = pilots
    if front_end.array.rows > 1 and not front_end.is_ideal:
        # Quantised beams are not separable, but a(x) still is.
        scores, correlate = pilots @ _codebook_weights(front_end), _project_on_grid
    for line in front_end.lines:
        antennas = line.array.antennas
        along = correlate(line, scores.reshape(-1, antennas), oversampling * antennas)
        scores = along.reshape(len(pilots), -1, along.shape[1]).swapaxes(1, 2)
    return np.abs(scores).reshape(len(pilots), -1).astype(np.float32).argmax(axis=1)


def _project_on_grid(line: FrontEnd, channels: Complexes, size: int) -> Complexes:
    return channels @ line.array.dictionary(size)[1]


def _correlations(line: FrontEnd, pilots: Complexes, size: int) -> Complexes:
    """a(x)ᴴ Σ ỹₘw̃ₘ for each grid direction of a linear array, up to a common factor."""
    if line.array.spacing != 0.5 or not line.is_lossless:
        # In single precision, rounding would break ties differently for each batch size.
        return (pilots @ _beams_by_directions(line, size)).astype(np.complex64)
    # At d = λ/2 the codebook and the grid are both DFTs, each shifted by half of its own cell.
    antennas = line.array.antennas
    shift = np.exp(1j * np.pi * (1 / size - 1 / antennas) * np.arange(antennas))
    padded: NDArray[Any] = np.zeros((len(pilots), size), np.complex64)
    padded[:, :antennas] = np.fft.fft(pilots, norm="forward") * shift.astype(np.complex64)
    return np.fft.ifft(padded, out=padded)


@lru_cache(maxsize=4)
def _beams_by_directions(line: FrontEnd, size: int) -> Complexes:
    return _project_on_grid(line, _codebook_weights(line), size)


@lru_cache(maxsize=2)
def _codebook_weights(front_end: FrontEnd) -> Complexes:
    return front_end.weights(Steered(front_end.array.codebook))
