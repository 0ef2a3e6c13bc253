"""Monopulse tracking: one pilot on several RF chains gives the direction, at any channel phase."""

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.directions import joined, parts
from beamcore.physics.hybrid import ChainOutputs
from beamcore.physics.types import Complexes, Directions, Flags, Reals
from beamcore.theory import in_mainlobe
from beamcore.trackers.base import SteeringTracker
from beamcore.trackers.monopulse.beams import measure, pilot_beam, sum_beams
from beamcore.trackers.monopulse.lock import LockMonitor
from beamcore.trackers.monopulse.motion import MotionFilter

#: The probability outside ±2σ, which a doubt about lock may use up before it widens the band.
_OUTSIDE_BAND = 0.05
#: A pilot's weight in the mean misfit.
_MISFIT_RATE = 0.05
#: In mainlobes, how far a neighbour of the sweep's strongest beam may be.
_NEIGHBOURHOOD = 1.5


class Monopulse(SteeringTracker):
    """Predict x, point all subarrays there, and read the pointing error from one pilot.

    The chains' outputs give many sum beams at once. The tracker takes the likeliest, refines its
    direction by the monopulse ratio, and passes the result to a Kalman filter.
    """

    name, label, origin, order = "monopulse", "Monopulse", "ours", 11
    needs_phase, both_axes, all_chains, fewest_chains = False, True, True, 2
    cost, cost_per_chain = 90, 20

    def start(self, pilots: Complexes) -> None:
        array, powers = self.setup.array, np.abs(np.ascontiguousarray(pilots)) ** 2
        self._beams = sum_beams(self.setup.front_end.subarrays)
        self._motion = MotionFilter(array, self._beams.offsets.max(), self.setup.trials)
        self._lock = LockMonitor(powers.max(axis=1) / array.peak_gain, self._beams.search.shape[1])
        self._misfit: Reals = np.zeros_like(self._motion.x)
        # Rounded phases tilt the wavefront, which no misfit shows where there are only two chains.
        levers = [[line.antennas * line.phase_slopes.var()] for line in array.lines]
        self._rounding_bias = self.setup.front_end.phase_error_variance / np.array(levers)
        self.x = self.confine(_centroid(array, powers))
        self.place(self.x)

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        super().place(x, where)
        self._motion.restart(where, np.array(parts(self.x)), (2 * self._beams.cell) ** 2)
        self._lock.restart(where)

    def probe(self) -> Beam:
        self._motion.predict(coasting=self._lock.lost)
        self._aim = self._motion.x + self._beams.search[:, self._lock.next_pilot()]
        return pilot_beam(self.setup.front_end.subarrays, joined(list(self._aim)))

    def observe_chains(self, outputs: ChainOutputs) -> None:
        array, beams, motion = self.setup.array, self._beams, self._motion
        # 1. Form all sum beams, and take the likeliest.
        received, expected = outputs.matched(beams.responses)
        near = motion.probabilities(self._aim[..., None] + beams.offsets[:, None], beams.cell)
        anywhere = float(np.prod(beams.cell / array.period))
        full_snr = self.setup.snr * array.elements
        best, followed, jumped = self._lock.detect(received, expected, full_snr, near, anywhere)

        # 2. Take the monopulse ratio there. Whitening nulls the interferer in both of its beams.
        y, g, slopes = map(outputs.whitened, (outputs.y, beams.responses[best], beams.slopes[best]))
        measured = measure(y, g, slopes, beams.cell)
        x = self._aim + beams.offsets[:, best] + measured.error

        # 3. Filter that direction, or start afresh from it.
        motion.update(followed, x, measured.variance)
        motion.restart(jumped, x, measured.variance)
        self._misfit = self._misfit + _MISFIT_RATE * followed * (measured.misfit - self._misfit)
        self.x = self.confine(joined(list(motion.x)))

    @property
    def data_beam(self) -> Steered:
        ahead = self.setup.lead_slots * joined(list(self._motion.velocity))
        return Steered(self.confine(self.x + ahead))

    @property
    def uncertainty(self) -> Directions:
        """This allows for a loss of lock, after which x is uniform on [−1, 1], and for aliases."""
        p_lost, motion = (1 - self._lock.p_locked - _OUTSIDE_BAND).clip(0), self._motion
        bias = np.maximum(self._misfit, self._rounding_bias)
        variance = motion.variance + bias + p_lost * (1 / 3 + motion.x**2)
        return joined(list(np.sqrt(variance + motion.ambiguous * self.setup.array.period**2 / 2)))


def _centroid(array: AntennaArray, powers: Reals) -> Directions:
    """A first estimate that needs no phase: from the sweep's strongest beam and its neighbours."""
    best = array.codebook[powers.argmax(axis=1)]
    offsets = array.nearest_alias(array.codebook - best[:, None])
    weights = powers * in_mainlobe(array, offsets / _NEIGHBOURHOOD, 0.0) + 1e-30
    return array.nearest_alias(best + np.vecdot(weights, offsets) / weights.sum(axis=1))
