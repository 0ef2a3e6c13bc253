"""Motions with a formula and a pace of their own."""

import math

import numpy as np

from beamcore.physics.dtypes import PerTrial, Reals
from beamcore.physics.units import KMH_PER_METRE_PER_S
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion.base import SWING, Motion


class StaticRandom(Motion):
    """x uniform on [−1, 1] in each trial."""

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.x = 2 * batch.randomness("motion").uniform().astype(float) - 1


class Sinusoid(Motion):
    """θₙ = (π/3)·sin(2πn/1000) + 0.005·ϑₙ with ϑₙ ~ N(0, 1)."""

    stationary = False
    PERIOD, JITTER = 1000, 0.005

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._random = batch.randomness("motion")
        self.move_to(0.0)

    def advance(self) -> None:
        self._phase += 2 * np.pi / self.PERIOD
        self._set_angle(SWING * math.sin(self._phase) + self.JITTER * self._random.normal())

    def move_to(self, angle: float) -> None:
        self._phase = math.asin(min(max(angle / SWING, -1), 1))
        self._set_angle(angle)


class DriveBy(Motion):
    """A straight pass in front of the array from −`road_deg` to +`road_deg`, and back again."""

    stationary = False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.reach = self._reach(batch.scenario)
        self._travelled = -self._stride(batch.scenario)  # so that slot 1 is at the road's start
        self._update()

    @staticmethod
    def length(scenario: Scenario) -> int:
        return int(2 * DriveBy._reach(scenario) / DriveBy._stride(scenario)) + 1

    def advance(self) -> None:
        self._travelled += self._stride(self.batch.scenario)
        self._update()

    def move_to(self, angle: float) -> None:
        self._travelled = self.reach + min(max(math.tan(angle), -self.reach), self.reach)
        self._update()

    def plan(self) -> Reals:
        return np.array([self._along, 1.0]) * self.batch.scenario.distance_m

    def ranges(self) -> tuple[float, float]:
        closest = self.batch.scenario.distance_m
        return closest * math.hypot(self._along, 1), closest

    def ahead(self) -> Reals:
        stride = self._stride(self.batch.scenario)
        return self._follow(lambda t: np.sin(np.arctan(self._place(self._travelled + stride * t))))

    @staticmethod
    def _reach(scenario: Scenario) -> float:
        """Half the road, in closest distances."""
        return math.tan(math.radians(scenario.road_deg))

    @staticmethod
    def _stride(scenario: Scenario) -> float:
        metres = scenario.speed_kmh / KMH_PER_METRE_PER_S / scenario.pilot_rate
        return metres / scenario.distance_m

    def _place(self, travelled: PerTrial) -> PerTrial:
        lap = np.maximum(travelled, 0) % (4 * self.reach)
        return self.reach - abs(lap - 2 * self.reach)

    def _update(self) -> None:
        self._along = float(self._place(self._travelled))
        self._set_angle(math.atan(self._along))
