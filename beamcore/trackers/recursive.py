"""Algorithm 1 of the paper."""

from beamcore.physics.beams import Steered
from beamcore.physics.types import Complexes, Reals
from beamcore.trackers.base import SteeringTracker


class Recursive(SteeringTracker):
    """Steer the pilot beam to the estimate, and correct the estimate in proportion to Im y."""

    name, label, origin, order = "recursive", "Algorithm 1", "paper", 0
    uses_step = True

    def probe(self) -> Steered:
        """wₙ = a(x̂ₙ₋₁)/√M"""
        return Steered(self.x, self.setup.tracking_antennas)

    def observe(self, y: Complexes) -> None:
        """x̂ₙ = [x̂ₙ₋₁ − aₙ·Im yₙ]₋₁¹"""
        self.x = self.confine(self.x - self.next_step() * self.error_signal(y))

    def error_signal(self, y: Complexes) -> Reals:
        return y.imag
