"""Conversions between the model's units (slots, radians, sines, ratios) and everyday units."""

from dataclasses import dataclass

import numpy as np

from beamcore.physics.types import PerTrial, Reals

KMH_PER_METRE_PER_S = 3.6
KM_PER_MILE = 1.609344
LIGHT_M_PER_S = 299_792_458
#: A phase that walks by this much in a slot is new at every pilot.
NEW_PHASE_WALK_DEG = 180


def from_db(decibels: PerTrial) -> PerTrial:
    """A power ratio from decibels."""
    return 10 ** (decibels / 10)


def to_degrees(x: PerTrial) -> Reals:
    """θ in degrees from x = sin θ."""
    return np.degrees(np.arcsin(np.minimum(np.maximum(x, -1.0), 1.0)))


def from_degrees(angle_deg: PerTrial) -> Reals:
    """x = sin θ from θ in degrees."""
    return np.sin(np.radians(angle_deg))


def pilot_rate_in_turn(mobiles: int, slot_ms: float) -> float:
    """The pilots a second that each mobile gets in a round robin."""
    return 1000 / (slot_ms * mobiles)


@dataclass(frozen=True)
class Speed:
    """ω rad/slot, for a mobile that gets `pilot_rate` pilots a second at `distance_m`."""

    omega: float
    pilot_rate: float
    distance_m: float

    @classmethod
    def from_kmh(cls, kmh: float, pilot_rate: float, distance_m: float) -> "Speed":
        return cls(kmh / KMH_PER_METRE_PER_S / pilot_rate / distance_m, pilot_rate, distance_m)

    @property
    def deg_per_s(self) -> float:
        return float(np.degrees(self.omega * self.pilot_rate))

    @property
    def kmh(self) -> float:
        return self.omega * self.pilot_rate * self.distance_m * KMH_PER_METRE_PER_S

    @property
    def mph(self) -> float:
        return self.kmh / KM_PER_MILE
