"""Tracking from received power alone, by a particle filter that chooses its own pilot beams."""

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined, nearest_visible, parts
from beamcore.physics.types import Complexes, Directions, Flags, Reals
from beamcore.trackers.base import SteeringTracker
from beamcore.trackers.bayes.measurement import MeasuredBeamModel, MeasurementModel
from beamcore.trackers.bayes.particles import ParticleSet
from beamcore.trackers.bayes.probing import best_probe


class Bayes(SteeringTracker):
    """A particle filter over the mobile's angle, angular velocity and gain, updated by |y|.

    Each pilot uses the most informative of a few beam directions and widths. The filter knows the
    noise power, and estimates the channel's gain and the process noise. On measured sweeps it also
    estimates the beamwidth and the noise floor. On a planar array, each particle has a state for
    each of the two axes.
    """

    name, label, origin, order = "bayes", "Bayes", "ours", 8
    needs_phase, both_axes = False, True
    cost = 1600

    def start(self, pilots: Complexes) -> None:
        # NumPy rounds |y| differently in a strided array, and one trial alone is never strided.
        magnitudes = np.abs(np.ascontiguousarray(pilots))
        self._model = (
            MeasurementModel(self.setup)
            if self.setup.fixed_beams is None
            else MeasuredBeamModel(self.setup, magnitudes[0])
        )
        self._particles = ParticleSet.from_sweep(self._model, self._model.signal(magnitudes))
        self._antennas = [np.full(self.setup.trials, axis.sizes[-1]) for axis in self._model.axes]
        self._slot = 0
        self._update_estimate()

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        super().place(x, where)
        self._particles = self._particles.restarted(parts(self.x), where, self._model)

    def probe(self) -> Steered:
        if self._model.setup is not self.setup:
            self._model = self._model.with_setup(self.setup)
        self._slot += 1
        self._particles = self._particles.predicted(self.setup.random.uniform(2), self._model)
        self._pilot = best_probe(self._particles, self._model, self._antennas, self._slot)
        self._antennas = [beam.antennas.astype(int) for beam in self._pilot]
        direction = joined([beam.direction.astype(float) for beam in self._pilot])
        return Steered(direction, *self._antennas)

    def observe(self, y: Complexes) -> None:
        amplitude = self._model.signal(np.abs(y))
        self._particles = self._particles.updated(self._model, self._pilot, amplitude)
        self._update_estimate()

    @property
    def data_beam(self) -> Steered:
        if not (lead := self.setup.lead_slots):
            return Steered(self.x)
        ahead = joined(self._particles.displacement_near(parts(self.x), lead, self._model))
        return Steered(nearest_visible(self.x + ahead))

    @property
    def uncertainty(self) -> Directions:
        return joined(self._particles.spread_about(parts(self.x)))

    @property
    def particles(self) -> tuple[Directions, Reals]:
        return joined([state.x for state in self._particles.states]), self._particles.weight

    def _update_estimate(self) -> None:
        mode = self._particles.mode(self._model)
        self.x = nearest_visible(joined([x.astype(float) for x in mode]))
