"""The one slot loop. The dashboard runs it with one trial, Monte Carlo with thousands."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from beamcore import theory
from beamcore.channel import Channel, Wavefront
from beamcore.entrant import Entrant, GuardedEntrant, TrackerFault
from beamcore.errors import InputError
from beamcore.lanes import Lanes
from beamcore.motion import MOTION_CLASSES, slot_count
from beamcore.plugins import is_plugin
from beamcore.randomness import Randomness
from beamcore.scenario import SETTINGS, Scenario
from beamcore.shorthand import Complexes, PerTrial
from beamcore.slot import Pilot, Slot
from beamcore.trackers import TRACKERS
from beamcore.trackers.base import Setup
from beamcore.units import from_db

T = TypeVar("T")


class Simulation:
    """A scenario's trackers on one path and one noise, swept and ready for slot 1.

    Call `step` for one slot at a time, or iterate for the scenario's length.
    """

    def __init__(self, scenario: Scenario | Lanes) -> None:
        lanes = scenario if isinstance(scenario, Lanes) else Lanes(scenario, range(scenario.trials))
        #: The number of the latest slot.
        self.slot = 0
        #: Why each plug-in that was taken out of the race failed.
        self.failures: dict[str, str] = {}
        #: Set to keep the mobile where it is, by hand. A recorded one goes on regardless.
        self.mobile_held = False
        self.motion = MOTION_CLASSES[lanes.scenario.motion](lanes)
        self.channel = Channel(lanes)
        self.entrants: dict[str, Entrant] = {}
        self._stationary = self.motion.stationary
        self._noise = lanes.randomness("noise")
        self._adopt(lanes)
        #: The pilots of the start-up sweep, kept only until slot 1.
        self.opening_sweep = self.sweep()

    @property
    def scenario(self) -> Scenario:
        return self.lanes.scenario

    @property
    def capacity(self) -> PerTrial:
        """log₂(1 + Mρ), in bit/s/Hz."""
        return theory.capacity(self.scenario.array, self.snr)

    def advance(self) -> None:
        """Run one slot: the mobile moves, and every tracker gets one pilot."""
        self.slot += 1
        self.opening_sweep = {}
        if not (self.mobile_held and self.motion.movable):
            self.motion.advance()
        self.channel.advance()
        wavefront, noise = self._wavefront(), self._draw(self._noise)
        self._for_each(self.entrants, lambda name: self.entrants[name].take_slot(wavefront, noise))

    def read(self) -> Slot:
        """The state at the end of the latest slot."""
        wavefront = self._wavefront()
        readings = self._for_each(
            self.entrants, lambda name: self.entrants[name].read(wavefront, self.snr)
        )
        return Slot(self.slot, readings, wavefront)

    def step(self) -> Slot:
        """Run one slot and read it."""
        self.advance()
        return self.read()

    def __iter__(self) -> Iterator[Slot]:
        for _ in range(self.slot, slot_count(self.scenario)):
            yield self.step()

    def sweep(self, names: Iterable[str] | None = None) -> dict[str, list[Pilot]]:
        """Start trackers afresh from a coarse sweep, between two slots, and return its pilots."""
        random = self.lanes.randomness(f"sweep at {self.slot}")
        noises = np.empty((self.scenario.antennas, len(self.lanes)), np.complex64)
        for row in noises:
            row[:] = self._draw(random)

        def enter(name: str) -> list[Pilot]:
            kind = TRACKERS[name]
            setup = self._setup(self.lanes.randomness(f"{name} from {self.slot}"))
            self.failures.pop(name, None)
            self.entrants[name] = (GuardedEntrant if is_plugin(kind) else Entrant)(kind, setup)
            self.entrants[name].retune(setup, self.scenario.reacquire)
            return self.entrants[name].sweep(self._wavefront(), noises)

        return self._for_each(self.scenario.trackers if names is None else names, enter)

    def retune(self, scenario: Scenario) -> dict[str, list[Pilot]]:
        """Go on from this slot under a changed scenario.

        A changed array takes a new sweep, whose pilots are returned.
        """
        before, changed = self.scenario, scenario.changes(self.scenario)
        if fixed := [key for key in changed if SETTINGS[key].effect == "restart"]:
            raise InputError(f"`{fixed[0]}` cannot change in mid-run. Start a new Simulation.")
        self.entrants = {n: e for n, e in self.entrants.items() if n in scenario.trackers}
        self.failures = {n: why for n, why in self.failures.items() if n in scenario.trackers}
        self._adopt(replace(self.lanes, scenario=scenario))
        if "angle_deg" in changed and SETTINGS["angle_deg"].applies(scenario):
            self.move_mobile(scenario.angle_deg)
        if any(SETTINGS[key].effect == "sweep" for key in changed):
            return self.sweep()
        if joining := [name for name in scenario.trackers if name not in before.trackers]:
            self.sweep(joining)
        return {}

    def move_mobile(self, angle_deg: float) -> None:
        """Put the mobile at an angle by hand. Its motion goes on from there."""
        if self.motion.movable:
            self.motion.move_to(np.radians(angle_deg))
            self._stationary = False
            self._adopt(self.lanes)

    def place_estimate(self, name: str, x: PerTrial) -> None:
        """Have a steering tracker start again from the estimate x̂ = `x`."""
        sines = np.full(len(self.lanes), x).clip(-1.0, 1.0)
        self._for_each({name} & set(self.entrants), lambda _: self.entrants[name].place(sines))

    def _adopt(self, lanes: Lanes) -> None:
        self.lanes = lanes
        self.snr = from_db(lanes["snr_db"])
        self._noise_scale = np.asarray((2 * self.snr) ** -0.5, np.float32)
        self.motion.retune(lanes)
        self.channel.retune(lanes)
        for entrant in self.entrants.values():
            entrant.retune(self._setup(entrant.tracker.setup.random), self.scenario.reacquire)

    def _setup(self, random: Randomness) -> Setup:
        scenario = self.scenario
        return Setup(
            array=scenario.array,
            trials=len(self.lanes),
            tracking_antennas=scenario.subarray.antennas,
            sweep_oversampling=scenario.sweep_oversampling,
            snr=self.snr,
            step_scale=self.lanes["step_scale"],
            step_offset=self.lanes["step_offset"],
            diminishing=scenario.step_rule == "diminishing",
            wrap=scenario.edge == "wrap",
            stationary=self._stationary,
            random=random,
        )

    def _wavefront(self) -> Wavefront:
        return self.channel.wavefront(self.motion, self.slot)

    def _draw(self, random: Randomness) -> Complexes:
        """z/√ρ, where z has unit total variance."""
        return random.complex_normal() * self._noise_scale

    def _for_each(self, names: Iterable[str], act: Callable[[str], T]) -> dict[str, T]:
        """Act on each tracker. A plug-in that fails is taken out, and the rest go on."""
        results = {}
        for name in list(names):
            try:
                results[name] = act(name)
            except TrackerFault as fault:
                self.entrants.pop(name, None)
                self.failures[name] = f"{name} left the race in slot {self.slot}. {fault}"
        return results
