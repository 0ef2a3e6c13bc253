"""Where the mobile is in each slot."""

import math

import numpy as np

from beamcore.errors import InputError
from beamcore.lanes import Lanes
from beamcore.replay import rays_of, sighting_of
from beamcore.scenario import MAX_SLOTS, Scenario
from beamcore.shorthand import Reals
from beamcore.units import KMH_PER_METRE_PER_S

SWING = np.pi / 3  # the rotation and the sinusoid stay within ±60°


class Motion:
    """The interface of a motion, and by itself a mobile that stands at `angle_deg`.

    `x` holds sin θ in each lane. It is replaced when the mobile moves, never changed in place.
    """

    stationary = True
    #: Whether the mobile can be moved by hand.
    movable = True
    x: Reals

    def __init__(self, lanes: Lanes) -> None:
        self.lanes = lanes
        self._set_angle(np.radians(lanes["angle_deg"]))

    @staticmethod
    def length(scenario: Scenario) -> int:
        """The slots in a run, when the scenario does not say."""
        return 1000

    def retune(self, lanes: Lanes) -> None:
        """Go on from here under changed settings."""
        self.lanes = lanes

    def advance(self) -> None:
        """Move on by one slot."""

    def move_to(self, angle: float) -> None:
        """Put the mobile at `angle` radians, or as near to it as the motion goes."""
        self._set_angle(angle)

    def plan(self) -> Reals | None:
        """The mobile's place in metres east and north of the station, if it has one."""
        return None

    def _set_angle(self, angle: float | Reals) -> None:
        self._angle = np.full(len(self.lanes), angle, float)
        self.x = np.sin(self._angle)


class StaticRandom(Motion):
    """x uniform on [−1, 1] in each trial."""

    def __init__(self, lanes: Lanes) -> None:
        super().__init__(lanes)
        self.x = 2 * lanes.randomness("motion").uniform().astype(float) - 1


class Sinusoid(Motion):
    """θₙ = (π/3)·sin(2πn/1000) + 0.005·ϑₙ with ϑₙ ~ N(0, 1)."""

    stationary = False
    PERIOD, JITTER = 1000, 0.005

    def __init__(self, lanes: Lanes) -> None:
        super().__init__(lanes)
        self._random = lanes.randomness("motion")
        self.move_to(0.0)

    def advance(self) -> None:
        self._phase += 2 * np.pi / self.PERIOD
        self._set_angle(SWING * math.sin(self._phase) + self.JITTER * self._random.normal())

    def move_to(self, angle: float) -> None:
        self._phase = math.asin(min(max(angle / SWING, -1), 1))
        self._set_angle(angle)


class Rotation(Motion):
    """θₙ = θₙ₋₁ ± ω, turning back where the next step would pass ±60°."""

    stationary = False

    def __init__(self, lanes: Lanes) -> None:
        super().__init__(lanes)
        self._heading: Reals = np.ones(len(lanes))

    @staticmethod
    def length(scenario: Scenario) -> int:
        return 10_000

    def advance(self) -> None:
        omega = self.lanes["omega"]
        np.negative(self._heading, self._heading, where=self._heading * self._angle + omega > SWING)
        self._angle = self._angle + self._heading * omega
        self.x = np.sin(self._angle)


