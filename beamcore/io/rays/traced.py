"""What a ray tracer's file gives, whichever tracer wrote it."""

from typing import NamedTuple

import numpy as np

from beamcore.errors import InputError
from beamcore.physics.types import Flags, Reals

MAX_VALUES = 10_000_000
MAX_STEPS = 100_000
MAX_RAYS_PER_STEP = 1000
MAX_PADDED_RAYS = 2_000_000
_STILL_RAD = 0.1


class Traced(NamedTuple):
    """Rays by step, with NaN where a ray or one of its values is missing."""

    #: Gain in dB, phase, zenith angle and azimuth in radians, and then delay in seconds if known.
    fields: Reals
    #: How many rays the file lists, whole or not.
    listed: int
    #: The frequency that it was traced at, if the file says.
    carrier_ghz: float | None = None
    #: Whether each step's delays count from its first ray, which loses the phase that all share.
    relative_delays: bool = False


def check_counts(steps: int, rays: int) -> None:
    if steps > MAX_STEPS or rays > MAX_RAYS_PER_STEP or steps * rays > MAX_PADDED_RAYS:
        raise InputError(
            f"The link has {steps:,} steps of up to {rays:,} rays. The limits are {MAX_STEPS:,} "
            f"steps, {MAX_RAYS_PER_STEP:,} rays a step and {MAX_PADDED_RAYS:,} for their product. "
            "Trace fewer steps or reflections."
        )


def is_still(phase_step: Reals) -> Flags:
    return np.cos(phase_step) > np.cos(_STILL_RAD)


def mostly(flags: Flags) -> bool:
    return 2 * int(flags.sum()) > len(flags)
