"""An example plug-in. Run it with `beamcore serve --plugin assets/my_tracker.py`."""

import numpy as np
import param

from beamcore import Steered, SteeringTracker, theory


class Momentum(SteeringTracker):
    """Algorithm 1 that also learns how fast x moves, and aims ahead by that much."""

    name = "momentum"
    gain = param.Number(0.3, bounds=(0, 1), doc="How much of a correction goes into the velocity.")

    def start(self, pilots: np.ndarray) -> None:
        super().start(pilots)  # sets self.x from the coarse sweep, one value a trial
        self.velocity = np.zeros_like(self.x)

    def probe(self) -> Steered:
        return Steered(self.x + self.velocity, self.setup.tracking_antennas)

    def observe(self, y: np.ndarray) -> None:
        correction = -theory.best_step(self.setup.subarray) * y.imag
        self.x = self.confine(self.x + self.velocity + correction)
        self.velocity = 0.95 * self.velocity + self.gain * correction
