"""Joint tracking of gain and direction: our reconstruction of the authors' follow-up paper."""

import numpy as np

from beamcore import theory
from beamcore.physics.array import Steered
from beamcore.physics.dtypes import Complexes, Flags, Reals
from beamcore.trackers.base import Setup, SteeringTracker


class Joint(SteeringTracker):
    """Hear x̂ ± (2/3)·λ/(Md), fit the gain β, and step by the part of y that β cannot explain.

    It need not know the channel's phase, but the two pilots of a pair must share one. So a pair
    never straddles two blocks of `coherence_slots`, unless those are single slots.
    """

    name, label, origin, order = "joint", "Joint, reconstructed", "ours", 9
    uses_step = True
    cost = 2

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._slots = setup.slots_before
        self._first: Complexes | None = None

    def place(self, x: Reals, where: Flags | bool = True) -> None:
        super().place(x, where)
        if self._first is not None:  # heard somewhere else
            self._first = np.where(where, np.nan, self._first)

    def probe(self) -> Steered:
        block, subarray = self.setup.coherence_slots, self.setup.subarray
        if block > 1 and self._slots % block == 0:
            self._first = None
        offset = theory.pilot_pair(subarray).offsets[0 if self._first is None else 1]
        return Steered(self.x + offset, subarray.antennas)

    def observe(self, y: Complexes) -> None:
        """β̂ = gᴴy/‖g‖², then x̂ ← x̂ + bₙ·Re{β̂*·e⊥ᴴy}/(|β̂|²‖e⊥‖²)"""
        self._slots += 1
        if self._first is None:
            self._first, self._step = y, None
            return
        subarray = self.setup.subarray
        _, g, e = theory.pilot_pair(subarray)
        heard, self._first = np.stack([self._first, y], axis=1), None
        gain, slope = (np.vecdot(v, heard) / np.vdot(v, v).real for v in (g, e))
        miss = np.nan_to_num((gain.conj() * slope).real / (np.abs(gain) ** 2 + 1e-30))
        # A faint β̂ would throw the estimate far beyond where the straight line holds.
        miss = miss.clip(-subarray.mainlobe, subarray.mainlobe)
        self.x = self.confine(self.x + self.next_step() / theory.best_step(subarray) * miss)
