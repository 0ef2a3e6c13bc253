"""The belief: weighted guesses at the mobile, and Bayes' rule on them."""

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from beamcore.physics.types import Counts, Flags, Reals
from beamcore.trackers.bayes import prior
from beamcore.trackers.bayes.measurement import LineBeam, MeasurementModel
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


class Course(NamedTuple):
    """Where each guess is going along one axis. Its x is u or v, and its angle arcsin x."""

    angle: Reals
    x: Reals
    velocity: Reals  #: in rad/slot
    agility: Reals  #: the root mean square of its velocity's latest pushes


class ParticleSet(NamedTuple):
    """Arrays of shape (trials, particles), in single precision. None is changed in place.

    Only the mobile's path is sampled. Given that, |y| is linear in the gain, so each particle
    carries a Kalman filter for it. Each also keeps running means of what its own path has been
    like, and expects more of the same. Those that expect rightly multiply.
    """

    courses: Sequence[Course]  #: along a row, and on a rectangle along a column too
    turns: Reals  #: the share of its latest slots in which it turned back
    road: Reals  #: 1 if it passes on a straight road, and 0 if it circles the array
    gain: Reals
    gain_variance: Reals
    unrest: Reals  #: the variance that its gain has lately shown in a slot, as a share of its power
    weight: Reals  #: sums to 1 in each trial
    usual_gain: Reals  #: one for each trial, as a column

    @classmethod
    def from_sweep(cls, lobes: MeasurementModel, heard: Reals) -> "ParticleSet":
        """Guesses drawn from how well each direction explains the sweep's amplitudes."""
        grids, patterns = zip(*lobes.sweep_patterns(), strict=True)
        heard = heard.astype(np.float32)
        energies = reduce(np.multiply.outer, [np.vecdot(own, own) for own in patterns]).ravel("F")
        gains = _matched(heard, patterns) / energies
        peak = heard.max(axis=1, keepdims=True)
        variance = lobes.variance(peak**2, np.ones(1, np.float32), peak)
        fit = gains**2 * energies / (2 * variance)
        chances = np.exp(np.maximum(fit - fit.max(axis=1, keepdims=True), -_WORST_FIT))
        picks, weight = _draw(chances, np.full(len(heard), 0.5, np.float32))
        gain = np.maximum(gains.take(picks), lobes.faintest)
        cells = np.unravel_index(picks % len(energies), [len(grid) for grid in grids], order="F")
        places = [grid[cell] for grid, cell in zip(grids, cells, strict=True)]
        return cls._around(places, gain, _normalised(weight), lobes)

    @classmethod
    def _around(
        cls, places: Sequence[Reals], gain: Reals, weight: Reals, lobes: MeasurementModel
    ) -> "ParticleSet":
        zeros, gain, courses = np.zeros_like(weight), gain.astype(np.float32), []
        for axis, (place, (_, width, _)) in enumerate(zip(places, lobes.axes, strict=True)):
            new = prior.newcomers(width, axis)
            x = (place + _FIRST_SCATTER * width * new.scatter).clip(-1, 1).astype(np.float32)
            courses.append(Course(np.arcsin(x), x, zeros + new.velocity, zeros + new.agility))
        return cls(
            courses=courses,
            turns=zeros,
            road=zeros + new.road,
            gain=gain,
            gain_variance=(_FIRST_GAIN_DOUBT * gain) ** 2,
            unrest=zeros,
            weight=weight,
            usual_gain=np.vecdot(weight, gain)[:, None],
        )

    def placed(
        self, places: Sequence[Reals], where: Flags | bool, lobes: MeasurementModel
    ) -> "ParticleSet":
        """Start afresh from a place on each axis, in the trials picked by `where`."""

        def mixed(new: Sequence[Any], old: Sequence[Any]) -> list[Any]:
            return [
                np.where(np.reshape(where, (-1, 1)), *both) for both in zip(new, old, strict=True)
            ]

        even = np.full_like(self.weight, 1 / PARTICLES)
        fresh = self._around([x[:, None] for x in places], self.gain, even, lobes)
        courses = [Course(*mixed(*both)) for both in zip(fresh.courses, self.courses, strict=True)]
        return ParticleSet(courses, *mixed(fresh[1:], self[1:]))

    def moved(self, dice: Reals, lobes: MeasurementModel) -> "ParticleSet":
        """The belief a slot later, from copies of the likelier particles and two draws a trial."""
        picks, weight = _draw(self.weight, dice[:, 0])
        move = prior.moves(dice[:, 1], len(self.courses))
        turns, gain, unrest = self.turns.take(picks), self.gain.take(picks), self.unrest.take(picks)
        chance = np.abs(1 - prior.TURN - turns - move.turn)  # of turning, or of not, as it does
        road = np.where(move.swerve != 0, move.road, self.road.take(picks))
        leaps, courses = move.leaps[0] != 0, []
        for axis, course in enumerate(self.courses):
            width = lobes.axes[axis].width
            angle, agility = course.angle.take(picks), course.agility.take(picks)
            push = (agility + width * move.swerve) * move.pushes[axis]
            agility = np.sqrt(_toward(agility**2, push**2, prior.LEARN_AGILITY))
            velocity: Reals = (course.velocity.take(picks) + push) * move.heading
            if axis == 0:
                # A road runs along the rows. Angular velocities go as cos²θ, and the mobile is
                # nearest at broadside.
                log_cosine_growth = -np.tan(_within(angle, -_FAR, _FAR)) * velocity * road
                quickening = np.exp(2 * log_cosine_growth)
            velocity = _within(velocity * quickening, -_MAX_SPEED, _MAX_SPEED)
            angle, velocity = lobes.confined(angle + velocity, velocity)
            np.copyto(angle, np.arcsin(lobes.reach * move.leaps[axis]), where=leaps)
            np.copyto(velocity, prior.newcomers(width, axis).velocity, where=leaps)
            agility = _within(agility, prior.CALMEST * width, width)
            courses.append(Course(angle, np.sin(angle), velocity, agility))

        mean_gain = np.vecdot(self.weight, self.gain)[:, None]
        usual = _toward(self.usual_gain, mean_gain, prior.LEARN_GAIN)
        gain = _toward(gain * np.exp(prior.NEARING * log_cosine_growth), usual, prior.RETURN)
        # Another mobile is as strong as usual. So a faint sidelobe leaves it the likelier guess.
        np.copyto(gain, usual, where=leaps)
        return ParticleSet(
            courses=courses,
            turns=_toward(turns, move.turn, prior.LEARN_TURNS),
            road=road,
            gain=gain,
            gain_variance=self.gain_variance.take(picks) + (move.gain_variance + unrest) * gain**2,
            unrest=unrest,
            weight=_normalised(weight * move.odds * chance),
            usual_gain=usual,
        )

    def weighed(
        self, lobes: MeasurementModel, beam: Sequence[LineBeam], heard: Reals
    ) -> "ParticleSet":
        """The belief once a pilot through this beam has come back with amplitude `heard`."""
        heard, power = heard[:, None].astype(np.float32), self.gain**2
        patterns = [
            lobes.amplitude(aim[:, None] - course.x, antennas[:, None])
            for (aim, antennas), course in zip(beam, self.courses, strict=True)
        ]
        pattern, elements = reduce(mul, patterns), reduce(mul, [line.antennas for line in beam])
        expected, doubt = pattern * self.gain, pattern * self.gain_variance
        variance = lobes.variance(power, elements[:, None], expected) + pattern * doubt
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

    def mode(self, lobes: MeasurementModel, rough: bool = False) -> list[Reals]:
        """Where on each axis the weight gathers. The mean of two rival clusters would miss both."""
        places, width = [course.x for course in self.courses], lobes.axes[0].width
        centres = [np.vecdot(self.weight, x) for x in places]
        for kernel in _KERNELS[:1] if rough else _KERNELS:
            distance = (kernel * width) ** 2 + (places[0] - centres[0][:, None]) ** 2
            if len(places) > 1:
                distance += ((places[1] - centres[1][:, None]) * (width / lobes.axes[1].width)) ** 2
            near = self.weight / distance**2
            total = np.add.reduce(near, axis=1)
            for axis, x in enumerate(places):
                centres[axis] = np.vecdot(near, x) / total
        return centres

    def drift_near(
        self, places: Sequence[Reals], slots: float, lobes: MeasurementModel
    ) -> list[Reals]:
        """How far the particles near a place go on each axis in so many slots."""
        axes = zip(self.courses, places, lobes.axes, strict=True)
        distance = sum(((own.x - x[:, None]) / axis.width) ** 2 for own, x, axis in axes)
        near = _normalised(self.weight / (_KERNELS[-1] ** 2 + distance) ** 2)
        return [
            np.vecdot(near, np.sin(course.angle + slots * course.velocity) - course.x)
            for course in self.courses
        ]

    def spread_about(self, places: Sequence[Reals]) -> list[Reals]:
        """The root mean square distance of the belief from a place, on each axis."""
        return [
            np.sqrt(np.vecdot(self.weight, (course.x - x[:, None].astype(np.float32)) ** 2))
            for course, x in zip(self.courses, places, strict=True)
        ]


