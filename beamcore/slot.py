"""The record of one slot. Its metrics are worked out only when they are read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamcore import theory
from beamcore.array import Beam
from beamcore.channel import Wavefront
from beamcore.shorthand import Complexes, Flags, PerTrial, Reals
from beamcore.units import to_degrees


@dataclass(frozen=True, eq=False)
class Pilot:
    """A pilot's beam, and the y that came back through it."""

    beam: Beam
    y: Complexes


@dataclass(frozen=True, eq=False)
class Reading:
    """One tracker at the end of a slot, set against the truth. Arrays have one entry a trial."""

    _estimate: Reals | None
    data_beam: Beam
    #: This slot's pilot. There is none straight after a sweep.
    pilot: Pilot | None
    #: The step aₙ, if the tracker took one.
    step: PerTrial | None
    #: The standard deviation of x̂, if the tracker keeps one.
    uncertainty: Reals | None
    _channel_estimate: Complexes | None
    _wavefront: Wavefront
    _snr: PerTrial

    @cached_property
    def estimate(self) -> Reals:
        """x̂, the estimate of sin θ."""
        if self._estimate is None:
            return self._wavefront.array.peak(self.data_beam)
        return self._estimate

    @property
    def estimate_deg(self) -> Reals:
        return to_degrees(self.estimate)

    @property
    def error_deg(self) -> Reals:
        return self.estimate_deg - to_degrees(self._wavefront.x)

    @property
    def rate(self) -> Reals:
        """log₂(1 + ρ|wᴴh|²) in bit/s/Hz, through the beam that this slot's pilot updated."""
        return rate_through(self._wavefront, self.data_beam, self._snr)

    @property
    def mse_h(self) -> Reals:
        """‖a(x̂) − a(x)‖², or ‖ĥ − h‖² for a tracker that estimates the whole channel."""
        if self._channel_estimate is None:
            return self._wavefront.array.steering_error(self.estimate, self._wavefront.x)
        return (np.abs(self._channel_estimate - self._wavefront.vector) ** 2).sum(axis=1)

    @property
    def locked(self) -> Flags:
        """Whether x̂ lies in the full array's mainlobe."""
        return theory.in_mainlobe(self._wavefront.array, self.estimate, self._wavefront.x)


@dataclass(frozen=True, eq=False)
class Slot:
    """The truth and every tracker's reading at the end of slot `number`."""

    number: int
    trackers: dict[str, Reading]
    wavefront: Wavefront

    @property
    def x(self) -> Reals:
        """The true sin θ."""
        return self.wavefront.x

    @property
    def true_deg(self) -> Reals:
        return to_degrees(self.x)


def rate_through(wavefront: Wavefront, beam: Beam, snr: PerTrial) -> Reals:
    """The achievable rate of a data beam, in bit/s/Hz."""
    return np.log2(1 + snr * wavefront.gain(beam).astype(float))
