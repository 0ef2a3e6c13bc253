"""The paper's formulas: bounds, the best step, and the pull that moves the estimate.

`snr` is ρ, the linear signal-to-noise ratio at each antenna.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamcore.physics.array import LinearArray
from beamcore.physics.dtypes import Complexes, Flags, PerTrial, Reals

__all__ = [
    "best_step",
    "capacity",
    "channel_crlb",
    "crlb",
    "fisher_information",
    "in_mainlobe",
    "max_fisher_information",
    "pull",
    "stable_points",
    "unknown_gain_crlb",
    "unstable_points",
    "variance_ratio",
]

#: The share of capacity by which the paper defines its speed limit.
GOOD_SHARE = 0.95


def capacity(array: LinearArray, snr: PerTrial) -> PerTrial:
    """log₂(1 + Mρ) in bit/s/Hz: the rate of a perfectly aimed beam on the ideal channel."""
    return np.log2(1 + array.antennas * snr)


def fisher_information(array: LinearArray, snr: float, x: float, weights: Complexes) -> Reals:
    """I(x, w) = 2ρ·|wᴴ ∂a/∂x|² of one pilot."""
    slope = 2 * np.pi * array.spacing * np.arange(array.antennas) * array.steering(x)
    return 2 * snr * np.abs(weights.conj() @ slope) ** 2


def max_fisher_information(array: LinearArray, snr: PerTrial) -> PerTrial:
    """I_max = 2M(M−1)²π²(d/λ)²ρ, reached when the pilot points at the mobile."""
    return 2 * snr / best_step(array) ** 2


def crlb(array: LinearArray, snr: float, pilots: PerTrial) -> PerTrial:
    """1/(n·I_max): the least mean square error of x after n pilots."""
    return 1 / (pilots * max_fisher_information(array, snr))


def channel_crlb(array: LinearArray, snr: PerTrial, pilots: PerTrial) -> PerTrial:
    """(2M−1)/(3(M−1)·ρ·n): the least mean square error of h = a(x) after n pilots."""
    return (2 * array.antennas - 1) / (3 * (array.antennas - 1) * snr * pilots)


class PilotPair(NamedTuple):
    """Two pilot beams W about x, and what they hear of it. None of it depends on x."""

    offsets: Reals  #: ±(2/3)·λ/(Md), near which the bound is least
    gain: Complexes  #: g = Wᴴa(x)
    slope: Complexes  #: e⊥: the part of Wᴴ∂a/∂x that no change of the channel's gain can mimic


@lru_cache(maxsize=16)
def pilot_pair(array: LinearArray) -> PilotPair:
    offsets = np.array([2, -2]) / 3 * array.mainlobe
    beams = array.steering(offsets).conj() / np.sqrt(array.antennas)
    g, e = beams.sum(axis=1), beams @ (-2j * np.pi * array.spacing * np.arange(array.antennas))
    return PilotPair(offsets, g, e - g * np.vdot(g, e) / np.vdot(g, g))


def unknown_gain_crlb(array: LinearArray, snr: PerTrial, pilots: PerTrial) -> PerTrial:
    """1/(nρ‖e⊥‖²): the least mean square error of x after n pilots, if the gain is unknown.

    The pilots come in pairs at x ± (2/3)·λ/(Md), and each pair shares one complex gain.
    """
    return 1 / (pilots * snr * float(np.linalg.norm(pilot_pair(array).slope)) ** 2)


def best_step(array: LinearArray) -> float:
    """α* = λ/(√M·(M−1)·π·d), the step that cancels a small error in one slot."""
    return 1 / (array.antennas**0.5 * (array.antennas - 1) * np.pi * array.spacing)


def variance_ratio(step_scale: Reals) -> Reals:
    """r²/(2r−1): the limit of MSE ÷ CRLB under steps r·α*/n. It is infinite for r ≤ ½."""
    with np.errstate(divide="ignore"):
        return step_scale**2 / np.maximum(2 * step_scale - 1, 0)


def pull(array: LinearArray, v: PerTrial, x: float) -> Reals:
    """f(v, x) = −Im{a(v)ᴴa(x)}/√M: the mean correction of an estimate v, per unit of step."""
    return -np.imag(array.steering(v).conj() @ array.steering(x)) / np.sqrt(array.antennas)


@lru_cache(maxsize=16)
def largest_correction(array: LinearArray) -> float:
    """α*·max f: the furthest that one slot of Algorithm 1 moves the estimate, noise aside."""
    return best_step(array) * float(pull(array, np.linspace(-array.mainlobe, 0, 400), 0).max())


def stable_points(array: LinearArray, x: float) -> Reals:
    """The zeros of f in (−1, 1] that attract: x + kλ/((M−1)d)."""
    return _lattice(x, array.period / (array.antennas - 1))[1]


def unstable_points(array: LinearArray, x: float) -> Reals:
    """The zeros of f in (−1, 1] that repel: the pattern's nulls, x + kλ/(Md)."""
    k, points = _lattice(x, array.mainlobe)
    return points[k % array.antennas != 0]


def in_mainlobe(array: LinearArray, estimate: Reals, x: PerTrial) -> Flags:
    """|x̂ − x| < λ/(Md), which is what "locked" means."""
    return np.abs(estimate - x) < array.mainlobe


def _lattice(x: float, pitch: float) -> tuple[Reals, Reals]:
    k = np.arange(np.floor((-1 - x) / pitch) + 1, np.floor((1 - x) / pitch) + 1)
    return k, x + k * pitch
