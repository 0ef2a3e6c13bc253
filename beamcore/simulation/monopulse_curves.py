"""The sum and difference beams of a monopulse pilot, and their ratio, as the app draws them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.directions import parts
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.hybrid import ChainOutputs
from beamcore.physics.types import Complexes, Directions, Reals
from beamcore.simulation.channel_state import Pilot
from beamcore.trackers.monopulse.beams import Squinted, difference_beams, pilot_beam, sum_beams


class MonopulseCurves(NamedTuple):
    """Along one axis. Curves have the shape (slots, offsets), and one row may serve all slots."""

    #: |Σ| and |Δ|, where 1 is the peak of an ideal array, and the monopulse curve Re{Δ/Σ}.
    sum: Reals
    difference: Reals
    ratio: Reals
    #: In each slot: the mobile's offset from the pilot in mainlobes, and the pilot's noisy ratio.
    mobile: Reals
    measured: Reals
    #: The phase step between chains is unambiguous within ± this many mainlobes.
    unambiguous: float


def monopulse_curves_of(
    front_end: FrontEnd,
    pilots: Sequence[Pilot | None],
    estimates: Directions,
    x: Directions,
    lobes: Reals,
) -> list[MonopulseCurves]:
    """For each axis, at offsets of so many `lobes`. A slot with no pilot shows the estimate."""
    array, subarrays = front_end.array, front_end.subarrays
    aims, y = estimates.copy(), np.full((len(x), subarrays.count), np.nan, complex)
    for slot, pilot in enumerate(pilots):
        if pilot and pilot.chains and isinstance(pilot.beam, Steered | Squinted):
            aims[slot], y[slot] = pilot.beam.direction[0], pilot.chains.y[0]
    drawn = aims[:1] if front_end.is_ideal else aims  # ideal curves keep their shape as they move
    hybrid = front_end.hybrid(pilot_beam(subarrays, drawn))
    whitened, beams = ChainOutputs(y, hybrid.interference, 1.0).whitened, sum_beams(subarrays)
    on_aim = len(beams.responses) // 2
    g = whitened(beams.responses[None, on_aim])
    e = difference_beams(g, whitened(beams.slopes[None, on_aim]))
    errors = array.nearest_alias(x - aims)
    curves = []
    for axis, (line, error) in enumerate(zip(subarrays.lines, parts(errors), strict=True)):
        lobe, pair = line.array.mainlobe, np.stack([_unit(g), _unit(e[:, axis])])
        offsets = (1j if axis else 1) * lobe * lobes[:, None]
        responses = whitened(hybrid.responses(drawn + offsets).swapaxes(0, 1))
        total, difference = np.vecdot(pair[:, :, None], responses) / array.elements**0.5
        measured = _ratio(*np.vecdot(pair, whitened(y)))
        own = np.abs(total), np.abs(difference), _ratio(total, difference), error / lobe, measured
        curves.append(MonopulseCurves(*own, line.period / 2 / lobe))
    return curves


def _unit(vectors: Complexes) -> Complexes:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-30)


def _ratio(total: Complexes, difference: Complexes) -> Reals:
    return (difference * total.conj()).real / (np.abs(total) ** 2 + 1e-30)
