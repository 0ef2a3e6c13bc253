"""Amplitude tapers: the weights of a row of elements, and the array factor that they give.

All tapers are symmetric. So a steered beam's response is e^{j(M−1)h}·A(h), where the array factor A
is real and even, and h = π(d/λ)(v − x).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from beamcore.physics.types import Counts, PerTrial, Reals

#: Taylor's n̄. The first n̄ − 1 sidelobes are nearly level, and the others fall.
_TAYLOR_LOBES = 4
#: The samples of one period of an array factor. The longest row has 64 of them in each lobe.
_SAMPLES = 2**14
#: Where the uniform array factor falls to half power, as a fraction of the way to its first null.
_UNIFORM_HALF_POWER = 0.443


def _uniform(size: int, sidelobe_db: float) -> Reals:
    return np.ones(size)


def _taylor(size: int, sidelobe_db: float) -> Reals:
    """A cosine series, whose coefficients move the first n̄ − 1 nulls of the uniform pattern."""
    a_squared = (np.arccosh(10 ** (sidelobe_db / 20)) / np.pi) ** 2
    orders = np.arange(1, _TAYLOR_LOBES)
    dilation = _TAYLOR_LOBES**2 / (a_squared + (_TAYLOR_LOBES - 0.5) ** 2)
    moved = 1 - orders[:, None] ** 2 / (dilation * (a_squared + (orders - 0.5) ** 2))
    original = 1 - (orders[:, None] / orders) ** 2 + np.eye(len(orders))
    coefficients = (-1) ** (orders + 1) * moved.prod(axis=1) / original.prod(axis=1)
    return 1 + np.cos(2 * np.pi * np.outer(_from_middle(size) / size, orders)) @ coefficients


def _chebyshev(size: int, sidelobe_db: float) -> Reals:
    """The inverse DFT of Dolph's array factor, the Chebyshev polynomial of x₀·cos h."""
    degree, h = size - 1, np.pi * np.arange(size) / size
    x0 = np.cosh(np.arccosh(10 ** (sidelobe_db / 20)) / max(degree, 1))
    array_factor = np.cos(degree * np.arccos(x0 * np.cos(h) + 0j)).real
    return np.cos(2 * np.outer(_from_middle(size), h)) @ array_factor


def _hann(size: int, sidelobe_db: float) -> Reals:
    """The window's two zeros lie beyond the ends, so that no element is switched off."""
    return np.cos(np.pi * _from_middle(size) / (size + 1)) ** 2


_WINDOWS: dict[str, Callable[[int, float], Reals]] = {
    "none": _uniform,
    "taylor": _taylor,
    "chebyshev": _chebyshev,
    "hann": _hann,
}
TAPERS = tuple(_WINDOWS)


@dataclass(frozen=True)
class Taper:
    """One of `TAPERS`. A `size` is the number of elements that a beam uses.

    `most` is the length of the row, which sets the size of the tables.
    """

    kind: str = "none"
    sidelobe_db: float = 30.0

    @property
    def is_uniform(self) -> bool:
        return self.kind == "none"

    def amplitudes(self, size: int | Counts, most: int) -> Reals:
        """The amplitude of each of `most` elements along a new last axis, with norm 1."""
        return _amplitudes(self, most)[np.asarray(size, int)]

    def peak_gain(self, size: int | Counts, most: int) -> PerTrial:
        """A(0)²: the number of elements times the taper's efficiency."""
        return 1.0 * size if self.is_uniform else _peak_gains(self, most)[np.asarray(size, int)]

    def array_factor(self, size: PerTrial, most: int, h: Reals) -> Reals:
        """A(h) for 0 < |h| ≤ π/2. Its cost does not depend on the size."""
        if self.is_uniform:
            return np.sin(size * h) / (size**0.5 * np.sin(h))
        table = _array_factors(self, most)
        position = np.abs(h) * (_SAMPLES / np.pi)
        node = np.floor(position)
        index = node.astype(int) + np.asarray(size, int) * table.shape[1]
        before = table.take(index)
        return before + (position - node) * (table.take(index + 1) - before)

    def nulls(self, size: int) -> Reals:
        """Where A changes sign within one period, as rising fractions of that period."""
        return np.arange(1, size) / size if self.is_uniform else _nulls(self, size)

    def widening(self, size: int) -> float:
        """The distance to the first null, as a multiple of that distance without a taper."""
        if self.is_uniform:
            return 1.0
        return size * float(next(iter(self.nulls(size)), 0.5))

    def half_power(self, size: int | Counts, most: int) -> PerTrial:
        """The distance from the peak to half its power, as a fraction of the period."""
        if self.is_uniform:
            return _UNIFORM_HALF_POWER / size
        rows = _array_factors(self, most)[np.asarray(size, int)]
        return (rows > rows[..., :1] / 2**0.5).sum(axis=-1) / _SAMPLES


UNIFORM = Taper()


def _from_middle(size: int) -> Reals:
    return np.arange(size) - (size - 1) / 2


@lru_cache(maxsize=16)
def _amplitudes(taper: Taper, most: int) -> Reals:
    """A row for each size from 0 to `most`."""
    table = np.zeros((most + 1, most))
    for size in range(1, most + 1):
        window = _WINDOWS[taper.kind](size, taper.sidelobe_db)
        table[size, :size] = window / np.linalg.norm(window)
    return table


@lru_cache(maxsize=16)
def _peak_gains(taper: Taper, most: int) -> Reals:
    return _amplitudes(taper, most).sum(axis=1) ** 2


@lru_cache(maxsize=8)
def _array_factors(taper: Taper, most: int) -> Reals:
    """A row for each size, in even steps of h from 0 to just past π/2."""
    table = np.zeros((most + 1, _SAMPLES // 2 + 2), np.float32)
    for size in range(1, most + 1):
        table[size] = _sampled(taper.amplitudes(size, most)[:size], _SAMPLES)[: table.shape[1]]
    return table


def _sampled(amplitudes: Reals, count: int) -> Reals:
    """A at `count` even steps of h from 0 to π."""
    h = np.pi * np.arange(count) / count
    return (np.fft.fft(amplitudes, count) * np.exp(1j * (len(amplitudes) - 1) * h)).real


@lru_cache(maxsize=16)
def _nulls(taper: Taper, size: int) -> Reals:
    count = 3**11  # finer than the table, and odd, so that no sample is a null at half a period
    levels = _sampled(_WINDOWS[taper.kind](size, taper.sidelobe_db), count)
    [before] = np.nonzero((levels[:-1] > 0) != (levels[1:] > 0))
    return (before + levels[before] / (levels[before] - levels[before + 1])) / count
