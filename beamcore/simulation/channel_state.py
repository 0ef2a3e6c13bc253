"""What a beam receives from the channel: at one instant, and while the beam is held."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam
from beamcore.physics.directions import parts
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.hybrid import ChainOutputs
from beamcore.physics.types import Complexes, Directions, Flags, PerTrial, Reals

_VALUES_AT_A_TIME, _WEIGHTS_AT_A_TIME = 2**14, 2**18
_SILENCE = 1e-32


@dataclass(frozen=True, eq=False)
class Pilot:
    """A pilot's beam, and the received y, of shape (trials,)."""

    beam: Beam
    y: Complexes
    #: The outputs of all RF chains, if the tracker takes them.
    chains: ChainOutputs | None = None


@dataclass(frozen=True, eq=False)
class ChannelState:
    """The channel in one slot: h = Σ gₚ·a(xₚ).

    `sines` and `gains` have shape (paths, batch), with the direct path first. Without gains it is
    the paper's ideal channel: one path, with its gain and phase divided out.
    """

    front_end: FrontEnd
    sines: Directions
    gains: Complexes | None = None
    #: Whether the mobile is behind the array, where no beam can hold it.
    behind: Flags | bool = False
    #: f/f꜀, for a channel that is not at the carrier. `sines` already holds that factor.
    frequency: PerTrial = field(default=1.0, kw_only=True)
    #: The latest beam with its effective gain, which its rate and its loss both need.
    _latest: dict[Beam, Reals] = field(default_factory=dict, init=False, repr=False)

    @property
    def array(self) -> AntennaArray:
        return self.front_end.array

    @property
    def x(self) -> Directions:
        """The mobile's direction."""
        return self.sines[0]

    @cached_property
    def per_axis(self) -> tuple["ChannelState", ...]:
        """The channel of the first row and, on a planar array, that of the first column."""
        lines = zip(self.front_end.lines, parts(self.sines), strict=True)
        return tuple(ChannelState(line, sines, self.gains) for line, sines in lines)

    @cached_property
    def vector(self) -> Complexes:
        """h, of shape (batch, elements)."""
        if self.gains is None:
            return self.array.steering(self.x)
        return (self.gains[..., None] * self.array.steering(self.sines)).sum(axis=0)

    def measure(self, beam: Beam, noise: Complexes, out: Complexes | None = None) -> Pilot:
        """A pilot through a beam: y = wᴴh + noise. `out` is an array to hold y.

        An interferer's symbols are Gaussian too, so what is left of them only adds to the noise.
        """
        if self.front_end.interferer:
            hybrid = self.front_end.hybrid(beam)
            signal = (hybrid.pilot_scale * hybrid.response(self)).astype(np.complex64)
            noise = (hybrid.pilot_scale * hybrid.noise_rise**0.5 * noise).astype(np.complex64)
        else:
            signal = self.receive(beam)
        return Pilot(beam, np.add(signal, noise, out=out))

    def measure_chains(
        self, beam: Beam, noise: Complexes, chain_noise: Complexes, snr: PerTrial
    ) -> Pilot:
        """The same pilot, with the output of each chain."""
        hybrid = self.front_end.hybrid(beam)
        chains = hybrid.measure(self, noise, chain_noise, snr)
        return Pilot(beam, hybrid.pilot_scale * np.vecdot(hybrid.mix, chains.y), chains)

    def receive(self, beam: Beam) -> Complexes:
        """wᴴh: what the beam receives, before noise."""
        return self.front_end.response(beam, self)

    def gain(self, beam: Beam) -> Reals:
        """|wᴴh|²."""
        return self.front_end.gain(beam, self)

    def effective_gain(self, beam: Beam) -> Reals:
        """SINR/ρ: the gain, divided by the rise in the noise that an interferer causes."""
        if (gain := self._latest.get(beam)) is None:
            self._latest.clear()
            gain = self._latest[beam] = self._effective_gain(beam)
        return gain

    def _effective_gain(self, beam: Beam) -> Reals:
        if not self.front_end.interferer:
            return self.gain(beam)
        hybrid = self.front_end.hybrid(beam)
        return np.abs(hybrid.response(self)) ** 2 / hybrid.noise_rise_at(self.frequency)

    def sinr_db(self, beam: Beam, snr: PerTrial) -> Reals:
        """The signal over the interference and the noise, at the carrier."""
        return 10 * np.log10(np.maximum(snr * self.effective_gain(beam), _SILENCE))

    @cached_property
    def perfect_beam(self) -> Beam:
        return self.front_end.perfect_beam(self)

    @cached_property
    def perfect_gain(self) -> Reals:
        """The effective gain of a perfect beam. On lossless hardware it is (Σ|hₘ|)²/MN."""
        if not self.front_end.is_lossless or self.front_end.interferer:
            return self.effective_gain(self.perfect_beam)
        if self.gains is None:
            return np.full(self.x.shape, float(self.array.elements))
        if len(self.gains) == 1:
            return self.array.elements * np.abs(self.gains[0]) ** 2
        return np.abs(self.vector).sum(axis=-1) ** 2 / self.array.elements

    def rate(self, beam: Beam, snr: PerTrial) -> Reals:
        """log₂(1 + SINR), in bit/s/Hz. With a band, it is the mean over the band."""
        if not self.front_end.band:
            return _rate(self.effective_gain(beam), snr)
        rates = (_rate(part.effective_gain(beam), snr).sum(axis=0) for part in self._across_band())
        return reduce(np.add, rates) / len(self.front_end.frequencies)

    def perfect_rate(self, snr: PerTrial) -> Reals:
        if self.front_end.band:
            return self.rate(self.perfect_beam, snr)
        return _rate(self.perfect_gain, snr)

    def _across_band(self) -> Iterator["ChannelState"]:
        """The channel at some frequencies at a time, along a new axis after the paths'.

        At frequency f, a path from x has the phases of one from x·f/f꜀ at the carrier. The
        paths keep their phases in the middle of the array, so that none is delayed against another.
        """
        frequencies = self.front_end.frequencies.reshape(-1, *[1] * self.x.ndim)
        size = max(_WEIGHTS_AT_A_TIME // (self.sines.size * self.array.elements), 1)
        for first in range(0, len(frequencies), size):
            some = frequencies[first : first + size]
            sines = self.sines[:, None] * some
            gains = None if self.gains is None else self.gains[:, None]
            if gains is not None and len(gains) > 1:
                gains = gains * np.exp(1j * self.array.middle_phase(self.sines[:, None] - sines))
            yield ChannelState(self.front_end, sines, gains, frequency=some)

    def loss_db(self, beam: Beam) -> Reals:
        """What a beam loses against a perfect one, at the carrier."""
        perfect, own = self.perfect_gain, self.effective_gain(beam)
        return 10 * np.log10(np.maximum(perfect, _SILENCE) / np.maximum(own, _SILENCE))


@dataclass(frozen=True, eq=False)
class Interval:
    """The channel from one pilot to the next. Its rates and losses are means over time.

    A beam is held while the mobile moves on. The perfect beam follows it throughout.
    """

    front_end: FrontEnd
    #: As in a `ChannelState`, but of shape (paths, instants, batch). Trials may share one column.
    sines: Directions
    gains: Complexes | None
    #: The share of the time that each instant stands for, of shape (instants, batch).
    shares: Reals
    #: The factor on the power of all paths at all instants, in each trial.
    fading: Reals

    def rate(self, beam: Beam, snr: PerTrial) -> Reals:
        return self._mean(lambda instants: instants.rate(beam, snr * self.fading))

    def perfect_rate(self, snr: PerTrial) -> Reals:
        return self._mean(lambda instants: instants.perfect_rate(snr * self.fading))

    def loss_db(self, beam: Beam) -> Reals:
        return self._mean(lambda instants: instants.loss_db(beam))

    def sinr_db(self, beam: Beam, snr: PerTrial) -> Reals:
        return self._mean(lambda instants: instants.sinr_db(beam, snr * self.fading))

    def _mean(self, figure: Callable[[ChannelState], Reals]) -> Reals:
        total, size = np.zeros(len(self.fading)), max(_VALUES_AT_A_TIME // len(self.fading), 1)
        for first in range(0, len(self.shares), size):
            some = slice(first, first + size)
            gains = None if self.gains is None else self.gains[:, some]
            values = figure(ChannelState(self.front_end, self.sines[:, some], gains))
            total += (self.shares[some] * values).sum(axis=0)
        return total


def _rate(gain: Reals, snr: PerTrial) -> Reals:
    return np.log2(1 + snr * gain.astype(float))
