"""Where the mobile is in each slot."""

import math
from collections.abc import Callable

import numpy as np

from beamcore.errors import InputError
from beamcore.physics.array import FixedBeams
from beamcore.physics.dtypes import PerTrial, Reals
from beamcore.physics.units import KMH_PER_METRE_PER_S
from beamcore.scenario.recording import rays_of, sighting_of, sweeps_of
from beamcore.scenario.settings import MAX_SLOTS, Scenario
from beamcore.simulation.batch import Batch

SWING = np.pi / 3  # the rotation and the sinusoid stay within ±60°
#: The time between two slots is looked at in at least this many equal parts.
PARTS_OF_A_SLOT = 8
_MOST_PARTS = 1_000_000


def middles(parts: int) -> Reals:
    """The middles of equal parts of [0, 1]."""
    return (np.arange(parts) + 0.5) / parts


class Motion:
    """The interface of a motion, and by itself a mobile that stands at `angle_deg`.

    `x` holds sin θ in each row. It is replaced when the mobile moves, never changed in place.
    """

    stationary = True
    #: Whether the mobile can be moved by hand.
    movable = True
    #: Whether a new pass starts in this slot, and whether the slot counts towards a loss.
    opens_pass, scored = False, True
    x: Reals

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._set_angle(np.radians(batch["angle_deg"]))

    @staticmethod
    def length(scenario: Scenario) -> int:
        """The slots in a run, when the scenario does not say."""
        return 1000

    def retune(self, batch: Batch) -> None:
        """Go on from here under changed settings."""
        self.batch = batch

    def advance(self) -> None:
        """Move on by one slot."""

    def move_to(self, angle: float) -> None:
        """Put the mobile at `angle` radians, or as near to it as the motion goes."""
        self._set_angle(angle)

    def plan(self) -> Reals | None:
        """The mobile's place in metres east and north of the station, if it has one."""
        return None

    def ranges(self) -> tuple[float, float] | None:
        """The mobile's range in metres, now and at its closest, if it has one."""
        return None

    def ahead(self) -> Reals | None:
        """x at even times from now to the next slot, unless the angle just turns evenly."""
        return None

    def _follow(self, sine_at: Callable[[Reals], Reals], legs: int = 1) -> Reals:
        """x over the coming slot, at enough instants to miss no leg of the way and no lobe."""
        way = sine_at(middles(PARTS_OF_A_SLOT * legs))
        lobes = math.ceil(np.abs(np.diff(way)).sum() / self.batch.scenario.array.mainlobe)
        return way if lobes <= legs else sine_at(middles(min(PARTS_OF_A_SLOT * lobes, _MOST_PARTS)))

    def _set_angle(self, angle: float | Reals) -> None:
        self._angle = np.full(len(self.batch), angle, float)
        self.x = np.sin(self._angle)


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


class Rotation(Motion):
    """θₙ = θₙ₋₁ ± ω, turning back where the next step would pass ±60°."""

    stationary = False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._heading: Reals = np.ones(len(batch))

    @staticmethod
    def length(scenario: Scenario) -> int:
        return 10_000

    def advance(self) -> None:
        omega = self.batch["omega"]
        np.negative(self._heading, self._heading, where=self._heading * self._angle + omega > SWING)
        self._angle = self._angle + self._heading * omega
        self.x = np.sin(self._angle)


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


