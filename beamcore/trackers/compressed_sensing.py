"""The compressed-sensing baseline."""

from collections import deque
from functools import lru_cache

import numpy as np

from beamcore.physics.array import LinearArray
from beamcore.physics.beams import Weighted
from beamcore.physics.types import Complexes, Reals
from beamcore.trackers.base import Setup, Tracker

_ATOMS = 1024
_PHASES = np.array([1, 1j, -1, -1j])
_SEARCH_ROWS = 64  # trials searched at a time, so that their scores stay in the cache
#: With fewer pilots in the window, distant directions often fit equally well.
_FEW_PILOTS = 6


class CompressedSensing(Tracker):
    """Probe with random phases, and pick the one direction that best explains the pilots.

    The score of x is |Σ y·a(x)ᴴw|² / Σ|wᴴa(x)|². The first sum is kept as Σ y·w. The second is
    kept at 2M directions, which determine it everywhere. The dictionary is searched only when x̂
    is read. The sums cover all past pilots on a stationary channel, and otherwise the last M/2.
    """

    name, label, origin, order = "compressed-sensing", "Compressed sensing", "paper", 3
    cost_per_antenna = 6

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._sweep: list[Complexes] = []
        self._window: deque[Complexes] = deque()
        shape = (2, setup.trials, setup.array.antennas)
        self._all_sums = np.zeros(shape, complex)
        self._window_sums = np.zeros(shape, complex)
        self._estimate: Reals | None = None

    def sweep_beam(self, m: int) -> Weighted:
        beam = self.probe()
        self._sweep.append(self._weights)
        return beam

    def start(self, pilots: Complexes) -> None:
        for weights, y in zip(self._sweep, pilots.T, strict=True):
            self._weights = weights
            self.observe(y)
        self._sweep = []

    def probe(self) -> Weighted:
        array = self.setup.array
        choices = (4 * self.setup.random.uniform(array.antennas)).astype(np.intp)
        beam = Weighted((_PHASES / array.antennas**0.5)[choices])
        self._weights = self.setup.front_end.weights(beam).astype(np.complex64)
        return beam

    def observe(self, y: Complexes) -> None:
        weights, size = self._weights, self.setup.array.antennas
        gains = np.square(np.abs(np.fft.fft(weights, 2 * size)))
        terms = np.array([y[:, None] * weights, gains.view(np.complex64)])  # 2M reals fit in M
        if self.setup.stationary:
            self._all_sums += terms
        self._window.append(terms)
        self._window_sums += terms
        if len(self._window) > size // 2:
            self._window_sums -= self._window.popleft()
        self._estimate = None

    @property
    def estimate(self) -> Reals:
        if self._estimate is None:
            sums = self._all_sums if self.setup.stationary else self._window_sums
            starts = range(0, self.setup.trials, _SEARCH_ROWS)
            found = [self._search(sums[:, i : i + _SEARCH_ROWS]) for i in starts]
            self._estimate = found[0] if len(found) == 1 else np.concatenate(found)
        return self._estimate

    def _search(self, sums: Complexes) -> Reals:
        array = self.setup.array
        grid, atoms = array.dictionary(_ATOMS)
        ties = array.antennas // 2 < _FEW_PILOTS
        matched, gains = sums if ties else sums.astype(np.complex64)
        norms = gains.view(matched.real.dtype) @ _interpolator(array)
        scores = np.abs(matched @ atoms) ** 2 / np.maximum(norms, 1e-4)
        if ties:  # break them towards the larger x, because rounding depends on the batch size
            scores *= 1 + 1e-7 * grid
        return grid[scores.argmax(axis=1)]


@lru_cache(maxsize=4)
def _interpolator(array: LinearArray) -> Reals:
    """The matrix that interpolates |wᴴa(x)|² exactly from an FFT's 2M directions to every atom."""
    size = array.antennas
    autocorrelation = np.fft.ihfft(np.eye(2 * size))[:, :size]
    autocorrelation[:, 1:] *= 2
    return (autocorrelation @ array.dictionary(_ATOMS)[1]).real.astype(np.float32)
