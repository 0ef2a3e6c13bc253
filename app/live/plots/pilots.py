"""Where a rectangle's latest pilots listened: each beam's outline at half power."""

import numpy as np

from beamcore import Steered
from beamcore.simulation import half_power_radii

from ...look.palette import tone_of
from ..columns import Table
from ..frames import Frames
from .base import stroke

_TURNS = np.linspace(0, 2 * np.pi, 25)


def pilot_outlines(frames: Frames) -> Table:
    """The adapter's last two are a fan each way. Any other tracker's last three fade with age."""
    if not frames.scenario.tracked or (frames.still and not frames.pilots[0]):
        return {}
    alphas = [0.6, 0.6] if frames.focus in frames.scenario.adapted else [0.25, 0.5, 0.9]
    beams = (pilot and pilot.beam for pilot in frames.pilots)
    array = frames.scenario.array
    radii = [
        half_power_radii(array, b).item(0) if isinstance(b, Steered) else np.nan for b in beams
    ]
    aim, reach = (
        frames.lagged(f"pilot {key} of {frames.focus}", np.array(own), len(alphas))[..., None]
        for key, own in (("aims", frames.pilot_aims), ("radii", radii))
    )
    u = (aim.real + reach.real * np.cos(_TURNS)).clip(-1, 1)
    v = (aim.imag + reach.imag * np.sin(_TURNS)).clip(-1, 1)
    # The rim cuts an outline short along its longer axis, which leaves a fan straight.
    upright, u_room, v_room = reach.imag > reach.real, np.sqrt(1 - v**2), np.sqrt(1 - u**2)
    xs = np.where(upright, u, u.clip(-u_room, u_room))
    ys = np.where(upright, v.clip(-v_room, v_room), v)
    return {"xs": xs, "ys": ys} | stroke(tone_of(frames.focus), alpha=alphas)
