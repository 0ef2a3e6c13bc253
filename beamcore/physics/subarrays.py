"""The division of an array among its RF chains. Each chain sums one block of neighbours."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeGuard

import numpy as np

from beamcore.errors import InputError, any_of
from beamcore.physics.array import AntennaArray, by_rows
from beamcore.physics.beams import Beam, Steered, steered_factors
from beamcore.physics.types import Complexes, Counts, Directions, Reals

#: A tapered subarray's table has this many samples to a lobe.
_SAMPLES_PER_LOBE = 512


def possible_chains(array: AntennaArray) -> list[int]:
    """The numbers of RF chains among which the elements divide evenly."""
    return [count for count in range(1, array.elements + 1) if array.elements % count == 0]


def check_chains(array: AntennaArray, count: int) -> None:
    if count < 1 or array.elements % count:
        raise InputError(
            f"`rf_chains` ({count}) must divide the {array.elements:,} elements of the array. "
            f"Choose {any_of([*map(str, possible_chains(array))])}.",
            "rf_chains",
        )


@dataclass(frozen=True)
class Subarrays:
    """The `count` = K equal subarrays of an array. They are numbered row by row, as elements are.

    Results have the subarray on their last axis. A subarray that a steered beam leaves out is
    *auxiliary*: it is steered in the same way, with no taper, and serves to cancel an interferer.
    """

    array: AntennaArray
    count: int

    @cached_property
    def lines(self) -> "tuple[Subarrays, ...]":
        """The same for the first row and, on a planar array, for the first column.

        The tiles are as near to square as possible. A tie goes to the layout that
        divides both axes most evenly, and then to that with more tiles in a row.
        """
        antennas, rows = self.array.antennas, self.array.rows
        layouts = [
            (self.count // up, up)
            for up in range(1, rows + 1)
            if self.count % up == rows % up == 0 and antennas % (self.count // up) == 0
        ]
        # Of tiles with one area, the most square has the shortest sides.
        counts = min(layouts, key=lambda own: (antennas // own[0] + rows // own[1], -min(own)))
        return tuple(map(Subarrays, self.array.lines, counts))

    @property
    def size(self) -> int:
        """L, the number of elements in each."""
        return self.array.elements // self.count

    @property
    def period(self) -> float:
        """λ/(Ld) on a line: the phase step between neighbouring chains repeats after this in x."""
        return self.array.period / self.size

    @cached_property
    def of_elements(self) -> Counts:
        """Which subarray each element belongs to, with shape (MN,)."""
        rows, columns = np.divmod(np.arange(self.array.elements), self.array.antennas)
        across = self.lines[0]
        return columns // across.size + across.count * (rows // (self.size // across.size))

    def sums(self, values: Any) -> Any:
        """The sum over each subarray of values that have the element on their last axis."""
        across = self.lines[0]
        tiles = (self.count // across.count, self.size // across.size, across.count, across.size)
        totals = values.reshape(*values.shape[:-1], *tiles).sum(axis=(-3, -1))
        return totals.reshape(*values.shape[:-1], self.count)

    def has_closed_form(self, beam: Beam) -> TypeGuard[Steered]:
        """A taper's tables hold one size of beam, so all trials must then share that size."""
        if not isinstance(beam, Steered):
            return False
        sizes_vary = isinstance(beam.antennas, np.ndarray) or isinstance(beam.rows, np.ndarray)
        return self.array.taper.is_uniform or not sizes_vary

    def norms(self, beam: Steered) -> Reals:
        """‖wₖ‖, the part of a steered beam's weights that each subarray holds."""
        if self.array.rows > 1:
            return by_rows(*map(Subarrays.norms, self.lines, steered_factors(beam)))
        if not self.array.taper.is_uniform:
            return _tapered(self, int(beam.antennas or self.array.antennas))[0]
        sizes = self._sizes(beam)
        return np.sqrt(sizes / sizes.sum(axis=-1, keepdims=True))

    def responses(self, beam: Steered, x: Directions) -> Complexes:
        """wₖᴴa(x)/‖wₖ‖. Its cost grows with K, and not with the number of elements."""
        if self.array.rows > 1:
            (row, column), (across, up) = self.lines, steered_factors(beam)
            return by_rows(row.responses(across, x.real), column.responses(up, x.imag))
        h = self.array.exact_half_phase(beam.direction - x)[..., None]
        first_element = 2 * self.size * np.arange(self.count) * h
        if not self.array.taper.is_uniform:
            table = _tapered(self, int(beam.antennas or self.array.antennas))[1]
            node, part = np.divmod(h * (len(table) / np.pi), 1)
            before, after = (table[(node[..., 0].astype(int) + k) % len(table)] for k in (0, 1))
            return (before + part * (after - before)) * np.exp(1j * first_element)
        sizes = self._sizes(beam)
        sizes = np.where(sizes, sizes, self.size)
        if (sizes == self.size).all():  # one sine then serves all subarrays
            sizes = np.array(self.size)
        amplitudes = np.sin(sizes * h) / (np.sqrt(sizes) * np.sin(h))
        return amplitudes * np.exp(1j * (first_element + (sizes - 1) * h))

    def with_auxiliaries(self, beam: Steered) -> Complexes:
        """A steered beam's weights, with those of its auxiliary subarrays. Their norm is not 1."""
        if self.array.rows > 1:
            return by_rows(*map(Subarrays.with_auxiliaries, self.lines, steered_factors(beam)))
        auxiliary = (self._sizes(beam) == 0)[..., self.of_elements]
        return self.array.weights(beam) + auxiliary * self.array.steering(beam.direction)

    def _sizes(self, beam: Steered) -> Counts:
        """How many elements of each subarray the beam uses."""
        used = self.array.antennas if beam.antennas is None else beam.antennas
        return (np.asarray(used)[..., None] - self.size * np.arange(self.count)).clip(0, self.size)


@lru_cache(maxsize=16)
def _tapered(line: Subarrays, used: int) -> tuple[Reals, Complexes]:
    """Each subarray's norm, and its response in even steps of h from 0 to π."""
    amplitudes = line.array.taper.amplitudes(used, line.array.antennas).reshape(line.count, -1).T
    norms = np.linalg.norm(amplitudes, axis=0)
    scaled = amplitudes + (norms == 0)
    scaled /= np.linalg.norm(scaled, axis=0)
    return norms, np.fft.ifft(scaled, _SAMPLES_PER_LOBE * line.size, axis=0, norm="forward")
