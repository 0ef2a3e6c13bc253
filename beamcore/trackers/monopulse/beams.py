"""The monopulse measurement: sum and difference beams, formed from the chains of one pilot."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamcore.physics.beams import Steered, Weighted
from beamcore.physics.directions import joined
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.hybrid import HybridBeam
from beamcore.physics.subarrays import Subarrays
from beamcore.physics.types import Complexes, Directions, Reals

#: In mainlobes: the distance between two sum beams, and the squint of a subarray.
_CELL, _SQUINT = 0.25, 0.4
#: The sum beams fill a subarray's mainlobe, as far as this many can.
_MOST_BEAMS = 1100
#: In mainlobes, the standard deviation of a pointing error of which a pilot says nothing.
_UNKNOWN = 4


class SumBeams(NamedTuple):
    """A grid of directions around the pilot beam, and how the K chains respond to each."""

    #: From the pilot beam, with shape (axes, beams), and between neighbours, with shape (axes, 1).
    offsets: Reals
    cell: Reals
    #: g, with shape (beams, K), and ∂g/∂x, with shape (beams, axes, K).
    responses: Complexes
    slopes: Complexes
    #: The offsets of the pilot beams of a search, the nearest first, with shape (axes, pilots).
    search: Reals


class Measurement(NamedTuple):
    """What one pilot says. Each array has the shape (axes, trials)."""

    #: The mobile's direction less that of the sum beam, and its variance in the noise.
    error: Reals
    variance: Reals
    #: The variance that a second path or the hardware adds, judged by what the fit leaves over.
    misfit: Reals


@dataclass(frozen=True, eq=False)
class Squinted(Weighted):
    """A beam whose subarrays point to either side of `direction`."""

    direction: Directions


def pilot_beam(subarrays: Subarrays, x: Directions) -> Steered | Squinted:
    """All subarrays point at x, and the phase step between them gives the pointing error.

    An axis with a single subarray has no phase step. There the subarrays squint to either side in
    turn, so that their amplitudes give the error.
    """
    array = subarrays.array
    for line, slopes in zip(subarrays.lines, array.phase_slopes, strict=True):
        if line.count == 1:
            squints = _SQUINT * line.array.mainlobe * (-1) ** subarrays.of_elements
            phases = squints * (slopes - slopes.mean())
            return Squinted(array.weights(Steered(x)) * np.exp(1j * phases), x)
    return Steered(x)


@lru_cache(maxsize=8)
def sum_beams(subarrays: Subarrays) -> SumBeams:
    lines, grids, searches = subarrays.lines, [], []
    cells = [_CELL * line.array.untapered.mainlobe for line in lines]
    for line, cell in zip(lines, cells, strict=True):
        reach = min(line.period, line.array.period / 2)
        count = min(round(reach / cell), int(_MOST_BEAMS ** (1 / len(lines))) // 2)
        grids.append(cell * np.arange(-count, count + 1))
        pilots = max(line.size, round(line.array.period / (2 * count * cell)))
        searches.append(line.array.period * np.fft.fftfreq(pilots))
    offsets, search = (np.reshape(np.meshgrid(*own), (len(lines), -1)) for own in (grids, searches))
    x = joined(list(offsets))
    front_end = FrontEnd(subarrays.array, rf_chains=subarrays.count)
    pilot = front_end.hybrid(pilot_beam(subarrays, np.zeros(1, x.dtype)))
    search = search[:, np.argsort(np.linalg.norm(search, axis=0), kind="stable")]
    return SumBeams(
        offsets, np.array(cells)[:, None], pilot.responses(x), _slopes(pilot, x), search
    )


def difference_beams(sum_beam: Complexes, slopes: Complexes) -> Complexes:
    """The part of each axis's slope that is orthogonal to the sum beam: (trials, axes, K)."""
    g = sum_beam[:, None]
    return slopes - g * (np.vecdot(g, slopes) / (np.vecdot(g, g) + 1e-30))[..., None]


def measure(y: Complexes, g: Complexes, slopes: Complexes, cell: Reals) -> Measurement:
    """The monopulse ratio Re{Δ/Σ} of whitened outputs y, scaled to a pointing error.

    Σ = gᴴy/‖g‖² is the channel's gain, and Δ = eᴴy/‖e‖² is that gain times the error, so their
    ratio holds neither its phase nor its strength. An interferer can couple the axes' beams e.
    """
    e = difference_beams(g, slopes)
    gain = (np.vecdot(g, y) / (np.vecdot(g, g) + 1e-30))[:, None]
    information = 2 * np.abs(gain[..., None]) ** 2 * np.vecdot(e[:, :, None], e[:, None]).real
    covariance = np.linalg.inv(information + np.diag((_CELL / _UNKNOWN / cell[:, 0]) ** 2))
    score = 2 * (gain.conj() * np.vecdot(e, y[:, None])).real
    error, variance = np.vecdot(covariance, score[:, None]), covariance.diagonal(0, 1, 2)
    # The fit has taken one complex number from the K outputs, and a real one for each axis.
    left = np.linalg.norm(y - gain * (g + (error[..., None] * e).sum(axis=1)), axis=1) ** 2
    spare = y.shape[1] - 1 - len(cell)
    excess = (2 * left - 2 * spare - len(cell)) / spare if spare > 0 else 0
    return Measurement(error.T.clip(-cell / _CELL, cell / _CELL), variance.T, excess * variance.T)


def _slopes(pilot: HybridBeam, x: Directions) -> Complexes:
    array = pilot.subarrays.array
    steps = [array.narrowest_lobe / 100 * unit for unit in (1, 1j)[: len(array.lines)]]
    changes = [pilot.responses(x + step) - pilot.responses(x - step) for step in steps]
    return np.stack(changes, axis=1) / (2 * steps[0])
