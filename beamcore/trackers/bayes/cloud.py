"""The belief: weighted guesses at the mobile, and Bayes' rule on them."""

from typing import NamedTuple

import numpy as np

from beamcore.physics.dtypes import Counts, Flags, Reals
from beamcore.trackers.bayes import prior
from beamcore.trackers.bayes.lobes import Lobes
from beamcore.trackers.bayes.prior import PARTICLES

_MAX_SPEED = 0.4  # rad/slot
_MAX_UNREST = 0.04
_FAR = 1.3  # rad: towards endfire, a road's perspective grows without bound
_FIRST_SCATTER = 0.1  # in mainlobes
_FIRST_GAIN_DOUBT = 0.1
#: The mode is sought with kernels of these widths in turn, in mainlobes.
_KERNELS = (1.0, 0.5)
#: No pilot counts against a guess by more than this many nats, which also keeps sums in range.
_WORST_FIT = 25


class Cloud(NamedTuple):
    """Arrays of shape (trials, particles), in single precision. None is changed in place.

    Only the mobile's path is sampled. Given that, |y| is linear in the gain, so each particle
    carries a Kalman filter for it. Each also keeps running means of what its own path has been
    like, and expects more of the same. Those that expect rightly multiply.
    """

    angle: Reals
    x: Reals
    velocity: Reals  #: in rad/slot
    agility: Reals  #: the root mean square of its velocity's latest pushes
    turns: Reals  #: the share of its latest slots in which it turned back
    road: Reals  #: 1 if it passes on a straight road, and 0 if it circles the array
    gain: Reals
    gain_variance: Reals
    unrest: Reals  #: the variance that its gain has lately shown in a slot, as a share of its power
    weight: Reals  #: sums to 1 in each trial
    usual_gain: Reals  #: one for each trial, as a column

    @classmethod
    def from_sweep(cls, lobes: Lobes, heard: Reals) -> "Cloud":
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
        return cls._around(grid[picks % len(grid)], gain, _normalised(weight), lobes)

    @classmethod
    def _around(cls, x: Reals, gain: Reals, weight: Reals, lobes: Lobes) -> "Cloud":
        new = prior.newcomers(lobes.width)
        x = (x + _FIRST_SCATTER * lobes.width * new.scatter).clip(-1, 1).astype(np.float32)
        zeros, gain = np.zeros_like(x), gain.astype(np.float32)
        return cls(
            angle=np.arcsin(x),
            x=x,
            velocity=zeros + new.velocity,
            agility=zeros + new.agility,
            turns=zeros,
            road=zeros + new.road,
            gain=gain,
            gain_variance=(_FIRST_GAIN_DOUBT * gain) ** 2,
            unrest=zeros,
            weight=weight,
            usual_gain=np.vecdot(weight, gain)[:, None],
        )

    def placed(self, x: Reals, where: Flags | bool, lobes: Lobes) -> "Cloud":
        """Start afresh from `x`, in the trials picked by `where`."""
        fresh = self._around(x[:, None], self.gain, np.full_like(self.x, 1 / PARTICLES), lobes)
        picked = np.reshape(where, (-1, 1))
        return Cloud(*(np.where(picked, new, old) for new, old in zip(fresh, self, strict=True)))

    def moved(self, dice: Reals, lobes: Lobes) -> "Cloud":
        """The belief a slot later, from copies of the likelier particles and two draws a trial."""
        (picks, weight), move = _draw(self.weight, dice[:, 0]), prior.moves(dice[:, 1])
        angle, agility, turns, gain, unrest = (
            field.take(picks)
            for field in (self.angle, self.agility, self.turns, self.gain, self.unrest)
        )
        push = (agility + lobes.width * move.swerve) * move.push
        agility = np.sqrt(_toward(agility**2, push**2, prior.LEARN_AGILITY))
        velocity: Reals = (self.velocity.take(picks) + push) * (1 - 2 * move.turn)
        chance = np.abs(1 - prior.TURN - turns - move.turn)  # of turning, or of not, as it does

        # On a road, the angular velocity goes as cos²θ, and the mobile is nearest at broadside.
        road = np.where(move.swerve != 0, move.road, self.road.take(picks))
        log_cosine_growth = -np.tan(_within(angle, -_FAR, _FAR)) * velocity * road
        velocity = _within(velocity * np.exp(2 * log_cosine_growth), -_MAX_SPEED, _MAX_SPEED)
        angle, velocity = lobes.confined(angle + velocity, velocity)
        mean_gain = np.vecdot(self.weight, self.gain)[:, None]
        usual = _toward(self.usual_gain, mean_gain, prior.LEARN_GAIN)
        gain = _toward(gain * np.exp(prior.NEARING * log_cosine_growth), usual, prior.RETURN)

        # Another mobile is as strong as usual. So a faint sidelobe leaves it the likelier guess.
        leaps = move.leap != 0
        angle = np.where(leaps, np.arcsin(lobes.reach * move.leap), angle)
        gain = np.where(leaps, usual, gain)
        return Cloud(
            angle=angle,
            x=np.sin(angle),
            velocity=np.where(leaps, prior.newcomers(lobes.width).velocity, velocity),
            agility=_within(agility, prior.CALMEST * lobes.width, lobes.width),
            turns=_toward(turns, move.turn, prior.LEARN_TURNS),
            road=road,
            gain=gain,
            gain_variance=self.gain_variance.take(picks) + (move.gain_variance + unrest) * gain**2,
            unrest=unrest,
            weight=_normalised(weight * move.odds * chance),
            usual_gain=usual,
        )

    def weighed(self, lobes: Lobes, aim: Reals, antennas: Reals, heard: Reals) -> "Cloud":
        """The belief once a pilot through this beam has come back with amplitude `heard`."""
        heard, antennas = heard[:, None].astype(np.float32), antennas[:, None]
        pattern, power = lobes.amplitude(aim[:, None] - self.x, antennas), self.gain**2
        expected, doubt = pattern * self.gain, pattern * self.gain_variance
        variance = lobes.variance(power, antennas, expected) + pattern * doubt
        # Rice's density over |y|, with I₀(z)·e⁻ᶻ ≈ (1 + 2πz)^−½ and I₁/I₀ ≈ z/(½ + √(z² + 9/4)).
        z = heard * expected / variance
        fit = _bell(heard - expected, variance) / np.sqrt(1 + 2 * np.pi * z)
        in_phase = heard * z / (0.5 + np.sqrt(z**2 + 2.25))
        trust = doubt / variance
        correction, learnt = trust * (in_phase - expected), trust * doubt
        # If the gain is as restless as it was thought to be, these two are equal on average.
        unrest = self.unrest + prior.LEARN_UNREST * (correction**2 - learnt) / power
        return self._replace(
            gain=np.maximum(self.gain + correction, lobes.faintest),
            gain_variance=np.minimum(self.gain_variance - learnt, power),
            unrest=_within(unrest, 0, _MAX_UNREST),
            weight=_normalised(self.weight * fit),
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


def _toward(mean: Reals, sample: Reals, share: float) -> Reals:
    return mean + share * (sample - mean)


def _within(values: Reals, low: float, high: float) -> Reals:
    """As `clip`, whose checks take longer than its work on one trial."""
    return np.minimum(np.maximum(values, low), high)


def _bell(miss: Reals, variance: Reals) -> Reals:
    return np.exp(np.maximum(miss**2 / (-2 * variance), -_WORST_FIT)) / variance


def _normalised(weight: Reals) -> Reals:
    return weight / weight.sum(axis=1, keepdims=True)
