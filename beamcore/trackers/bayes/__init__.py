"""Tracking from received power alone, by a particle filter that chooses its own pilots."""

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined, nearest_visible, parts
from beamcore.physics.types import Complexes, Directions, Flags, Reals
from beamcore.trackers.base import SteeringTracker
from beamcore.trackers.bayes.measurement import MeasuredBeamModel, MeasurementModel
from beamcore.trackers.bayes.particles import ParticleSet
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
        self._model = (
            MeasuredBeamModel(self.setup, heard[0]) if measured else MeasurementModel(self.setup)
        )
        self._particles = ParticleSet.from_sweep(self._model, self._model.signal(heard))
        self._antennas = [np.full(self.setup.trials, axis.sizes[-1]) for axis in self._model.axes]
        self._slot = 0
        self._conclude()

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        super().place(x, where)
        self._particles = self._particles.placed(parts(self.x), where, self._model)

    def probe(self) -> Steered:
        if self._model.setup is not self.setup:
            self._model = self._model.under(self.setup)
        self._slot += 1
        self._particles = self._particles.moved(self.setup.random.uniform(2), self._model)
        self._pilot = best_probe(self._particles, self._model, self._antennas, self._slot)
        self._antennas = [line.antennas.astype(int) for line in self._pilot]
        return Steered(joined([line.aim.astype(float) for line in self._pilot]), *self._antennas)

    def observe(self, y: Complexes) -> None:
        self._particles = self._particles.weighed(
            self._model, self._pilot, self._model.signal(np.abs(y))
        )
        self._conclude()

    @property
    def data_beam(self) -> Steered:
        if not (lead := self.setup.lead_slots):
            return Steered(self.x)
        drift = joined(self._particles.drift_near(parts(self.x), lead, self._model))
        return Steered(nearest_visible(self.x + drift))

    @property
    def uncertainty(self) -> Directions:
        return joined(self._particles.spread_about(parts(self.x)))

    @property
    def particles(self) -> tuple[Directions, Reals]:
        return joined([course.x for course in self._particles.courses]), self._particles.weight

    def _conclude(self) -> None:
        self.x = nearest_visible(
            joined([x.astype(float) for x in self._particles.mode(self._model)])
        )
