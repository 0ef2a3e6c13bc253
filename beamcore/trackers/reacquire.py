"""Reacquisition: detecting a loss of lock from the pilots alone, and sweeping the beams again.

`Reacquirer` compares the pilots' power with the link's power, which `_LinkPower` estimates.
Powers are linear and per element, and a power of 1 gives the stated SNR.
"""

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.directions import parts
from beamcore.physics.types import Complexes, Counts, Directions, Flags, Reals
from beamcore.theory import in_mainlobe
from beamcore.trackers.base import SteeringTracker, coarse_estimate, keeps_uncertainty
from beamcore.trackers.coarse_sweep import link_amplitude

#: Lock is lost when the pilots' mean power falls below this fraction of the expected power. The
#: strongest sidelobe gives 0.05, and a pilot half-way to the first null 0.4.
_LOST_POWER = 0.12
#: A pilot with less relative gain towards the estimate is a search, and is no evidence about lock.
_SEARCH_GAIN = 0.1
#: A sweep ends early at a pilot that exceeds this fraction of the link's peak power by this many
#: noise powers.
_FOUND_POWER, _FOUND_MARGIN = 0.35, 6
#: A complete sweep has detected a path if its best beam exceeds this linear SNR.
_DETECTION_SNR = 8
#: A loss of lock shows within this many time constants of the mean power. For so long after a
#: sweep, pilots do not update the link's power.
_CONFIRMATION_TIME = 3
#: On a reflection, the search for the lost path repeats after this many sweep lengths.
_RETRY_INTERVAL = 2


class Reacquirer:
    """A wrapper for a steering tracker, which uses the pilots for a sweep when lock is lost.

    A sweep takes one slot for each codebook beam. Meanwhile the data beam keeps the old estimate.
    """

    def __init__(self, tracker: SteeringTracker, gain_known: bool) -> None:
        """If the gain is known, as on the paper's channel, the link's power stays 1."""
        self._tracker, self.gain_known = tracker, gain_known
        setup = tracker.setup
        x = getattr(tracker, "x", np.zeros(setup.trials))  # there is no x before the start-up sweep
        self._link = _LinkPower(setup.array, np.ones(setup.trials), x)
        self._tracker_searches = keeps_uncertainty(type(tracker))
        self._mean_power: Reals = np.ones(setup.trials)
        self.sweeping = np.zeros(setup.trials, bool)
        self._since_sweep: Counts = np.zeros(setup.trials, int)
        self._beam: Counts = np.zeros(setup.trials, int)
        self._sweep_pilots = np.zeros((setup.trials, setup.array.elements), np.complex64)

    def start(self, pilots: Complexes) -> None:
        """Estimate the link's power from the start-up sweep."""
        if not self.gain_known:
            setup = self._tracker.setup
            amplitude, _ = link_amplitude(setup.front_end, pilots, setup.snr)
            self._link = _LinkPower(setup.array, amplitude**2, self._tracker.x)
            self._mean_power = self._link.recent

    def probe(self) -> Beam:
        array, wanted = self._tracker.setup.array, self._tracker.probe()
        self._wanted, self._held = wanted, self._tracker.x.copy()
        if not isinstance(wanted, Steered):  # a plug-in's arbitrary beam is no evidence about lock
            return wanted
        self._peak_gain = array.peak_gain_of(wanted)
        if not self.sweeping.any():
            return wanted
        antennas = array.antennas if wanted.antennas is None else wanted.antennas
        rows = array.rows if wanted.rows is None else wanted.rows
        return Steered(
            np.where(self.sweeping, array.codebook[self._beam], wanted.direction),
            np.where(self.sweeping, array.antennas, antennas),
            np.where(self.sweeping, array.rows, rows),
        )

    def observe(self, y: Complexes) -> None:
        """The tracker has been given this pilot already."""
        tracker, link, was_sweeping = self._tracker, self._link, self.sweeping
        array, held = tracker.setup.array, self._held
        if not isinstance(self._wanted, Steered):
            return
        noise = 1 / tracker.setup.snr
        power = np.abs(y) ** 2 - noise
        # Weaker pilots need a longer average to distinguish a loss of lock from noise.
        weight = np.minimum(0.3, 0.02 * self._peak_gain / noise * link.recent)
        self._since_sweep = np.where(was_sweeping, 0, self._since_sweep + 1)
        if not self.gain_known:
            beam_gain = array.gain(self._wanted, held) / self._peak_gain
            confirmed = self._since_sweep * weight > _CONFIRMATION_TIME
            weight = weight * (beam_gain > _SEARCH_GAIN)
            link.update_from_pilot(power / self._peak_gain, beam_gain, confirmed * weight, held)
            if self._tracker_searches:  # its search may already have moved the estimate away
                held = link.last_direction
        self._mean_power = self._mean_power + weight * (power / self._peak_gain - self._mean_power)
        if was_sweeping.any():
            tracker.place(held, was_sweeping)  # the tracker did not choose those pilots' beams
            self._continue_sweep(y, power - _FOUND_MARGIN * noise)
        self._mean_power[was_sweeping] = link.recent[was_sweeping]
        lost = self._mean_power < _LOST_POWER * link.expected_power(self._tracker_searches)
        retry = link.on_reflection & (self._since_sweep > _RETRY_INTERVAL * array.elements)
        self.sweeping = self.sweeping | lost | retry

    def _continue_sweep(self, y: Complexes, excess_power: Reals) -> None:
        setup, link, sweeping = self._tracker.setup, self._link, self.sweeping
        elements = setup.array.elements
        self._sweep_pilots[sweeping, self._beam[sweeping]] = y[sweeping]
        found = sweeping & (excess_power > _FOUND_POWER * setup.array.peak_gain * link.peak)
        finished = sweeping & (self._beam == elements - 1)
        direction = setup.array.codebook[self._beam]
        link.recover(found, direction)
        if (weak := finished & ~found).any():
            direction[weak] = coarse_estimate(setup, self._sweep_pilots[weak])
            if not self.gain_known:
                best = (np.abs(self._sweep_pilots) ** 2).max(axis=1)
                power = np.where(best * setup.snr > _DETECTION_SNR, best / setup.array.peak_gain, 0)
                link.update_from_sweep(weak, power, direction)
        self._tracker.place(direction, found | finished)
        self.sweeping = sweeping & ~found & ~finished
        self._beam = np.where(self.sweeping, self._beam + 1, 0)


