"""The array, and what its beams receive from a direction.

A line is a rectangle with one row. A rectangle's response is the product of two lines' responses.
Directions are as `directions.py` has them. The first axis of every array is the trial.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from beamcore.physics.beams import Beam, Steered, Weighted, factors, steered_factors
from beamcore.physics.types import Complexes, Counts, Directions, PerTrial, Reals

ELEMENTS = ("isotropic", "3gpp")

#: What an array loses from behind. The 3GPP element nowhere loses more.
BACK_LOSS_DB = 30
_BEAMWIDTH = np.radians(65)


@dataclass(frozen=True)
class AntennaArray:
    """N `rows` of M `antennas`, `spacing` wavelengths apart, behind shifters of `phase_bits` bits.

    Zero bits stands for perfect phase shifters. Elements are numbered row by row.
    """

    antennas: int = 16
    spacing: float = 0.5
    phase_bits: int = 0
    rows: int = 1

    @property
    def elements(self) -> int:
        return self.antennas * self.rows

    @cached_property
    def lines(self) -> "tuple[LinearArray, ...]":
        """One row, and if there are several, one column."""
        sizes = (self.antennas, self.rows) if self.rows > 1 else (self.antennas,)
        return tuple(LinearArray(size, self.spacing, self.phase_bits) for size in sizes)

    @property
    def period(self) -> float:
        """λ/d: directions this far apart in x look alike."""
        return 1 / self.spacing

    @property
    def reach(self) -> float:
        """Directions beyond ± this have an alias nearer to broadside, so searches end here."""
        return min(self.period / 2, 1.0)

    @property
    def mainlobe(self) -> float:
        """λ/(Md): the distance in x, along a row, from a beam's peak to its first null."""
        return self.period / self.antennas

    @property
    def narrowest_lobe(self) -> float:
        """The same along whichever axis has more elements."""
        return self.period / max(self.antennas, self.rows)

    @cached_property
    def codebook(self) -> Directions:
        """The MN directions of the coarse sweep, row by row."""
        if self.rows > 1:
            row, column = self.lines
            return (row.codebook + 1j * column.codebook[:, None]).ravel()
        return self.reach * even_grid(self.antennas)

    @property
    def beam_stride(self) -> int:
        """The step through the codebook from one beam to the next that is worth hearing."""
        return 1

    @cached_property
    def _phase_ramp(self) -> Complexes:
        return -2j * np.pi * self.spacing * np.arange(self.antennas)

    def steering(self, x: complex | Directions) -> Complexes:
        """a(x), with elements exp(−j2π(d/λ)·(m·u + n·v)) along a new last axis."""
        if self.rows > 1:
            row, column = self.lines
            return _by_rows(row.steering(x.real), column.steering(x.imag))
        return np.exp(np.asarray(x)[..., None] * self._phase_ramp)

    def weights(self, beam: Beam) -> Complexes:
        """The weights that the phase shifters really apply when asked for `beam`."""
        weights = self._exact_weights(beam)
        if not self.phase_bits:
            return weights
        quantum = 2 * np.pi / 2**self.phase_bits
        # Codebook phases can fall exactly between two levels. The nudge settles such ties
        # by rule instead of by rounding error.
        levels = np.floor(np.angle(weights) / quantum + 0.5 + 1e-9)
        return np.abs(weights) * np.exp(1j * quantum * levels)

    def response(self, beam: Steered, x: PerTrial) -> Complexes:
        """wᴴa(x) = e^{j(M−1)h}·sin(Mh)/(√M·sin h) with h = π(d/λ)(v − x), for perfect shifters.

        Its cost does not depend on the array's size. It is good to single precision.
        """
        if self.rows > 1:
            (row, column), (across, up) = self.lines, steered_factors(beam)
            return row.response(across, x.real) * column.response(up, x.imag)
        size, h = self._size_and_half_phase(beam, x)
        amplitude, phase = _amplitude(size, h), (size - 1) * h
        response = np.empty(h.shape, np.complex64)
        np.multiply(amplitude, np.cos(phase), out=response.real)
        np.multiply(amplitude, np.sin(phase), out=response.imag)
        return response

    def gain(self, beam: Steered, x: PerTrial) -> Reals:
        """|wᴴa(x)|², which needs half the trigonometry of `response`."""
        if self.rows > 1:
            (row, column), (across, up) = self.lines, steered_factors(beam)
            return row.gain(across, x.real) * column.gain(up, x.imag)
        size, h = self._size_and_half_phase(beam, x)
        return np.minimum(_amplitude(size, h) ** 2, size)

    def peak(self, beam: Beam) -> Directions:
        """Where a beam is strongest: the best point of a grid, refined by a parabola.

        A rectangle's beam of any weights is judged by its first row and its first column.
        """
        if self.rows > 1:
            (row, column), (across, up) = self.lines, self._on_lines(beam)
            return row.peak(across) + 1j * column.peak(up)
        size = int(max(16 * self.antennas * self.spacing * self.reach, 32))
        grid, atoms = self.dictionary(size)
        weights = beam.weights if isinstance(beam, Weighted) else self.weights(beam)
        pattern = np.abs(weights.astype(np.complex64) @ atoms)
        tilt = (1 + 1e-5 * grid).astype(np.float32)  # settles ties by rule, not by rounding
        best = (pattern * tilt).argmax(axis=1).clip(1, len(grid) - 2)
        left, top, right = pattern[np.arange(len(best)), best + np.array([[-1], [0], [1]])]
        shift = (right - left) / np.maximum(2 * (2 * top - left - right), 1e-9)
        return (grid[best] + shift.clip(-1.5, 1.5) * 2 * self.reach / size).clip(-1.0, 1.0)

    def steering_error(self, v: Directions, x: PerTrial) -> Reals:
        """‖a(v) − a(x)‖², in double precision, as it cancels.

        For a line it is 2M − 1 − sin((2M−1)h)/sin h.
        """
        if self.rows > 1:
            (row, column), miss = self.lines, v - x
            overlap = row._overlap(miss.real) * column._overlap(miss.imag)
            return np.maximum(2 * (self.elements - overlap.real), 0)
        h, odd = self._exact_half_phase(v - x), 2 * self.antennas - 1
        return np.maximum(odd - np.sin(odd * h) / np.sin(h), 0)

    def dictionary(self, size: int) -> tuple[Reals, Complexes]:
        """A line's even grid within its `reach`, and the (M, size) matrix of conjugate a(x)."""
        return _dictionary(self, size)

    def _exact_weights(self, beam: Beam) -> Complexes:
        if isinstance(beam, Weighted):
            return beam.weights
        if self.rows > 1 or not isinstance(beam, Steered):
            (row, column), (across, up) = self.lines, factors(beam)
            return _by_rows(row._exact_weights(across), column._exact_weights(up))
        if beam.antennas is None:
            return self.steering(beam.direction) / np.sqrt(self.antennas)
        used = np.asarray(beam.antennas)[..., None]
        taper = (np.arange(self.antennas) < used) / np.sqrt(used)
        return self.steering(beam.direction) * taper

    def _on_lines(self, beam: Beam) -> tuple[Beam, Beam]:
        if not isinstance(beam, Weighted):
            return factors(beam)
        first_row, first_column = slice(self.antennas), slice(None, None, self.antennas)
        return Weighted(beam.weights[:, first_row]), Weighted(beam.weights[:, first_column])

    def _overlap(self, miss: Reals) -> Complexes:
        """A line's a(x + miss)ᴴa(x)."""
        h, size = self._exact_half_phase(miss), self.antennas
        return np.exp(1j * (size - 1) * h) * np.sin(size * h) / np.sin(h)

    def _exact_half_phase(self, miss: Reals) -> Reals:
        turns = self.spacing * miss
        return np.pi * (turns - np.rint(turns)) + 1e-30

    def _size_and_half_phase(self, beam: Steered, x: PerTrial) -> tuple[PerTrial, Reals]:
        used = self.antennas if beam.antennas is None else beam.antennas
        size = float(used) if isinstance(used, int) else np.asarray(used, np.float32)
        # Subtract and reduce to one period in double precision. Single is then enough.
        turns = (beam.direction - x) * self.spacing
        h = (turns - np.rint(turns)).astype(np.float32) * np.pi
        # The last term steps off the 0/0 at h = 0, and is too small to move any other value.
        return size, h + 1e-20


