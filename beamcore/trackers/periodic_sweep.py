"""A periodic beam sweep with power reports, as a simplified model of 5G beam management."""

import math

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.types import Complexes, Reals
from beamcore.trackers.base import Tracker

#: The weight of a new report in a beam's smoothed power.
_SMOOTHING = 0.7
#: A report replaces the smoothed power if their amplitudes differ by this many times the RMS noise.
_CHANGE_THRESHOLD = 2.0
#: The penalty on a report's age, in dB per round of the codebook.
_AGEING_DB = 2.0
#: The penalty is higher on measured sweeps, where no noise is added to a new report.
_MEASURED_AGEING_DB = 12.0
#: The step from one pilot to the next, as a fraction of the codebook. Its multiples spread evenly.
_STRIDE = 0.38


class PeriodicSweep(Tracker):
    """Measure the codebook in turn, round each power to 1 dB, smooth it, and use the best beam.

    The rounding is a simplification: 5G reports only the best beam in steps of 1 dB, and the other
    beams in steps of 2 dB. The standard leaves the rest open. Here the beams are interleaved, so
    that those near the mobile are measured at even intervals. Only changes that noise could explain
    are smoothed, and a newer report is preferred to an older one of similar power. If a measured
    codebook has many beams per mainlobe, only a subset is used.
    """

    name, label, origin, order = "periodic-sweep", "Periodic sweep", "ours", 10
    needs_phase = False
    cost, cost_per_antenna = 2, 0.1

    def start(self, pilots: Complexes) -> None:
        step = min(self.setup.array.beam_stride, pilots.shape[1])
        self._directions = self.setup.array.codebook[step // 2 :: step]
        self._smoothed_db = _report_db(pilots[:, step // 2 :: step])
        beams = len(self._directions)
        self._ages = np.zeros(beams)  # in rounds
        self._stride = next(
            k for k in range(round(_STRIDE * beams), beams + 2) if math.gcd(k, beams) == 1
        )
        self._beam = 0

    def probe(self) -> Steered:
        return Steered(np.full(self.setup.trials, self._directions[self._beam]))

    def observe(self, y: Complexes) -> None:
        old, new = self._smoothed_db[:, self._beam], _report_db(y)
        change = np.abs(10 ** (new / 20) - 10 ** (old / 20))
        old += np.where(change > _CHANGE_THRESHOLD / np.sqrt(self.setup.snr), 1, _SMOOTHING) * (
            new - old
        )
        self._ages += 1 / len(self._ages)
        self._ages[self._beam] = 0
        self._beam = (self._beam + self._stride) % len(self._ages)

    @property
    def estimate(self) -> Reals:
        ageing_db = _AGEING_DB if self.setup.fixed_beams is None else _MEASURED_AGEING_DB
        scores = self._smoothed_db - ageing_db * self._ages
        return self._directions[scores.argmax(axis=1)]


def _report_db(y: Complexes) -> Reals:
    return np.rint(20 * np.log10(np.abs(y).astype(float) + 1e-30))
