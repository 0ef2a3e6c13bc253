"""The particle set: its initialisation, prediction, update and point estimates."""

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from beamcore.physics.types import Counts, Flags, Reals
from beamcore.trackers.bayes import prior
from beamcore.trackers.bayes.measurement import AxisBeam, MeasurementModel
from beamcore.trackers.bayes.prior import PARTICLES

_MAX_SPEED = 0.4  # rad/slot
_MAX_GAIN_NOISE = 0.04
_MAX_ROAD_ANGLE = 1.3  # rad: the road model uses tan θ, which diverges at endfire
_INITIAL_SCATTER = 0.1  # in mainlobes
_INITIAL_GAIN_STD = 0.1  # relative to the gain
#: The kernel width of each mean-shift iteration, in mainlobes.
_KERNELS = (1.0, 0.5)
#: The likelihood's exponent is limited to this many nats, which also prevents underflow.
_MAX_PENALTY = 25


class AxisState(NamedTuple):
    """The motion state of each particle along one axis."""

    angle: Reals  #: in rad
    x: Reals  #: the sine of the angle: u or v
    velocity: Reals  #: in rad/slot
    acceleration_std: Reals  #: the process noise: the RMS of recent accelerations, in rad/slot²


class ParticleSet(NamedTuple):
    """Arrays of shape (trials, particles), in single precision. No array is changed in place.

    The filter is Rao-Blackwellised: only the motion is sampled. Given the direction, the mean
    amplitude is linear in the gain, so each particle carries a Kalman filter for the gain.
    Each particle also adapts its process noise to its own history. Resampling favours the
    particles that predict the pilots well.
    """

    states: Sequence[AxisState]  #: along a row, and on a planar array also along a column
    reversal_rate: Reals  #: the fraction of recent slots in which the particle reversed
    on_road: Reals  #: 1 if the particle passes on a straight road, and 0 if it circles the array
    gain: Reals
    gain_variance: Reals
    gain_noise: Reals  #: the gain's adaptive process noise, as a variance over the squared gain
    weight: Reals  #: sums to 1 in each trial
    long_term_gain: Reals  #: a slow moving average, of shape (trials, 1)

    @classmethod
    def from_sweep(cls, model: MeasurementModel, amplitudes: Reals) -> "ParticleSet":
        """Particles drawn from the likelihood of the start-up sweep's amplitudes."""
        grids, patterns = zip(*model.sweep_patterns(), strict=True)
        amplitudes = amplitudes.astype(np.float32)
        energies = reduce(np.multiply.outer, [np.vecdot(own, own) for own in patterns]).ravel("F")
        gains = _matched_filter(amplitudes, patterns) / energies
        peak = amplitudes.max(axis=1, keepdims=True)
        variance = model.variance(peak**2, np.ones(1, np.float32), peak)
        fit = gains**2 * energies / (2 * variance)
        likelihood = np.exp(np.maximum(fit - fit.max(axis=1, keepdims=True), -_MAX_PENALTY))
        picks, weight = _resample(likelihood, np.full(len(amplitudes), 0.5, np.float32))
        gain = np.maximum(gains.take(picks), model.min_gain)
        cells = np.unravel_index(picks % len(energies), [len(grid) for grid in grids], order="F")
        centres = [grid[cell] for grid, cell in zip(grids, cells, strict=True)]
        return cls._around(centres, gain, _normalised(weight), model)

    @classmethod
    def _around(
        cls, centres: Sequence[Reals], gain: Reals, weight: Reals, model: MeasurementModel
    ) -> "ParticleSet":
        zeros, gain, states = np.zeros_like(weight), gain.astype(np.float32), []
        for axis, (centre, (_, width, _)) in enumerate(zip(centres, model.axes, strict=True)):
            initial = prior.initial_particles(width, axis)
            x = (centre + _INITIAL_SCATTER * width * initial.scatter).clip(-1, 1).astype(np.float32)
            velocity, acceleration_std = zeros + initial.velocity, zeros + initial.acceleration_std
            states.append(AxisState(np.arcsin(x), x, velocity, acceleration_std))
        return cls(
            states=states,
            reversal_rate=zeros,
            on_road=zeros + initial.on_road,
            gain=gain,
            gain_variance=(_INITIAL_GAIN_STD * gain) ** 2,
            gain_noise=zeros,
            weight=weight,
            long_term_gain=np.vecdot(weight, gain)[:, None],
        )

    def restarted(
        self, centres: Sequence[Reals], where: Flags | bool, model: MeasurementModel
    ) -> "ParticleSet":
        """The set with new particles around `centres`, in the trials that `where` selects."""

        def mixed(new: Sequence[Any], old: Sequence[Any]) -> list[Any]:
            return [
                np.where(np.reshape(where, (-1, 1)), *both) for both in zip(new, old, strict=True)
            ]

        uniform = np.full_like(self.weight, 1 / PARTICLES)
        fresh = self._around([x[:, None] for x in centres], self.gain, uniform, model)
        states = [AxisState(*mixed(*both)) for both in zip(fresh.states, self.states, strict=True)]
        return ParticleSet(states, *mixed(fresh[1:], self[1:]))

    def predicted(self, draws: Reals, model: MeasurementModel) -> "ParticleSet":
        """The set resampled and propagated by one slot. `draws` is uniform, (trials, 2)."""
        picks, weight = _resample(self.weight, draws[:, 0])
        proposal = prior.propose(draws[:, 1], len(self.states))
        reversal_rate = self.reversal_rate.take(picks)
        # The prior probability of reversing if the particle reverses, and otherwise its complement.
        probability = np.abs(1 - prior.P_REVERSAL - reversal_rate - proposal.reverses)
        on_road = np.where(proposal.manoeuvre != 0, proposal.on_road, self.on_road.take(picks))
        jumps, states = proposal.jumps[0] != 0, []
        for axis, state in enumerate(self.states):
            width = model.axes[axis].width
            angle, std = state.angle.take(picks), state.acceleration_std.take(picks)
            acceleration = (std + width * proposal.manoeuvre) * proposal.accelerations[axis]
            std = np.sqrt(_toward(std**2, acceleration**2, prior.ADAPT_ACCELERATION))
            velocity: Reals = (state.velocity.take(picks) + acceleration) * proposal.velocity_sign
            if axis == 0:
                # A road is parallel to the rows, and nearest at broadside. The angular velocity
                # is then proportional to cos²θ.
                tangent = np.tan(_clip(angle, -_MAX_ROAD_ANGLE, _MAX_ROAD_ANGLE))
                log_cosine_growth = -tangent * velocity * on_road
                velocity_growth = np.exp(2 * log_cosine_growth)
            velocity = _clip(velocity * velocity_growth, -_MAX_SPEED, _MAX_SPEED)
            angle, velocity = model.confined(angle + velocity, velocity)
            np.copyto(angle, np.arcsin(model.reach * proposal.jumps[axis]), where=jumps)
            np.copyto(velocity, prior.initial_particles(width, axis).velocity, where=jumps)
            std = _clip(std, prior.MIN_ACCELERATION * width, width)
            states.append(AxisState(angle, np.sin(angle), velocity, std))

        mean_gain = np.vecdot(self.weight, self.gain)[:, None]
        long_term_gain = _toward(self.long_term_gain, mean_gain, prior.ADAPT_GAIN)
        gain = self.gain.take(picks) * np.exp(prior.ROAD_GAIN_EXPONENT * log_cosine_growth)
        gain = _toward(gain, long_term_gain, prior.GAIN_REVERSION)
        # A jump restores the long-term gain, so that it can win against a weak sidelobe.
        np.copyto(gain, long_term_gain, where=jumps)
        gain_noise = self.gain_noise.take(picks)
        added_variance = (proposal.gain_variance + gain_noise) * gain**2
        return ParticleSet(
            states=states,
            reversal_rate=_toward(reversal_rate, proposal.reverses, prior.ADAPT_REVERSALS),
            on_road=on_road,
            gain=gain,
            gain_variance=self.gain_variance.take(picks) + added_variance,
            gain_noise=gain_noise,
            weight=_normalised(weight * proposal.importance * probability),
            long_term_gain=long_term_gain,
        )

    def updated(
        self, model: MeasurementModel, beams: Sequence[AxisBeam], amplitude: Reals
    ) -> "ParticleSet":
        """The posterior, given a pilot's beam on each axis and its amplitude in each trial."""
        amplitude, power = amplitude[:, None].astype(np.float32), self.gain**2
        patterns = [
            model.amplitude(direction[:, None] - state.x, antennas[:, None])
            for (direction, antennas), state in zip(beams, self.states, strict=True)
        ]
        pattern, elements = reduce(mul, patterns), reduce(mul, [beam.antennas for beam in beams])
        expected, covariance = pattern * self.gain, pattern * self.gain_variance
        variance = model.variance(power, elements[:, None], expected) + pattern * covariance
        # The Rice density, with I₀(z)·e⁻ᶻ ≈ (1 + 2πz)^−½ and I₁/I₀ ≈ z/(½ + √(z² + 9/4)).
        z = amplitude * expected / variance
        likelihood = _complex_gaussian(amplitude - expected, variance) / np.sqrt(1 + 2 * np.pi * z)
        in_phase = amplitude * z / (0.5 + np.sqrt(z**2 + 2.25))
        kalman_gain = covariance / variance
        correction = kalman_gain * (in_phase - expected)
        variance_drop = kalman_gain * covariance
        # Covariance matching: these two terms have equal means if the process noise is right.
        excess = correction**2 - variance_drop
        gain_noise = self.gain_noise + prior.ADAPT_GAIN_NOISE * excess / power
        return self._replace(
            gain=np.maximum(self.gain + correction, model.min_gain),
            gain_variance=np.minimum(self.gain_variance - variance_drop, power),
            gain_noise=_clip(gain_noise, 0, _MAX_GAIN_NOISE),
            weight=_normalised(self.weight * likelihood),
        )

    def mode(self, model: MeasurementModel, rough: bool = False) -> list[Reals]:
        """The mode on each axis, by mean shift. The mean could fall between two clusters."""
        xs, width = [state.x for state in self.states], model.axes[0].width
        centres = [np.vecdot(self.weight, x) for x in xs]
        for kernel in _KERNELS[:1] if rough else _KERNELS:
            distance = (kernel * width) ** 2 + (xs[0] - centres[0][:, None]) ** 2
            if len(xs) > 1:
                distance += ((xs[1] - centres[1][:, None]) * (width / model.axes[1].width)) ** 2
            near = self.weight / distance**2
            total = np.add.reduce(near, axis=1)
            for axis, x in enumerate(xs):
                centres[axis] = np.vecdot(near, x) / total
        return centres

    def displacement_near(
        self, centres: Sequence[Reals], slots: float, model: MeasurementModel
    ) -> list[Reals]:
        """The mean change in x over `slots`, on each axis, of the particles near `centres`."""
        axes = zip(self.states, centres, model.axes, strict=True)
        distance = sum(((state.x - x[:, None]) / axis.width) ** 2 for state, x, axis in axes)
        near = _normalised(self.weight / (_KERNELS[-1] ** 2 + distance) ** 2)
        return [
            np.vecdot(near, np.sin(state.angle + slots * state.velocity) - state.x)
            for state in self.states
        ]

    def spread_about(self, centres: Sequence[Reals]) -> list[Reals]:
        """The weighted RMS distance of the particles from `centres`, on each axis."""
        return [
            np.sqrt(np.vecdot(self.weight, (state.x - x[:, None].astype(np.float32)) ** 2))
            for state, x in zip(self.states, centres, strict=True)
        ]


