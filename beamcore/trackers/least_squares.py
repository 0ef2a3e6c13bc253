"""The least-squares baseline."""

from functools import lru_cache

import numpy as np

from beamcore.physics.beams import Steered, Weighted
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.types import Complexes, Reals
from beamcore.trackers.base import Tracker

#: The SVD is truncated to avoid amplifying noise: a mode of h is dropped if its squared singular
#: value, summed over all rounds, is below this. At d = λ/2 every singular value is 1.
_WEAKEST_MODE = 0.1


class LeastSquares(Tracker):
    """Measure the codebook beams in turn, solve y = Wᴴh, and give the data beam the phases of ĥ.

    The data beam keeps the array's taper. The solution uses all past pilots on a stationary
    channel, and otherwise the last M.
    """

    name, label, origin, order = "least-squares", "Least squares", "paper", 2
    cost_per_antenna = 2
    estimates_by_peak = True

    def start(self, pilots: Complexes) -> None:
        self._mean_pilots = pilots.astype(complex)  # one column for each codebook beam
        self._counts = [1] * self.setup.array.antennas
        self._next = 0
        self._solution: tuple[Complexes, Weighted] | None = None

    def probe(self) -> Steered:
        return Steered(np.full(self.setup.trials, self.setup.array.codebook[self._next]))

    def observe(self, y: Complexes) -> None:
        m = self._next
        self._counts[m] = self._counts[m] + 1 if self.setup.stationary else 1
        mean = self._mean_pilots[:, m]
        self._mean_pilots[:, m] = mean + (y - mean) / self._counts[m] if self._counts[m] > 1 else y
        self._next = (m + 1) % self.setup.array.antennas
        self._solution = None

    @property
    def channel_estimate(self) -> Complexes:
        return self._solve()[0]

    @property
    def data_beam(self) -> Weighted:
        return self._solve()[1]

    @property
    def estimate(self) -> Reals:
        return self.setup.array.peak(self.data_beam)

    def _solve(self) -> tuple[Complexes, Weighted]:
        if self._solution is None:
            array = self.setup.array
            channel = self._mean_pilots @ _solver(self.setup.front_end, self._counts[-1])
            weights = channel * (array.amplitudes / np.maximum(np.abs(channel), 1e-300))
            self._solution = channel, Weighted(weights)
        return self._solution


@lru_cache(maxsize=4)
def _modes(front_end: FrontEnd) -> tuple[Complexes, Reals, Complexes]:
    """The singular value decomposition of the map from the tapered h to one round of pilots.

    The taper is left out of the map, or the truncation would drop the weak outer elements.
    """
    weights = front_end.weights(Steered(front_end.array.codebook))
    return np.linalg.svd(weights.conj() / _taper(front_end))


def _taper(front_end: FrontEnd) -> Reals:
    return front_end.array.amplitudes * front_end.array.antennas**0.5


@lru_cache(maxsize=8)
def _solver(front_end: FrontEnd, rounds: int) -> Complexes:
    """The pseudo-inverse on the modes that are strong enough after `rounds` of the codebook."""
    powers = _modes(front_end)[1] ** 2 * rounds
    return _inverse(front_end, int(np.count_nonzero(powers >= _WEAKEST_MODE)))


@lru_cache(maxsize=8)
def _inverse(front_end: FrontEnd, modes: int) -> Complexes:
    """The pseudo-inverse on the strongest modes, arranged so that ĥ = pilots @ inverse."""
    u, s, vh = _modes(front_end)
    return np.divide((u[:, :modes].conj() / s[:modes]) @ vh[:modes].conj(), _taper(front_end))