#: A pilot's greatest weight in the link's power, and the decay of the peak power in a slot.
_MAX_WEIGHT, _PEAK_DECAY = 0.03, 0.999
#: A power this near to 1 counts as 1, since a lag or a weak reflection changes it by as much.
_NOMINAL_TOLERANCE = 0.3
#: The expected beam gain is at least this, or else a sidelobe would pass the test for lock.
_MIN_BEAM_GAIN = 0.5
#: The beam gain half-way to the first null. At nominal power, a higher gain counts as the peak's.
_FLANK_GAIN = 0.4
#: Two consecutive sweeps agree if their powers are within this ratio.
_AGREEMENT_RATIO = 4
#: A path is new if its distance from the last direction exceeds this many mainlobes, plus the
#: distance that a mobile has since covered at this speed, in x per slot.
_NEW_PATH_MAINLOBES, _MOBILE_SPEED = 2, 0.01
#: A new path below this fraction of the link's peak power is taken to be a reflection.
_REFLECTION_POWER = 0.35


class _LinkPower:
    """Estimates of the link's recent power and of its peak power, each of shape (trials,)."""

    def __init__(self, array: AntennaArray, power: Reals, x: Directions) -> None:
        self._array = array
        self._recent = self._peak = power
        #: The mean gain of the pilot beams towards the estimate, relative to their peak.
        self._beam_gain: Reals = np.ones(len(power))
        self._changed_path: Flags = np.zeros(len(power), bool)
        self._last_sweep_power: Reals = np.zeros(len(power))
        #: The direction in which the link was last detected.
        self.last_direction = x
        self._since_detection: Counts = np.zeros(len(power), int)

    @property
    def recent(self) -> Reals:
        return _nominal_if_near(self._recent)

    @property
    def peak(self) -> Reals:
        return _nominal_if_near(self._peak)

    @property
    def on_reflection(self) -> Flags:
        """Whether the tracker has moved to a new, weak path. The strong path may then return."""
        return self._changed_path & (self._recent < _REFLECTION_POWER * self._peak)

    def expected_power(self, tracker_searches: bool) -> Reals:
        """The pilots' mean power in lock. The pilots of a tracker that searches vary more."""
        recent = self.recent
        reference = np.where((recent == 1) & (not tracker_searches), _FLANK_GAIN, 1)
        return recent * (self._beam_gain / reference).clip(_MIN_BEAM_GAIN, 1)

    def update_from_pilot(
        self, power: Reals, beam_gain: Reals, weight: Reals, x: Directions
    ) -> None:
        """Follow a slow change. `weight` is the pilot's weight in the test for lock, or zero."""
        self._since_detection = self._since_detection + 1
        self._record_detection((weight > 0) & (power > beam_gain * self._recent / 2), x)
        self._beam_gain = self._beam_gain + weight * (beam_gain - self._beam_gain)
        innovation = (power - beam_gain * self._recent) / np.maximum(self._beam_gain, _FLANK_GAIN)
        change = np.minimum(_MAX_WEIGHT, weight / 4) * innovation
        self._recent = np.maximum(self._recent + change, self._recent / 2)
        self._peak = np.maximum(self._recent, _PEAK_DECAY * self._peak)
        self._changed_path = np.where(weight > 0, self.on_reflection, self._changed_path)

    def update_from_sweep(self, swept: Flags, power: Reals, x: Directions) -> None:
        """Record a complete sweep that found only a weak path at x. Zero power means no path.

        One sweep can miss a fast mobile, or the end of a blockage. So if the direction has
        changed, two sweeps must agree before the link's power changes.
        """
        pair, detected = np.array([power, self._last_sweep_power]), swept & (power > 0)
        in_place = in_mainlobe(self._array, x, self.last_direction)
        agreed = pair.max(axis=0) < _AGREEMENT_RATIO * pair.min(axis=0)
        self._recent = np.where(detected & (in_place | agreed), power, self._recent)
        self._last_sweep_power = np.where(swept, power, self._last_sweep_power)
        axes = zip(parts(x - self.last_direction), self._array.lines, strict=True)
        jumps = [np.abs(part) - _NEW_PATH_MAINLOBES * line.mainlobe for part, line in axes]
        new_path = np.max(jumps, axis=0) > _MOBILE_SPEED * self._since_detection
        self._changed_path = self._changed_path | (detected & new_path)
        self._record_detection(detected, x)

    def recover(self, found: Flags, x: Directions) -> None:
        """Record that a sweep has found the link at x, near its peak power."""
        self._record_detection(found, x)
        self._recent = np.where(found, self._peak, self._recent)
        self._last_sweep_power = np.where(found, 0, self._last_sweep_power)

    def _record_detection(self, detected: Flags, x: Directions) -> None:
        self.last_direction = np.where(detected, x, self.last_direction)
        self._since_detection = np.where(detected, 0, self._since_detection)


def _nominal_if_near(power: Reals) -> Reals:
    return np.where(np.abs(power - 1) < _NOMINAL_TOLERANCE, 1, power)
