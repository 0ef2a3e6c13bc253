"""The front end: the hardware between the antenna elements and the receiver's one number."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeGuard

import numpy as np

from beamcore.physics.array import AntennaArray, even_grid
from beamcore.physics.beams import Beam, Steered, Weighted
from beamcore.physics.directions import joined, parts
from beamcore.physics.hybrid import HybridBeam, Interferer, Paths
from beamcore.physics.randomness import Randomness
from beamcore.physics.subarrays import Subarrays
from beamcore.physics.types import Complexes, Directions, Immutable, PerTrial, Reals

#: A rate falls sharply at a null, so a band needs many samples for each lobe of squint.
_FREQUENCIES_PER_LOBE, _FEWEST_FREQUENCIES, _MOST_FREQUENCIES = 24, 3, 257
_POINTING_ITERATIONS = 12


@dataclass(frozen=True)
class Band:
    """The frequencies that the data uses."""

    carrier_ghz: float
    bandwidth_mhz: float

    @property
    def fraction(self) -> float:
        """B/f꜀, the fractional bandwidth."""
        return self.bandwidth_mhz / (1000 * self.carrier_ghz)

    @property
    def edges(self) -> tuple[float, float]:
        """The lowest and the highest frequency, as multiples of the carrier."""
        return 1 - self.fraction / 2, 1 + self.fraction / 2


@dataclass(frozen=True, eq=False)
class ElementErrors(Immutable):
    """The unknown factor on each element's weight, with shape (trials, elements)."""

    factors: Complexes

    @classmethod
    def drawn(
        cls, random: Randomness, elements: int, phase_deg: PerTrial, gain_db: PerTrial
    ) -> "ElementErrors":
        """Gaussian in degrees and in dB. Other deviations scale the same draws."""
        phases, gains = (
            np.reshape(deviation, (-1, 1)) * random.normal(elements)
            for deviation in (phase_deg, gain_db)
        )
        return cls(10 ** (gains / 20) * np.exp(1j * np.radians(phases)))


