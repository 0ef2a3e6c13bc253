"""Joint tracking of gain and direction: our reconstruction of the authors' follow-up papers."""

import numpy as np

from beamcore import theory
from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined
from beamcore.physics.types import Complexes, Directions, Flags
from beamcore.trackers.base import Setup, SteeringTracker


class Joint(SteeringTracker):
    """Hear a group of beams about x̂, fit the gain β, and step by what β cannot explain.

    A group is two pilots on a line, and three on a rectangle. It need not know the channel's phase,
    but a group must share one. So one that fits in a block of `coherence_slots` keeps within it.
    """

    name, label, origin, order = "joint", "Joint, reconstructed", "ours", 9
    both_axes = uses_step = True
    cost = 2

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._slots = setup.slots_before
        self._heard: list[Complexes] = []

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        super().place(x, where)
        self._heard = [np.where(where, np.nan, y) for y in self._heard]  # heard somewhere else

    def probe(self) -> Steered:
        block, subarray = self.setup.coherence_slots, self.setup.subarray
        offsets = theory.pilot_group(subarray).offsets
        if block >= len(offsets) and self._slots % block == 0:
            self._heard = []
        return Steered(self.x + offsets[len(self._heard)], subarray.antennas, subarray.rows)

    def observe(self, y: Complexes) -> None:
        """β̂ = gᴴy/‖g‖², then x̂ ← x̂ + bₙ·Re{E⊥ᴴE⊥}⁻¹·Re{β̂*·E⊥ᴴy}/|β̂|²"""
        self._slots += 1
        self._heard.append(y)
        if len(self._heard) <= len(self.setup.array.lines):
            self._step = None
            return
        subarray = self.setup.subarray
        group = theory.pilot_group(subarray)
        heard, self._heard = np.stack(self._heard, axis=1), []
        gain, *slopes = (
            np.vecdot(v, heard) / np.vdot(v, v).real for v in (group.gain, *group.slopes)
        )
        power = np.abs(gain) ** 2 + 1e-30
        misses = [np.nan_to_num((gain.conj() * slope).real / power) for slope in slopes]
        if len(misses) > 1:
            misses = [of_u * misses[0] + of_v * misses[1] for of_u, of_v in group.unmixing]
        # A faint β̂ would throw the estimate far beyond where the straight line holds.
        by_line = zip(misses, subarray.lines, strict=True)
        miss = joined(
            [np.minimum(np.maximum(m, -line.mainlobe), line.mainlobe) for m, line in by_line]
        )
        self.x = self.confine(self.x + self.next_step() / theory.best_step(subarray) * miss)
