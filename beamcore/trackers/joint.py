"""Joint tracking of gain and direction: our reconstruction of the authors' follow-up papers."""

import numpy as np

from beamcore import theory
from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined
from beamcore.physics.types import Complexes, Directions, Flags
from beamcore.trackers.base import Setup, SteeringTracker


class Joint(SteeringTracker):
    """Measure a group of beams around x̂, fit the complex gain β, and correct x̂ by the residual.

    A group is two pilots on a linear array, and three on a planar array. The channel's phase may be
    unknown, but must be constant within a group. So if a group fits in a block of
    `coherence_slots`, each block starts a new group.
    """

    name, label, origin, order = "joint", "Joint, reconstructed", "ours", 9
    both_axes = uses_step = True
    cost = 2

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._slots = setup.slots_before
        self._pilots: list[Complexes] = []

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        super().place(x, where)
        # The group's pilots so far were measured around the old estimate.
        self._pilots = [np.where(where, np.nan, y) for y in self._pilots]

    def probe(self) -> Steered:
        block, subarray = self.setup.coherence_slots, self.setup.subarray
        offsets = theory.pilot_group(subarray).offsets
        if block >= len(offsets) and self._slots % block == 0:
            self._pilots = []
        return Steered(self.x + offsets[len(self._pilots)], subarray.antennas, subarray.rows)

    def observe(self, y: Complexes) -> None:
        """β̂ = gᴴy/‖g‖², then x̂ ← x̂ + bₙ·Re{E⊥ᴴE⊥}⁻¹·Re{β̂*·E⊥ᴴy}/|β̂|²"""
        self._slots += 1
        self._pilots.append(y)
        if len(self._pilots) <= len(self.setup.array.lines):
            self._step = None
            return
        subarray = self.setup.subarray
        group = theory.pilot_group(subarray)
        pilots, self._pilots = np.stack(self._pilots, axis=1), []
        gain, *slopes = (
            np.vecdot(v, pilots) / np.vdot(v, v).real for v in (group.gain, *group.slopes)
        )
        power = np.abs(gain) ** 2 + 1e-30
        errors = [np.nan_to_num((gain.conj() * slope).real / power) for slope in slopes]
        if len(errors) > 1:
            errors = [of_u * errors[0] + of_v * errors[1] for of_u, of_v in group.unmixing]
        # A small β̂ would move the estimate far outside the range of the linearisation.
        by_axis = zip(errors, subarray.lines, strict=True)
        error = joined(
            [np.minimum(np.maximum(e, -line.mainlobe), line.mainlobe) for e, line in by_axis]
        )
        self.x = self.confine(self.x + self.next_step() / theory.best_step(subarray) * error)
