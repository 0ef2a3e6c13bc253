"""Hybrid beamforming: the outputs of several RF chains, an interferer, and their MVDR mix.

Chain k gives yₖ = wₖᴴh/‖wₖ‖ + zₖ/√ρ, where wₖ are the weights of its subarray. If b is the
interferer's response at the chains, the noise and the interference have the covariance R/ρ, with
R = I + bbᴴ. The receiver is taken to know R.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from beamcore.physics.beams import Steered, Weighted
from beamcore.physics.subarrays import Subarrays
from beamcore.physics.types import Complexes, Directions, PerTrial, Reals


class Paths(Protocol):
    """A channel h = Σ gₚ·a(xₚ), both path by path and as a vector. `ChannelState` is one."""

    @property
    def sines(self) -> Directions: ...

    @property
    def gains(self) -> Complexes | None: ...

    @property
    def vector(self) -> Complexes: ...


@dataclass(frozen=True)
class Interferer:
    """A transmitter of Gaussian symbols, with its linear `power` over the noise at each antenna."""

    direction: complex
    power: float


@dataclass(frozen=True, eq=False)
class ChainOutputs:
    """One pilot as all K RF chains receive it, with what is known of its noise and interference."""

    #: The complex outputs, of shape (trials, K). Chains are numbered row by row.
    y: Complexes
    _interference: Complexes | None
    _snr: PerTrial

    @property
    def covariance(self) -> Complexes:
        """That of the noise and the interference in `y`, of shape (trials, K, K)."""
        b = np.zeros_like(self.y) if self._interference is None else self._interference
        relative = np.eye(self.y.shape[1]) + b[:, :, None] * b[:, None].conj()
        return relative / np.reshape(self._snr, (-1, 1, 1))

    def whitened(self, vectors: Complexes) -> Complexes:
        """Vectors of shape (trials, …, K), multiplied by the covariance to the power −½.

        After this, the noise and the interference are white, with variance 1. It costs O(K) for
        each vector, and one row of vectors may stand for all trials.
        """
        between = range(1, vectors.ndim - 1)
        scaled = vectors * np.expand_dims(np.sqrt(self._snr).reshape(-1, 1), tuple(between))
        if self._interference is None:
            return scaled
        return _times_power_of_r(scaled, np.expand_dims(self._interference, tuple(between)), -0.5)

    def matched(self, responses: Complexes) -> tuple[Reals, Reals]:
        """The best mix towards each of some responses g, of shape (beams, K), with covariance C.

        It gives the power in each mix over its noise, |gᴴC⁻¹y|²/(gᴴC⁻¹g), and the SINR of a source
        with that response, gᴴC⁻¹g. Both have the shape (trials, beams).
        """
        gains, b = np.vecdot(responses, responses).real, self._interference
        if b is not None:
            lost = np.abs(np.vecdot(responses, b[:, None])) ** 2
            gains = gains - lost / (1 + np.vecdot(b, b).real[:, None])
        sinrs = np.reshape(self._snr, (-1, 1)) * np.maximum(gains, 1e-30)
        mixes = np.vecdot(responses, self.whitened(self.whitened(self.y))[:, None])
        return np.abs(mixes) ** 2 / sinrs, np.broadcast_to(sinrs, mixes.shape)


@dataclass(frozen=True, eq=False)
class HybridBeam:
    """A beam's phase shifters, the chains behind them, and the mix of the chains.

    The mix is R⁻¹n with norm 1, where nₖ = ‖wₖ‖. Without an interferer it is n, which gives exactly
    the beam that one chain would form, taper included.
    """

    subarrays: Subarrays
    #: A beam that has the closed form, or else each chain's real weights, scaled to the norm 1.
    analog: Steered | Weighted
    #: n, which is zero for an auxiliary subarray.
    norms: Reals
    interferer: Interferer | None

    def responses(self, x: Directions) -> Complexes:
        """Each chain's response to the direction x, on a new last axis."""
        if isinstance(self.analog, Steered):
            return self.subarrays.responses(self.analog, x)
        return self._summed(self.subarrays.array.steering(x))

    def outputs(self, paths: Paths) -> Complexes:
        """What each chain receives of a channel, before noise and interference."""
        if not isinstance(self.analog, Steered):
            return self._summed(paths.vector)
        if paths.gains is None:
            return self.responses(paths.sines[0])
        return (paths.gains[..., None] * self.responses(paths.sines)).sum(axis=0)

    @cached_property
    def mix(self) -> Complexes:
        b = self.interference
        mix = self.norms + 0j if b is None else _times_power_of_r(self.norms, b, -1)
        return mix / np.linalg.norm(mix, axis=-1, keepdims=True)

    @property
    def weights(self) -> Complexes:
        """The mix as one beam on all elements, with ‖w‖ = 1. It needs explicit weights."""
        assert isinstance(self.analog, Weighted)
        return self.analog.weights * self.mix[..., self.subarrays.of_elements]

    def response(self, paths: Paths) -> Complexes:
        """What the mix receives of a channel."""
        return np.vecdot(self.mix, self.outputs(paths))

    @cached_property
    def noise_rise(self) -> Reals:
        """(I + N)/N after the mix, at the carrier."""
        return self._rise_from(self.interference)

    def noise_rise_at(self, frequency: PerTrial) -> Reals:
        """The same at f/f꜀. The mix is made for the carrier, so nulls squint."""
        if not np.ndim(frequency) and frequency == 1:
            return self.noise_rise
        return self._rise_from(self._interference_at(frequency))

    @cached_property
    def pilot_scale(self) -> PerTrial:
        """Several chains know R, and scale a pilot so that it has the noise that trackers expect.

        Otherwise a beam that points straight at the interferer, which no mix can null, would
        capture a sweep.
        """
        return self.noise_rise**-0.5 if self.subarrays.count > 1 else 1.0

    def measure(
        self, paths: Paths, noise: Complexes, chain_noise: Complexes, snr: PerTrial
    ) -> ChainOutputs:
        """All outputs of one pilot.

        `chain_noise` has a white draw for each chain. Its part along the mix is replaced by
        `noise`, so that a tracker which mixes the chains itself meets the same noise as any other.
        """
        b, white = self.interference, chain_noise[:, : self.subarrays.count]
        along = self.mix if b is None else _times_power_of_r(self.mix, b, 0.5)
        along = along / np.linalg.norm(along, axis=-1, keepdims=True)
        white = white + along * (noise - np.vecdot(along, white))[:, None]
        disturbance = white if b is None else _times_power_of_r(white, b, 0.5)
        return ChainOutputs(self.outputs(paths) + disturbance, b, snr)

    @cached_property
    def interference(self) -> Complexes | None:
        """b at the carrier."""
        return self._interference_at(1.0)

    def _interference_at(self, frequency: PerTrial) -> Complexes | None:
        if not (source := self.interferer):
            return None
        return source.power**0.5 * self.responses(np.asarray(source.direction * frequency))

    def _rise_from(self, b: Complexes | None) -> Reals:
        return np.ones(()) if b is None else 1 + np.abs(np.vecdot(self.mix, b)) ** 2

    def _summed(self, channels: Complexes) -> Complexes:
        weights = self.subarrays.array.weights(self.analog)
        return self.subarrays.sums(weights.conj() * channels)


def _times_power_of_r(vectors: Reals | Complexes, b: Complexes, exponent: float) -> Complexes:
    """(I + bbᴴ) to a power, times each vector. It scales only the part that lies along b."""
    power = np.vecdot(b, b).real + 1e-300
    scale = np.expm1(exponent * np.log1p(power)) / power
    return vectors + b * (scale * np.vecdot(b, vectors))[..., None]
