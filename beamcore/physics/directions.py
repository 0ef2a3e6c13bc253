"""Directions, and the angles that people read them as. They are in the array's own frame.

A linear array resolves only the direction cosine x = u = cos(el)·sin(az). A planar array also
resolves v = sin(el), and its directions are the complex numbers u + jv. So one NumPy array of
directions serves both.
"""

from collections.abc import Sequence

import numpy as np

from beamcore.physics.types import Directions, Flags, PerTrial, Reals
from beamcore.physics.units import to_degrees


def parts(x: Directions) -> tuple[Reals, ...]:
    """(x,) for a linear array, or (u, v) for a planar array."""
    return (x.real, x.imag) if x.dtype.kind == "c" else (x,)


def joined(sines: Sequence[Reals]) -> Directions:
    """The directions that have these parts."""
    return sines[0] if len(sines) == 1 else sines[0] + 1j * sines[1]


def direction_of(azimuth: PerTrial, elevation: PerTrial) -> Directions:
    """u + jv from angles in radians."""
    return np.cos(elevation) * np.sin(azimuth) + 1j * np.sin(elevation)


def angles_of(right: Reals, ahead: Reals, up: Reals) -> tuple[Reals, Reals]:
    """A vector's azimuth and elevation in radians. Behind the array, the first passes ±π/2."""
    return np.arctan2(right, ahead), np.arctan2(up, np.hypot(right, ahead))


def is_behind(azimuth: PerTrial, elevation: PerTrial) -> Flags:
    """Whether a direction, in radians, lies behind the array. Its own plane counts as in front."""
    return np.cos(azimuth) * np.cos(elevation) < -1e-9


def nearest_visible(x: Directions) -> Directions:
    """The nearest direction in the visible region, u² + v² ≤ 1."""
    return x / np.maximum(np.abs(x), 1)


def angles_at(x: Directions) -> tuple[Reals, Reals]:
    """The azimuth and the elevation in radians of u + jv, limited to the visible region."""
    return angles_of(*_unit_vector(x))


def tilted(azimuth: PerTrial, elevation: PerTrial, down_deg: float) -> tuple[Reals, Reals]:
    """Angles in radians, as they are seen from a frame that is tilted down by `down_deg`."""
    if not down_deg:
        return np.asarray(azimuth), np.asarray(elevation)
    level = np.cos(elevation)
    side_view = (level * np.cos(azimuth) + 1j * np.sin(elevation)) * np.exp(
        1j * np.radians(down_deg)
    )
    return angles_of(level * np.sin(azimuth), side_view.real, side_view.imag)


def error_deg(estimate: Directions, x: Directions) -> Reals:
    """θ̂ − θ for a linear array. For a planar array it is the unsigned angle between the two."""
    if x.dtype.kind != "c":
        return to_degrees(estimate) - to_degrees(x)
    pairs = zip(_unit_vector(estimate), _unit_vector(x), strict=True)
    return 2 * to_degrees(np.sqrt(sum((own - true) ** 2 for own, true in pairs)) / 2)


def _unit_vector(x: Directions) -> tuple[Reals, Reals, Reals]:
    """To the right, ahead and up."""
    u, v = parts(nearest_visible(x))
    return u, np.sqrt(np.maximum(1 - u**2 - v**2, 0)), v
