"""The analog front end: the hardware between the antenna elements and the RF chain."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, TypeGuard

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.types import Complexes, Directions, Reals


class Paths(Protocol):
    """A channel h = Σ gₚ·a(xₚ), both path by path and as a vector. `ChannelState` is one."""

    @property
    def sines(self) -> Directions: ...

    @property
    def gains(self) -> Complexes | None: ...

    @property
    def vector(self) -> Complexes: ...


@dataclass(frozen=True)
class FrontEnd:
    """An array behind phase shifters of `phase_bits` bits. Zero bits means ideal phase shifters.

    The array gives the nominal weights of a beam, and the front end those that are really applied.
    Only this class chooses between the closed form, whose cost does not depend on the array's
    size, and a sum over explicit weights.
    """

    array: AntennaArray
    phase_bits: int = 0

    @property
    def is_ideal(self) -> bool:
        """Whether every beam is formed exactly as it is asked for."""
        return not self.phase_bits

    @property
    def phase_error_variance(self) -> float:
        """The variance of a phase shifter's quantisation error, in rad²."""
        return 0 if self.is_ideal else (np.pi / 2**self.phase_bits) ** 2 / 3

    @cached_property
    def lines(self) -> "tuple[FrontEnd, ...]":
        """The front end of the first row and, on a planar array, that of the first column."""
        return tuple(map(self.for_subarray, self.array.lines))

    def for_subarray(self, subarray: AntennaArray) -> "FrontEnd":
        return replace(self, array=subarray)

    def has_closed_form(self, beam: Beam) -> TypeGuard[Steered]:
        """Whether the beam's pattern is the array factor of uniform weights, shifted."""
        return isinstance(beam, Steered) and self.is_ideal

    def weights(self, beam: Beam) -> Complexes:
        """The weights that are really applied for a beam, of shape (trials, elements)."""
        weights = self.array.weights(beam)
        if self.is_ideal:
            return weights
        quantum = 2 * np.pi / 2**self.phase_bits
        # A codebook's phase can fall exactly between two levels. The small offset breaks such
        # ties by rule instead of by rounding error.
        levels = np.floor(np.angle(weights) / quantum + 0.5 + 1e-9)
        return np.abs(weights) * np.exp(1j * quantum * levels)

    def response(self, beam: Beam, paths: Paths) -> Complexes:
        """wᴴh, of shape (trials,)."""
        if not self.has_closed_form(beam):
            return np.vecdot(self.weights(beam), paths.vector).astype(np.complex64)
        if paths.gains is None:
            return self.array.response(beam, paths.sines[0])
        return (paths.gains * self.array.response(beam, paths.sines)).sum(axis=0)

    def gain(self, beam: Beam, paths: Paths) -> Reals:
        """|wᴴh|², of shape (trials,). For a single path, the closed form needs no phase."""
        if paths.gains is None and self.has_closed_form(beam):
            return self.array.gain(beam, paths.sines[0])
        return np.abs(self.response(beam, paths)) ** 2
