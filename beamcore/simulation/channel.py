"""What a beam receives: the paths that reach the array, and their gains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.directions import direction_of, parts
from beamcore.physics.dtypes import Complexes, Directions, Reals
from beamcore.physics.element import element_db
from beamcore.physics.units import from_db
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion import Motion, RayReplay
from beamcore.simulation.propagation import Propagation


@dataclass(frozen=True, eq=False)
class Wavefront:
    """The channel in one slot: h = Σ gₚ·a(xₚ).

    `sines` and `gains` have shape (paths, batch), with the mobile's own path first. No gains
    means the paper's ideal channel: one path, with its gain and phase divided out.
    """

    array: AntennaArray
    sines: Directions
    gains: Complexes | None = None

    @property
    def x(self) -> Directions:
        """The mobile's direction."""
        return self.sines[0]

    @cached_property
    def on_lines(self) -> tuple["Wavefront", ...]:
        """The channel of the first row, and on a rectangle, that of the first column."""
        lines = zip(self.array.lines, parts(self.sines), strict=True)
        return tuple(Wavefront(line, sines, self.gains) for line, sines in lines)

    @cached_property
    def vector(self) -> Complexes:
        """h, of shape (batch, elements)."""
        if self.gains is None:
            return self.array.steering(self.x)
        return (self.gains[..., None] * self.array.steering(self.sines)).sum(axis=0)

    def formed(self, beam: Beam) -> Beam:
        """The beam that the array forms when asked for this one."""
        return beam

    def through(self, beam: Beam) -> Complexes:
        """wᴴh: what the beam receives, before noise."""
        if not isinstance(beam, Steered) or self.array.phase_bits:
            return np.vecdot(self.array.weights(beam), self.vector).astype(np.complex64)
        if self.gains is None:
            return self.array.response(beam, self.x)
        return (self.gains * self.array.response(beam, self.sines)).sum(axis=0)

    def gain(self, beam: Beam) -> Reals:
        """|wᴴh|²."""
        if isinstance(beam, Steered) and self.gains is None and not self.array.phase_bits:
            return self.array.gain(beam, self.x)
        return np.abs(self.through(beam)) ** 2

    @cached_property
    def perfect_gain(self) -> Reals:
        """(Σ|hₘ|)²/MN: the gain of the best phase-only beam, which matches all their phases."""
        if self.gains is None:
            return np.full(self.x.shape, float(self.array.elements))
        if len(self.gains) == 1:
            return self.array.elements * np.abs(self.gains[0]) ** 2
        return np.abs(self.vector).sum(axis=-1) ** 2 / self.array.elements


def gain_varies(scenario: Scenario) -> bool:
    """Whether a perfect beam's rate can differ from the ideal channel's capacity."""
    falls = scenario.path_loss_exponent and SETTINGS["path_loss_exponent"].applies(scenario)
    echoes = scenario.rays or scenario.reflection_db is not None
    shaped = scenario.element != "isotropic"
    varies = falls or echoes or shaped or scenario.fading_db or scenario.blockage_slots
    return bool(varies) and not scenario.beam_powers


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
        self.array = scenario.array
        self.propagation.retune(batch)
        first = scenario.blockage_start
        self._blocked_slots = range(first, first + scenario.blockage_slots)
        self._blocked_gain = from_db(-scenario.blockage_db) ** 0.5
        self._shaped = scenario.element != "isotropic"
        self._echoes: tuple[list[complex], list[complex]] = ([], [])
        self._echoes_db: list[Reals] = []  # what an element makes of each
        if scenario.reflection_db is not None:
            phase = np.exp(1j * np.radians(scenario.reflection_phase_deg))
            angles = np.radians([scenario.reflection_angle_deg, scenario.reflection_elevation_deg])
            x, gain = direction_of(*angles), from_db(scenario.reflection_db) ** 0.5 * phase
            self._echoes = [complex(x) if scenario.rectangular else float(x.real)], [gain]
            self._echoes_db = [element_db(*angles)]
        self._latest: tuple[Directions, bool, Wavefront] | None = None

    def advance(self, slot: int) -> None:
        """Move on to the next slot."""
        if self.propagation.active:
            self.propagation.advance(slot)
            self._latest = None

    def is_blocked(self, slot: int) -> bool:
        return self.held_blocked or slot in self._blocked_slots

    def wavefront(self, motion: Motion, slot: int) -> Wavefront:
        """The channel as it now is. While nothing changes, it is the same object."""
        blocked = self.is_blocked(slot)
        if not self._latest or self._latest[0] is not motion.x or self._latest[1] != blocked:
            self._latest = motion.x, blocked, self._build(motion, blocked)
        return self._latest[2]

    def _build(self, motion: Motion, blocked: bool) -> Wavefront:
        sines, gains = self._echoes
        if isinstance(motion, RayReplay):
            sines, gains = [*motion.sines[1:], *sines], [*motion.gains, *gains]
        elif sines or blocked or self.propagation.active or self._shaped:
            gains = [1, *gains]
        else:
            return Wavefront(self.array, motion.x[None])
        all_sines = np.empty((len(gains), len(motion.x)), motion.x.dtype)
        all_sines[0], all_sines[1:] = motion.x, np.reshape(sines, (-1, 1))
        all_gains = np.multiply.outer(gains, self.propagation.gain(motion)).astype(np.complex64)
        if blocked:
            all_gains[0] *= self._blocked_gain
        if self._shaped:
            all_gains *= self._element_amplitudes(motion)
        return Wavefront(self.array, all_sines, all_gains)

    def _element_amplitudes(self, motion: Motion) -> Reals:
        """For each path and trial."""
        others = np.array(self._echoes_db)
        if isinstance(motion, RayReplay):
            others = np.r_[element_db(motion.azimuths[1:], motion.elevations[1:]), others]
        gains_db = np.empty((1 + len(others), len(motion.x)))
        gains_db[0], gains_db[1:] = element_db(*motion.angles()), others[:, None]
        return np.sqrt(from_db(gains_db))