def _matched_filter(amplitudes: Reals, patterns: Sequence[Reals]) -> Reals:
    """A sweep's amplitudes correlated with those of each grid direction, one axis at a time."""
    trials = len(amplitudes)
    for own in patterns:
        along = np.vecdot(amplitudes.reshape(trials, -1, 1, own.shape[1]), own)
        amplitudes = np.ascontiguousarray(along.swapaxes(1, 2))
    return amplitudes.reshape(trials, -1)


def _resample(weight: Reals, offset: Reals) -> tuple[Counts, Reals]:
    """Systematic resampling: flat indices into `weight`, and the remaining weight of each copy.

    Copies are in proportion to the square root of the weight, so that unlikely particles survive
    until a pilot tests them. `offset` is in [0, 1), with one value for each trial.
    """
    root = np.sqrt(np.maximum(weight, 1e-20))
    totals = root.cumsum(axis=1)
    edges = (totals / totals[:, -1:] * PARTICLES + offset[:, None]).astype(np.int32)
    copies = np.minimum(edges, PARTICLES)
    copies[:, 1:] = copies[:, 1:] - copies[:, :-1]  # faster than -=, whose operands would overlap
    picks = np.arange(weight.size).repeat(copies.ravel()).reshape(-1, PARTICLES)
    return picks, root.take(picks)


def _toward(start: Reals, target: Reals, fraction: float) -> Reals:
    return start + fraction * (target - start)


def _clip(values: Reals, low: float, high: float) -> Reals:
    """The same as `np.clip`, whose argument checks take longer than its work on one trial."""
    raised = np.maximum(values, low)
    return np.minimum(raised, high, out=raised)


def _complex_gaussian(residual: Reals, variance: Reals) -> Reals:
    """The density up to a constant factor. `variance` is that of the real or imaginary part."""
    return np.exp(np.maximum(residual**2 / (-2 * variance), -_MAX_PENALTY)) / variance


def _normalised(weight: Reals) -> Reals:
    return weight / np.add.reduce(weight, axis=1, keepdims=True)
