"""What a ray tracer's file gives, whichever tracer wrote it, and what a user says about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from beamcore.errors import InputError
from beamcore.io.reading import Reading
from beamcore.physics.types import Reals

MAX_STEPS = 100_000
MAX_RAYS_PER_STEP = 1000
MAX_PADDED_RAYS = 2_000_000
#: The values of those fields of `RayOptions` that take one of a few, each with its meaning.
RAY_CHOICES = {
    "end": {"rx": "at the receiver", "tx": "at the transmitter, as in a downlink"},
    "steps": {"receivers": "", "transmitters": "", "times": ""},
    "phase": {"without-delay": "no, as in paths.a", "with-delay": "yes, as in paths.cir()"},
}


@dataclass(frozen=True)
class RayOptions:
    """Users know each field as the setting `ray_<field>`."""

    rx: int = 0
    tx: int | None = None
    end: str | None = None
    steps: str | None = None
    phase: str | None = None


RayReading = Reading[RayOptions]


class Traced(NamedTuple):
    """Rays by step, with NaN where a ray or one of its values is missing."""

    #: Gain in dB, phase, zenith angle and azimuth in radians, and then delay in seconds if known.
    fields: Reals
    #: How many rays the file lists, whole or not.
    listed: int
    #: Where the array stands, in words.
    place: str
    #: The frequency that it was traced at, if the file says.
    carrier_ghz: float | None = None
    #: Whether the phases include the delays, if the file says.
    includes_delay: bool | None = None
    #: Whether it has a form that only Sionna's cir() gives.
    is_like_cir: bool = False
    #: Whether each step's delays count from its first ray, which loses the phase that all share.
    relative_delays: bool = False


def check_counts(steps: int, rays: int) -> None:
    if steps > MAX_STEPS or rays > MAX_RAYS_PER_STEP or steps * rays > MAX_PADDED_RAYS:
        raise InputError(
            f"The link has {steps:,} steps of up to {rays:,} rays. The limits are {MAX_STEPS:,} "
            f"steps, {MAX_RAYS_PER_STEP:,} rays a step and {MAX_PADDED_RAYS:,} for their product. "
            "Trace fewer steps or reflections."
        )


def pick_node(nodes: Sequence[int], end: str, reading: RayReading) -> int:
    """The node at one end of the link, which is "rx" or "tx"."""
    node = getattr(reading.options, end)
    if node in nodes or (node is None and len(nodes) == 1):
        return nodes[0] if node is None else int(node)
    lead = "" if node is None else f"Node {node} is no choice here. "
    text = f"{lead}Which node {'receives' if end == 'rx' else 'transmits'}?"
    return int(reading.ask(text, f"ray_{end}", map(str, nodes)))