class DriveBy(Motion):
    """A straight pass in front of the array from −75° to +75°, and then back again."""

    stationary = False
    REACH = math.tan(math.radians(75))  # half the road, in closest distances

    def __init__(self, lanes: Lanes) -> None:
        super().__init__(lanes)
        self._travelled = -self._stride(lanes.scenario)  # so that slot 1 is at the road's start
        self._update()

    @staticmethod
    def length(scenario: Scenario) -> int:
        return int(2 * DriveBy.REACH / DriveBy._stride(scenario)) + 1

    def advance(self) -> None:
        self._travelled += self._stride(self.lanes.scenario)
        self._update()

    def move_to(self, angle: float) -> None:
        self._travelled = self.REACH + min(max(math.tan(angle), -self.REACH), self.REACH)
        self._update()

    def plan(self) -> Reals:
        return np.array([self._along, 1.0]) * self.lanes.scenario.distance_m

    @staticmethod
    def _stride(scenario: Scenario) -> float:
        metres = scenario.speed_kmh / KMH_PER_METRE_PER_S / scenario.pilot_rate
        return metres / scenario.distance_m

    def _update(self) -> None:
        lap = max(self._travelled, 0) % (4 * self.REACH)
        self._along = self.REACH - abs(lap - 2 * self.REACH)
        self._set_angle(math.atan(self._along))


class TrackReplay(Motion):
    """A recorded track. Slot 1 is at its first sample, and the mobile stays at its last."""

    stationary, movable = False, False
    _AHEAD = 256  # slots interpolated at a time

    def __init__(self, lanes: Lanes) -> None:
        super().__init__(lanes)
        self.sighting = sighting_of(lanes.scenario)
        self._slot = 0
        self._origin = (1, 0.0)  # a slot and its time, from which the pilot rate counts
        self._upcoming: Reals = np.empty(0)
        self.x = np.full(len(lanes), self.sighting.sine_at(np.zeros(1))[0])

    @staticmethod
    def length(scenario: Scenario) -> int:
        return sighting_of(scenario).slots_at(scenario.pilot_rate)

    @property
    def time_s(self) -> float:
        slot, time_s = self._origin
        return time_s + (self._slot - slot) / self.lanes.scenario.pilot_rate

    def retune(self, lanes: Lanes) -> None:
        if self._slot and lanes.scenario.pilot_rate != self.lanes.scenario.pilot_rate:
            self._origin, self._upcoming = (self._slot, self.time_s), np.empty(0)
        super().retune(lanes)

    def advance(self) -> None:
        self._slot += 1
        if not len(self._upcoming):
            times = self.time_s + np.arange(self._AHEAD) / self.lanes.scenario.pilot_rate
            self._upcoming = self.sighting.sine_at(times)
        self.x, self._upcoming = np.full(len(self.lanes), self._upcoming[0]), self._upcoming[1:]

    def plan(self) -> Reals | None:
        places = self.sighting.plan_at(np.array([max(self.time_s, 0)]))
        return None if places is None else places[0]


class RayReplay(Motion):
    """A ray-traced channel at one step a slot. The mobile is where the strongest ray is."""

    stationary, movable = False, False

    def __init__(self, lanes: Lanes) -> None:
        super().__init__(lanes)
        self._rays = rays_of(lanes.scenario)
        self._slot = 0
        self._update()

    @staticmethod
    def length(scenario: Scenario) -> int:
        return len(rays_of(scenario).sines)

    def advance(self) -> None:
        self._slot += 1
        self._update()

    def _update(self) -> None:
        step = min(max(self._slot - 1, 0), len(self._rays.sines) - 1)
        self.sines, self.gains = self._rays.sines[step], self._rays.gains[step]
        self.x = np.full(len(self.lanes), self.sines[0])


MOTION_CLASSES: dict[str, type[Motion]] = {
    "static": Motion,
    "static-random": StaticRandom,
    "sinusoid": Sinusoid,
    "rotation": Rotation,
    "drive-by": DriveBy,
    "track": TrackReplay,
    "rays": RayReplay,
}


def slot_count(scenario: Scenario) -> int:
    """How long a run of the scenario lasts."""
    slots = scenario.slots or MOTION_CLASSES[scenario.motion].length(scenario)
    if slots > MAX_SLOTS:
        raise InputError(
            f"At {scenario.pilot_rate:g} pilots/s this run would last {slots:,} slots, and the "
            f"limit is {MAX_SLOTS:,}. Lower `pilot_rate`, or set `slots`.",
            "pilot_rate",
        )
    return slots
