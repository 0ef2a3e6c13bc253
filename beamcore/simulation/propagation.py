"""The effects that all paths share: phase, path loss and fading."""

import math

import numpy as np

from beamcore.physics.link import NEAREST_M
from beamcore.physics.types import Complexes, PerTrial, Reals
from beamcore.physics.units import LIGHT_M_PER_S, NEW_PHASE_WALK_DEG, from_db
from beamcore.scenario.recording import has_range, phase_is_random
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion import Motion, RayReplay

#: The fading's correlation falls to 1/e in this many slots.
FADING_SLOTS = 100
_FADING_KEPT = math.exp(-1 / FADING_SLOTS)


def has_path_loss(scenario: Scenario) -> bool:
    """Whether the power changes with the range. In a crowd it does only under a link budget."""
    ranged = has_range(scenario) or (scenario.crowded and scenario.tx_power_dbm is not None)
    return ranged and bool(scenario.path_loss_exponent)


class Propagation:
    """The channel's common gain. Phase and fading are read as a block starts, and then held."""

    def __init__(self, batch: Batch) -> None:
        self._phase_random = batch.randomness("channel")
        self._fading_random = batch.randomness("fading")
        self._phase_walk: PerTrial = 0.0
        self._shadowing: PerTrial = self._fading_random.normal().astype(
            float
        )  # N(0, 1) at all times
        self._rows = len(batch)
        self._held: tuple[PerTrial, PerTrial] | None = None
        self.retune(batch)

    def retune(self, batch: Batch) -> None:
        """Go on from here under changed settings."""
        scenario = batch.scenario
        self._phase_error = np.radians(batch["phase_error_deg"])
        walk_deg = NEW_PHASE_WALK_DEG if phase_is_random(scenario) else batch["phase_walk_deg"]
        self._walk = np.radians(walk_deg)
        self._fading_db = batch["fading_db"]
        self._block = scenario.coherence_slots
        self._exponent = scenario.path_loss_exponent
        carrier_ghz = (scenario.carrier_ghz or 0) if has_range(scenario) else 0
        self._turns_per_m = carrier_ghz * 1e9 / LIGHT_M_PER_S
        self._ranged = has_path_loss(scenario) or bool(carrier_ghz)
        self.walking, self._fading = bool(np.any(self._walk)), bool(np.any(self._fading_db))
        if not self.walking:
            self._phase_walk = 0.0
        #: Whether the gain is anything but 1.
        self.active = any(
            (self.walking, self._fading, self._ranged, np.any(self._phase_error), scenario.rays)
        )
        if self._block == 1 or not self.active:
            self._held = None

    def advance(self, slot: int) -> None:
        """Move on to the next slot."""
        if self.walking:
            self._phase_walk = self._phase_walk + self._walk * self._phase_random.normal()
        if self._fading:
            fresh = math.sqrt(1 - _FADING_KEPT**2) * self._fading_random.normal()
            self._shadowing = _FADING_KEPT * self._shadowing + fresh
        if (slot - 1) % self._block == 0:
            self._held = None

    def gain(self, motion: Motion) -> Complexes:
        """The factor on every path, in each row."""
        ranges = motion.ranges() if self._ranged else None
        now, closest = ranges or (0.0, 0.0)
        own_phase = float(np.angle(motion.gains[0])) if isinstance(motion, RayReplay) else 0.0
        if self._held is None or self._block == 1:
            carrier = -2 * np.pi * (now * self._turns_per_m % 1)
            self._held = self._phase_walk + carrier + own_phase, self._shadowing
        phase, shadowing = self._held
        power: PerTrial = self._path_gain(closest, now)
        if self._fading:
            power = power * from_db(self._fading_db * shadowing)
        turn = self._phase_error + phase - own_phase + np.zeros(self._rows)
        return np.sqrt(power) * np.exp(1j * turn)

    def fading(self) -> Reals:
        """The part of that factor's power that holds until the next slot."""
        shadowing = self._held[1] if self._held else self._shadowing
        return from_db(self._fading_db * shadowing) + np.zeros(self._rows)

    def amplitudes_at(self, motion: Motion, range_m: Reals | None) -> Reals | None:
        """What path loss leaves of the amplitude at these ranges, or None if there is none."""
        if range_m is None or not self._exponent or not (ranges := motion.ranges()):
            return None
        return np.sqrt(self._path_gain(ranges[1], range_m))

    def _path_gain(self, closest_m: float, range_m: PerTrial) -> PerTrial:
        return (max(closest_m, NEAREST_M) / np.maximum(range_m, NEAREST_M)) ** self._exponent
