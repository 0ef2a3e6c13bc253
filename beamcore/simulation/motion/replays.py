"""Motions that replay a file."""

import numpy as np

from beamcore.physics.array import FixedBeams
from beamcore.physics.types import Directions, Reals
from beamcore.scenario.recording import geometry_of, measured_sweeps, rays_of
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion.base import Motion, Trajectory


class TrackReplay(Motion):
    """A recorded track. Slot 1 is at its first sample, and the mobile stays at its last."""

    stationary, movable = False, False
    _AHEAD = 256  # slots interpolated at a time

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.geometry = geometry_of(batch.scenario)
        self._slot = 0
        self._origin = (1, 0.0)  # a slot and its time, from which the pilot rate counts
        self._upcoming: Directions = np.empty(0)
        self.x = np.full(len(batch), self._x_at(np.zeros(1))[0])

    @staticmethod
    def length(scenario: Scenario) -> int:
        return geometry_of(scenario).slots_at(scenario.pilot_rate)

    @property
    def time_s(self) -> float:
        slot, time_s = self._origin
        return time_s + (self._slot - slot) / self.batch.scenario.pilot_rate

    def retune(self, batch: Batch) -> None:
        if self._slot and batch.scenario.pilot_rate != self.batch.scenario.pilot_rate:
            self._origin, self._upcoming = (self._slot, self.time_s), np.empty(0)
        super().retune(batch)

    def advance(self) -> None:
        self._slot += 1
        if not len(self._upcoming):
            times = self.time_s + np.arange(self._AHEAD) / self.batch.scenario.pilot_rate
            self._upcoming = self._x_at(times)
        self.x, self._upcoming = np.full(len(self.batch), self._upcoming[0]), self._upcoming[1:]

    def angles(self) -> tuple[Reals, Reals]:
        return self.geometry.angles_at(np.full(1, max(self.time_s, 0)))

    def position(self) -> Reals | None:
        return self.geometry.offset_at(self.time_s)

    def ranges(self) -> tuple[float, float] | None:
        now = self.geometry.range_at(np.array([max(self.time_s, 0)]))
        return None if now is None else (float(now[0]), self.geometry.closest_m)

    def ahead(self) -> Trajectory:
        interval = 1 / self.batch.scenario.pilot_rate
        first, last = np.searchsorted(self.geometry.time_s, [self.time_s, self.time_s + interval])

        def trajectory_at(parts: Reals) -> Trajectory:
            times = self.time_s + interval * parts
            angles = self.geometry.angles_at(times)
            return Trajectory(self._array.to_uv(*angles), *angles, self.geometry.range_at(times))

        return self._follow(trajectory_at, segments=max(int(last - first), 1))

    def _x_at(self, times: Reals) -> Directions:
        if self._planar:
            return self._array.to_uv(*self.geometry.angles_at(times))
        return self.geometry.sine_at(times)


class RayReplay(Motion):
    """A ray-traced channel at one step a slot. The mobile is where the strongest ray is."""

    stationary, movable = False, False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._slot = 0
        self.retune(batch)

    @staticmethod
    def length(scenario: Scenario) -> int:
        return len(rays_of(scenario).sines)

    def retune(self, batch: Batch) -> None:
        super().retune(batch)
        self._rays = rays_of(batch.scenario)  # their phases follow the carrier
        self._update()

    def advance(self) -> None:
        self._slot += 1
        self._update()

    def angles(self) -> tuple[float, float]:
        return self.azimuths[0], self.elevations[0]

    def _update(self) -> None:
        step = min(max(self._slot - 1, 0), len(self._rays.sines) - 1)
        self.sines, self.gains = self._rays.sines[step], self._rays.gains[step]
        self.azimuths, self.elevations = self._rays.azimuths[step], self._rays.elevations[step]
        if self._planar:
            self.sines = self._array.to_uv(self.azimuths, self.elevations)
        self.x = np.full(len(self.batch), self.sines[0])


class SweepReplay(Motion):
    """Measured sweeps at one a slot. The mobile is where the strongest beam points."""

    stationary, movable = False, False

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.sweeps = measured_sweeps(batch.scenario)
        self._directions = self.beams_of(batch.scenario).codebook
        self._slot = 0
        self._update()

    @staticmethod
    def length(scenario: Scenario) -> int:
        return len(measured_sweeps(scenario).powers)

    @staticmethod
    def beams_of(scenario: Scenario) -> FixedBeams:
        sweeps, span = measured_sweeps(scenario), scenario.beam_span_deg
        even = np.linspace(-span, span, sweeps.powers.shape[1])
        return FixedBeams(scenario.antennas, angles_deg=sweeps.angles_deg or tuple(even.tolist()))

    def advance(self) -> None:
        self._slot += 1
        self._update()

    def _update(self) -> None:
        sweep = min(max(self._slot - 1, 0), len(self.sweeps.powers) - 1)
        in_file = sweep == self._slot - 1
        self.powers = self.sweeps.powers[sweep]
        self.opens_pass = in_file and bool(self.sweeps.opens_pass[sweep])
        self.scored = in_file and not self.opens_pass
        self.x = np.full(len(self.batch), self._directions[self.powers.argmax()])
