"""A tracker's particles, in the forms that they are read in. Each array is (trials, particles)."""

import numpy as np

from beamcore.physics.dtypes import Directions, Reals

Particles = tuple[Directions, Reals]

_PAIRS = 256
_SHUFFLE = np.arange(_PAIRS) * 99 % _PAIRS  # a stride that leaves no two neighbours together


def in_cells(particles: Particles, size: int) -> Reals:
    """The chance of u being in each of `size` equal cells of [−1, 1]."""
    sines, weights = particles
    trials = len(sines)
    cells = ((sines.real + 1) * (size / 2)).clip(0, size - 1).astype(int)
    cells += size * np.arange(trials)[:, None]
    mass = np.bincount(cells.ravel(), weights.ravel(), trials * size).reshape(trials, size)
    return mass / mass.sum(axis=1, keepdims=True)


def equally_likely(particles: Particles, count: int) -> Directions:
    """So many guesses in each trial, picked in proportion to their weights."""
    sines, weights = particles
    totals, trials = weights.cumsum(axis=1, dtype=float), np.arange(len(sines))[:, None]
    edges = totals / totals[:, -1:] + trials
    return sines.take(edges.ravel().searchsorted((np.arange(count) + 0.5) / count + trials))


def paired(across: Particles, up: Particles) -> Particles:
    """One belief in u + jv, from independent ones in u and in v."""
    guesses = equally_likely(across, _PAIRS) + 1j * equally_likely(up, _PAIRS)[:, _SHUFFLE]
    return guesses, np.full(guesses.shape, 1 / _PAIRS)
