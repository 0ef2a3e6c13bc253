"""Algorithm 2 of the paper."""

import numpy as np

from beamcore.physics.types import Complexes
from beamcore.trackers.recursive import Recursive


class RecursiveAngle(Recursive):
    """Algorithm 1 on θ instead of sin θ. Dividing by cos θ̂ makes it unstable near ±90°."""

    name, label, order = "recursive-angle", "Algorithm 2", 4

    def observe(self, y: Complexes) -> None:
        """θ̂ₙ = θ̂ₙ₋₁ − aₙ·Im yₙ/cos θ̂ₙ₋₁, limited to ±90°"""
        theta = np.arcsin(self.x)
        theta -= self.next_step() * self.error_signal(y) / np.cos(theta)
        self.x = np.sin(theta.clip(-np.pi / 2, np.pi / 2))
