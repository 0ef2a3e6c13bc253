"""Beam patterns and the mean correction f(v, x), as tables that the app can draw.

Every such curve repeats each λ/d in x, so one period of it is enough. A perfectly steered beam
keeps its shape as it moves, so all its slots share one row.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamcore import theory
from beamcore.physics.array import AntennaArray, LinearArray, element_db
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.types import Complexes, Counts, Directions, Flags, Reals
from beamcore.physics.units import to_degrees
from beamcore.simulation.channel_state import ChannelState

_FLOOR_DB = -60
#: The period of a curve that does not repeat. It has room for a sample at each end of [−1, 1].
WHOLE_SPAN = 2.01
_FEWEST_SAMPLES, _MOST_SAMPLES = 512, 2048


_HALF_POWER_DB = 10 * np.log10(2)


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


def pattern_db(front_end: FrontEnd, beam: Beam) -> Curve:
    """The gain |wᴴa(x)|² in dB of a beam whose first axis is the slot."""
    array = front_end.array
    if front_end.has_closed_form(beam):
        sizes = np.unique(array.antennas if beam.antennas is None else beam.antennas)
        if len(sizes) == 1:
            return Curve(_steered_db(int(sizes[0])), beam.direction)
    weights = front_end.weights(beam)
    return Curve(_spectrum_db(weights, _samples(array.antennas, 256)), np.zeros(len(weights)))


def with_elements(array: LinearArray, pattern: Curve) -> Curve:
    """A linear array's pattern on the horizon, with 3GPP elements. Its period is `WHOLE_SPAN`."""
    count = min(max(round(16 / array.mainlobe), _FEWEST_SAMPLES), _MOST_SAMPLES)
    x = np.linspace(-1, WHOLE_SPAN - 1, count, endpoint=False).clip(max=1)
    slots = len(pattern.shift)
    levels = pattern.at(np.broadcast_to(x[:, None], (count, slots)), array.period).T
    return Curve(levels + element_db(np.arcsin(x), 0), np.full(slots, -1.0))


def ideal_amplitude(array: LinearArray, x: Reals) -> Curve:
    """|a(v)ᴴa(x)|/√M against v."""
    return Curve(10 ** (_steered_db(array.antennas) / 20), x)


def ideal_correction(array: LinearArray, x: Reals) -> CorrectionCurve:
    """The paper's f(v, x), with its stable and unstable points in closed form."""
    size = array.antennas
    stable = np.arange(size - 1) * array.period / (size - 1)
    unstable = np.arange(1, size) * array.mainlobe
    count = np.array([size - 1])
    return CorrectionCurve(
        Curve(_ideal_correction_row(size), x), Zeros(stable, count), Zeros(unstable, count)
    )


def actual_correction(
    subarray: LinearArray, channel_state: ChannelState, error_signal: Callable[[Complexes], Reals]
) -> CorrectionCurve:
    """f(v, x) under the real paths and front end, with its zeros found numerically."""
    first, scan = _scan(channel_state.front_end.for_subarray(subarray))
    received = channel_state.vector[:, : subarray.antennas].astype(np.complex64) @ scan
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


def _spectrum_db(weights: Complexes, samples: int) -> Reals:
    return to_db(np.abs(np.fft.fft(weights.conj(), samples)) ** 2)


@lru_cache(maxsize=32)
def _steered_db(antennas: int) -> Reals:
    return _spectrum_db(np.full((1, antennas), antennas**-0.5), _samples(antennas, 320))


@lru_cache(maxsize=32)
def _ideal_correction_row(antennas: int) -> Reals:
    array = LinearArray(antennas)
    offsets = np.linspace(0, array.period, _samples(antennas, 320), endpoint=False)
    return theory.pull(array, offsets, 0.0)[None]


@lru_cache(maxsize=4)
def _scan(front_end: FrontEnd) -> tuple[float, Complexes]:
    """The first of K directions, and the (M, K) matrix that turns h into the pilot at each."""
    array = front_end.array
    samples = _samples(array.antennas, 768)
    # Off the round numbers, where a null would be hit exactly and have no phase.
    directions = (np.arange(samples) + 1 / np.pi) * array.period / samples
    return directions[0], front_end.weights(Steered(directions)).conj().T.astype(np.complex64)


class PatternFigures(NamedTuple):
    """Each has one value a slot, or one for all."""

    peak_db: Reals
    #: Between the two directions at half power, as far as they lie within ±90°.
    width_deg: Reals
    #: The higher of the two lobes next to the mainlobe, against the peak. NaN if there is none.
    sidelobe_db: Reals


def pattern_figures(pattern: Curve, period: float, aim: Reals) -> PatternFigures:
    """Measure a pattern in dB. Of its repeats, the mainlobe is the one nearest to `aim`."""
    size = pattern.rows.shape[1]
    top = pattern.rows.argmax(axis=1)
    # From the peak to the right, and round to the peak again.
    right = np.take_along_axis(pattern.rows, (top[:, None] + np.arange(-1, size + 2)) % size, 1)
    peak = _parabola_peak(right, np.ones(len(right), int))
    sides = right[:, ::-1] - peak[:, None], right - peak[:, None]
    centre = pattern.shift + top * period / size
    centre = centre + period * np.rint((aim - centre) / period)
    left_edge, right_edge = (
        to_degrees((centre + sign * _to_half_power(side) * period / size).clip(-1, 1))
        for sign, side in zip((-1, 1), sides, strict=True)
    )
    return PatternFigures(peak, right_edge - left_edge, np.fmax(*map(_next_lobe, sides)))


def _to_half_power(levels: Reals) -> Reals:
    """In samples from the peak, which is at index 1."""
    rows, below = np.arange(len(levels)), levels[:, 2:] < -_HALF_POWER_DB
    first = below.argmax(axis=1) + 2
    # A lobe's flank is nearly straight in power, and curved in dB.
    before, after = 10 ** (levels[rows, first - 1] / 10), 10 ** (levels[rows, first] / 10)
    crossing = first - 2 + (before - 0.5) / np.maximum(before - after, 1e-12)
    return np.where(below.any(axis=1), crossing, np.inf)


def _next_lobe(levels: Reals) -> Reals:
    """The first maximum after the peak at index 1, before the peak's next repeat."""
    inner = levels[:, 2:-2]
    maxima = (inner > levels[:, 1:-3]) & (inner >= levels[:, 3:-1])
    return np.where(maxima.any(axis=1), _parabola_peak(levels, maxima.argmax(axis=1) + 2), np.nan)


def _parabola_peak(levels: Reals, at: Counts) -> Reals:
    """The top of the parabola through each row's sample and its two neighbours."""
    before, middle, after = (levels[np.arange(len(levels)), at + k] for k in (-1, 0, 1))
    return middle + (after - before) ** 2 / (8 * np.maximum(2 * middle - before - after, 1e-9))
