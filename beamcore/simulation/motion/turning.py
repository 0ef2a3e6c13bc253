"""Motions that ω drives."""

import math

import numpy as np

from beamcore.physics.dtypes import Reals
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion.base import SWING, Motion
from beamcore.simulation.motion.crowd import Crowd


class Turning(Motion):
    """A mobile that starts from `angle_deg` and circles the array, at a pace that ω sets.

    In a crowd, each row has a start, a heading and an ω of its own.
    """

    stationary = False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._heading: Reals = np.ones(len(batch))
        self.crowd = Crowd.of(batch) if batch.scenario.crowded else None
        if self.crowd:
            self.movable, self._heading = False, self.crowd.heading.copy()
            self._set_angle(np.radians(self.crowd.start_deg))
        self.retune(batch)

    @staticmethod
    def length(scenario: Scenario) -> int:
        return 10_000

    def retune(self, batch: Batch) -> None:
        super().retune(batch)
        self._omega = self.crowd.omega(batch.scenario) if self.crowd else batch["omega"]


class Rotation(Turning):
    """θₙ = θₙ₋₁ ± ω, turning back where the next step would pass ±60°."""

    def advance(self) -> None:
        omega = self._omega
        np.negative(self._heading, self._heading, where=self._heading * self._angle + omega > SWING)
        self._angle = self._angle + self._heading * omega
        self.x = np.sin(self._angle)


class Swing(Turning):
    """θₙ = (π/3)·sin(3ωn/π), whose peak speed is ω. A new ω goes on from the same phase."""

    _phase: Reals

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._enter(self._angle, self._heading)

    def advance(self) -> None:
        self._phase = self._phase + self._omega / SWING
        self._set_angle(SWING * np.sin(self._phase))

    def move_to(self, angle: float) -> None:
        self._enter(angle, np.cos(self._phase))

    def _enter(self, angle: float | Reals, heading: Reals) -> None:
        rising = np.arcsin(np.clip(angle / SWING, -1, 1))
        self._phase = np.where(heading < 0, np.pi - rising, rising)
        self._set_angle(SWING * np.sin(self._phase))


class Wander(Turning):
    """vₙ = 0.95·vₙ₋₁ + ω·√(1 − 0.95²)·zₙ − 2ω²·θₙ₋₁ and θₙ = θₙ₋₁ + vₙ, held within ±80°.

    It starts from rest, and its RMS speed is about ω. Each trial has a path of its own.
    """

    KEPT, REACH = 0.95, math.radians(80)

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._random = batch.randomness("motion")
        self._velocity: Reals = np.zeros(len(batch))

    def advance(self) -> None:
        push = self._omega * math.sqrt(1 - self.KEPT**2) * self._random.normal().astype(float)
        self._velocity = self.KEPT * self._velocity + push - 2 * self._omega**2 * self._angle
        self._set_angle(self._angle + self._velocity)

    def _set_angle(self, angle: float | Reals) -> None:
        super()._set_angle(np.clip(angle, -self.REACH, self.REACH))
