"""The linear array, the beams that it can form, and what they receive from a direction.

Directions are x = sin θ, with θ = 0 at broadside. The first axis of every array is the trial.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from beamcore.physics.dtypes import Complexes, Counts, PerTrial, Reals


@dataclass(frozen=True, eq=False)
class Steered:
    """The beam a(v)/√M on the first `antennas` elements, or on all of them if that is None."""

    direction: Reals
    antennas: int | Counts | None = None


@dataclass(frozen=True, eq=False)
class Weighted:
    """Any phase-only beam: weights of shape (trials, M), each of modulus 1/√M."""

    weights: Complexes


Beam = Steered | Weighted


@dataclass(frozen=True)
class LinearArray:
    """M antennas `spacing` wavelengths apart, behind phase shifters of `phase_bits` bits.

    Zero bits stands for perfect phase shifters.
    """

    antennas: int = 16
    spacing: float = 0.5
    phase_bits: int = 0

    @property
    def period(self) -> float:
        """λ/d: directions this far apart in x look alike."""
        return 1 / self.spacing

    @property
    def mainlobe(self) -> float:
        """λ/(Md): the distance in x from a beam's peak to its first null."""
        return self.period / self.antennas

    @cached_property
    def codebook(self) -> Reals:
        """The M directions of the coarse sweep."""
        return even_grid(self.antennas)

    @property
    def beam_stride(self) -> int:
        """The step through the codebook from one beam to the next that is worth hearing."""
        return 1

    @cached_property
    def _phase_ramp(self) -> Complexes:
        return -2j * np.pi * self.spacing * np.arange(self.antennas)

    def steering(self, x: PerTrial) -> Complexes:
        """a(x), with elements exp(−j2π(d/λ)·m·x) along a new last axis."""
        return np.exp(np.asarray(x)[..., None] * self._phase_ramp)

    def weights(self, beam: Beam) -> Complexes:
        """The weights that the phase shifters really apply when asked for `beam`."""
        if isinstance(beam, Weighted):
            weights = beam.weights
        elif beam.antennas is None:
            weights = self.steering(beam.direction) / np.sqrt(self.antennas)
        else:
            used = np.asarray(beam.antennas)[..., None]
            taper = (np.arange(self.antennas) < used) / np.sqrt(used)
            weights = self.steering(beam.direction) * taper
        if not self.phase_bits:
            return weights
        quantum = 2 * np.pi / 2**self.phase_bits
        # Codebook phases can fall exactly between two levels. The nudge settles such ties
        # by rule instead of by rounding error.
        levels = np.floor(np.angle(weights) / quantum + 0.5 + 1e-9)
        return np.abs(weights) * np.exp(1j * quantum * levels)

    def response(self, beam: Steered, x: PerTrial) -> Complexes:
        """wᴴa(x) = e^{j(M−1)h}·sin(Mh)/(√M·sin h) with h = π(d/λ)(v − x), for perfect shifters.

        Its cost does not depend on M. It is good to single precision.
        """
        size, h = self._size_and_half_phase(beam, x)
        amplitude, phase = _amplitude(size, h), (size - 1) * h
        response = np.empty(h.shape, np.complex64)
        np.multiply(amplitude, np.cos(phase), out=response.real)
        np.multiply(amplitude, np.sin(phase), out=response.imag)
        return response

    def gain(self, beam: Steered, x: PerTrial) -> Reals:
        """|wᴴa(x)|², which needs half the trigonometry of `response`."""
        size, h = self._size_and_half_phase(beam, x)
        return np.minimum(_amplitude(size, h) ** 2, size)

    def peak(self, beam: Beam) -> Reals:
        """Where a beam is strongest: the best point of a grid, refined by a parabola."""
        size = int(max(16 * self.antennas * self.spacing, 32))
        grid, atoms = self.dictionary(size)
        weights = beam.weights if isinstance(beam, Weighted) else self.weights(beam)
        pattern = np.abs(weights.astype(np.complex64) @ atoms)
        tilt = (1 + 1e-5 * grid).astype(np.float32)  # settles ties by rule, not by rounding
        best = (pattern * tilt).argmax(axis=1).clip(1, len(grid) - 2)
        left, top, right = pattern[np.arange(len(best)), best + np.array([[-1], [0], [1]])]
        shift = (right - left) / np.maximum(2 * (2 * top - left - right), 1e-9)
        return (grid[best] + shift.clip(-1.5, 1.5) * 2 / size).clip(-1.0, 1.0)

    def steering_error(self, v: Reals, x: PerTrial) -> Reals:
        """‖a(v) − a(x)‖² = 2M − 1 − sin((2M−1)h)/sin h, in double precision, as it cancels."""
        turns = self.spacing * (v - x)
        h = np.pi * (turns - np.rint(turns)) + 1e-30
        odd = 2 * self.antennas - 1
        return np.maximum(odd - np.sin(odd * h) / np.sin(h), 0)

    def dictionary(self, size: int) -> tuple[Reals, Complexes]:
        """An even grid of directions, and the (M, directions) matrix of their conjugate a(x).

        Beyond d = λ/2, directions repeat. Only the one nearest to broadside is kept.
        """
        return _dictionary(self, size)

    def _size_and_half_phase(self, beam: Steered, x: PerTrial) -> tuple[PerTrial, Reals]:
        used = self.antennas if beam.antennas is None else beam.antennas
        size = float(used) if isinstance(used, int) else np.asarray(used, np.float32)
        # Subtract and reduce to one period in double precision. Single is then enough.
        turns = (beam.direction - x) * self.spacing
        h = (turns - np.rint(turns)).astype(np.float32) * np.pi
        # The last term steps off the 0/0 at h = 0, and is too small to move any other value.
        return size, h + 1e-20


@dataclass(frozen=True)
class FixedBeams(LinearArray):
    """An array that can form only `beams` beams, spread evenly in angle over ±`span_deg`."""

    beams: int = 64
    span_deg: float = 45.0

    @cached_property
    def codebook(self) -> Reals:
        return np.sin(np.radians(np.linspace(-self.span_deg, self.span_deg, self.beams)))

    @cached_property
    def beam_stride(self) -> int:
        """Half a mainlobe, as a measured codebook may have many beams to a lobe."""
        return max(round(self.mainlobe / 2 / np.diff(self.codebook).mean()), 1)

    def nearest(self, x: Reals) -> Counts:
        """The index of the beam that is nearest in angle to each direction."""
        return self._borders.searchsorted(x)

    @cached_property
    def _borders(self) -> Reals:
        angles = np.arcsin(self.codebook)
        return np.sin((angles[1:] + angles[:-1]) / 2)


def even_grid(size: int) -> Reals:
    """The centres of `size` equal cells that tile [−1, 1]."""
    return (2 * np.arange(size) + 1 - size) / size


def _amplitude(size: PerTrial, h: Reals) -> Reals:
    return np.sin(size * h) / (size**0.5 * np.sin(h))


@lru_cache(maxsize=16)
def _dictionary(array: LinearArray, size: int) -> tuple[Reals, Complexes]:
    grid = even_grid(size)
    # The two ends of a period look alike, so only one is kept: rounding must not choose.
    reach = max(array.period / 2, np.abs(grid).min())
    grid = grid[(-reach < grid) & (grid <= reach)]
    return grid, np.ascontiguousarray(array.steering(grid).conj().T, np.complex64)
