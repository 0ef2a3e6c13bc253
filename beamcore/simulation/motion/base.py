"""What a motion is."""

import math
from collections.abc import Callable

import numpy as np

from beamcore.physics.dtypes import Reals
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch

SWING = np.pi / 3  # the rotation, the swing and the sinusoid stay within ±60°
#: The time between two slots is looked at in at least this many equal parts.
PARTS_OF_A_SLOT = 8
_MOST_PARTS = 1_000_000


def middles(parts: int) -> Reals:
    """The middles of equal parts of [0, 1]."""
    return (np.arange(parts) + 0.5) / parts


class Motion:
    """The interface of a motion, and by itself a mobile that stands at `angle_deg`.

    `x` holds sin θ in each row. It is replaced when the mobile moves, never changed in place.
    """

    stationary = True
    #: Whether the mobile can be moved by hand.
    movable = True
    #: Whether a new pass starts in this slot, and whether the slot counts towards a loss.
    opens_pass, scored = False, True
    #: In radians, how far from broadside a crowd of such mobiles goes.
    REACH = SWING
    x: Reals

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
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
        """Put the mobile at `angle` radians, or as near to it as the motion goes."""
        self._set_angle(angle)

    def plan(self) -> Reals | None:
        """The mobile's place in metres east and north of the station, if it has one."""
        return None

    def ranges(self) -> tuple[float, float] | None:
        """The mobile's range in metres, now and at its closest, if it has one."""
        return None

    def ahead(self) -> Reals | None:
        """x at even times from now to the next slot, unless the angle just turns evenly."""
        return None

    def _follow(self, sine_at: Callable[[Reals], Reals], legs: int = 1) -> Reals:
        """x over the coming slot, at enough instants to miss no leg of the way and no lobe."""
        way = sine_at(middles(PARTS_OF_A_SLOT * legs))
        lobes = math.ceil(np.abs(np.diff(way)).sum() / self.batch.scenario.array.mainlobe)
        return way if lobes <= legs else sine_at(middles(min(PARTS_OF_A_SLOT * lobes, _MOST_PARTS)))

    def _set_angle(self, angle: float | Reals) -> None:
        self._angle = np.full(len(self.batch), angle, float)
        self.x = np.sin(self._angle)
