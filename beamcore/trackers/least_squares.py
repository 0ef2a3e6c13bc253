"""The least-squares baseline."""

from functools import lru_cache

import numpy as np

from beamcore.array import LinearArray, Steered, Weighted
from beamcore.shorthand import Complexes, Reals
from beamcore.trackers.base import Tracker

#: Modes of h that the codebook hears with less power than this, over all rounds, are left out,
#: as solving for them would amplify noise. At d = λ/2 every mode has power 1.
_WEAKEST_MODE = 0.1


class LeastSquares(Tracker):
    """Go round the codebook, solve y = Wᴴh for the whole channel, and match its phases.

    It uses all pilots so far if the mobile stands still, and otherwise the last M.
    """

    name, label, origin, order = "least-squares", "Least squares", "paper", 2
    cost_per_antenna = 2

    def start(self, pilots: Complexes) -> None:
        self._codebook = self.setup.array.codebook
        self._heard = pilots.astype(complex)  # the mean pilot of each codebook beam
        self._counts = np.ones(len(self._codebook))
        self._next = 0
        self._solution: tuple[Complexes, Weighted] | None = None

    def probe(self) -> Steered:
        return Steered(np.full(self.setup.trials, self._codebook[self._next]))

    def observe(self, y: Complexes) -> None:
        m = self._next
        self._counts[m] = self._counts[m] + 1 if self.setup.stationary else 1
        self._heard[:, m] += (y - self._heard[:, m]) / self._counts[m]
        self._next = (m + 1) % len(self._codebook)
        self._solution = None

    @property
    def channel_estimate(self) -> Complexes:
        return self._solve()[0]

    @property
    def data_beam(self) -> Weighted:
        return self._solve()[1]

    @property
    def estimate(self) -> Reals:
        """The peak of the data beam: the best point of a grid, refined by a parabola."""
        array = self.setup.array
        size = int(max(16 * array.antennas * array.spacing, 32))
        grid, atoms = array.dictionary(size)
        pattern = np.abs(self.data_beam.weights.astype(np.complex64) @ atoms)
        peak = pattern.argmax(axis=1).clip(1, len(grid) - 2)
        left, top, right = pattern[np.arange(len(peak)), peak + [[-1], [0], [1]]]  # noqa: RUF005
        shift = (right - left) / np.maximum(2 * (2 * top - left - right), 1e-9)
        return (grid[peak] + shift.clip(-1.5, 1.5) * 2 / size).clip(-1.0, 1.0)

    def _solve(self) -> tuple[Complexes, Weighted]:
        if self._solution is None:
            array = self.setup.array
            powers = _modes(array)[1] ** 2
            kept = int(np.count_nonzero(powers * self._counts[-1] >= _WEAKEST_MODE))
            channel = self._heard @ _inverse(array, kept)
            weights = channel / (np.maximum(np.abs(channel), 1e-300) * array.antennas**0.5)
            self._solution = channel, Weighted(weights)
        return self._solution


@lru_cache(maxsize=4)
def _modes(array: LinearArray) -> tuple[Complexes, Reals, Complexes]:
    """The singular value decomposition of the map from h to one round of pilots."""
    return np.linalg.svd(array.weights(Steered(array.codebook)).conj())


@lru_cache(maxsize=8)
def _inverse(array: LinearArray, modes: int) -> Complexes:
    """The pseudo-inverse on the strongest modes, arranged so that ĥ = pilots @ inverse."""
    u, s, vh = _modes(array)
    return (u[:, :modes].conj() / s[:modes]) @ vh[:modes].conj()
