"""Noticing a loss of lock from the pilots alone, and sweeping again."""

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.directions import parts
from beamcore.physics.types import Complexes, Counts, Directions, Flags, Reals
from beamcore.theory import in_mainlobe
from beamcore.trackers.base import SteeringTracker, coarse_estimate, keeps_uncertainty
from beamcore.trackers.coarse_sweep import link_amplitude

#: Lock is lost when the pilots' mean gain falls below this share of the link's power. The
#: strongest sidelobe gives 0.05, and a pilot half-way to the first null 0.4.
_LOST_GAIN = 0.12
#: A pilot that the tracker expects this little of is searching, and says nothing about lock.
_SEARCHING = 0.1
#: A sweep ends early at a pilot with this share of the link's best, six noise powers clear.
_FOUND_GAIN, _FOUND_NOISES = 0.35, 6
#: A whole sweep has heard a path if its best beam is this many noise powers strong.
_CLEAR_NOISES = 8
#: A loss shows within this many memories of the mean. Until then, a sweep's find is in doubt.
_PROBATION = 3
#: On an echo, it looks for the lost path again after so many times a sweep's length.
_PATIENCE = 2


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


class Reacquirer:
    """Stands between a steering tracker and its pilots, and takes them over to sweep.

    A sweep spends one slot on each codebook beam, while data stays on the old estimate.
    """

    def __init__(self, tracker: SteeringTracker, gain_known: bool) -> None:
        """If the gain is known, as on the paper's channel, the link's power stays 1."""
        self._tracker, self.gain_known = tracker, gain_known
        setup = tracker.setup
        x = getattr(tracker, "x", np.zeros(setup.trials))  # it has none before its sweep
        self._link = LinkPower(setup.array, np.ones(setup.trials), x)
        self._searches = keeps_uncertainty(type(tracker))
        self._gain: Reals = np.ones(setup.trials)
        self.sweeping = np.zeros(setup.trials, bool)
        self._since_sweep: Counts = np.zeros(setup.trials, int)
        self._beam: Counts = np.zeros(setup.trials, int)
        self._heard = np.zeros((setup.trials, setup.array.elements), np.complex64)

    def start(self, pilots: Complexes) -> None:
        """Take the link's power from the start-up sweep."""
        if not self.gain_known:
            setup = self._tracker.setup
            amplitude, _ = link_amplitude(setup.front_end, pilots, setup.snr)
            self._link = LinkPower(setup.array, amplitude**2, self._tracker.x)
            self._gain = self._link.recent

    def probe(self) -> Beam:
        array, wanted = self._tracker.setup.array, self._tracker.probe()
        self._wanted = wanted
        if not isinstance(wanted, Steered):  # a plug-in's arbitrary beam says nothing about lock
            return wanted
        antennas = array.antennas if wanted.antennas is None else wanted.antennas
        rows = array.rows if wanted.rows is None else wanted.rows
        self._elements = antennas * rows
        if not self.sweeping.any():
            return wanted
        return Steered(
            np.where(self.sweeping, array.codebook[self._beam], wanted.direction),
            np.where(self.sweeping, array.antennas, antennas),
            np.where(self.sweeping, array.rows, rows),
        )

    def observe(self, y: Complexes) -> None:
        tracker, link, was_sweeping = self._tracker, self._link, self.sweeping
        array, held = tracker.setup.array, tracker.x.copy()
        tracker.observe(y)
        if not isinstance(self._wanted, Steered):
            return
        noise = 1 / tracker.setup.snr
        power = np.abs(y) ** 2 - noise
        # The weaker the pilots, the longer the average must be to tell a loss from a fade.
        memory = np.minimum(0.3, 0.02 * self._elements / noise * link.recent)
        self._since_sweep = np.where(was_sweeping, 0, self._since_sweep + 1)
        if not self.gain_known:
            expected = array.gain(self._wanted, held) / self._elements
            trusted = self._since_sweep * memory > _PROBATION
            memory = memory * (expected > _SEARCHING)
            link.hear_pilot(power / self._elements, expected, trusted * memory, held)
            if self._searches:  # its estimate may have strayed by now
                held = link.heard_at
        self._gain = self._gain + memory * (power / self._elements - self._gain)
        if was_sweeping.any():
            tracker.place(held, was_sweeping)  # those pilots were not the tracker's own
            self._continue_sweep(y, power - _FOUND_NOISES * noise)
        self._gain[was_sweeping] = link.recent[was_sweeping]
        lost = self._gain < _LOST_GAIN * link.usual_pilot(self._searches)
        overdue = link.on_echo & (self._since_sweep > _PATIENCE * array.elements)
        self.sweeping = self.sweeping | lost | overdue

    def _continue_sweep(self, y: Complexes, clear_power: Reals) -> None:
        setup, link, sweeping = self._tracker.setup, self._link, self.sweeping
        elements = setup.array.elements
        self._heard[sweeping, self._beam[sweeping]] = y[sweeping]
        found = sweeping & (clear_power > _FOUND_GAIN * elements * link.best)
        finished = sweeping & (self._beam == elements - 1)
        direction = setup.array.codebook[self._beam]
        link.recover(found, direction)
        if (unclear := finished & ~found).any():
            direction[unclear] = coarse_estimate(setup, self._heard[unclear])
            if not self.gain_known:
                best = (np.abs(self._heard) ** 2).max(axis=1)
                heard = np.where(best * setup.snr > _CLEAR_NOISES, best / elements, 0)
                link.hear_sweep(unclear, heard, direction)
        self._tracker.place(direction, found | finished)
        self.sweeping = sweeping & ~found & ~finished
        self._beam = np.where(self.sweeping, self._beam + 1, 0)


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
