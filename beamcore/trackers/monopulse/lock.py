"""Whether the monopulse tracker still holds the mobile, and where it searches if not.

The phase step repeats at each grating lobe of the subarrays, where their own patterns have nulls.
So only the missing power shows a slip. Powers are linear, and 1 gives the stated SNR.
"""

from typing import NamedTuple

import numpy as np

from beamcore.physics.types import Counts, Flags, PerTrial, Reals

#: The probability in each slot that lock ends, and that the mobile is then blocked, not elsewhere.
_P_LOSS, _P_BLOCKED = 0.015, 0.3
#: The pilots search while lock is less likely than this.
_P_LOST = 0.4
#: The probability of lock after a sweep, or after the estimate was placed.
_P_START = 0.9
#: Reflections and hardware change the outputs by this part of the signal's power.
_PATTERN_ERROR = 0.02
#: The variance of the amplitude from one pilot to the next, relative to its square.
_FADING = 0.05
#: A pilot's weight in the mean power, while the mobile is followed and where it is found anew.
_POWER_RATE, _RATE_AFTER_JUMP = 0.1, 0.5
#: The least that is kept of that power in one round of a search.
_KEPT_IN_SEARCH = 0.03
#: A signal with a lower SNR in its beam would explain the noise in any direction.
_LEAST_SNR = 4
#: Below this part of its peak, the power may be a sidelobe's. One pilot in so many then searches.
_WEAK, _CHECK_INTERVAL = 0.25, 8
#: What is kept of the peak power in each slot.
_PEAK_KEPT = 0.995


class Detection(NamedTuple):
    """Each array has the shape (trials,)."""

    #: The sum beam that most likely points at the mobile.
    beam: Counts
    #: Whether the pilot has found the mobile near its prediction, or else far from it.
    followed: Flags
    jumped: Flags


class LockMonitor:
    """The mobile is either near its prediction, with the probability `p_locked`, or anywhere."""

    def __init__(self, power: Reals, search_pilots: int) -> None:
        self._power = self._peak = power
        self._search_pilots = search_pilots
        self.p_locked: Reals = np.ones(len(power))
        self.lost: Flags = np.zeros(len(power), bool)
        self._tries: Counts = np.zeros(len(power), int)
        self._slot = 0
        #: The most power in the present round of a search.
        self._strongest: Reals = np.zeros(len(power))

    def restart(self, where: Flags | bool) -> None:
        self.p_locked = np.where(where, _P_START, self.p_locked)
        self.lost = self.lost & np.logical_not(where)

    def next_pilot(self) -> Counts:
        """Which pilot of a search to send. Pilot 0 points at the prediction."""
        self._slot += 1
        weak = self._power < _WEAK * self._peak
        due = weak & (self._slot % _CHECK_INTERVAL == 0)
        self._tries = np.where(self.lost | weak, self._tries + (self.lost | due), 0)
        pilot = self._tries % self._search_pilots * (self.lost | due)
        # After a round without success, the mobile is no stronger than the best that was received.
        failed = self.lost & (self._tries % self._search_pilots == 0)
        lower = self._strongest.clip(_KEPT_IN_SEARCH * self._power, self._power)
        self._power = np.where(failed, lower, self._power)
        self._strongest = np.where(failed, 0, self._strongest)
        self._checking = ~self.lost & (pilot > 0)
        return pilot

    def detect(
        self, received: Reals, expected: Reals, full_snr: PerTrial, near: Reals, anywhere: float
    ) -> Detection:
        """Weigh a pilot by Bayes' rule. Arrays have the shape (trials, beams).

        `received` is the power in each sum beam over its noise, and `expected` is the SINR of a
        mobile of power 1 in that beam. `full_snr` is that SINR at its best. `near` and `anywhere`
        are the probabilities that the mobile is in the beam, with lock and without.
        """
        power = np.maximum(np.where(self._checking, self._peak, self._power), _LEAST_SNR / full_snr)
        floor = (1 + _PATTERN_ERROR * power * full_snr)[:, None]
        ratios = _likelihood_ratio(received / floor, power[:, None] * expected / floor)
        p = (1 - _P_LOSS) * self.p_locked
        anywhere *= 1 - _P_BLOCKED
        followed, unseen = p * np.vecdot(near, ratios), p * (1 - near.sum(axis=1)).clip(0)
        found = (1 - p) * anywhere * ratios.sum(axis=1)
        elsewhere = (1 - p) * (1 - anywhere * ratios.shape[1])
        total, jumps = followed + unseen + found + elsewhere, found > followed + unseen
        self.p_locked = np.where(jumps, found, followed + unseen) / total
        # Empty search pilots raise that probability too, but only a signal ends a search.
        self.lost = (self.p_locked < _P_LOST) | (self.lost & (total < 1))
        detection = Detection(
            ((p[:, None] * (near - anywhere) + anywhere) * ratios).argmax(axis=1),
            (followed > unseen) & ~(jumps | self.lost | self._checking),
            jumps & ~self.lost,
        )
        best = np.arange(len(received)), detection.beam
        self._learn_power(detection, (received[best] - 1) / full_snr, expected[best] / full_snr)
        self._strongest = self.lost * np.maximum(self._strongest, received.max(axis=1) / full_snr)
        return detection

    def _learn_power(self, detection: Detection, signal: Reals, beam_gain: Reals) -> None:
        """A pilot counts for less where the beam's slope or a null has weakened it."""
        power = np.where(self._checking & detection.jumped, self._peak, self._power)
        power = power + _POWER_RATE * detection.followed * (signal - beam_gain * power)
        # A fade would otherwise pass for one jump after another, each to the foot of the beam.
        self._power = power + _RATE_AFTER_JUMP * detection.jumped * (signal - power)
        self._peak = np.maximum(self._power, _PEAK_KEPT * self._peak)


def _likelihood_ratio(received: Reals, expected: Reals) -> Reals:
    """A signal of unknown phase against noise alone: Rice's density, in its Gaussian form."""
    spread = 1 + _FADING * expected
    exponent = np.minimum(received - (received**0.5 - expected**0.5) ** 2 / spread, 300)
    return np.exp(exponent) / np.sqrt(spread * (spread + 4 * np.pi * (received * expected) ** 0.5))
