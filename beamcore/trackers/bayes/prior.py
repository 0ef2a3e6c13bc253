"""What a mobile may do in a slot.

Mostly it keeps its angular velocity. Now and then it turns back, swerves, steps aside, changes
its gain at a stroke, or turns up somewhere else. Rare events are tried far more often than they
happen, and weighed down to match, so that some particles are ready for each.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beamcore.physics.dtypes import Reals
from beamcore.physics.unchanging import Unchanging

PARTICLES = 512

#: The shares of the particles that try a turn, a swerve, a sidestep, a fade and a leap.
_TRYING = (0.12, 0.1, 0.04, 0.05, 0.03)
_FADE = 0.5  # as a share of the gain
_TABLE_SIZE = 8192
_GOLDEN = (5**0.5 - 1) / 2  # its multiples give every stretch of the table its share of events


class Moves(NamedTuple):
    """What befalls each particle in one slot."""

    speedup: Reals  #: the factor on its velocity
    push: Reals
    step: Reals
    gain_variance: Reals
    leap: Reals  #: its new place within [−1, 1], or 0 if it stays
    odds: Reals  #: the event's chance, over the share of particles that try it


@dataclass(frozen=True)
class Prior(Unchanging):
    """The defaults suit any mobile, and do not depend on where it is."""

    # The chance of each event in a slot.
    turn: float = 0.045
    swerve: float = 0.013
    sidestep: float = 0.01
    fade: float = 0.003
    leap: float = 1e-4
    blocking: float = 0.0006
    clearing: float = 0.05
    # Standard deviations in a calm slot, each followed by that in an event.
    speedup: float = 0.045  #: as a share of the velocity
    swerve_speedup: float = 1.3
    push: float = 0.0016  #: in mainlobes a slot
    swerve_push: float = 0.35
    jitter: float = 0.01  #: in mainlobes
    sidestep_size: float = 0.5
    drift: float = 0.035  #: as a share of the gain
    #: A first velocity is spread evenly over the decades between these, in rad/slot.
    slowest: float = 0.001
    fastest: float = 0.2
    #: Angular velocity goes as this power of cos θ. On a straight road it is 2.
    perspective: float = 0
    #: The same for the gain, as the mobile is nearest at broadside.
    nearing: float = 0

    def moves(self, dice: Reals) -> Moves:
        """A stretch of a fixed table, picked by one uniform draw a trial.

        Drawing afresh for every particle would cost more than all the rest of the filter.
        """
        return Moves(*self._table[:, (dice * _TABLE_SIZE).astype(int)])

    @cached_property
    def first_guesses(self) -> tuple[Reals, Reals]:
        """Each particle's first velocity, and an N(0, 1) draw to scatter it by."""
        places = 2 * (np.arange(PARTICLES) * _GOLDEN % 1) - 1
        speeds = self.slowest * (self.fastest / self.slowest) ** np.abs(places)
        scatter = np.random.default_rng(0).standard_normal(PARTICLES, np.float32)
        return np.copysign(speeds, places).astype(np.float32), scatter

    @cached_property
    def _table(self) -> Reals:
        """Overlapping windows, which a copy would unfold to 100 MB."""
        size, random = _TABLE_SIZE + PARTICLES, np.random.default_rng(1)
        rare = self.turn, self.swerve, self.sidestep, self.fade, self.leap
        chances, shares = (np.append(part, 1 - sum(part)) for part in (rare, _TRYING))
        events = np.searchsorted(shares.cumsum()[:-1], np.arange(size) * _GOLDEN % 1)
        turn, swerve, sidestep, fade, leap = (events == k for k in range(len(rare)))
        normal = random.standard_normal((3, size))
        speedup = 1 + np.where(swerve, self.swerve_speedup, self.speedup) * normal[0]
        table = Moves(
            np.where(turn, -speedup, speedup),
            np.where(swerve, self.swerve_push, self.push) * normal[1],
            np.where(sidestep, self.sidestep_size, self.jitter) * normal[2],
            np.where(fade | leap, _FADE, self.drift) ** 2,
            np.where(leap, random.uniform(-1, 1, size), 0),
            (chances / shares)[events],
        )
        return sliding_window_view(np.array(table, np.float32), PARTICLES, axis=1)


ANY_MOBILE = Prior()
#: A vehicle that passes the array, which is what measured sweeps record.
PASSING = Prior(
    turn=0.003, swerve=0.06, sidestep=0.002, fade=0.06, leap=5e-4, blocking=0.001, clearing=0.4,
    speedup=0.065, swerve_speedup=0.25, push=0.0055, swerve_push=0.18, jitter=0.0025,
    sidestep_size=1.2, drift=0.12, slowest=0.006, fastest=0.07, perspective=1.7, nearing=1.4,
)  # fmt: skip