#: The same class, by the name that it has wherever there is one row.
LinearArray = AntennaArray


@dataclass(frozen=True)
class FixedBeams(LinearArray):
    """A line that can form only the beams at `angles_deg`, which run from left to right."""

    angles_deg: tuple[float, ...] = ()

    @cached_property
    def codebook(self) -> Reals:
        return np.sin(np.radians(self.angles_deg))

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


def _by_rows(across: Complexes, up: Complexes) -> Complexes:
    """Each element's value, from those of its column and its row."""
    grid = up[..., None] * across[..., None, :]
    return grid.reshape(*grid.shape[:-2], -1)


def _amplitude(size: PerTrial, h: Reals) -> Reals:
    return np.sin(size * h) / (size**0.5 * np.sin(h))


@lru_cache(maxsize=16)
def _dictionary(array: LinearArray, size: int) -> tuple[Reals, Complexes]:
    grid = array.reach * even_grid(size)
    return grid, np.ascontiguousarray(array.steering(grid).conj().T, np.complex64)


def element_db(azimuth: PerTrial, elevation: PerTrial) -> Reals:
    """The gain of 3GPP TR 38.901's element, against its 8 dBi at broadside. Angles are radians."""
    loss = 12 * (np.square(azimuth) + np.square(elevation)) / _BEAMWIDTH**2
    return -np.minimum(loss, BACK_LOSS_DB)
