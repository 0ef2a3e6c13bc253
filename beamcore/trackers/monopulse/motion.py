"""An interacting multiple-model (IMM) filter, which learns how agile the mobile is.

Each model is a Kalman filter on direction and velocity, with a process noise of its own. The mobile
sometimes changes to another model, and most likely to one that has often fitted it before.
"""

from typing import NamedTuple

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.types import Flags, PerTrial, Reals

_MODELS = 6
#: The acceleration's standard deviation in the calmest model, in mainlobes per slot².
_CALMEST = 0.002
#: The same in the most agile model: as a part of how far one pilot sees, and at most in x.
_MOST_AGILE, _MOST_ACCELERATION = 0.3, 0.25
#: The probability in each slot that the model is drawn again.
_P_CHANGE = 0.15
#: The weight of one slot in how often a model has fitted, and the share that all models keep.
_LEARNING_RATE, _LEAST_SHARE = 0.02, 0.1
#: What is kept of the velocity in a slot, with lock and without.
_VELOCITY_KEPT, _KEPT_IF_LOST = 0.95, 0.5
#: The standard deviation of a velocity that is not yet known, in x per slot.
_FIRST_SPEED = 0.05
#: A variance so large that the measurement changes nothing.
_UNMEASURED = 1e12


class _State(NamedTuple):
    """The direction x, its velocity v and their covariance, each as (models, axes, trials)."""

    x: Reals
    v: Reals
    xx: Reals
    xv: Reals
    vv: Reals


class MotionFilter:
    """`x`, `velocity` and `variance` merge all models, and have the shape (axes, trials)."""

    def __init__(self, array: AntennaArray, reach: float, trials: int) -> None:
        self._array, self._lobe = array, array.narrowest_lobe
        extremes = _CALMEST * self._lobe, min(_MOST_AGILE * reach, _MOST_ACCELERATION)
        self._process_noise = np.geomspace(*extremes, _MODELS)[:, None, None] ** 2
        self._weights = self._history = np.full((_MODELS, 1, trials), 1 / _MODELS)
        self._state = _State(*np.zeros((5, _MODELS, len(array.lines), trials)))
        #: Whether an alias of x is in front of the array too, and has been since the last restart.
        self.ambiguous: Flags = np.zeros((len(array.lines), trials), bool)
        self._merge()

    def restart(self, where: Flags | bool, x: Reals, variance: Reals) -> None:
        """Forget the direction and the velocity, but not the agility."""
        if np.any(where):
            fresh: list[PerTrial] = [x, 0, variance, 0, _FIRST_SPEED**2]
            both = zip(fresh, self._state, strict=True)
            self._state = _State(*(np.where(where, new, old) for new, old in both))
            self.ambiguous = self.ambiguous | where
            self._merge()
            self._return_from_endfire()

    def predict(self, coasting: Flags) -> None:
        """Let the models interact, and move each on by one slot."""
        usual = (1 - _LEAST_SHARE) * self._history + _LEAST_SHARE / _MODELS
        self._weights = (1 - _P_CHANGE) * self._weights + _P_CHANGE * usual
        arriving = _P_CHANGE * usual / self._weights
        pairs = _State(*map(np.array, map(np.broadcast_arrays, self._state, self._merged)))
        x, v, xx, xv, vv = _mixture(pairs, np.array([1 - arriving, arriving]))
        kept = np.where(coasting, _KEPT_IF_LOST, _VELOCITY_KEPT)
        v, xv, vv = kept * v, kept * xv, kept**2 * vv + self._process_noise
        self._state = _State(x + v, v, xx + 2 * xv + vv, xv + vv, vv)
        self._merge()

    def probabilities(self, directions: Reals, cell: Reals) -> Reals:
        """The predicted probability of the cell around each of (axes, trials, beams) directions."""
        errors = self._array.nearest_alias(directions - self.x[..., None])
        x, variances = self._state.x - self.x, self._state.xx + (cell / 2) ** 2
        densities = _normal(errors - x[..., None], variances[..., None])
        return cell.prod() * (self._weights[..., None] * densities).sum(axis=(0, 1))

    def update(self, where: Flags, measured: Reals, variance: Reals) -> None:
        """Take in a measured direction, in the trials that have one."""
        x, v, xx, xv, vv = self._state
        error, noise = (
            self._array.nearest_alias(measured - x),
            np.where(where, variance, _UNMEASURED),
        )
        total = xx + noise
        x, v = x + xx / total * error, v + xv / total * error
        self._state = _State(x, v, xx * noise / total, xv * noise / total, vv - xv**2 / total)
        weights = self._weights * (_normal(error, total) + 1e-200)
        self._weights = weights / weights.sum(axis=0)
        self._history = self._history + _LEARNING_RATE * (self._weights - self._history)
        self._merge()
        self._return_from_endfire()

    def _merge(self) -> None:
        self._merged = _mixture(self._state, self._weights)
        self.x, self.velocity, self.variance, *_ = self._merged

    def _return_from_endfire(self) -> None:
        """A direction that is clearly past ±1 stands for its alias, or else for that edge."""
        margin = np.minimum(3 * self.variance**0.5, self._lobe)
        if (beyond := np.abs(self.x) - margin > 1).any():
            shift = beyond * (self._array.nearest_alias(self.x).clip(-1, 1) - self.x)
            self._state = self._state._replace(x=self._state.x + shift)
            self._merge()
        self.ambiguous = self.ambiguous & (np.abs(self.x) + margin > self._array.period - 1)


def _mixture(states: _State, weights: Reals) -> _State:
    """One Gaussian with the mean and the covariance of those along the first axis."""
    x, v = (weights * states.x).sum(axis=0), (weights * states.v).sum(axis=0)
    dx, dv = states.x - x, states.v - v
    spreads = states.xx + dx * dx, states.xv + dx * dv, states.vv + dv * dv
    return _State(x, v, *((weights * spread).sum(axis=0) for spread in spreads))


def _normal(errors: Reals, variances: Reals) -> Reals:
    """The density for each model, of errors that are independent between the axes."""
    terms = errors**2 / variances + np.log(2 * np.pi * variances)
    return np.exp(-terms.sum(axis=1, keepdims=True) / 2)
