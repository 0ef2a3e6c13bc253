"""Tracking from received power alone, by a particle filter that chooses its own pilots."""

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined, parts, within_sky
from beamcore.physics.dtypes import Complexes, Directions, Flags, Reals
from beamcore.trackers.base import SteeringTracker
from beamcore.trackers.bayes.cloud import Cloud
from beamcore.trackers.bayes.lobes import Lobes
from beamcore.trackers.bayes.measured_lobes import MeasuredLobes
from beamcore.trackers.bayes.probing import best_probe


class Bayes(SteeringTracker):
    """Keep a cloud of guesses at the mobile's angle, velocity and gain, and weigh them by |y|.

    Each pilot takes the direction and the width of beam that would teach it the most. It knows
    the noise's power, and learns the channel's gain and how agile the mobile is. On measured
    sweeps it learns the lobes' width and the noise floor too. On a rectangle, each guess has a
    course along both axes.
    """

    name, label, origin, order = "bayes", "Bayes", "ours", 8
    needs_phase, both_axes = False, True
    cost = 1600

    def start(self, pilots: Complexes) -> None:
        # NumPy rounds |y| differently in a strided array, and one trial alone is never strided.
        heard = np.abs(np.ascontiguousarray(pilots))
        measured = self.setup.fixed_beams is not None
        self._lobes = MeasuredLobes(self.setup, heard[0]) if measured else Lobes(self.setup)
        self._cloud = Cloud.from_sweep(self._lobes, self._lobes.signal(heard))
        self._antennas = [np.full(self.setup.trials, axis.sizes[-1]) for axis in self._lobes.axes]
        self._slot = 0
        self._conclude()

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        super().place(x, where)
        self._cloud = self._cloud.placed(parts(self.x), where, self._lobes)

    def probe(self) -> Steered:
        if self._lobes.setup is not self.setup:
            self._lobes = self._lobes.under(self.setup)
        self._slot += 1
        self._cloud = self._cloud.moved(self.setup.random.uniform(2), self._lobes)
        self._pilot = best_probe(self._cloud, self._lobes, self._antennas, self._slot)
        self._antennas = [line.antennas.astype(int) for line in self._pilot]
        return Steered(joined([line.aim.astype(float) for line in self._pilot]), *self._antennas)

    def observe(self, y: Complexes) -> None:
        self._cloud = self._cloud.weighed(self._lobes, self._pilot, self._lobes.signal(np.abs(y)))
        self._conclude()

    @property
    def data_beam(self) -> Steered:
        if not (lead := self.setup.lead_slots):
            return Steered(self.x)
        drift = joined(self._cloud.drift_near(parts(self.x), lead, self._lobes))
        return Steered(within_sky(self.x + drift))

    @property
    def uncertainty(self) -> Directions:
        return joined(self._cloud.spread_about(parts(self.x)))

    @property
    def particles(self) -> tuple[Directions, Reals]:
        return joined([course.x for course in self._cloud.courses]), self._cloud.weight

    def _conclude(self) -> None:
        self.x = within_sky(joined([x.astype(float) for x in self._cloud.mode(self._lobes)]))
