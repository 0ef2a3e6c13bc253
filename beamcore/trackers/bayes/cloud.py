"""The belief: weighted guesses at the mobile, and Bayes' rule on them."""

from typing import NamedTuple

import numpy as np

from beamcore.physics.dtypes import Counts, Flags, Reals
from beamcore.trackers.bayes.lobes import Lobes
from beamcore.trackers.bayes.prior import PARTICLES, Prior

_MAX_SPEED = 0.4  # rad/slot
_FAR = 1.3  # rad: towards endfire, a road's perspective grows without bound
_FIRST_SCATTER = 0.1  # in mainlobes
_FIRST_GAIN_DOUBT = 0.1
#: The mode is sought with kernels of these widths in turn, in mainlobes.
_KERNELS = (1.0, 0.5)
#: No pilot counts against a guess by more than this many nats, which also keeps sums in range.
_WORST_FIT = 25


class Cloud(NamedTuple):
    """Arrays of shape (trials, particles), in single precision. None is changed in place.

    Only the angle and its velocity are sampled. Given those, |y| is linear in the gain, so each
    particle carries a Kalman filter for it, and its own chance that the path is blocked.
    """

    angle: Reals
    x: Reals
    velocity: Reals  #: in rad/slot
    gain: Reals
    gain_variance: Reals
    blocked: Reals
    weight: Reals  #: sums to 1 in each trial

    @classmethod
    def from_sweep(cls, lobes: Lobes, prior: Prior, heard: Reals) -> "Cloud":
        """Guesses drawn from how well each direction explains the sweep's amplitudes."""
        grid, patterns = lobes.sweep_patterns()
        heard = heard.astype(np.float32)
        energies = np.vecdot(patterns, patterns)
        gains = np.vecdot(heard[:, None], patterns) / energies
        peak = heard.max(axis=1, keepdims=True)
        variance = lobes.variance(peak**2, np.ones(1, np.float32), peak)
        fit = gains**2 * energies / (2 * variance)
        chances = np.exp(np.maximum(fit - fit.max(axis=1, keepdims=True), -_WORST_FIT))
        picks, weight = _draw(chances, np.full(len(heard), 0.5, np.float32))
        gain = np.maximum(gains.take(picks), lobes.faintest)
        return cls._around(grid[picks % len(grid)], gain, _normalised(weight), lobes, prior)

    @classmethod
    def _around(cls, x: Reals, gain: Reals, weight: Reals, lobes: Lobes, prior: Prior) -> "Cloud":
        velocity, scatter = prior.first_guesses
        x = (x + _FIRST_SCATTER * lobes.width * scatter).clip(-1, 1)
        fields = np.arcsin(x), x, velocity, gain, (_FIRST_GAIN_DOUBT * gain) ** 2, 0, weight
        return cls(*np.array(np.broadcast_arrays(*fields), np.float32))

    def placed(self, x: Reals, where: Flags | bool, lobes: Lobes, prior: Prior) -> "Cloud":
        """Start afresh from `x`, in the trials picked by `where`."""
        fresh = self._around(x[:, None], self.gain, np.array(1 / PARTICLES), lobes, prior)
        return Cloud(*np.where(np.reshape(where, (-1, 1)), fresh, self))

    def moved(self, dice: Reals, lobes: Lobes, prior: Prior) -> "Cloud":
        """The belief a slot later, from copies of the likelier particles and two draws a trial."""
        (picks, weight), move = _draw(self.weight, dice[:, 0]), prior.moves(dice[:, 1])
        angle, gain = self.angle.take(picks), self.gain.take(picks)
        velocity = self.velocity.take(picks) * move.speedup + lobes.width * move.push
        if prior.perspective:
            cosine_growth = np.exp(-np.tan(angle.clip(-_FAR, _FAR)) * velocity)
            velocity *= cosine_growth**prior.perspective
            gain *= cosine_growth**prior.nearing
        velocity = np.minimum(np.maximum(velocity, -_MAX_SPEED), _MAX_SPEED)
        angle, velocity = lobes.confined(angle + velocity + lobes.width * move.step, velocity)
        angle = np.where(move.leap != 0, np.arcsin(lobes.reach * move.leap), angle)
        return Cloud(
            angle,
            np.sin(angle),
            velocity,
            gain,
            self.gain_variance.take(picks) + move.gain_variance * gain * gain,
            self.blocked.take(picks) * (1 - prior.clearing - prior.blocking) + prior.blocking,
            _normalised(weight * move.odds),
        )

    def weighed(self, lobes: Lobes, aim: Reals, antennas: Reals, heard: Reals) -> "Cloud":
        """The belief once a pilot through this beam has come back with amplitude `heard`."""
        heard, antennas, noise = heard[:, None].astype(np.float32), antennas[:, None], lobes.noise
        pattern, power = lobes.amplitude(aim[:, None] - self.x, antennas), self.gain**2
        expected, doubt = pattern * self.gain, pattern * self.gain_variance
        variance = lobes.variance(power, antennas, expected) + pattern * doubt
        # Rice's density over |y|, with I₀(z)·e⁻ᶻ ≈ (1 + 2πz)^−½ and I₁/I₀ ≈ z/(½ + √(z² + 9/4)).
        z = heard * expected / variance
        clear = _bell(heard - expected, variance) / np.sqrt(1 + 2 * np.pi * z) * (1 - self.blocked)
        blocked = _bell(heard, noise) * self.blocked
        either = clear + blocked
        in_phase = heard * z / (0.5 + np.sqrt(z**2 + 2.25))
        trust = doubt / variance * (clear / either)
        return Cloud(
            *self[:3],
            gain=np.maximum(self.gain + trust * (in_phase - expected), lobes.faintest),
            gain_variance=np.minimum(self.gain_variance - trust * doubt, power),
            blocked=blocked / either,
            weight=_normalised(self.weight * either),
        )

    def mode(self, width: float, rough: bool = False) -> Reals:
        """Where the weight gathers. The mean of two rival clusters would miss both."""
        centre = np.vecdot(self.weight, self.x)
        for kernel in _KERNELS[:1] if rough else _KERNELS:
            near = self.weight / ((kernel * width) ** 2 + (self.x - centre[:, None]) ** 2) ** 2
            centre = np.vecdot(near, self.x) / near.sum(axis=1)
        return centre

    def spread_about(self, x: Reals) -> Reals:
        """The root mean square distance of the belief from `x`."""
        return np.sqrt(np.vecdot(self.weight, (self.x - x[:, None].astype(np.float32)) ** 2))


def _draw(weight: Reals, comb: Reals) -> tuple[Counts, Reals]:
    """Systematic resampling: flat indices into `weight`, and the weight left to each copy.

    Particles multiply by only the root of their weight, so that long shots live to be tested.
    """
    root = np.sqrt(np.maximum(weight, 1e-20))
    totals = root.cumsum(axis=1)
    edges = (totals / totals[:, -1:] * PARTICLES + comb[:, None]).astype(np.int32)
    copies = np.minimum(edges, PARTICLES)
    copies[:, 1:] -= copies[:, :-1]
    picks = np.arange(weight.size).repeat(copies.ravel()).reshape(-1, PARTICLES)
    return picks, root.take(picks)


def _bell(miss: Reals, variance: Reals) -> Reals:
    return np.exp(np.maximum(miss**2 / (-2 * variance), -_WORST_FIT)) / variance


def _normalised(weight: Reals) -> Reals:
    return weight / weight.sum(axis=1, keepdims=True)
