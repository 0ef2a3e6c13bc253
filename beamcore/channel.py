"""What a beam receives: the paths that reach the array, and their gains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamcore.array import Beam, LinearArray, Steered
from beamcore.lanes import Lanes
from beamcore.motion import Motion, RayReplay
from beamcore.shorthand import Complexes, Reals
from beamcore.units import from_db, from_degrees


@dataclass(frozen=True, eq=False)
class Wavefront:
    """The channel in one slot: h = Σ gₚ·a(xₚ).

    `sines` and `gains` have shape (paths, lanes), with the mobile's own path first. No gains
    means the paper's ideal channel: one path, with its gain and phase divided out.
    """

    array: LinearArray
    sines: Reals
    gains: Complexes | None = None

    @property
    def x(self) -> Reals:
        """The mobile's direction."""
        return self.sines[0]

    @cached_property
    def vector(self) -> Complexes:
        """h, of shape (lanes, M)."""
        if self.gains is None:
            return self.array.steering(self.x)
        return (self.gains[..., None] * self.array.steering(self.sines)).sum(axis=0)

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


class Channel:
    """Adds to the mobile's direct path whatever the scenario asks for, slot by slot."""

    def __init__(self, lanes: Lanes) -> None:
        self._random = lanes.randomness("channel")
        self._wander: Reals | float = 0.0
        #: Set to block the direct path by hand.
        self.held_blocked = False
        self.retune(lanes)

    def retune(self, lanes: Lanes) -> None:
        """Go on from here under changed settings."""
        scenario = lanes.scenario
        self._array = scenario.array
        self._phase_error = np.radians(lanes["phase_error_deg"])
        self._walk = np.radians(lanes["phase_walk_deg"])
        self._walking = bool(np.any(self._walk))
        if not self._walking:
            self._wander = 0.0
        self._turned = self._walking or bool(np.any(self._phase_error))
        first = scenario.blockage_start
        self._blocked_slots = range(first, first + scenario.blockage_slots)
        self._blocked_gain = from_db(-scenario.blockage_db) ** 0.5
        self._echoes: tuple[list[float], list[complex]] = ([], [])
        if scenario.reflection_db is not None:
            phase = np.exp(1j * np.radians(scenario.reflection_phase_deg))
            sine = float(from_degrees(scenario.reflection_angle_deg))
            self._echoes = [sine], [from_db(scenario.reflection_db) ** 0.5 * phase]
        self._latest: tuple[Reals, bool, Wavefront] | None = None

    def advance(self) -> None:
        """Move on by one slot."""
        if self._walking:
            self._wander = self._wander + self._walk * self._random.normal()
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
        elif sines or blocked or self._turned:
            gains = [1, *gains]
        else:
            return Wavefront(self._array, motion.x[None])
        all_sines = np.empty((len(gains), len(motion.x)))
        all_sines[0], all_sines[1:] = motion.x, np.reshape(sines, (-1, 1))
        turn = np.exp(1j * (self._phase_error + self._wander + np.zeros(len(motion.x))))
        all_gains = np.multiply.outer(gains, turn).astype(np.complex64)
        if blocked:
            all_gains[0] *= self._blocked_gain
        return Wavefront(self._array, all_sines, all_gains)
