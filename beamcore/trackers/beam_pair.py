"""Tracking from the received powers of two beams, as in sequential lobing."""

from functools import lru_cache

import numpy as np

from beamcore import theory
from beamcore.physics.array import LinearArray
from beamcore.physics.beams import Steered
from beamcore.physics.types import Complexes, Flags, Reals
from beamcore.trackers.base import Setup, SteeringTracker


class BeamPair(SteeringTracker):
    """Probe x̂ + λ/(2Md), then x̂ − λ/(2Md), and invert the ratio (P₊ − P₋)/(P₊ + P₋).

    The tracker uses only |y|, so the channel's phase may be unknown.
    """

    name, label, origin, order = "beam-pair", "Beam pair", "ours", 6
    needs_phase, uses_step = False, True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._side = +1
        self._right_power: Reals = np.full(setup.trials, np.nan)

    def place(self, x: Reals, where: Flags | bool = True) -> None:
        super().place(x, where)
        # P₊ was measured beside the old estimate.
        self._right_power = np.where(where, np.nan, self._right_power)

    def probe(self) -> Steered:
        subarray = self.setup.subarray
        return Steered(self.x + self._side * subarray.mainlobe / 2, subarray.antennas)

    def observe(self, y: Complexes) -> None:
        power = np.abs(y) ** 2
        if self._side > 0:
            self._right_power, self._step = power, None
        else:
            subarray = self.setup.subarray
            ratio = (self._right_power - power) / (self._right_power + power + 1e-30)
            offset = np.interp(np.where(np.isnan(ratio), 0, ratio), *_ratio_to_offset(subarray))
            self.x = self.confine(self.x + self.next_step() / theory.best_step(subarray) * offset)
        self._side = -self._side


@lru_cache(maxsize=16)
def _ratio_to_offset(subarray: LinearArray) -> tuple[Reals, Reals]:
    """The noiseless ratio, rising from −1 to 1, and the offsets x − x̂ that give it."""
    half = subarray.mainlobe / 2
    offsets = np.linspace(-half, half, 65)
    right, left = (subarray.gain(Steered(np.array([v])), offsets) for v in (half, -half))
    return (right - left) / (right + left), offsets
