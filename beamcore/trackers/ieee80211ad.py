"""The IEEE 802.11ad baseline."""

import math

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.types import Complexes, Counts, Reals
from beamcore.trackers.base import Tracker


class Ieee80211ad(Tracker):
    """Probe the left, current and right codebook beams in turn, then move to the strongest."""

    name, label, origin, order = "ieee80211ad", "IEEE 802.11ad", "paper", 1
    needs_phase = False

    def start(self, pilots: Complexes) -> None:
        array = self.setup.array
        # Above d = λ/2 the codebook spans one period of the pattern, so add its aliases up to ±90°.
        repeats = np.arange(-(most := math.ceil(array.spacing - 0.5)), most + 1)
        directions = (array.codebook + array.period * repeats[:, None]).ravel()
        self._directions = directions[np.abs(directions) <= 1]
        first = self._directions.searchsorted(array.codebook[0])
        self._best: Counts = first + np.abs(pilots).argmax(axis=1)
        self._amplitudes: list[Reals] = []

    def probe(self) -> Steered:
        return Steered(self._directions[self._neighbour(len(self._amplitudes) - 1)])

    def observe(self, y: Complexes) -> None:
        self._amplitudes.append(np.abs(y))
        if len(self._amplitudes) == 3:
            self._best = self._neighbour(np.argmax(self._amplitudes, axis=0) - 1)
            self._amplitudes = []

    @property
    def estimate(self) -> Reals:
        return self._directions[self._best]

    def _neighbour(self, offset: int | Counts) -> Counts:
        array, last = self.setup.array, len(self._directions) - 1
        wanted = self._best + offset * array.beam_stride
        inside = np.minimum(np.maximum(wanted, 0), last)
        if array.reach < 1:  # a beam beyond the last direction has an alias nearer to broadside
            return wanted + np.sign(inside - wanted) * array.antennas
        return inside
