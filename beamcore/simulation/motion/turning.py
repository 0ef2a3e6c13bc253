"""Motions that ω drives, for one mobile or for a crowd."""

import math
from dataclasses import dataclass

import numpy as np

from beamcore import theory
from beamcore.physics.directions import angles_of, direction_of
from beamcore.physics.randomness import Randomness
from beamcore.physics.types import Immutable, PerTrial, Reals
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion.base import SWING, Motion

#: The farthest mobiles are this many times as far away as the nearest.
CROWD_DEPTH = 2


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

    def ranges(self) -> tuple[Reals, float] | None:
        nearest = self.batch.scenario.distance_m
        return (nearest * self.crowd.relative_range, nearest) if self.crowd else None


class Rotation(Turning):
    """θₙ = θₙ₋₁ ± ω, turning back where the next step would pass ±60°."""

    def advance(self) -> None:
        omega = self._omega
        np.negative(self._heading, self._heading, where=self._heading * self._angle + omega > SWING)
        self._angle = self._angle + self._heading * omega
        self._update_x()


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

    The mobile starts from rest, and its RMS speed is about ω. Each trial has its own path. For a
    planar array, the elevation follows the same law with independent draws, except in a crowd.
    """

    KEPT, REACH = 0.95, math.radians(80)

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._random = batch.randomness("motion")
        self._upward_random = self._random.branch("elevation")
        self._velocity: Reals = np.zeros(len(batch))
        self._rise: Reals = np.zeros(len(batch))

    def advance(self) -> None:
        if self._planar and not self.crowd:
            self._rise = self._next_velocity(self._rise, self._elevation, self._upward_random)
            self._set_elevation((self._elevation + self._rise).clip(-self.REACH, self.REACH))
        self._velocity = self._next_velocity(self._velocity, self._angle, self._random)
        self._set_angle(self._angle + self._velocity)

    def _next_velocity(self, velocity: Reals, angle: PerTrial, random: Randomness) -> Reals:
        acceleration = self._omega * math.sqrt(1 - self.KEPT**2) * random.normal().astype(float)
        return self.KEPT * velocity + acceleration - 2 * self._omega**2 * angle

    def _set_angle(self, angle: float | Reals) -> None:
        super()._set_angle(np.clip(angle, -self.REACH, self.REACH))


class Orbit(Turning):
    """A circle 30° off broadside, flown at ω. Each trial starts at a place of its own.

    After a move by hand, the mobile follows the circle through its new position.
    """

    _RADIUS, _TIGHTEST = 0.5, 0.05  # as sines of the angle from broadside

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._radius: PerTrial = self._RADIUS
        self._turn_to(2 * np.pi * batch.randomness("motion").uniform().astype(float))

    def advance(self) -> None:
        self._turn_to(self._turn + self._omega / self._radius)

    def move_to(self, angle: float) -> None:
        """A linear array resolves no elevation, so there the mobile moves to the horizon."""
        self._circle_through(angle, self._elevation if self._planar else 0)

    def lift_to(self, elevation: float) -> None:
        self._circle_through(self._angle, elevation)

    def _circle_through(self, azimuth: PerTrial, elevation: PerTrial) -> None:
        place = direction_of(azimuth, elevation)
        self._radius = np.maximum(np.abs(place), self._TIGHTEST)
        self._turn_to(np.angle(place))

    def _turn_to(self, turn: Reals) -> None:
        self._turn = turn
        right, up = self._radius * np.cos(turn), self._radius * np.sin(turn)
        azimuth, elevation = angles_of(right, np.sqrt(np.maximum(1 - self._radius**2, 0)), up)
        self._set_elevation(elevation)
        self._set_angle(azimuth)


def scattered_deg(batch: Batch) -> Reals:
    """A start for each mobile, anywhere within ±60°."""
    return math.degrees(SWING) * (2 * batch.randomness("places").uniform() - 1)


@dataclass(frozen=True, eq=False)
class Crowd(Immutable):
    """Mobiles that share one array's pilots in turn. Each circles the array at its own range.

    The mobiles do not interact, so a mobile's place in the round only shifts its clock. Each trial
    is therefore one mobile, and each step of the slot loop is one round.
    """

    start_deg: Reals
    heading: Reals
    #: Its range as a multiple of `distance_m`.
    relative_range: Reals

    @classmethod
    def of(cls, batch: Batch) -> "Crowd":
        side, area = batch.randomness("crowd").uniform(2).astype(float).T
        relative_range = np.sqrt(1 + (CROWD_DEPTH**2 - 1) * area)  # to cover the ground evenly
        return cls(scattered_deg(batch), np.where(side < 0.5, -1.0, 1.0), relative_range)

    def omega(self, scenario: Scenario) -> Reals:
        """Each mobile's ω in rad/round. At the same speed, a nearer mobile turns faster."""
        return scenario.speed.omega / self.relative_range


def limit_range_m(scenario: Scenario, tracker: str) -> float | None:
    """The range inside which a crowd turns further in a round than Algorithm 1 can correct.

    Other trackers, a shrinking step and a wander, which has no top speed, have no such formula.
    """
    if (tracker, scenario.step_rule) != ("recursive", "constant") or scenario.motion == "wander":
        return None
    limit = scenario.step_scale * theory.largest_correction(scenario.subarray)
    limit /= len(scenario.array.lines)  # the row gets only its share of the pilots
    return scenario.distance_m * scenario.speed.omega / limit
