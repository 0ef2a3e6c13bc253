"""Motions that follow a formula and do not depend on ω."""

import math
from typing import Any

import numpy as np

from beamcore.physics.directions import angles_of
from beamcore.physics.types import PerTrial, Reals
from beamcore.physics.units import KMH_PER_METRE_PER_S
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion.base import SWING, Motion, Trajectory


class StaticRandom(Motion):
    """x uniform on [−1, 1] in each trial. For a planar array, uniform over the hemisphere."""

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        random = batch.randomness("motion")
        self.x = u = 2 * random.uniform().astype(float) - 1
        self._angle = np.arcsin(u)
        if self._planar:
            roll, rest = np.pi * (random.branch("elevation").uniform() - 0.5), np.sqrt(1 - u**2)
            self._angle, self._elevation = angles_of(u, rest * np.cos(roll), rest * np.sin(roll))
            self._update_x()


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
    """A straight pass in front of the array from −`road_deg` to +`road_deg`, and back again.

    Lengths are in units of `distance_m`, its closest distance on the ground.
    """

    stationary = False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.reach = self._reach(batch.scenario)
        self._travelled = -self._stride(batch.scenario)  # so that slot 1 is at the road's start
        self.retune(batch)

    @staticmethod
    def length(scenario: Scenario) -> int:
        return int(2 * DriveBy._reach(scenario) / DriveBy._stride(scenario)) + 1

    def retune(self, batch: Batch) -> None:
        super().retune(batch)
        scenario = batch.scenario
        self._slope = scenario.climb_m / scenario.distance_m / (2 * self.reach)
        self._middle_height = (scenario.height_m + scenario.climb_m / 2) / scenario.distance_m
        self._update()

    def advance(self) -> None:
        self._travelled += self._stride(self.batch.scenario)
        self._update()

    def move_to(self, angle: float) -> None:
        self._travelled = self.reach + min(max(math.tan(angle), -self.reach), self.reach)
        self._update()

    def lift_to(self, elevation: float) -> None:
        """The mobile stays on its road."""

    def position(self) -> Reals:
        place = self._along, 1, self._height(self._along)
        return self.batch.scenario.distance_m * np.array(place)

    def ranges(self) -> tuple[float, float]:
        nearest = -self._middle_height * self._slope / (1 + self._slope**2)
        now, closest = (
            self.batch.scenario.distance_m * math.hypot(along, 1, self._height(along))
            for along in (self._along, min(max(nearest, -self.reach), self.reach))
        )
        return now, closest

    def ahead(self) -> Trajectory:
        scenario = self.batch.scenario

        def trajectory_at(times: Reals) -> Trajectory:
            along = np.asarray(self._place(self._travelled + self._stride(scenario) * times))
            height, level = self._height(along), np.hypot(along, 1)
            angles = np.arctan(along), np.arctan(height / level)
            return Trajectory(
                self._array.to_uv(*angles), *angles, scenario.distance_m * np.hypot(level, height)
            )

        return self._follow(trajectory_at)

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

    def _height(self, along: PerTrial) -> Any:
        return self._middle_height + self._slope * along

    def _update(self) -> None:
        self._along = float(self._place(self._travelled))
        if self._slope or self._middle_height or self._elevation:
            self._set_elevation(math.atan2(self._height(self._along), math.hypot(self._along, 1)))
        self._set_angle(math.atan(self._along))