def _matched(heard: Reals, patterns: Sequence[Reals]) -> Reals:
    """A sweep's amplitudes summed against those of each direction, one axis after the other."""
    trials = len(heard)
    for own in patterns:
        along = np.vecdot(heard.reshape(trials, -1, 1, own.shape[1]), own)
        heard = np.ascontiguousarray(along.swapaxes(1, 2))
    return heard.reshape(trials, -1)


def _draw(weight: Reals, comb: Reals) -> tuple[Counts, Reals]:
    """Systematic resampling: flat indices into `weight`, and the weight left to each copy.

    Particles multiply by only the root of their weight, so that long shots live to be tested.
    """
    root = np.sqrt(np.maximum(weight, 1e-20))
    totals = root.cumsum(axis=1)
    edges = (totals / totals[:, -1:] * PARTICLES + comb[:, None]).astype(np.int32)
    copies = np.minimum(edges, PARTICLES)
    copies[:, 1:] = copies[:, 1:] - copies[:, :-1]  # quicker than in place, where the two overlap
    picks = np.arange(weight.size).repeat(copies.ravel()).reshape(-1, PARTICLES)
    return picks, root.take(picks)


def _toward(mean: Reals, sample: Reals, share: float) -> Reals:
    return mean + share * (sample - mean)


def _within(values: Reals, low: float, high: float) -> Reals:
    """As `clip`, whose checks take longer than its work on one trial."""
    raised = np.maximum(values, low)
    return np.minimum(raised, high, out=raised)


def _bell(miss: Reals, variance: Reals) -> Reals:
    return np.exp(np.maximum(miss**2 / (-2 * variance), -_WORST_FIT)) / variance


def _normalised(weight: Reals) -> Reals:
    return weight / np.add.reduce(weight, axis=1, keepdims=True)
