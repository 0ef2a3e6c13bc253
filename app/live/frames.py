"""Some successive slots, as the plots are given them. Arrays have the slot as their first axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beamcore import Reading, Scenario, Simulation, Slot, Steered, SteeringTracker
from beamcore.physics import FrontEnd
from beamcore.scenario import measured_sweeps
from beamcore.simulation import Pilot, Place, first_trial, join_slots, place_of, typical_depth_db
from beamcore.trackers import Monopulse

from ..ui.wording import time_unit
from .history import History

T = TypeVar("T")
_SAME_DIRECTION = 1e-6
#: What a run follows. Each subject has its own plots.
Subject = Literal["mobile", "sweeps", "crowd"]


@dataclass(frozen=True, eq=False)
class Moment:
    """A slot, with what else was so at the time."""

    slot: Slot
    blocked: bool
    place: Place | None

    @classmethod
    def of(cls, simulation: Simulation, slot: Slot) -> "Moment":
        blocked = simulation.channel.is_blocked(slot.number)
        return cls(slot, blocked, place_of(simulation.motion))


class Pinned(NamedTuple):
    """The pinned run's frames of the same slots."""

    frames: "Frames"
    #: How its settings differ from the live run's.
    label: str
    #: The slot at which it was pinned.
    since: int