@dataclass(frozen=True)
class FrontEnd:
    """An array behind phase shifters of `phase_bits` bits. Zero bits means ideal phase shifters.

    The array gives the nominal weights of a beam, and the front end those that are really applied.
    Only this class chooses between the closed form, whose cost does not depend on the array's
    size, and a sum over explicit weights.
    """

    array: AntennaArray
    phase_bits: int = 0
    #: The phase shifters are set for the carrier, so the beam squints across the band.
    band: Band | None = field(default=None, kw_only=True)
    errors: ElementErrors | None = field(default=None, kw_only=True)
    rf_chains: int = field(default=1, kw_only=True)
    #: Its covariance at the chains is taken as known, so it shapes every beam of several chains.
    interferer: Interferer | None = field(default=None, kw_only=True)

    @cached_property
    def subarrays(self) -> Subarrays:
        return Subarrays(self.array, self.rf_chains)

    @cached_property
    def places_null(self) -> bool:
        """Whether the chains' mix differs from their plain sum."""
        return self.interferer is not None and self.rf_chains > 1

    @cached_property
    def is_ideal(self) -> bool:
        """Whether every beam is formed exactly as it is asked for."""
        return not (self.phase_bits or self.errors or self.places_null)

    @cached_property
    def is_lossless(self) -> bool:
        """Whether a steered beam is the paper's: equal amplitudes and exact phases."""
        return self.is_ideal and self.array.taper.is_uniform

    @property
    def phase_error_variance(self) -> float:
        """The variance of a phase shifter's quantisation error, in rad²."""
        return (np.pi / 2**self.phase_bits) ** 2 / 3 if self.phase_bits else 0

    @property
    def squint(self) -> float:
        """The most lobes by which a beam moves from one edge of the band to the other."""
        length = max(line.antennas for line in self.array.lines) * self.array.spacing
        return length * self.band.fraction if self.band else 0

    @cached_property
    def frequencies(self) -> Reals:
        """The midpoints of equal parts of the band, as multiples of the carrier."""
        if not self.band:
            return np.ones(1)
        wanted = _FEWEST_FREQUENCIES + math.ceil(_FREQUENCIES_PER_LOBE * self.squint)
        if self.interferer:  # the stronger it is, the less of the band lies deep enough in a null
            wanted += math.floor(self.interferer.power**0.5 * self.squint / 2)
        count = min(wanted, _MOST_FREQUENCIES)
        return 1 + self.band.fraction / 2 * even_grid(count)

    @cached_property
    def lines(self) -> "tuple[FrontEnd, ...]":
        """The front end of the first row and, on a planar array, that of the first column."""
        picks = slice(self.array.antennas), slice(None, None, self.array.antennas)
        return tuple(map(self._line, range(len(self.array.lines)), picks))

    @cached_property
    def first_trial(self) -> "FrontEnd":
        """The first trial's hardware, for beams of any number."""
        return replace(self, errors=ElementErrors(self.errors.factors[:1])) if self.errors else self

    def has_closed_form(self, beam: Beam) -> TypeGuard[Steered]:
        """Whether the beam's pattern is the nominal array factor, shifted."""
        return isinstance(beam, Steered) and self.is_ideal

    def hybrid(self, beam: Beam) -> HybridBeam:
        """The beam as its RF chains form it."""
        exact = not (self.phase_bits or self.errors)
        if exact and self.subarrays.has_closed_form(beam):
            return HybridBeam(self.subarrays, beam, self.subarrays.norms(beam), self.interferer)
        return self._explicit_hybrid(beam)

    def weights(self, beam: Beam) -> Complexes:
        """The weights that are really applied for a beam, of shape (trials, elements)."""
        return (
            self._explicit_hybrid(beam).weights if self.places_null else self.analog_weights(beam)
        )

    def analog_weights(self, beam: Beam) -> Complexes:
        """The same before the chains are mixed."""
        weights = self.array.weights(beam)
        if self.phase_bits:
            weights = np.abs(weights) * np.exp(1j * self._quantised(np.angle(weights)))
        if self.errors:  # an element's gain scales its noise too, so ‖w‖ stays 1
            weights = weights * self.errors.factors
            weights /= np.linalg.norm(weights, axis=-1, keepdims=True)
        return weights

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

    def perfect_beam(self, paths: Paths) -> Beam:
        """The beam that matches the channel's phases as well as this hardware can.

        It keeps the taper. It is steered against the pointing error that element errors cause, but
        does not calibrate them.
        """
        if len(paths.sines) == 1 and not self.phase_bits:
            return Steered(paths.sines[0] + self._pointing_correction)
        phases: Reals = np.angle(paths.vector * self.array.steering(self._pointing_correction))
        if self.phase_bits:
            phases = self._best_rounding(phases, np.abs(paths.vector))
        return Weighted(self.array.amplitudes * np.exp(1j * phases))

    def _explicit_hybrid(self, beam: Beam) -> HybridBeam:
        subarrays, weights = self.subarrays, self.analog_weights(beam)
        norms = own_norms = np.sqrt(subarrays.sums(np.abs(weights) ** 2))
        if isinstance(beam, Steered) and not norms.all():
            weights = self.analog_weights(Weighted(subarrays.with_auxiliaries(beam)))
            own_norms = np.sqrt(subarrays.sums(np.abs(weights) ** 2))
        # A subarray that explicit weights switch off gives only noise.
        weights = weights / np.where(own_norms, own_norms, 1)[..., subarrays.of_elements]
        return HybridBeam(subarrays, Weighted(weights), norms, self.interferer)

    def _line(self, axis: int, elements: slice) -> "FrontEnd":
        line, source = self.subarrays.lines[axis], self.interferer
        errors = self.errors and ElementErrors(self.errors.factors[:, elements])
        if source:
            source = replace(source, direction=parts(np.array(source.direction))[axis].item())
        return replace(
            self, array=line.array, errors=errors, rf_chains=line.count, interferer=source
        )

    def _quantised(self, phases: Reals) -> Reals:
        quantum = 2 * np.pi / 2**self.phase_bits
        # A codebook's phase can fall exactly between two levels. The small offset breaks such
        # ties by rule instead of by rounding error.
        return quantum * np.floor(phases / quantum + 0.5 + 1e-9)

    @cached_property
    def _broadside(self) -> Complexes:
        """The weights that are really applied when no phase is shifted."""
        return self.analog_weights(Weighted(self.array.amplitudes[None] + 0j))

    @cached_property
    def _pointing_correction(self) -> Directions:
        """How far from the mobile to steer, in each trial, for the real peak to lie on it.

        Each iteration removes the linear trend of the remaining phase errors, which can only raise
        the gain.
        """
        slopes, sizes = self.array.phase_slopes, np.abs(self._broadside)
        correction = np.zeros((len(slopes), len(sizes)))
        lever_arms = slopes[:, None] - (slopes @ sizes.T / sizes.sum(axis=1))[..., None]
        for _ in range(_POINTING_ITERATIONS if self.errors else 0):
            terms = self._broadside * self.array.steering(joined(list(correction)))
            remaining = (terms * np.exp(-1j * np.angle(terms.sum(axis=1, keepdims=True)))).imag
            correction -= np.vecdot(lever_arms, remaining) / np.vecdot(lever_arms**2, sizes)
        return joined(list(correction))

    def _best_rounding(self, phases: Reals, sizes: Reals) -> Reals:
        """The quantised phases that give most gain.

        A common rotation of all phases changes only how they round. As it grows, the elements round
        up one after the other, so there are only as many candidates as elements.
        """
        quantum, rounded = 2 * np.pi / 2**self.phase_bits, self._quantised(phases)
        shortfall = phases - rounded
        correction = self.array.steering(self._pointing_correction)
        terms = self._broadside * correction * sizes * np.exp(-1j * shortfall)
        order = np.argsort(-shortfall, axis=-1)
        sums = np.take_along_axis(terms, order, -1).cumsum(axis=-1)
        gains = np.abs(sums[..., -1:] + (np.exp(1j * quantum) - 1) * sums)
        return rounded + quantum * (order.argsort(axis=-1) <= gains.argmax(axis=-1, keepdims=True))
