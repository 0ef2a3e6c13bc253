"""The one slot loop. The dashboard runs it with one trial, and Monte Carlo with thousands.

`measure` loops over the slots, `Simulation.advance` over the trackers, and `Receiver.take_slot`
calls a tracker's `probe` and `observe`.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from beamcore import theory
from beamcore.errors import InputError
from beamcore.physics.beams import Steered
from beamcore.physics.directions import nearest_visible
from beamcore.physics.randomness import Randomness
from beamcore.physics.types import Complexes, Directions, PerTrial
from beamcore.physics.units import from_db
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.scenario.tracker_settings import parameter_values, tracker_in
from beamcore.simulation.adapter import Adapter
from beamcore.simulation.batch import Batch
from beamcore.simulation.channel import Channel, gain_varies
from beamcore.simulation.channel_state import ChannelState, Pilot
from beamcore.simulation.link import link_budget_of, snr_db_of
from beamcore.simulation.measured import MeasuredChannel, MeasuredSweep
from beamcore.simulation.metrics import Totals, Values
from beamcore.simulation.motion import MOTION_CLASSES, slot_count
from beamcore.simulation.plugin_receiver import PluginError, PluginReceiver
from beamcore.simulation.receiver import Receiver
from beamcore.simulation.records import Reading, Slot
from beamcore.trackers import TRACKERS
from beamcore.trackers.base import Setup
from beamcore.trackers.registry import is_plugin


def measure(
    simulation: "Simulation", keys: Collection[str], on_slot: Callable[[], object] = lambda: None
) -> Values:
    """Run a new simulation to its end, and give the metrics named by `keys`."""
    totals = Totals(keys, simulation.batch)
    for _ in scored_slots(simulation, on_slot):
        if totals.averaged:
            totals.add(simulation.read())
    return totals.values(simulation.read(), simulation.capacity)


def scored_slots(
    simulation: "Simulation", on_slot: Callable[[], object] = lambda: None
) -> Iterator[None]:
    """Run a new simulation to its end, and pause after each slot that counts in a result."""
    for _ in range(slot_count(simulation.scenario)):
        if not simulation.receivers:  # every tracker has failed
            break
        simulation.advance()
        if simulation.motion.scored:
            yield
        on_slot()


def fixed_aim(batch: Batch) -> Directions:
    """Where a beam with a fixed aim is steered, in each row."""
    scenario, azimuth = batch.scenario, np.full(len(batch), np.radians(batch["beam_deg"]))
    if not scenario.planar:
        return np.sin(azimuth)
    if scenario.beam_elevation_deg is None:
        return np.sin(azimuth) + 0j
    return scenario.array.to_uv(azimuth, np.radians(scenario.beam_elevation_deg))


class Simulation:
    """A scenario's trackers on the same motion and noise, ready for slot 1.

    The start-up sweep is done when the simulation is made. Call `step` for one slot at a time, or
    iterate for the scenario's length. All trials run at once, so every array in a `Slot` has the
    shape (trials,).
    """

    def __init__(self, scenario: Scenario | Batch) -> None:
        batch = scenario if isinstance(scenario, Batch) else Batch(scenario, range(scenario.trials))
        batch.scenario.check_classes()
        #: The number of the latest slot.
        self.slot = 0
        #: For each plug-in that was stopped, the reason.
        self.failures: dict[str, str] = {}
        #: Set this to keep the mobile where it is. A recorded mobile goes on regardless.
        self.mobile_held = False
        self.motion = MOTION_CLASSES[batch.scenario.motion](batch)
        self.channel = (MeasuredChannel if batch.scenario.beam_powers else Channel)(batch)
        self.receivers: dict[str, Receiver | Adapter] = {}
        self._stationary = self.motion.stationary
        self._noise, self._chain_noise = batch.randomness("noise"), batch.randomness("chains")
        self._adopt(batch)
        #: The pilots of the start-up sweep, kept only until slot 1.
        self.opening_sweep = self.sweep()

    @property
    def scenario(self) -> Scenario:
        """The settings that are now in force."""
        return self.batch.scenario

    @property
    def capacity(self) -> PerTrial:
        """log₂(1 + MNρ), in bit/s/Hz. Measured sweeps have no known ρ, so there it is NaN."""
        return (
            np.nan if self.scenario.beam_powers else theory.capacity(self.scenario.array, self.snr)
        )

    def advance(self) -> None:
        """Run one slot: the mobile moves, and every tracker gets one pilot.

        Where a measured pass starts, every tracker starts afresh from the whole sweep instead.
        """
        self.slot += 1
        self.opening_sweep = {}
        if not (self.mobile_held and self.motion.movable):
            self.motion.advance()
        self.channel.advance(self.slot)
        if self.motion.opens_pass:
            self.sweep(self.receivers)
            return
        state, noise = self._channel_state(), self._draw(self._noise)
        chain_noise = self._draw_for_chains() if self._all_chains else None
        for name, receiver in list(self.receivers.items()):
            try:
                receiver.take_slot(state, noise, chain_noise)
            except PluginError as error:
                self._stop(name, error)

    def read(self) -> Slot:
        """The state at the end of the latest slot."""
        state, readings = self._channel_state(), {}
        for name, receiver in list(self.receivers.items()):
            try:
                readings[name] = self._with_real_beam(receiver.read(state, self.snr), state)
            except PluginError as error:
                self._stop(name, error)
        if not self._holds_beams or (self.mobile_held and self.motion.movable):
            return Slot(self.slot, readings, state, self.snr)
        interval = self.channel.interval(self.motion, self.slot)
        readings = {name: replace(own, _interval=interval) for name, own in readings.items()}
        return Slot(self.slot, readings, state, self.snr, interval)

    def step(self) -> Slot:
        """Run one slot and read it."""
        self.advance()
        return self.read()

    def __iter__(self) -> Iterator[Slot]:
        for _ in range(self.slot, slot_count(self.scenario)):
            yield self.step()

    def sweep(self, names: Iterable[str] | None = None, take: int = 0) -> dict[str, list[Pilot]]:
        """Restart these trackers, or all, from a coarse beam sweep, and return its pilots.

        The sweep takes no slots. Sweeps between the same two slots have the same noise, unless
        their `take` differs.
        """
        random = self.batch.randomness(f"sweep at {self.slot}" + (f", {take}" if take else ""))
        beams = len(self.channel.front_end.array.codebook)
        noises = np.empty((beams, len(self.batch)), np.complex64)
        for row in noises:
            row[:] = self._draw(random)
        pilots = {}
        for name in list(self.scenario.trackers if names is None else names):
            self.failures.pop(name, None)
            try:
                self.receivers[name] = self._new_receiver(name)
                pilots[name] = self.receivers[name].sweep(self._channel_state(), noises)
            except PluginError as error:
                self._stop(name, error)
        return pilots

    def retune(self, scenario: Scenario) -> dict[str, list[Pilot]]:
        """Go on from this slot under a changed scenario.

        A changed array takes a new sweep, whose pilots are returned. A tracker whose own parameter
        has changed starts again from a sweep, as it may have read that parameter only once.
        """
        before, changed = self.scenario, scenario.changes(self.scenario)
        if fixed := [key for key in changed if SETTINGS[key].effect == "restart"]:
            raise InputError(f"`{fixed[0]}` cannot change in mid-run. Start a new Simulation.")
        self.receivers = {n: e for n, e in self.receivers.items() if n in scenario.trackers}
        self.failures = {n: why for n, why in self.failures.items() if n in scenario.trackers}
        self._adopt(replace(self.batch, scenario=scenario))
        for key in ("elevation_deg", "angle_deg"):
            if key in changed and SETTINGS[key].applies(scenario):
                self.move_mobile(**{key: changed[key]})
        if any(SETTINGS[key].effect == "sweep" for key in changed):
            return self.sweep()
        going_on = set(before.trackers).difference(map(tracker_in, changed))
        if starting := [name for name in scenario.trackers if name not in going_on]:
            self.sweep(starting)
        return {}

    def move_mobile(
        self, angle_deg: float | None = None, elevation_deg: float | None = None
    ) -> None:
        """Move the mobile to these angles in degrees. Its motion goes on from there."""
        if self.motion.movable:
            if elevation_deg is not None:
                self.motion.lift_to(np.radians(elevation_deg))
            if angle_deg is not None:
                self.motion.move_to(np.radians(angle_deg))
            self._stationary = False
            self._adopt(self.batch)

    def place_estimate(self, name: str, x: complex | Directions) -> None:
        """Restart a steering tracker from x̂ = `x`: one direction, or one for each trial."""
        sines = np.full(len(self.batch), x, complex)
        sines = nearest_visible(sines if self.scenario.planar else sines.real)
        try:
            if name in self.receivers:
                self.receivers[name].place(sines)
        except PluginError as error:
            self._stop(name, error)

    def _adopt(self, batch: Batch) -> None:
        self.batch = batch
        measured = bool(batch.scenario.beam_powers)
        snr_db = snr_db_of(batch.scenario) if link_budget_of(batch.scenario) else batch["snr_db"]
        self.snr = np.nan if measured else from_db(snr_db)
        self._pilot_snr = np.inf if measured else self.snr  # no noise is added to a measurement
        self._noise_scale = np.asarray((2 * self._pilot_snr) ** -0.5, np.float32)
        self._all_chains = any(TRACKERS[name].all_chains for name in batch.scenario.trackers)
        self._aim = batch.scenario.aim
        self._holds_beams = batch.scenario.holds_beams
        self._reacquire = batch.scenario.reacquire and not measured
        self._gain_known = self._reacquire and not gain_varies(batch.scenario)
        self.motion.retune(batch)
        self.channel.retune(batch)
        for receiver in self.receivers.values():
            setup = self._setup(receiver.tracker.setup.random)
            receiver.retune(setup, self._reacquire, self._gain_known)

    def _new_receiver(self, name: str) -> Receiver | Adapter:
        tracker = TRACKERS[name]
        setup = self._setup(self.batch.randomness(f"{name} from {self.slot}"))
        kind = PluginReceiver if is_plugin(tracker) else Receiver
        new = partial(kind, tracker, parameter_values(self.scenario, name))
        receiver = Adapter(new, setup) if self.scenario.adapts(name) else new(setup)
        receiver.retune(setup, self._reacquire, self._gain_known)
        return receiver

    def _with_real_beam(self, reading: Reading, state: ChannelState) -> Reading:
        """The tracker's data beam is replaced by a measured codebook's, or as `aim` says."""
        if isinstance(state, MeasuredSweep):
            return replace(reading, data_beam=state.realize(reading.data_beam))
        if self._aim == "tracked":
            return reading
        x = state.x
        if self._aim == "fixed":
            x = fixed_aim(self.batch)
        elif self._aim == "level":
            x = x.real.astype(x.dtype)
        return Reading(x, Steered(x), reading.pilot, None, None, None, state, self.snr)

    def _setup(self, random: Randomness) -> Setup:
        scenario = self.scenario
        pilot_array = scenario.array if scenario.beam_powers else scenario.subarray
        return Setup(
            array=self.channel.front_end.array,
            phase_bits=self.channel.front_end.phase_bits,
            rf_chains=self.channel.front_end.rf_chains,
            trials=len(self.batch),
            tracking_antennas=pilot_array.antennas,
            sweep_oversampling=scenario.sweep_oversampling,
            snr=self._pilot_snr,
            step_scale=self.batch["step_scale"],
            step_offset=self.batch["step_offset"],
            diminishing=scenario.step_rule == "diminishing",
            wrap=scenario.edge == "wrap",
            stationary=self._stationary and not self.channel.propagation.walking,
            random=random,
            coherence_slots=scenario.coherence_slots,
            slots_before=self.slot,
            tracking_rows=pilot_array.rows,
            lead_slots=0.5 if self._holds_beams else 0.0,
        )

    def _channel_state(self) -> ChannelState:
        return self.channel.state(self.motion, self.slot)

    def _draw(self, random: Randomness) -> Complexes:
        """z/√ρ, where z has unit total variance."""
        return random.complex_normal() * self._noise_scale

    def _draw_for_chains(self) -> Complexes:
        draws = self._chain_noise.complex_normal(self.channel.front_end.rf_chains)
        return draws * self._noise_scale[..., None]

    def _stop(self, name: str, error: PluginError) -> None:
        """Stop a plug-in that has failed. The other trackers go on."""
        self.receivers.pop(name, None)
        self.failures[name] = f"{name} was stopped in slot {self.slot}. {error}"