@dataclass(frozen=True, eq=False)
class Frames:
    """`moments` all ran under the simulation's present scenario."""

    simulation: Simulation
    moments: Sequence[Moment]
    focus: str
    history: History
    #: The length of the axis of time, in slots.
    window: int
    pinned: Pinned | None = None
    #: Whether this is the current slot again after a change, and not new slots.
    snapshot: bool = False
    #: The pilots of a sweep that the tracker in focus has just made.
    sweep_pilots: Sequence[Pilot] = ()
    #: Whether an estimate has just been placed by hand.
    placed: bool = False
    #: Whether the settings have just changed, or anything else from which totals start afresh.
    changed: bool = False
    _results: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.moments)

    @property
    def scenario(self) -> Scenario:
        return self.simulation.scenario

    @cached_property
    def slots(self) -> Slot:
        """All the slots as one record."""
        return join_slots([moment.slot for moment in self.moments])

    @property
    def front_end(self) -> FrontEnd:
        """The first trial's real hardware. Plots ask it, so they draw what is simulated."""
        return self.simulation.channel.front_end.first_trial

    @cached_property
    def numbers(self) -> np.ndarray:
        return self.slots.number + np.arange(len(self))

    @cached_property
    def trackers(self) -> dict[str, Reading]:
        """Every tracker's readings, in the order of drawing: the one in focus comes last."""
        return dict(sorted(self.slots.trackers.items(), key=lambda item: item[0] == self.focus))

    def quantity(self, field: str) -> dict[str, np.ndarray]:
        """A property of every tracker's reading, such as "rate"."""
        readings = self.trackers.items()
        return self.once(field, lambda: {name: getattr(own, field) for name, own in readings})

    def of_all(self, field: str) -> dict[str, np.ndarray]:
        """The same for every trial, such as each mobile of a crowd, with shape (slots, trials)."""

        def stacked(name: str) -> np.ndarray:
            return np.array([getattr(m.slot.trackers[name], field) for m in self.moments])

        return self.once(f"all {field}", lambda: {name: stacked(name) for name in self.trackers})

    @property
    def rates(self) -> dict[str, np.ndarray]:
        return self.quantity("rate")

    @cached_property
    def perfect_rates(self) -> np.ndarray:
        """A perfect beam's rate in every trial, with shape (slots, trials)."""
        return np.array([moment.slot.perfect_rate for moment in self.moments])

    @property
    def errors_deg(self) -> dict[str, np.ndarray]:
        return self.quantity("error_deg")

    @cached_property
    def pilots(self) -> list[Pilot | None]:
        """Those of the tracker in focus. There is none straight after a sweep."""
        readings = (moment.slot.trackers.get(self.focus) for moment in self.moments)
        return [reading.pilot if reading else None for reading in readings]

    @cached_property
    def pilot_aims(self) -> np.ndarray:
        """Their directions, or NaN where there is none."""
        beams = (pilot and pilot.beam for pilot in self.pilots)
        return first_trial(
            [beam.direction if isinstance(beam, Steered) else None for beam in beams]
        )

    @property
    def belief(self) -> np.ndarray | None:
        """That of the tracker in focus, if it keeps one."""
        return self.trackers[self.focus].belief if self.focus in self.trackers else None

    @property
    def particles(self) -> np.ndarray | None:
        """The same as equally likely directions."""
        return self.trackers[self.focus].guesses if self.focus in self.trackers else None

    @property
    def on_monopulse(self) -> bool:
        """Whether the monopulse tracker is in focus, and steers."""
        return self.focus == Monopulse.name and self.scenario.tracked

    @property
    def measured(self) -> bool:
        return self.scenario.beam_powers is not None

    @property
    def subject(self) -> Subject:
        return subject_of(self.scenario)

    @property
    def time_unit(self) -> str:
        return time_unit(self.scenario)

    @property
    def truth(self) -> str:
        """The name of what the estimates are compared with."""
        return "Best beam" if self.measured else "Mobile"

    @cached_property
    def levels_db(self) -> np.ndarray:
        """Each measured beam's power against the best of its sweep."""
        assert self.slots.measured
        powers = self.slots.measured.powers_db
        return powers - powers.max(axis=1, keepdims=True)

    @cached_property
    def depth_db(self) -> float:
        """How far below their best the file's sweeps usually reach, in whole dB."""
        return max(round(typical_depth_db(measured_sweeps(self.scenario))), 2)

    @cached_property
    def blocked(self) -> np.ndarray:
        return np.array([moment.blocked for moment in self.moments])

    @cached_property
    def places(self) -> list[Place]:
        return [moment.place for moment in self.moments if moment.place]

    def of_pinned_run(self, quantity: str) -> dict[str, np.ndarray]:
        """A quantity of the pinned run's trackers. Beside a crowd, it is the mean of all trials."""
        if not self.pinned:
            return {}
        if self.subject != "crowd":
            return self.pinned.frames.quantity(quantity)
        return {name: own.mean(axis=1) for name, own in self.pinned.frames.of_all(quantity).items()}

    @cached_property
    def pinned_x(self) -> np.ndarray:
        """The direction of the pinned run's mobile, or NaN where that is with the live one."""
        # A linear array's run does not tell the mobile's elevation.
        if not self.pinned or (self.scenario.planar and not self.pinned.frames.scenario.planar):
            return np.full(len(self), np.nan, self.slots.x.dtype)
        own, live = self.pinned.frames.slots.x, self.slots.x
        array, their_array = self.scenario.array, self.pinned.frames.scenario.array
        own = array.to_uv(*their_array.angles_of(own))  # the two may differ in rows or in tilt
        return np.where(np.abs(own - live) > _SAME_DIRECTION, own, np.nan * own)

    def once(self, key: str, work: Callable[[], T]) -> T:
        """The result of `work`, which is done only the first time that it is asked for."""
        if key not in self._results:
            self._results[key] = work()
        return self._results[key]

    def recent(self, key: str, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Remember `values`. Give the slots and values that these frames can have in view."""
        if not self.snapshot or self.numbers[0] == 0:  # slot 0 only ever appears as a snapshot
            self.history.write(key, self.numbers, values)
        return self.history.read(key, self.numbers[0] - self.window, self.numbers[-1])

    def lagged(self, key: str, values: np.ndarray, count: int) -> np.ndarray:
        """Remember `values`. Give the last `count` of them at each slot, with NaN for none."""
        if not self.snapshot:
            self.history.write(key, self.numbers, values)
        past = self.history.read(key, self.numbers[0] - count + 1, self.numbers[0] - 1)[1]
        padding = np.full(count - 1 - len(past), np.nan)
        return sliding_window_view(np.r_[padding, past, values], count)

    def before(self, key: str) -> np.ndarray | float:
        """What was last remembered of the slot that these frames start from, or else zero."""
        slot = self.numbers[0] if self.snapshot else self.numbers[0] - 1
        values = self.history.read(key, slot, slot)[1]
        return values[-1] if len(values) else 0.0

    def totals(self, key: str, values: np.ndarray) -> np.ndarray:
        """For each slot, the sum of `values` since the last change. No total spans two settings."""
        sums = np.zeros(values.shape) if self.snapshot else values.cumsum(axis=0)
        if not self.changed:
            sums = sums + self.before(key)
        if self.changed or not self.snapshot:
            self.history.write(key, self.numbers, sums)
        return sums

    def running_mean(self, key: str, values: np.ndarray, length: int) -> np.ndarray:
        """The mean of up to `length` slots since the last change, or with none yet, the value."""
        counts = self.once("counts", lambda: self.totals("count", np.ones(len(self))))
        if not self.snapshot:
            self.history.write(key, self.numbers, values)
        past = self.history.read(key, self.numbers[0] - length, self.numbers[-1])[1]
        if not (len(past) and counts[0]):
            return values
        ends = len(past) - np.arange(len(self))[::-1]
        spans = np.minimum(counts.astype(int), ends).clip(max=length)
        sums = np.r_[0, past.cumsum()]
        return (sums[ends] - sums[ends - spans]) / spans

    def largest(self, key: str, values: np.ndarray) -> float:
        """The greatest magnitude in view, of `values` with shape (slots, lines)."""
        sizes = np.nan_to_num(np.abs(values)).max(axis=1, initial=0)
        return float(self.recent(key, sizes)[1].max(initial=sizes.max()))


def subject_of(scenario: Scenario) -> Subject:
    if scenario.beam_powers:
        return "sweeps"
    return "crowd" if scenario.crowded and scenario.mobiles != 1 else "mobile"


def plotted_tracker(simulation: Simulation, focus: str) -> str | None:
    """The tracker whose estimate is drawn on f: the one in focus, or else the first that steers."""
    steering = [
        name
        for name, receiver in simulation.receivers.items()
        if isinstance(receiver.tracker, SteeringTracker) and simulation.scenario.tracked
    ]
    return focus if focus in steering else next(iter(steering), None)
