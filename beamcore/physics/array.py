"""The nominal antenna array: its geometry, tilt, taper, array factor and element pattern.

A linear array (ULA) is a planar array (UPA) with one row. A planar array's response is the product
of a row's and a column's. `directions.py` describes directions.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from beamcore.physics.beams import Beam, Steered, Weighted, factors, steered_factors
from beamcore.physics.directions import angles_at, direction_of, is_behind, tilted
from beamcore.physics.tapers import UNIFORM, Taper
from beamcore.physics.types import Complexes, Counts, Directions, Flags, PerTrial, Reals
from beamcore.physics.units import to_degrees

#: Each kind of element, and its gain at broadside.
ELEMENT_GAINS_DBI = {"isotropic": 0.0, "3gpp": 8.0}

#: The loss of a path from behind the array. The 3GPP element never loses more.
BACK_LOSS_DB = 30
_BEAMWIDTH = np.radians(65)


@dataclass(frozen=True)
class AntennaArray:
    """A uniform array of N `rows` of M `antennas`, which are `spacing` wavelengths apart.

    Elements are numbered row by row. A direction is x = sin θ, or u + jv if N > 1. A beam holds one
    direction for each trial, so results have the shape (trials,) unless stated otherwise.

    Directions are in the array's own frame, and azimuths and elevations in the world's.
    """

    antennas: int = 16
    spacing: float = 0.5
    rows: int = field(default=1, kw_only=True)
    #: It weights every steered beam on each axis, over the elements that the beam uses.
    taper: Taper = field(default=UNIFORM, kw_only=True)
    #: How far below the horizon broadside points.
    tilt_deg: float = field(default=0.0, kw_only=True)
    element: str = field(default="isotropic", kw_only=True)

    @property
    def elements(self) -> int:
        """MN, the number of antenna elements."""
        return self.antennas * self.rows

    @cached_property
    def lines(self) -> "tuple[LinearArray, ...]":
        """The first row and, if N > 1, the first column, each as a linear array."""
        sizes = (self.antennas, self.rows) if self.rows > 1 else (self.antennas,)
        return tuple(LinearArray(size, self.spacing, taper=self.taper) for size in sizes)

    @cached_property
    def untapered(self) -> "AntennaArray":
        return replace(self, taper=UNIFORM)

    @property
    def period(self) -> float:
        """λ/d: the period of the pattern in x, and so the distance between grating lobes."""
        return 1 / self.spacing

    @property
    def reach(self) -> float:
        """Directions beyond ± this have an alias nearer to broadside, so searches end here."""
        return min(self.period / 2, 1.0)

    @cached_property
    def mainlobe(self) -> float:
        """The distance in x, along a row, from a beam's peak to its first null.

        It is λ/(Md), or more with a taper.
        """
        return self.period / self.antennas * self.taper.widening(self.antennas)

    @property
    def narrowest_lobe(self) -> float:
        """The same distance, along the axis that has more elements."""
        return min(line.mainlobe for line in self.lines)

    @cached_property
    def amplitudes(self) -> Reals:
        """|w| of a steered beam on all elements, with shape (MN,)."""
        if self.rows > 1:
            return np.outer(*(line.amplitudes for line in self.lines[::-1])).ravel()
        return self.taper.amplitudes(self.antennas, self.antennas)

    @cached_property
    def peak_gain(self) -> float:
        """The gain on the peak of that beam. It is MN, or less with a taper."""
        return float(self.peak_gain_of(Steered(np.zeros(1))))

    def peak_gain_of(self, beam: Steered) -> PerTrial:
        """The same for a beam on some of the elements."""
        across, up = (
            self.taper.peak_gain(most if used is None else used, most)
            for used, most in ((beam.antennas, self.antennas), (beam.rows, self.rows))
        )
        return across * up

    def to_uv(self, azimuth: PerTrial, elevation: PerTrial) -> Directions:
        """The direction of these angles in radians. A tilt leaves u as it is."""
        if self.rows > 1:
            return direction_of(*tilted(azimuth, elevation, self.tilt_deg))
        return direction_of(azimuth, elevation).real.copy()

    def angles_of(self, x: Directions) -> tuple[Reals, Reals]:
        """A direction's azimuth and elevation in radians. A linear array gives θ and zero."""
        if self.rows > 1:
            return tilted(*angles_at(x), -self.tilt_deg)
        return np.arcsin(x.real.clip(-1, 1)), np.zeros(x.shape)

    def azimuth_deg(self, x: Directions) -> Reals:
        return np.degrees(self.angles_of(x)[0]) if self.rows > 1 else to_degrees(x.real)

    def elevation_deg(self, x: Directions) -> Reals:
        return np.degrees(self.angles_of(x)[1])

    def is_behind(self, azimuth: PerTrial, elevation: PerTrial) -> Flags:
        """Whether these angles in radians lie behind the array."""
        return is_behind(*tilted(azimuth, elevation, self.tilt_deg))

    def element_db(self, azimuth: PerTrial, elevation: PerTrial, shielded: bool = False) -> Reals:
        """An element's gain at these angles in radians, against its gain at broadside.

        A `shielded` array receives little from behind, whatever its element.
        """
        angles, loss = tilted(azimuth, elevation, self.tilt_deg), np.zeros(())
        if self.element == "3gpp":  # TR 38.901
            loss = 12 * (np.square(angles[0]) + np.square(angles[1])) / _BEAMWIDTH**2
        if shielded:
            loss = np.where(is_behind(*angles), BACK_LOSS_DB, loss)
        return -np.minimum(loss, BACK_LOSS_DB)

    @cached_property
    def codebook(self) -> Directions:
        """The MN directions of the coarse sweep, row by row."""
        if self.rows > 1:
            row, column = self.lines
            return (row.codebook + 1j * column.codebook[:, None]).ravel()
        return self.reach * even_grid(self.antennas)

    @property
    def beam_stride(self) -> int:
        """The step through the codebook between two beams that are worth measuring."""
        return 1

    @cached_property
    def _phase_ramp(self) -> Complexes:
        return -2j * np.pi * self.spacing * np.arange(self.antennas)

    @cached_property
    def phase_slopes(self) -> Reals:
        """The derivative of each element's phase in a(x), with one row for each axis."""
        rows, columns = np.divmod(np.arange(self.elements), self.antennas)
        return -2 * np.pi * self.spacing * np.array([columns, rows][: len(self.lines)])

    def middle_phase(self, x: Directions) -> Reals:
        """The phase of a(x) in the middle of the array."""
        return -np.pi * self.spacing * ((self.antennas - 1) * x.real + (self.rows - 1) * x.imag)

    def steering(self, x: complex | Directions) -> Complexes:
        """a(x), with elements exp(−j2π(d/λ)·(m·u + n·v)) along a new last axis."""
        if self.rows > 1:
            row, column = self.lines
            return by_rows(row.steering(x.real), column.steering(x.imag))
        return np.exp(np.asarray(x)[..., None] * self._phase_ramp)

    def weights(self, beam: Beam) -> Complexes:
        """The nominal weights w of a beam, with shape (trials, MN) and ‖w‖ = 1."""
        if isinstance(beam, Weighted):
            return beam.weights
        if self.rows > 1 or not isinstance(beam, Steered):
            (row, column), (across, up) = self.lines, factors(beam)
            return by_rows(row.weights(across), column.weights(up))
        used = self.antennas if beam.antennas is None else beam.antennas
        return self.steering(beam.direction) * self.taper.amplitudes(used, self.antennas)

    def response(self, beam: Steered, x: PerTrial) -> Complexes:
        """wᴴa(x) = e^{j(M−1)h}·sin(Mh)/(√M·sin h), with h = π(d/λ)(v − x).

        This closed form costs the same for any size of array. It is accurate to single precision.
        With a taper, a table replaces the quotient, to 10⁻⁴ of the peak or better.
        """
        if self.rows > 1:
            (row, column), (across, up) = self.lines, steered_factors(beam)
            return row.response(across, x.real) * column.response(up, x.imag)
        size, h = self._size_and_half_phase(beam, x)
        amplitude, phase = self.taper.array_factor(size, self.antennas, h), (size - 1) * h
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
        return np.minimum(self.taper.array_factor(size, self.antennas, h) ** 2, size)

    def peak(self, beam: Beam) -> Directions:
        """The direction of a beam's peak: the best point of a grid, refined by a parabola.

        On a planar array, the peak of arbitrary weights is that of their first row and column.
        """
        if self.rows > 1:
            (row, column), (across, up) = self.lines, self._per_axis(beam)
            return row.peak(across) + 1j * column.peak(up)
        size = int(max(16 * self.antennas * self.spacing * self.reach, 32))
        grid, atoms = self.dictionary(size)
        pattern = np.abs(self.weights(beam).astype(np.complex64) @ atoms)
        bias = (1 + 1e-5 * grid).astype(np.float32)  # settles ties by rule, not by rounding
        best = (pattern * bias).argmax(axis=1).clip(1, len(grid) - 2)
        left, top, right = pattern[np.arange(len(best)), best + np.array([[-1], [0], [1]])]
        shift = (right - left) / np.maximum(2 * (2 * top - left - right), 1e-9)
        return (grid[best] + shift.clip(-1.5, 1.5) * 2 * self.reach / size).clip(-1.0, 1.0)

    def steering_error(self, v: Directions, x: PerTrial) -> Reals:
        """‖a(v) − a(x)‖², in double precision because its terms cancel.

        For a linear array it is 2M − 1 − sin((2M−1)h)/sin h.
        """
        if self.rows > 1:
            (row, column), error = self.lines, v - x
            overlap = row._overlap(error.real) * column._overlap(error.imag)
            return np.maximum(2 * (self.elements - overlap.real), 0)
        h, odd = self.exact_half_phase(v - x), 2 * self.antennas - 1
        return np.maximum(odd - np.sin(odd * h) / np.sin(h), 0)

    def dictionary(self, size: int) -> tuple[Reals, Complexes]:
        """A row's even grid within its `reach`, and the (M, size) matrix of conjugate a(x)."""
        return _dictionary(self, size)

    def nearest_alias(self, offset: Directions) -> Directions:
        """The smallest offset in direction that the array cannot tell from this one."""
        return offset - self.period * np.rint(offset / self.period)

    def exact_half_phase(self, error: Reals) -> Reals:
        """h = π(d/λ)·error within ±π/2, in double precision, and never exactly zero."""
        turns = self.spacing * error
        return np.pi * (turns - np.rint(turns)) + 1e-30

    def _per_axis(self, beam: Beam) -> tuple[Beam, Beam]:
        if not isinstance(beam, Weighted):
            return factors(beam)
        first_row, first_column = slice(self.antennas), slice(None, None, self.antennas)
        return Weighted(beam.weights[:, first_row]), Weighted(beam.weights[:, first_column])

    def _overlap(self, error: Reals) -> Complexes:
        """a(x + error)ᴴa(x) of a linear array."""
        h, size = self.exact_half_phase(error), self.antennas
        return np.exp(1j * (size - 1) * h) * np.sin(size * h) / np.sin(h)

    def _size_and_half_phase(self, beam: Steered, x: PerTrial) -> tuple[PerTrial, Reals]:
        used = self.antennas if beam.antennas is None else beam.antennas
        size = float(used) if isinstance(used, int) else np.asarray(used, np.float32)
        # Subtract and reduce to one period in double precision. Single is then enough.
        turns = (beam.direction - x) * self.spacing
        h = (turns - np.rint(turns)).astype(np.float32) * np.pi
        # The last term steps off the 0/0 at h = 0, and is too small to move any other value.
        return size, h + 1e-20


#: The same class. This name says that the array has one row.
LinearArray = AntennaArray


@dataclass(frozen=True)
class FixedBeams(LinearArray):
    """A linear array that can form only the beams at `angles_deg`, from left to right."""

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


def by_rows(across: Any, up: Any) -> Any:
    """Each element's value, from those of its column and its row."""
    grid = up[..., None] * across[..., None, :]
    return grid.reshape(*grid.shape[:-2], -1)


@lru_cache(maxsize=16)
def _dictionary(array: LinearArray, size: int) -> tuple[Reals, Complexes]:
    grid = array.reach * even_grid(size)
    return grid, np.ascontiguousarray(array.steering(grid).conj().T, np.complex64)
