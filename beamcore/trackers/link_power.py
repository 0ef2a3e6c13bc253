"""The power that a link has lately had, as its pilots and sweeps show it."""

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.directions import parts
from beamcore.physics.dtypes import Counts, Directions, Flags, Reals
from beamcore.theory import in_mainlobe

#: The weight of a pilot in the link's power, and how much of its best a slot keeps.
_MEMORY, _BEST_KEPT = 0.03, 0.999
#: A lag or a weak echo moves the pilots' power by up to this much, so that counts as no change.
_STEADY = 0.3
#: Pilots off the peak are judged by less, but by no less than this, or a sidelobe would pass.
_LEAST_EXPECTED = 0.5
#: The gain half-way to the first null. On a steady link, pilots nearer in count as on the peak.
_ON_THE_FLANK = 0.4
#: Two sweeps in a row agree if their powers are within this ratio.
_AGREEMENT = 4
#: A path is another one if it is this many mainlobes from where the link was last heard, and
#: further than a mobile goes meanwhile at this speed, in x a slot.
_ELSEWHERE, _SPEED = 2, 0.01
#: Below this share of the link's best, such a path is only a stopgap.
_STOPGAP = 0.35


class LinkPower:
    """Arrays with one entry a trial. A power of 1 is that of the stated SNR."""

    def __init__(self, array: AntennaArray, power: Reals, x: Directions) -> None:
        self._array = array
        self._recent = self._best = power
        #: The mean gain that the tracker expects of its pilots.
        self._expected: Reals = np.ones(len(power))
        self._changed_path: Flags = np.zeros(len(power), bool)
        self._last_sweep: Reals = np.zeros(len(power))
        #: The estimate when the link was last heard well.
        self.heard_at = x
        self._slots_since: Counts = np.zeros(len(power), int)

    @property
    def recent(self) -> Reals:
        return _nominal_if_near(self._recent)

    @property
    def best(self) -> Reals:
        return _nominal_if_near(self._best)

    def usual_pilot(self, searches: bool) -> Reals:
        """The gain to judge pilots by. Those of a tracker that `searches` by itself vary more."""
        recent = self.recent
        expected = self._expected / np.where((recent == 1) & (not searches), _ON_THE_FLANK, 1)
        return recent * expected.clip(_LEAST_EXPECTED, 1)

    @property
    def on_echo(self) -> Flags:
        """Whether it has settled for a weak path elsewhere, so the strong one may come back."""
        return self._changed_path & (self._recent < _STOPGAP * self._best)

    def hear_pilot(self, gain: Reals, expected: Reals, memory: Reals, x: Directions) -> None:
        """Follow a slow change. `memory` is its weight in the mean that tells a loss, or zero."""
        self._slots_since = self._slots_since + 1
        self._note((memory > 0) & (gain > expected * self._recent / 2), x)
        self._expected = self._expected + memory * (expected - self._expected)
        surplus = (gain - expected * self._recent) / np.maximum(self._expected, _ON_THE_FLANK)
        change = np.minimum(_MEMORY, memory / 4) * surplus
        self._recent = np.maximum(self._recent + change, self._recent / 2)
        self._best = np.maximum(self._recent, _BEST_KEPT * self._best)
        self._changed_path = np.where(memory > 0, self.on_echo, self._changed_path)

    def recover(self, found: Flags, x: Directions) -> None:
        """A sweep has met the link at x, at about its best."""
        self._note(found, x)
        self._recent = np.where(found, self._best, self._recent)
        self._last_sweep = np.where(found, 0, self._last_sweep)

    def hear_sweep(self, swept: Flags, power: Reals, x: Directions) -> None:
        """A whole sweep has found only this power at x, or zero for noise alone.

        One sweep can miss a fast mobile, or the end of a blockage. So unless the path is where it
        was, two must agree.
        """
        pair, heard = np.array([power, self._last_sweep]), swept & (power > 0)
        in_place = in_mainlobe(self._array, x, self.heard_at)
        agreed = pair.max(axis=0) < _AGREEMENT * pair.min(axis=0)
        self._recent = np.where(heard & (in_place | agreed), power, self._recent)
        self._last_sweep = np.where(swept, power, self._last_sweep)
        axes = zip(parts(x - self.heard_at), self._array.lines, strict=True)
        jump = np.max([np.abs(part) - _ELSEWHERE * line.mainlobe for part, line in axes], axis=0)
        self._changed_path = self._changed_path | (heard & (jump > _SPEED * self._slots_since))
        self._note(heard, x)

    def _note(self, heard: Flags, x: Directions) -> None:
        self.heard_at = np.where(heard, x, self.heard_at)
        self._slots_since = np.where(heard, 0, self._slots_since)


def _nominal_if_near(power: Reals) -> Reals:
    return np.where(np.abs(power - 1) < _STEADY, 1, power)
