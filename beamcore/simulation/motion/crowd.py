"""Many mobiles that take turns at one array's pilots.

They do not interact, so a mobile's place in the round only shifts its clock. Each trial is
therefore one mobile, and each step of the slot loop one round.
"""

import math
from dataclasses import dataclass

import numpy as np

from beamcore import theory
from beamcore.physics.dtypes import Reals
from beamcore.physics.unchanging import Unchanging
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion.base import SWING

#: The farthest mobiles are this many times as far away as the nearest.
CROWD_DEPTH = 2


def scattered_deg(batch: Batch) -> Reals:
    """A start for each mobile, anywhere within ±60°."""
    return math.degrees(SWING) * (2 * batch.randomness("places").uniform() - 1)


@dataclass(frozen=True, eq=False)
class Crowd(Unchanging):
    """Each mobile circles the array at a range of its own. At one speed, the near turn faster."""

    start_deg: Reals
    heading: Reals
    #: Its range as a multiple of `distance_m`.
    remoteness: Reals

    @classmethod
    def of(cls, batch: Batch) -> "Crowd":
        side, area = batch.randomness("crowd").uniform(2).astype(float).T
        remoteness = np.sqrt(1 + (CROWD_DEPTH**2 - 1) * area)  # to cover the ground evenly
        return cls(scattered_deg(batch), np.where(side < 0.5, -1.0, 1.0), remoteness)

    def omega(self, scenario: Scenario) -> Reals:
        """How far each turns in a round."""
        return scenario.speed.omega / self.remoteness


def limit_range_m(scenario: Scenario, tracker: str) -> float | None:
    """The range inside which a crowd turns further in a round than Algorithm 1 can correct.

    Other trackers, a shrinking step and a wander, which has no top speed, have no such formula.
    """
    if (tracker, scenario.step_rule) != ("recursive", "constant") or scenario.motion == "wander":
        return None
    limit = scenario.step_scale * theory.largest_correction(scenario.subarray)
    limit /= len(scenario.array.lines)  # the row gets only its share of the pilots
    return scenario.distance_m * scenario.speed.omega / limit
