"""The IEEE 802.11ad baseline."""

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.dtypes import Complexes, Counts, Reals
from beamcore.trackers.base import Tracker


class Ieee80211ad(Tracker):
    """Probe the left, current and right codebook beams in turn, then move to the strongest."""

    name, label, origin, order = "ieee80211ad", "IEEE 802.11ad", "paper", 1
    needs_phase = False

    def start(self, pilots: Complexes) -> None:
        self._best: Counts = np.abs(pilots).argmax(axis=1)
        self._strengths: list[Reals] = []

    def probe(self) -> Steered:
        return Steered(self.setup.array.codebook[self._neighbour(len(self._strengths) - 1)])

    def observe(self, y: Complexes) -> None:
        self._strengths.append(np.abs(y))
        if len(self._strengths) == 3:
            self._best = self._neighbour(np.argmax(self._strengths, axis=0) - 1)
            self._strengths = []

    @property
    def estimate(self) -> Reals:
        return self.setup.array.codebook[self._best]

    def _neighbour(self, offset: int | Counts) -> Counts:
        stride, last = self.setup.array.beam_stride, len(self.setup.array.codebook) - 1
        return np.minimum(np.maximum(self._best + offset * stride, 0), last)
