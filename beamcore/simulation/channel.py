"""The paths that reach the array, and their gains, slot by slot."""

from dataclasses import replace

import numpy as np

from beamcore.physics.front_end import ElementErrors, FrontEnd
from beamcore.physics.hybrid import Interferer
from beamcore.physics.types import Complexes, Directions, PerTrial, Reals
from beamcore.physics.units import from_db
from beamcore.scenario.recording import is_shielded
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.channel_state import ChannelState, Interval
from beamcore.simulation.motion import Motion, RayReplay
from beamcore.simulation.propagation import Propagation, has_path_loss

#: An azimuth and an elevation, in radians.
_Angles = tuple[PerTrial, PerTrial]


def gain_varies(scenario: Scenario) -> bool:
    """Whether the SINR of a beam that points at the mobile can differ from the ideal channel's."""
    falls = has_path_loss(scenario)
    reflected = scenario.rays or scenario.reflection_db is not None
    shaped = scenario.element != "isotropic" or is_shielded(scenario)
    varies = falls or reflected or shaped or scenario.fading_db or scenario.blockage_slots
    return (bool(varies) or scenario.has_interferer) and not scenario.beam_powers


def hardware_loses(scenario: Scenario) -> bool:
    """Whether a taper, element errors or squint keep even a perfect beam below capacity."""
    return scenario.has_element_errors or bool(scenario.band) or not scenario.array.taper.is_uniform


def perfect_differs(scenario: Scenario) -> bool:
    """Whether results refer to a perfect beam, as its rate can differ from capacity.

    Coarse phase shifters alone do not count: they are judged against capacity.
    """
    return gain_varies(scenario) or hardware_loses(scenario)


def front_end_of(batch: Batch) -> FrontEnd:
    """The scenario's front end, with its interferer and each trial's element errors."""
    front_end = shared_front_end(batch.scenario)
    deviations = batch["element_phase_error_deg"], batch["element_gain_error_db"]
    if not any(map(np.any, deviations)):
        return front_end
    random, elements = batch.randomness("elements"), front_end.array.elements
    return replace(front_end, errors=ElementErrors.drawn(random, elements, *deviations))


def shared_front_end(scenario: Scenario) -> FrontEnd:
    """What all trials share. The interferer's power is stated at broadside, as the SNR is."""
    if scenario.interferer_db is None or scenario.beam_powers:
        return scenario.front_end
    array = scenario.array
    angles = np.radians([scenario.interferer_angle_deg, scenario.interferer_elevation_deg])
    element_db = array.element_db(angles[0], angles[1], is_shielded(scenario)).item()
    power = float(from_db(scenario.interferer_db + element_db))
    return replace(scenario.front_end, interferer=Interferer(array.to_uv(*angles).item(), power))


class Channel:
    """Adds to the mobile's direct path whatever the scenario asks for, slot by slot."""

    def __init__(self, batch: Batch) -> None:
        self.propagation = Propagation(batch)
        #: Set to block the direct path by hand.
        self.held_blocked = False
        self.retune(batch)

    def retune(self, batch: Batch) -> None:
        """Go on from here under changed settings."""
        scenario = batch.scenario
        self.front_end = front_end_of(batch)
        self.propagation.retune(batch)
        first = scenario.blockage_start
        self._blocked_slots = range(first, first + scenario.blockage_slots)
        self._blocked_gain = from_db(-scenario.blockage_db) ** 0.5
        self._shielded = is_shielded(scenario)
        self._shaped = self._shielded or scenario.element != "isotropic"
        self._reflections: tuple[list[complex], list[complex]] = ([], [])
        self._reflections_db: list[Reals] = []  # the element gain of each
        if scenario.reflection_db is not None:
            phase = np.exp(1j * np.radians(scenario.reflection_phase_deg))
            angles = np.radians([scenario.reflection_angle_deg, scenario.reflection_elevation_deg])
            gain = from_db(scenario.reflection_db) ** 0.5 * phase
            self._reflections = [scenario.array.to_uv(*angles).item()], [gain]
            self._reflections_db = [self._element_db(*angles)]
        self._latest: tuple[Directions, bool, ChannelState] | None = None

    def advance(self, slot: int) -> None:
        """Move on to the next slot."""
        if self.propagation.active:
            self.propagation.advance(slot)
            self._latest = None

    def is_blocked(self, slot: int) -> bool:
        return self.held_blocked or slot in self._blocked_slots

    def state(self, motion: Motion, slot: int) -> ChannelState:
        """The channel as it now is. While nothing changes, it is the same object."""
        blocked = self.is_blocked(slot)
        if not self._latest or self._latest[0] is not motion.x or self._latest[1] != blocked:
            self._latest = motion.x, blocked, self._build(motion, blocked)
        return self._latest[2]

    def interval(self, motion: Motion, slot: int) -> Interval:
        """The channel from this slot's pilot to the next, on a route whose future is known."""
        trajectory, blocked = motion.ahead(), self.is_blocked(slot)
        count, amplitudes = (
            len(trajectory.x),
            self.propagation.amplitudes_at(motion, trajectory.range_m),
        )
        sines, gains = trajectory.x[None], None
        if self._reflections[0] or blocked or self._shaped or amplitudes is not None:
            common = np.ones(count) if amplitudes is None else amplitudes
            sines, gains = self._paths(
                motion, trajectory.x, (trajectory.azimuth, trajectory.elevation), common, blocked
            )
            gains = gains[..., None]
        shares = np.full((count, 1), 1 / count)
        return Interval(self.front_end, sines[..., None], gains, shares, self.propagation.fading())

    def _build(self, motion: Motion, blocked: bool) -> ChannelState:
        if not (self._reflections[0] or blocked or self._shaped or self.propagation.active):
            return ChannelState(self.front_end, motion.x[None])
        angles = motion.angles() if self._shaped else (0.0, 0.0)
        paths = self._paths(motion, motion.x, angles, self.propagation.gain(motion), blocked)
        behind = self._shielded and self.front_end.array.is_behind(*angles)
        return ChannelState(self.front_end, *paths, behind)

    def _paths(
        self,
        motion: Motion,
        x: Directions,
        angles: _Angles,
        common: Reals | Complexes,
        blocked: bool,
    ) -> tuple[Directions, Complexes]:
        """Every path's direction and gain, given the mobile's and the factor that all share."""
        sines, gains = self._reflections
        if isinstance(motion, RayReplay):
            sines, gains = [*motion.sines[1:], *sines], [*motion.gains, *gains]
        else:
            gains = [1, *gains]
        all_sines = np.empty((len(gains), len(x)), x.dtype)
        all_sines[0], all_sines[1:] = x, np.reshape(sines, (-1, 1))
        all_gains = np.multiply.outer(gains, common).astype(np.complex64)
        if blocked:
            all_gains[0] *= self._blocked_gain
        if self._shaped:
            all_gains *= self._element_amplitudes(motion, angles, len(x))
        return all_sines, all_gains

    def _element_amplitudes(self, motion: Motion, angles: _Angles, count: int) -> Reals:
        """The element's amplitude for each path, at `count` positions of the mobile."""
        others = np.array(self._reflections_db)
        if isinstance(motion, RayReplay):
            others = np.r_[self._element_db(motion.azimuths[1:], motion.elevations[1:]), others]
        gains_db = np.empty((1 + len(others), count))
        gains_db[0], gains_db[1:] = self._element_db(*angles), others[:, None]
        return np.sqrt(from_db(gains_db))

    def _element_db(self, azimuth: PerTrial, elevation: PerTrial) -> Reals:
        return self.front_end.array.element_db(azimuth, elevation, self._shielded)
