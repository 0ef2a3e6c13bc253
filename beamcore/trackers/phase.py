"""The phase discriminator."""

import numpy as np

from beamcore.physics.types import Complexes, Reals
from beamcore.trackers.recursive import Recursive


class Phase(Recursive):
    """Algorithm 1 with arg y in place of Im y: at α*, x̂ ← x̂ − arg(y)/((M−1)·π·d/λ).

    The two agree near lock. At larger errors Im y falls, but arg y is linear to the first null.
    """

    name, label, origin, order = "phase", "Phase", "ours", 5

    def error_signal(self, y: Complexes) -> Reals:
        return self.setup.subarray.peak_gain**0.5 * np.angle(y)
