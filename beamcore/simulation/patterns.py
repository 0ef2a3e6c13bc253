"""Beam patterns and the pull f(v, x), as tables that can be drawn with no knowledge of arrays.

Every such curve repeats each λ/d in x, so one period of it is enough. A perfectly steered beam
keeps its shape as it moves, so all its slots share one row.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from beamcore import theory
from beamcore.physics.array import AntennaArray, LinearArray
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.dtypes import Complexes, Counts, Directions, Flags, Reals
from beamcore.physics.element import element_db
from beamcore.simulation.wavefront import Wavefront

_FLOOR_DB = -60
#: The period of a curve that does not repeat. It has room for a sample at each end of [−1, 1].
WHOLE_SPAN = 2.01
_FEWEST_SAMPLES, _MOST_SAMPLES = 512, 2048


@dataclass(frozen=True, eq=False)
class Curve:
    """In slot t, `rows[t, k]` is the value at x = shift[t] + k·period/K. One row serves all."""

    rows: Reals
    shift: Reals

    def at(self, x: Reals, period: float) -> Reals:
        """Each slot's value at that slot's x. The slot is the last axis."""
        slots, size = np.arange(x.shape[-1]) % len(self.rows), self.rows.shape[1]
        node, part = np.divmod((x - self.shift) / period * size, 1)
        before, after = (self.rows[slots, (node.astype(int) + k) % size] for k in (0, 1))
        return before + part * (after - before)


@dataclass(frozen=True, eq=False)
class Points:
    """Places within one period, measured from a curve's shift: `counts[t]` of them in slot t."""

    places: Reals
    counts: Counts

    def repeated(self, shift: Reals, period: float) -> Reals:
        """Every repeat that lies within [−1, 1], as a row for each slot, padded with NaN."""
        places = np.full((len(self.counts), self.counts.max()), np.nan)
        places[np.arange(places.shape[1]) < self.counts[:, None]] = self.places
        first = (places + shift[:, None] + 1) % period - 1
        repeats = first[:, :, None] + period * np.arange(np.ceil(2 / period))
        return np.where(repeats <= 1, repeats, np.nan).reshape(len(shift), -1)


@dataclass(frozen=True, eq=False)
class PullCurve:
    """The mean correction of an estimate v, and its zeros."""

    curve: Curve
    stable: Points
    unstable: Points


def pattern_db(array: LinearArray, beam: Beam) -> Curve:
    """The gain |wᴴa(x)|² in dB of a beam whose first axis is the slot."""
    if isinstance(beam, Steered) and not array.phase_bits:
        sizes = np.unique(array.antennas if beam.antennas is None else beam.antennas)
        if len(sizes) == 1:
            return Curve(_steered_db(int(sizes[0])), beam.direction)
    weights = array.weights(beam)
    return Curve(_spectrum_db(weights, _samples(array.antennas, 256)), np.zeros(len(weights)))


def with_elements(array: LinearArray, pattern: Curve) -> Curve:
    """A line's pattern on the horizon when its elements are 3GPP's. Its period is `WHOLE_SPAN`."""
    count = min(max(round(16 / array.mainlobe), _FEWEST_SAMPLES), _MOST_SAMPLES)
    x = np.linspace(-1, WHOLE_SPAN - 1, count, endpoint=False).clip(max=1)
    slots = len(pattern.shift)
    levels = pattern.at(np.broadcast_to(x[:, None], (count, slots)), array.period).T
    return Curve(levels + element_db(np.arcsin(x), 0), np.full(slots, -1.0))


def ideal_amplitude(array: LinearArray, x: Reals) -> Curve:
    """|a(v)ᴴa(x)|/√M against v."""
    return Curve(10 ** (_steered_db(array.antennas) / 20), x)


def ideal_pull(array: LinearArray, x: Reals) -> PullCurve:
    """The paper's f(v, x), with its stable and unstable points in closed form."""
    size = array.antennas
    stable = np.arange(size - 1) * array.period / (size - 1)
    unstable = np.arange(1, size) * array.mainlobe
    count = np.array([size - 1])
    return PullCurve(
        Curve(_ideal_pull_row(size), x), Points(stable, count), Points(unstable, count)
    )


def felt_pull(
    subarray: LinearArray, wavefront: Wavefront, error_signal: Callable[[Complexes], Reals]
) -> PullCurve:
    """The pull under the real paths and phase shifters, with its zeros found numerically."""
    first, scan = _scan(subarray)
    heard = wavefront.vector[:, : subarray.antennas].astype(np.complex64) @ scan
    rows = -error_signal(heard)
    following = np.roll(rows, -1, axis=1)

    def zeros(crossing: np.ndarray) -> Points:
        slot, k = np.nonzero(crossing)
        between = rows[slot, k] / (rows[slot, k] - following[slot, k])
        return Points((k + between) * subarray.period / rows.shape[1], crossing.sum(axis=1))

    return PullCurve(
        Curve(rows, np.full(len(rows), first)),
        stable=zeros((rows > 0) & (following <= 0)),
        unstable=zeros((rows <= 0) & (following > 0)),
    )


def grating_lobes(array: LinearArray, x: Reals) -> Reals:
    """The other directions with the same response as x, a row for each slot, padded with NaN."""
    repeats = np.arange(1, int(2 / array.period) + 1)
    twins = x[:, None] + array.period * np.r_[-repeats, repeats]
    return np.where(np.abs(twins) <= 1, twins, np.nan)


def on_a_twin(array: AntennaArray, estimate: Directions, x: Directions) -> Flags:
    """Whether x̂ is far from x, yet in a lobe that the array cannot tell from the mainlobe."""
    repeats = np.rint((estimate - x) / array.period)
    return (repeats != 0) & theory.in_mainlobe(array, estimate - repeats * array.period, x)


def to_db(power: Reals) -> Reals:
    return 10 * np.log10(np.maximum(power, 10 ** (_FLOOR_DB / 10)))


def _samples(antennas: int, wanted: int) -> int:
    """About `wanted` samples, but a whole number to a lobe and never fewer than eight."""
    return antennas * max(8, wanted // antennas)


def _spectrum_db(weights: Complexes, samples: int) -> Reals:
    return to_db(np.abs(np.fft.fft(weights.conj(), samples)) ** 2)


@lru_cache(maxsize=32)
def _steered_db(antennas: int) -> Reals:
    return _spectrum_db(np.full((1, antennas), antennas**-0.5), _samples(antennas, 320))


@lru_cache(maxsize=32)
def _ideal_pull_row(antennas: int) -> Reals:
    array = LinearArray(antennas)
    offsets = np.linspace(0, array.period, _samples(antennas, 320), endpoint=False)
    return theory.pull(array, offsets, 0.0)[None]


@lru_cache(maxsize=4)
def _scan(array: LinearArray) -> tuple[float, Complexes]:
    """The first of K directions, and the (M, K) matrix that turns h into the pilot at each."""
    samples = _samples(array.antennas, 768)
    # Off the round numbers, where a null would be hit exactly and have no phase.
    directions = (np.arange(samples) + 1 / np.pi) * array.period / samples
    return directions[0], array.weights(Steered(directions)).conj().T.astype(np.complex64)
