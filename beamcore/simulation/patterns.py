"""Beam patterns and the mean correction f(v, x), as tables that the app can draw.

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
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.tapers import Taper
from beamcore.physics.types import Complexes, Counts, Directions, Flags, Reals
from beamcore.simulation.channel_state import ChannelState

_FLOOR_DB = -60
#: The period of a curve that does not repeat. It has room for a sample at each end of [−1, 1].
WHOLE_SPAN = 2.01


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
class Zeros:
    """Zeros within one period, measured from a curve's shift. Slot t has `counts[t]` of them."""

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
class CorrectionCurve:
    """The mean correction of an estimate v, and its zeros."""

    curve: Curve
    stable: Zeros
    unstable: Zeros


def pattern_db(front_end: FrontEnd, beam: Beam, detail: int = 1) -> Curve:
    """The gain |wᴴa(x)|² in dB of a beam whose first axis is the slot, without the elements'."""
    array = front_end.array
    if front_end.has_closed_form(beam):
        sizes = np.unique(array.antennas if beam.antennas is None else beam.antennas)
        if len(sizes) == 1:
            return Curve(_steered_db(array.taper, int(sizes[0]), detail), beam.direction)
    # A null is narrower than a step, so the samples start on the interferer.
    first = front_end.interferer.direction.real if front_end.interferer else 0.0
    weights = front_end.weights(beam) * array.steering(-first)
    samples = detail * _samples(array.antennas, 256)
    return Curve(_spectrum_db(weights, samples), np.full(len(weights), first))


def ideal_amplitude(array: LinearArray, x: Reals) -> Curve:
    """|a(v)ᴴa(x)|/√M against v."""
    return Curve(10 ** (_steered_db(array.taper, array.antennas) / 20), x)


def ideal_correction(array: LinearArray, x: Reals) -> CorrectionCurve:
    """The paper's f(v, x), which has no taper, with its stable and unstable points."""
    zeros = (Zeros(own, np.array([len(own)])) for own in theory.zeros_of_pull(array.untapered))
    return CorrectionCurve(Curve(_ideal_correction_row(array.antennas), x), *zeros)


def actual_correction(
    subarray: LinearArray, channel_state: ChannelState, error_signal: Callable[[Complexes], Reals]
) -> CorrectionCurve:
    """f(v, x) under the real paths and front end, with its zeros found numerically."""
    first, scan = _scan(channel_state.front_end, subarray.antennas)
    received = channel_state.vector.astype(np.complex64) @ scan
    rows = -error_signal(received)
    following = np.roll(rows, -1, axis=1)

    def zeros(crossing: np.ndarray) -> Zeros:
        slot, k = np.nonzero(crossing)
        between = rows[slot, k] / (rows[slot, k] - following[slot, k])
        return Zeros((k + between) * subarray.period / rows.shape[1], crossing.sum(axis=1))

    return CorrectionCurve(
        Curve(rows, np.full(len(rows), first)),
        stable=zeros((rows > 0) & (following <= 0)),
        unstable=zeros((rows <= 0) & (following > 0)),
    )


def grating_lobes(array: LinearArray, x: Reals) -> Reals:
    """The other directions with the same response as x, a row for each slot, padded with NaN."""
    repeats = np.arange(1, int(2 / array.period) + 1)
    aliases = x[:, None] + array.period * np.r_[-repeats, repeats]
    return np.where(np.abs(aliases) <= 1, aliases, np.nan)


def on_grating_lobe(array: AntennaArray, estimate: Directions, x: Directions) -> Flags:
    """Whether x̂ is far from x, but in a grating lobe, which the array cannot tell from x."""
    repeats = np.rint((estimate - x) / array.period)
    return (repeats != 0) & theory.in_mainlobe(array, estimate - repeats * array.period, x)


def to_db(power: Reals) -> Reals:
    return 10 * np.log10(np.maximum(power, 10 ** (_FLOOR_DB / 10)))


def _samples(antennas: int, wanted: int) -> int:
    """About `wanted` samples, but a whole number to a lobe and never fewer than eight."""
    return antennas * max(8, wanted // antennas)


def _spectrum_db(weights: Complexes | Reals, samples: int) -> Reals:
    return to_db(np.abs(np.fft.fft(weights.conj(), samples)) ** 2)


@lru_cache(maxsize=32)
def _steered_db(taper: Taper, antennas: int, detail: int = 1) -> Reals:
    weights = taper.amplitudes(antennas, antennas)[None]
    return _spectrum_db(weights, detail * _samples(antennas, 320))


@lru_cache(maxsize=32)
def _ideal_correction_row(antennas: int) -> Reals:
    array = LinearArray(antennas)
    offsets = np.linspace(0, array.period, _samples(antennas, 320), endpoint=False)
    return theory.pull(array, offsets, 0.0)[None]


@lru_cache(maxsize=4)
def _scan(front_end: FrontEnd, antennas: int) -> tuple[float, Complexes]:
    """The first of K directions, and the (M, K) matrix that turns h into the pilot at each."""
    array = front_end.array
    samples = _samples(antennas, 768)
    # Off the round numbers, where a null would be hit exactly and have no phase.
    directions = (np.arange(samples) + 1 / np.pi) * array.period / samples
    weights = front_end.weights(Steered(directions, antennas))
    return directions[0], weights.conj().T.astype(np.complex64)
