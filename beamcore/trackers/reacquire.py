"""Noticing a loss of lock from the pilots alone, and sweeping again."""

import numpy as np

from beamcore.physics.beams import Beam, Steered
from beamcore.physics.dtypes import Complexes, Counts, Reals
from beamcore.trackers.base import SteeringTracker, coarse_estimate

#: Lock is lost when the pilots' mean gain falls below this share of their peak gain. The
#: strongest sidelobe gives 0.05, and a pilot half-way to the first null 0.4.
_LOST_GAIN = 0.12
#: A sweep ends early at a pilot with this share of the peak gain, six noise powers clear.
_FOUND_GAIN, _FOUND_NOISES = 0.35, 6


class Reacquirer:
    """Stands between a steering tracker and its pilots, and takes them over to sweep.

    A sweep spends one slot on each codebook beam, while data stays on the last estimate.
    """

    def __init__(self, tracker: SteeringTracker) -> None:
        self._tracker = tracker
        setup = tracker.setup
        self._gain: Reals = np.ones(setup.trials)
        self.sweeping = np.zeros(setup.trials, bool)
        self._beam: Counts = np.zeros(setup.trials, int)
        self._heard = np.zeros((setup.trials, setup.array.elements), np.complex64)

    def probe(self) -> Beam:
        array, wanted = self._tracker.setup.array, self._tracker.probe()
        self._aimed = isinstance(wanted, Steered)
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
        tracker, was_sweeping = self._tracker, self.sweeping
        held = tracker.x.copy()
        tracker.observe(y)
        if not self._aimed:
            return
        noise = 1 / tracker.setup.snr
        power = np.abs(y) ** 2 - noise
        # The weaker the pilots, the longer the average must be to tell a loss from a fade.
        memory = np.minimum(0.3, 0.02 * self._elements / noise)
        self._gain = self._gain + memory * (power / self._elements - self._gain)
        if was_sweeping.any():
            tracker.place(held, was_sweeping)  # those pilots were not the tracker's own
            self._continue_sweep(y, power - _FOUND_NOISES * noise)
        self._gain[was_sweeping] = 1
        self.sweeping = self.sweeping | (self._gain < _LOST_GAIN)

    def _continue_sweep(self, y: Complexes, clear_power: Reals) -> None:
        setup, sweeping = self._tracker.setup, self.sweeping
        self._heard[sweeping, self._beam[sweeping]] = y[sweeping]
        found = sweeping & (clear_power > _FOUND_GAIN * setup.array.elements)
        finished = sweeping & (self._beam == setup.array.elements - 1)
        direction = setup.array.codebook[self._beam]
        if (unclear := finished & ~found).any():
            direction[unclear] = coarse_estimate(setup, self._heard[unclear])
        self._tracker.place(direction, found | finished)
        self.sweeping = sweeping & ~found & ~finished
        self._beam = np.where(self.sweeping, self._beam + 1, 0)
