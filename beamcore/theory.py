"""The paper's formulas: the bounds, the best step, and the mean correction f(v, x).

`snr` is ρ, the signal-to-noise ratio at each antenna, as a ratio and not in dB. A direction is x =
sin θ. For a planar array, the step and f are those of one row, and a bound on x is the bound on u.
Unless stated otherwise, `snr` and `pilots` may be arrays, and the result has their shape.

The formulas are those without a taper. With one, all but `capacity` and `channel_crlb` follow it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamcore.errors import InputError
from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Steered
from beamcore.physics.directions import joined
from beamcore.physics.subarrays import Subarrays, check_chains
from beamcore.physics.types import Complexes, Directions, Flags, PerTrial, Reals

__all__ = [
    "best_step",
    "capacity",
    "channel_crlb",
    "crlb",
    "direction_crlb",
    "fisher_information",
    "fisher_matrix",
    "in_mainlobe",
    "max_fisher_information",
    "monopulse_crlb",
    "pull",
    "stable_points",
    "unknown_gain_crlb",
    "unstable_points",
    "variance_ratio",
]

#: The fraction of capacity by which the paper defines its speed limit.
GOOD_SHARE = 0.95

#: Where the pilots of a group point, in mainlobes from x. These offsets nearly minimise the bound
#: on the whole channel.
_GROUP_OFFSETS = ([[2 / 3, -2 / 3]], [[0.096, -0.510, 0.291], [0.510, -0.096, -0.291]])

#: Zeros of f that lie closer than this fraction of a period are one double zero.
_SAME_ZERO = 1e-7


def capacity(array: AntennaArray, snr: PerTrial) -> PerTrial:
    """log₂(1 + MNρ) in bit/s/Hz: the rate of a perfectly aimed beam on the ideal channel."""
    _check(snr)
    return np.log2(1 + array.elements * snr)


def fisher_information(array: AntennaArray, snr: float, x: float, weights: Complexes) -> Reals:
    """I(x, w) = 2ρ·|wᴴ ∂a/∂x|², the Fisher information of one pilot about x.

    `weights` has shape (beams, MN), and the result has shape (beams,).
    """
    _check(snr)
    return 2 * snr * np.abs(weights.conj() @ (1j * array.phase_slopes[0] * array.steering(x))) ** 2


def fisher_matrix(
    array: AntennaArray, snr: float, x: complex, weights: Complexes, gain_known: bool = True
) -> Reals:
    """2ρ·Re{EᴴE} with E = Wᴴ[∂a/∂u, ∂a/∂v], the Fisher matrix of some pilots.

    `weights` has shape (pilots, MN). The result is 2 × 2 over (u, v), or 1 × 1 for a linear array.
    If the complex gain that the pilots share is unknown, only the part of E counts that is
    orthogonal to Wᴴa(x).
    """
    _check(snr)
    beams = np.atleast_2d(weights).conj() * array.steering(x)
    slopes = 1j * array.phase_slopes @ beams.T
    if not gain_known:
        slopes = np.array([_orthogonal_part(beams.sum(axis=1), slope) for slope in slopes])
    return 2 * snr * (slopes.conj() @ slopes.T).real


def max_fisher_information(array: AntennaArray, snr: PerTrial) -> PerTrial:
    """I_max = 2MN(M−1)²π²(d/λ)²ρ, reached when the pilot points at the mobile."""
    _check(snr)
    return 2 * array.peak_gain / array.lines[0].peak_gain * snr / best_step(array) ** 2


def crlb(array: AntennaArray, snr: float, pilots: PerTrial) -> PerTrial:
    """1/(n·I_max): the Cramér–Rao bound on the mean square error of x after n `pilots`."""
    _check(snr, pilots)
    return 1 / (pilots * max_fisher_information(array, snr))


def channel_crlb(array: AntennaArray, snr: PerTrial, pilots: PerTrial) -> PerTrial:
    """(2M−1)/(3(M−1)·ρ·n): the bound on the mean square error of h = a(x) after n `pilots`.

    For a planar array it is 2/(ρ·n). No beams can do better, and the trackers here do not reach it.
    """
    _check(snr, pilots)
    if array.rows > 1:
        return 2 / (snr * pilots)
    return (2 * array.antennas - 1) / (3 * (array.antennas - 1) * snr * pilots)


class PilotGroup(NamedTuple):
    """Pilot beams W around x: two for a linear array, and three for a planar array.

    These pilots determine both the direction and the channel's complex gain. No field depends on x.
    """

    offsets: Directions
    gain: Complexes  #: g = Wᴴa(x)
    #: e⊥ for each axis: the part of Wᴴ∂a/∂x that is orthogonal to g.
    slopes: Complexes
    #: The matrix that turns the error estimated from each e⊥ alone into the joint estimate.
    unmixing: Reals


@lru_cache(maxsize=16)
def pilot_group(array: AntennaArray) -> PilotGroup:
    by_line = zip(_GROUP_OFFSETS[len(array.lines) - 1], array.lines, strict=True)
    offsets = joined([np.array(lobes) * line.mainlobe for lobes, line in by_line])
    beams = array.weights(Steered(offsets)).conj()
    g = beams.sum(axis=1)
    slopes = np.array([_orthogonal_part(g, beams @ slope) for slope in 1j * array.phase_slopes])
    overlaps = (slopes.conj() @ slopes.T).real
    return PilotGroup(offsets, g, slopes, np.linalg.inv(overlaps / np.diag(overlaps)[:, None]))


def direction_crlb(
    array: AntennaArray, snr: float, pilots: float, gain_known: bool = False
) -> Reals:
    """The bound on the covariance of (u, v) after n `pilots` in the joint tracker's groups.

    `snr` and `pilots` are numbers. The result is 2 × 2, or 1 × 1 for a linear array. Pilots on a
    planar array's peak give no such bound, because their Fisher matrix is singular.
    """
    _check(snr, pilots)
    offsets = pilot_group(array).offsets
    weights = array.weights(Steered(offsets))
    return np.linalg.inv(fisher_matrix(array, snr, 0, weights, gain_known)) * len(offsets) / pilots


def unknown_gain_crlb(array: AntennaArray, snr: PerTrial, pilots: PerTrial) -> PerTrial:
    """1/(nρ‖e⊥‖²): the least mean square error of x after n pilots, if the gain is unknown.

    On a linear array the pilots come in pairs at x ± (2/3)·λ/(Md), and each pair shares one complex
    gain.
    """
    _check(snr, pilots)
    return float(direction_crlb(array, 1, 1)[0, 0]) / (pilots * snr)


def monopulse_crlb(
    array: AntennaArray, snr: PerTrial, rf_chains: int, pilots: PerTrial = 1
) -> PerTrial:
    """The least mean square error of x from K RF chains, if each pilot has an unknown gain.

    After n pilots that point at the mobile, it is 3/(2nρπ²(d/λ)²M³N(1 − K⁻²)). On a planar array, K
    is here the number of subarrays along a row. If that is 1, the bound is infinite.
    """
    _check(snr, pilots)
    check_chains(array, rf_chains)
    subarrays, amplitudes = Subarrays(array, rf_chains), array.amplitudes
    if subarrays.lines[0].count == 1:
        return np.inf * snr * pilots
    norms = np.sqrt(subarrays.sums(amplitudes**2))
    gain, slope = (subarrays.sums(amplitudes * own) / norms for own in (1, array.phase_slopes[0]))
    return 1 / (2 * pilots * snr * float(np.linalg.norm(_orthogonal_part(gain, slope))) ** 2)


def best_step(array: AntennaArray) -> float:
    """α* = λ/(√M·(M−1)·π·d), the step that cancels a small error in one slot.

    A taper divides it by the square root of the taper's efficiency.
    """
    return 1 / (array.lines[0].peak_gain ** 0.5 * (array.antennas - 1) * np.pi * array.spacing)


def variance_ratio(step_scale: Reals) -> Reals:
    """r²/(2r−1): the limit of MSE ÷ CRLB under the steps r·α*/n, where r is `step_scale`.

    The result has the shape of `step_scale`, and is infinite for r ≤ ½.
    """
    with np.errstate(divide="ignore"):
        return step_scale**2 / np.maximum(2 * step_scale - 1, 0)


def pull(array: AntennaArray, v: complex | Directions, x: complex) -> Reals:
    """f(v, x) = −Im{a(v)ᴴa(x)}/√M: the mean correction of an estimate v, per unit of step.

    `x` is one direction. `v` may be an array, and the result has its shape.
    """
    row = array.lines[0]
    return -np.imag(row.weights(Steered(np.asarray(v).real)).conj() @ row.steering(x.real))


@lru_cache(maxsize=16)
def largest_correction(array: AntennaArray) -> float:
    """α*·max f: the furthest that one slot of Algorithm 1 moves the estimate, noise aside."""
    return best_step(array) * float(pull(array, np.linspace(-array.mainlobe, 0, 400), 0).max())


def stable_points(array: AntennaArray, x: complex) -> Reals:
    """The stable zeros of f in (−1, 1], x + kλ/((M−1)d), as a 1-D array in rising order."""
    return _repeats(x.real + zeros_of_pull(array)[0], array.period)


def unstable_points(array: AntennaArray, x: complex) -> Reals:
    """The unstable zeros of f in (−1, 1], the nulls x + kλ/(Md), as a 1-D array in rising order."""
    return _repeats(x.real + zeros_of_pull(array)[1], array.period)


@lru_cache(maxsize=16)
def zeros_of_pull(array: AntennaArray) -> tuple[Reals, Reals]:
    """The stable and the unstable zeros of f in one period, as offsets v − x from 0 up.

    f is zero at the nulls, and where the response has no phase. Without a taper, the two kinds take
    turns. A taper moves the nulls, so either kind can then be stable.
    """
    size = array.antennas
    zeros = array.period * np.sort(np.r_[np.arange(size - 1) / (size - 1), array.taper.nulls(size)])
    zeros = zeros[np.diff(zeros, append=array.period) > _SAME_ZERO * array.period]
    after = np.sign(pull(array, zeros + np.diff(zeros, append=array.period) / 2, 0))
    fall = np.roll(after, 1) - after
    return zeros[fall > 0], zeros[fall < 0]


def in_mainlobe(array: AntennaArray, estimate: Directions, x: PerTrial) -> Flags:
    """Whether an estimate is locked: |û − u| < λ/(Md) and, if N > 1, |v̂ − v| < λ/(Nd).

    The result has the shape of `estimate`.
    """
    error = estimate - x
    if array.rows > 1:
        row, column = array.lines
        return (np.abs(error.real) < row.mainlobe) & (np.abs(error.imag) < column.mainlobe)
    return np.abs(error) < array.mainlobe


def _check(snr: PerTrial, pilots: PerTrial = 1) -> None:
    if not np.all(np.greater(snr, 0)):
        raise InputError(
            f"`snr` is a ratio of powers, so it must be above 0, not {np.min(snr):g}. "
            "For an SNR in dB, give 10 ** (snr_db / 10)."
        )
    if not np.all(np.greater(pilots, 0)):
        raise InputError(f"`pilots` must be above 0, not {np.min(pilots):g}.")


def _orthogonal_part(gain: Complexes, slope: Complexes) -> Complexes:
    return slope - gain * np.vdot(gain, slope) / np.vdot(gain, gain)


def _repeats(points: Reals, period: float) -> Reals:
    """All repeats of these points that lie in (−1, 1], in rising order."""
    highest = 1 - (1 - points + _SAME_ZERO) % period + _SAME_ZERO
    repeats = highest[:, None] - period * np.arange(np.ceil(2 / period))
    return np.sort(repeats[repeats > -1 + _SAME_ZERO])
