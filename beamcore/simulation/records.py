"""The record of one slot. Its metrics are worked out only when they are read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamcore import theory
from beamcore.physics.beams import Beam
from beamcore.physics.directions import error_deg
from beamcore.physics.types import Complexes, Directions, Flags, PerTrial, Reals
from beamcore.simulation.channel_state import ChannelState, Interval, Pilot
from beamcore.simulation.measured import MeasuredSweep

_BELIEF_CELLS, _DRAWN_PARTICLES = 256, 128


Particles = tuple[Directions, Reals]

_PAIRS = 256
_SHUFFLE = np.arange(_PAIRS) * 99 % _PAIRS  # a stride that leaves no two neighbours together


@dataclass(frozen=True, eq=False)
class Reading:
    """One tracker at the end of a slot, compared with the truth.

    Each array has the shape (trials,) unless stated otherwise. Directions are sin θ, or u + jv on a
    planar array. Names that end in `_deg` or `_db` give their unit. Angles are in the
    world's frame, and directions in the array's.
    """

    _estimate: Directions | None
    data_beam: Beam
    #: This slot's pilot. There is none straight after a sweep.
    pilot: Pilot | None
    #: The step aₙ, if the tracker took one.
    step: PerTrial | None
    #: The standard deviation of each part of x̂, if the tracker keeps one.
    uncertainty: Directions | None
    _channel_estimate: Complexes | None
    _channel_state: ChannelState
    _snr: PerTrial
    _particles: Particles | None = None
    #: Where the mobile moves on while the data beam is held, rate and loss are means over that.
    _interval: Interval | None = None

    @cached_property
    def estimate(self) -> Directions:
        """x̂, the estimate of sin θ or, on a planar array, of u + jv."""
        if self._estimate is None:
            return self._channel_state.array.peak(self.data_beam)
        return self._estimate

    @cached_property
    def belief(self) -> Reals | None:
        """The probability of x, or u, in each of K equal cells of [−1, 1], with shape (trials, K).

        It is None for a tracker that keeps no particles.
        """
        size = max(_BELIEF_CELLS, 4 * self._channel_state.array.antennas)
        return None if self._particles is None else _in_cells(self._particles, size)

    @cached_property
    def guesses(self) -> Directions | None:
        """The belief as equally weighted particles, with shape (trials, 128), or None."""
        return (
            None if self._particles is None else _equally_likely(self._particles, _DRAWN_PARTICLES)
        )

    @property
    def estimate_deg(self) -> Reals:
        """θ̂ or, on a planar array, the estimate's azimuth."""
        return self._channel_state.array.azimuth_deg(self.estimate)

    @property
    def estimate_elevation_deg(self) -> Reals:
        """The estimate's elevation. It is zero on a linear array."""
        return self._channel_state.array.elevation_deg(self.estimate)

    @property
    def miss(self) -> Directions:
        """The estimation error x̂ − x."""
        return self.estimate - self._channel_state.x

    @property
    def error_deg(self) -> Reals:
        """θ̂ − θ or, on a planar array, the unsigned angle between the estimate and the mobile."""
        return error_deg(self.estimate, self._channel_state.x)

    @property
    def azimuth_error_deg(self) -> Reals:
        """The estimate's azimuth less the mobile's."""
        return self.estimate_deg - self._channel_state.array.azimuth_deg(self._channel_state.x)

    @property
    def elevation_error_deg(self) -> Reals:
        """The estimate's elevation less the mobile's."""
        state = self._channel_state
        return self.estimate_elevation_deg - state.array.elevation_deg(state.x)

    @cached_property
    def rate(self) -> Reals:
        """log₂(1 + SINR) in bit/s/Hz, through the beam that this slot's pilot updated."""
        return (self._interval or self._channel_state).rate(self.data_beam, self._snr)

    @property
    def rate_mbps(self) -> Reals:
        """The same in Mbit/s. It is NaN without a bandwidth."""
        band = self._channel_state.front_end.band
        return self.rate * (band.bandwidth_mhz if band else np.nan)

    @cached_property
    def sinr_db(self) -> Reals:
        """The data's signal over its interference and noise, at the carrier."""
        return (self._interval or self._channel_state).sinr_db(self.data_beam, self._snr)

    @cached_property
    def loss_db(self) -> Reals:
        """What the data beam loses against a perfect one, or the best of a measured sweep."""
        return (self._interval or self._channel_state).loss_db(self.data_beam)

    @property
    def mse_h(self) -> Reals:
        """‖a(x̂) − a(x)‖², or ‖ĥ − h‖² for a tracker that estimates the whole channel."""
        if self._channel_estimate is None:
            return self._channel_state.array.steering_error(self.estimate, self._channel_state.x)
        return (np.abs(self._channel_estimate - self._channel_state.vector) ** 2).sum(axis=1)

    @property
    def locked(self) -> Flags:
        """Whether x̂ lies in the full array's mainlobe, with the mobile in front."""
        channel_state = self._channel_state
        aimed = theory.in_mainlobe(channel_state.array, self.estimate, channel_state.x)
        return (
            aimed if channel_state.behind is False else aimed & np.logical_not(channel_state.behind)
        )


@dataclass(frozen=True, eq=False)
class Slot:
    """The truth at the end of slot `number`, and each tracker's `Reading` by its name.

    Each array has the shape (trials,).
    """

    number: int
    trackers: dict[str, Reading]
    channel_state: ChannelState
    _snr: PerTrial = np.nan
    #: The channel until the next pilot, where the mobile moves on meanwhile.
    interval: Interval | None = None

    @property
    def x(self) -> Directions:
        """The true sin θ or, on a planar array, u + jv."""
        return self.channel_state.x

    @property
    def true_deg(self) -> Reals:
        """The true θ or, on a planar array, the azimuth."""
        return self.channel_state.array.azimuth_deg(self.x)

    @property
    def true_elevation_deg(self) -> Reals:
        """The true elevation. It is zero on a linear array."""
        return self.channel_state.array.elevation_deg(self.x)

    @property
    def measured(self) -> MeasuredSweep | None:
        """The sweep that this slot replays, if it is a measured one."""
        return self.channel_state if isinstance(self.channel_state, MeasuredSweep) else None

    @property
    def perfect_rate(self) -> Reals:
        """The rate of a perfect beam on this slot's channel, in bit/s/Hz."""
        return (self.interval or self.channel_state).perfect_rate(self._snr)


def _in_cells(particles: Particles, size: int) -> Reals:
    """The probability of u in each of `size` equal cells of [−1, 1]."""
    sines, weights = particles
    trials = len(sines)
    cells = ((sines.real + 1) * (size / 2)).clip(0, size - 1).astype(int)
    cells += size * np.arange(trials)[:, None]
    mass = np.bincount(cells.ravel(), weights.ravel(), trials * size).reshape(trials, size)
    return mass / mass.sum(axis=1, keepdims=True)


def _equally_likely(particles: Particles, count: int) -> Directions:
    """`count` particles in each trial, resampled in proportion to their weights."""
    sines, weights = particles
    totals, trials = weights.cumsum(axis=1, dtype=float), np.arange(len(sines))[:, None]
    edges = totals / totals[:, -1:] + trials
    return sines.take(edges.ravel().searchsorted((np.arange(count) + 0.5) / count + trials))


def paired(across: Particles, up: Particles) -> Particles:
    """One belief in u + jv, from independent ones in u and in v."""
    pairs = _equally_likely(across, _PAIRS) + 1j * _equally_likely(up, _PAIRS)[:, _SHUFFLE]
    return pairs, np.full(pairs.shape, 1 / _PAIRS)
