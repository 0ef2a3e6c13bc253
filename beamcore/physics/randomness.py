"""Random numbers that belong to a seed, a name and a trial, and to nothing else.

Trial k draws the same numbers whether it runs alone, in a block of thousands or on another
machine. That is why the dashboard shows the first trial of any batch run, and why results do not
depend on how the work is cut up.
"""

from collections.abc import Iterator
from zlib import crc32

import numpy as np

from beamcore.physics.types import Complexes, Reals

#: Trials share a generator in groups. The first groups are small, so small runs waste little.
_FIRST_GROUPS = (1, 3, 12, 48, 192)
_LATER_GROUPS = 256

#: Draws are made ahead, to spread the cost of a call over many slots.
_MAX_VALUES_AHEAD = 2**17
_MAX_DRAWS_AHEAD = 64


class Randomness:
    """A named source of draws with one row per trial.

    With `copies` above 1 the rows repeat, which gives the points of a parameter sweep common random
    numbers.
    """

    def __init__(self, seed: int, trials: range, copies: int = 1, name: str = "") -> None:
        self._seed, self._trials, self._copies, self._name = seed, trials, copies, name
        self._streams: dict[tuple[str, int], _Stream] = {}

    def branch(self, name: str) -> "Randomness":
        """A source for the same trials, whose draws are independent of this source's."""
        return Randomness(self._seed, self._trials, self._copies, f"{self._name}, {name}")

    def normal(self, width: int | None = None) -> Reals:
        """N(0, 1) draws of shape (trials,) or (trials, width)."""
        return self._draw("standard_normal", width)

    def uniform(self, width: int | None = None) -> Reals:
        """Draws from [0, 1) of shape (trials,) or (trials, width)."""
        return self._draw("random", width)

    def complex_normal(self, width: int | None = None) -> Complexes:
        """Draws of the same shapes, whose real and imaginary parts are each N(0, 1)."""
        rows = self.normal(2 * (width or 1)).view(np.complex64)
        return rows if width else rows[:, 0]

    def _draw(self, law: str, width: int | None) -> Reals:
        key = (law, width or 1)
        if key not in self._streams:
            entropy = (self._seed, crc32(f"{self._name}:{key}".encode()))
            self._streams[key] = _Stream(entropy, self._trials, *key)
        rows = self._streams[key].draw()
        if self._copies > 1:
            rows = np.tile(rows, (self._copies, 1))
        return rows if width else rows[:, 0]


class _Stream:
    """Successive (trials, width) draws from one law."""

    def __init__(self, entropy: tuple[int, int], trials: range, law: str, width: int) -> None:
        self._trials, self._law, self._width = trials, law, width
        self._groups = [
            (group, np.random.Generator(np.random.SFC64([*entropy, group.start])))
            for group in _groups_covering(trials)
        ]
        self._ahead: Reals = np.empty((0, len(trials), width), np.float32)
        self._depth = 1

    def draw(self) -> Reals:
        if not len(self._ahead):
            self._refill()
        rows, self._ahead = self._ahead[0], self._ahead[1:]
        return rows

    def _refill(self) -> None:
        drawn = np.concatenate(
            [
                getattr(generator, self._law)((self._depth, len(group), self._width), np.float32)
                for group, generator in self._groups
            ],
            axis=1,
        )
        skip = self._trials.start - self._groups[0][0].start
        self._ahead = drawn[:, skip : skip + len(self._trials)]
        deepest = _MAX_VALUES_AHEAD // drawn[0].size
        self._depth = max(1, min(4 * self._depth, deepest, _MAX_DRAWS_AHEAD))


def _groups_covering(trials: range) -> Iterator[range]:
    start, sizes = 0, iter(_FIRST_GROUPS)
    while start < trials.stop:
        stop = start + next(sizes, _LATER_GROUPS)
        if stop > trials.start:
            yield range(start, stop)
        start = stop