class TrackReplay(Motion):
    """A recorded track. Slot 1 is at its first sample, and the mobile stays at its last."""

    stationary, movable = False, False
    _AHEAD = 256  # slots interpolated at a time

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.sighting = sighting_of(batch.scenario)
        self._slot = 0
        self._origin = (1, 0.0)  # a slot and its time, from which the pilot rate counts
        self._upcoming: Reals = np.empty(0)
        self.x = np.full(len(batch), self.sighting.sine_at(np.zeros(1))[0])

    @staticmethod
    def length(scenario: Scenario) -> int:
        return sighting_of(scenario).slots_at(scenario.pilot_rate)

    @property
    def time_s(self) -> float:
        slot, time_s = self._origin
        return time_s + (self._slot - slot) / self.batch.scenario.pilot_rate

    def retune(self, batch: Batch) -> None:
        if self._slot and batch.scenario.pilot_rate != self.batch.scenario.pilot_rate:
            self._origin, self._upcoming = (self._slot, self.time_s), np.empty(0)
        super().retune(batch)

    def advance(self) -> None:
        self._slot += 1
        if not len(self._upcoming):
            times = self.time_s + np.arange(self._AHEAD) / self.batch.scenario.pilot_rate
            self._upcoming = self.sighting.sine_at(times)
        self.x, self._upcoming = np.full(len(self.batch), self._upcoming[0]), self._upcoming[1:]

    def plan(self) -> Reals | None:
        places = self.sighting.plan_at(np.array([max(self.time_s, 0)]))
        return None if places is None else places[0]

    def ranges(self) -> tuple[float, float] | None:
        now = self.sighting.range_at(np.array([max(self.time_s, 0)]))
        return None if now is None else (float(now[0]), self.sighting.closest_m)

    def ahead(self) -> Reals:
        interval = 1 / self.batch.scenario.pilot_rate
        first, last = np.searchsorted(self.sighting.time_s, [self.time_s, self.time_s + interval])
        legs = max(int(last - first), 1)
        return self._follow(lambda t: self.sighting.sine_at(self.time_s + interval * t), legs)


class RayReplay(Motion):
    """A ray-traced channel at one step a slot. The mobile is where the strongest ray is."""

    stationary, movable = False, False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._slot = 0
        self.retune(batch)

    @staticmethod
    def length(scenario: Scenario) -> int:
        return len(rays_of(scenario).sines)

    def retune(self, batch: Batch) -> None:
        super().retune(batch)
        self._rays = rays_of(batch.scenario)  # their phases follow the carrier
        self._update()

    def advance(self) -> None:
        self._slot += 1
        self._update()

    def _update(self) -> None:
        step = min(max(self._slot - 1, 0), len(self._rays.sines) - 1)
        self.sines, self.gains = self._rays.sines[step], self._rays.gains[step]
        self.x = np.full(len(self.batch), self.sines[0])


class SweepReplay(Motion):
    """Measured sweeps at one a slot. The mobile is where the strongest beam points."""

    stationary, movable = False, False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.sweeps = sweeps_of(batch.scenario)
        self._directions = self.beams_of(batch.scenario).codebook
        self._slot = 0
        self._update()

    @staticmethod
    def length(scenario: Scenario) -> int:
        return len(sweeps_of(scenario).powers)

    @staticmethod
    def beams_of(scenario: Scenario) -> FixedBeams:
        beams = sweeps_of(scenario).powers.shape[1]
        return FixedBeams(scenario.antennas, beams=beams, span_deg=scenario.beam_span_deg)

    def advance(self) -> None:
        self._slot += 1
        self._update()

    def _update(self) -> None:
        sweep = min(max(self._slot - 1, 0), len(self.sweeps.powers) - 1)
        in_file = sweep == self._slot - 1
        self.powers = self.sweeps.powers[sweep]
        self.opens_pass = in_file and bool(self.sweeps.opens_pass[sweep])
        self.scored = in_file and not self.opens_pass
        self.x = np.full(len(self.batch), self._directions[self.powers.argmax()])


MOTION_CLASSES: dict[str, type[Motion]] = {
    "static": Motion,
    "static-random": StaticRandom,
    "sinusoid": Sinusoid,
    "rotation": Rotation,
    "drive-by": DriveBy,
    "track": TrackReplay,
    "rays": RayReplay,
    "beam_powers": SweepReplay,
}


def slot_count(scenario: Scenario) -> int:
    """How long a run of the scenario lasts."""
    slots = scenario.slots or MOTION_CLASSES[scenario.motion].length(scenario)
    if scenario.beam_powers:  # nothing was measured past the file's end
        return min(slots, SweepReplay.length(scenario))
    if slots > MAX_SLOTS:
        raise InputError(
            f"At {scenario.pilot_rate:g} pilots/s this run would last {slots:,} slots, and the "
            f"limit is {MAX_SLOTS:,}. Lower `pilot_rate`, or set `slots`.",
            "pilot_rate",
        )
    return slots
