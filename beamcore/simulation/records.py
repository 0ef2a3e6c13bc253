"""The record of one slot. Its metrics are worked out only when they are read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamcore import theory
from beamcore.physics.beams import Beam
from beamcore.physics.directions import azimuth_deg, elevation_deg, error_deg
from beamcore.physics.dtypes import Complexes, Directions, Flags, PerTrial, Reals
from beamcore.simulation.beliefs import Particles, equally_likely, in_cells
from beamcore.simulation.measured import MeasuredSweep
from beamcore.simulation.wavefront import Interval, Wavefront

_BELIEF_CELLS, _GUESSES = 256, 128


@dataclass(frozen=True, eq=False)
class Pilot:
    """A pilot's beam, and the y that came back through it."""

    beam: Beam
    y: Complexes


@dataclass(frozen=True, eq=False)
class Reading:
    """One tracker at the end of a slot, set against the truth. Arrays have one entry a trial."""

    _estimate: Directions | None
    data_beam: Beam
    #: This slot's pilot. There is none straight after a sweep.
    pilot: Pilot | None
    #: The step aₙ, if the tracker took one.
    step: PerTrial | None
    #: The standard deviation of each part of x̂, if the tracker keeps one.
    uncertainty: Directions | None
    _channel_estimate: Complexes | None
    _wavefront: Wavefront
    _snr: PerTrial
    _particles: Particles | None = None
    #: Where the mobile moves on while the data beam is held, rate and loss are means over that.
    _interval: Interval | None = None

    @cached_property
    def estimate(self) -> Directions:
        """x̂, the estimate of sin θ, or on a rectangle of u + jv."""
        if self._estimate is None:
            return self._wavefront.array.peak(self.data_beam)
        return self._estimate

    @cached_property
    def belief(self) -> Reals | None:
        """The chance of x, or u, being in each of K equal cells of [−1, 1], if it keeps one."""
        size = max(_BELIEF_CELLS, 4 * self._wavefront.array.antennas)
        return None if self._particles is None else in_cells(self._particles, size)

    @cached_property
    def guesses(self) -> Directions | None:
        """The same belief as equally likely directions, of shape (trials, guesses)."""
        return None if self._particles is None else equally_likely(self._particles, _GUESSES)

    @property
    def estimate_deg(self) -> Reals:
        """θ̂, or on a rectangle the azimuth."""
        return azimuth_deg(self.estimate)

    @property
    def estimate_elevation_deg(self) -> Reals:
        """A line sees none, and gives zero."""
        return elevation_deg(self.estimate)

    @property
    def miss(self) -> Directions:
        """x̂ − x."""
        return self.estimate - self._wavefront.x

    @property
    def error_deg(self) -> Reals:
        """θ̂ − θ, or on a rectangle the angle between the estimate and the mobile."""
        return error_deg(self.estimate, self._wavefront.x)

    @property
    def azimuth_error_deg(self) -> Reals:
        return self.estimate_deg - azimuth_deg(self._wavefront.x)

    @property
    def elevation_error_deg(self) -> Reals:
        return self.estimate_elevation_deg - elevation_deg(self._wavefront.x)

    @cached_property
    def rate(self) -> Reals:
        """log₂(1 + ρ|wᴴh|²) in bit/s/Hz, through the beam that this slot's pilot updated."""
        return (self._interval or self._wavefront).rate(self.data_beam, self._snr)

    @cached_property
    def loss_db(self) -> Reals:
        """What the data beam loses against a perfect one, or the best of a measured sweep."""
        return (self._interval or self._wavefront).loss_db(self.data_beam)

    @property
    def mse_h(self) -> Reals:
        """‖a(x̂) − a(x)‖², or ‖ĥ − h‖² for a tracker that estimates the whole channel."""
        if self._channel_estimate is None:
            return self._wavefront.array.steering_error(self.estimate, self._wavefront.x)
        return (np.abs(self._channel_estimate - self._wavefront.vector) ** 2).sum(axis=1)

    @property
    def locked(self) -> Flags:
        """Whether x̂ lies in the full array's mainlobe, with the mobile in front."""
        wavefront = self._wavefront
        aimed = theory.in_mainlobe(wavefront.array, self.estimate, wavefront.x)
        return aimed if wavefront.behind is False else aimed & np.logical_not(wavefront.behind)


@dataclass(frozen=True, eq=False)
class Slot:
    """The truth and every tracker's reading at the end of slot `number`."""

    number: int
    trackers: dict[str, Reading]
    wavefront: Wavefront
    _snr: PerTrial = np.nan
    #: The channel until the next pilot, where the mobile moves on meanwhile.
    interval: Interval | None = None

    @property
    def x(self) -> Directions:
        """The true sin θ, or on a rectangle u + jv."""
        return self.wavefront.x

    @property
    def true_deg(self) -> Reals:
        """θ, or on a rectangle the azimuth."""
        return azimuth_deg(self.x)

    @property
    def true_elevation_deg(self) -> Reals:
        """A line sees none, and gives zero."""
        return elevation_deg(self.x)

    @property
    def measured(self) -> MeasuredSweep | None:
        """The sweep that this slot replays, if it is a measured one."""
        return self.wavefront if isinstance(self.wavefront, MeasuredSweep) else None

    @property
    def perfect_rate(self) -> Reals:
        """The rate of a perfect beam on this slot's channel, in bit/s/Hz."""
        return (self.interval or self.wavefront).perfect_rate(self._snr)
