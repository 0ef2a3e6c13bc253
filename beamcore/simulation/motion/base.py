"""What a motion is."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamcore.physics.types import Directions, PerTrial, Reals
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.simulation.batch import Batch

SWING = np.pi / 3  # the rotation, the swing and the sinusoid stay within ±60°
#: The time between two slots is sampled at least this many times.
SAMPLES_PER_SLOT = 8
_MOST_PARTS = 1024


def midpoints(parts: int) -> Reals:
    """The midpoints of equal parts of [0, 1]."""
    return (np.arange(parts) + 0.5) / parts


class Trajectory(NamedTuple):
    """The mobile's position at several instants. Angles are in radians."""

    x: Directions
    azimuth: Reals
    elevation: Reals
    range_m: Reals | None


class Motion:
    """The interface of a motion, and by itself a mobile that stands where it is put.

    `x` holds the mobile's direction in each trial: sin θ for a linear array, and u + jv for a
    planar array. It is replaced when the mobile moves, and never changed in place.
    """

    stationary = True
    #: Whether the mobile can be moved by hand.
    movable = True
    #: Whether a new pass starts in this slot, and whether the slot counts towards a loss.
    opens_pass, scored = False, True
    #: In radians, how far from broadside a crowd of such mobiles goes.
    REACH = SWING
    x: Directions

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._planar, self._array = batch.scenario.planar, batch.scenario.array
        lifted = SETTINGS["elevation_deg"].applies(batch.scenario)
        self._set_elevation(np.radians(batch["elevation_deg"]) if lifted else 0.0)
        self._set_angle(np.radians(batch["angle_deg"]))

    @staticmethod
    def length(scenario: Scenario) -> int:
        """The slots in a run, when the scenario does not say."""
        return 1000

    def retune(self, batch: Batch) -> None:
        """Go on from here under changed settings."""
        self.batch = batch

    def advance(self) -> None:
        """Move on by one slot."""

    def move_to(self, angle: float) -> None:
        """Put the mobile at an azimuth of `angle` radians, or as near to it as the motion goes."""
        self._set_angle(angle)

    def lift_to(self, elevation: float) -> None:
        """The same for its elevation."""
        self._set_elevation(elevation)
        self._set_angle(self._angle)

    def angles(self) -> tuple[PerTrial, PerTrial]:
        """Its azimuth and elevation in radians."""
        return self._angle, self._elevation

    def position(self) -> Reals | None:
        """The mobile's place in metres east, north and up from the station, if it has one."""
        return None

    def ranges(self) -> tuple[PerTrial, float] | None:
        """The mobile's range in metres, now and at its closest, if it has one."""
        return None

    def ahead(self) -> Trajectory:
        """On a route in time, the trajectory from now to the next slot."""
        raise NotImplementedError

    def _follow(
        self, trajectory_at: Callable[[Reals], Trajectory], segments: int = 1
    ) -> Trajectory:
        """The coming slot, at enough even instants to miss no segment of the route and no lobe."""

        def in_parts(pieces: int) -> Trajectory:
            return trajectory_at(midpoints(min(SAMPLES_PER_SLOT * pieces, _MOST_PARTS)))

        trajectory = in_parts(segments)
        lobes = math.ceil(
            np.abs(np.diff(trajectory.x)).sum() / self.batch.scenario.array.narrowest_lobe
        )
        return trajectory if lobes <= segments else in_parts(lobes)

    def _set_elevation(self, elevation: PerTrial) -> None:
        """`x` follows at the next `_set_angle`."""
        self._elevation = elevation
        self._level = not (self._planar or np.count_nonzero(elevation))

    def _set_angle(self, angle: PerTrial) -> None:
        self._angle = np.full(len(self.batch), angle, float)
        self._update_x()

    def _update_x(self) -> None:
        self.x = (
            np.sin(self._angle) if self._level else self._array.to_uv(self._angle, self._elevation)
        )
