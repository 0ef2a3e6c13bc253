"""A Kalman filter on direction and velocity that expects the unexpected."""

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.dtypes import Complexes, Flags, Reals
from beamcore.trackers.base import Setup, SteeringTracker

# The filter's picture of any mobile, in units of x and slots. In a calm slot the velocity
# drifts a little. In a swerve it is drawn afresh, either way, at about the present speed.
_START_SPEED = 0.06
_DRIFT, _DRIFT_PER_SPEED = 0.001, 0.1
_SWERVE, _SWERVE_PER_SPEED = 0.01, 1.0
_SWERVE_CHANCE = 0.06
_MAX_SPEED = 0.3
_MAX_SPREAD = 0.3

#: The pilot's mainlobe reaches this many times the error that a swerve would bring.
_COVER = 1.6
_FEWEST_ANTENNAS = 3

#: Each hypothesis is weighed at these many standard deviations from its prediction.
_NODES = np.linspace(-3.5, 3.5, 29)[:, None, None]
_LOG_PRIOR = np.log([[1 - _SWERVE_CHANCE], [_SWERVE_CHANCE]]) - _NODES**2 / 2


class Kalman(SteeringTracker):
    """Predict x from its velocity, aim there, and weigh two hypotheses: calm, or a swerve.

    The pilot is not linearised. Its exact likelihood is taken on a grid under each hypothesis,
    and the result is folded back into one Gaussian. The less sure the filter is, the fewer
    antennas it listens with, up to `tracking_antennas`, so that the mobile stays in its beam.
    """

    name, label, origin, order = "kalman", "Kalman", "ours", 7
    cost = 30

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._velocity: Reals = np.zeros(setup.trials)
        self._covariance: Reals = np.zeros((3, setup.trials))  # xx, xv and vv

    def place(self, x: Reals, where: Flags | bool = True) -> None:
        super().place(x, where)
        first = np.array([[(self.setup.array.mainlobe / 4) ** 2], [0], [_START_SPEED**2]])
        self._velocity = np.where(where, 0, self._velocity)
        self._covariance = np.where(where, first, self._covariance)

    def probe(self) -> Steered:
        (xx, xv, vv), speed2 = self._covariance, self._velocity**2
        calm = vv + _DRIFT**2 + _DRIFT_PER_SPEED**2 * speed2
        swerve = _SWERVE**2 + _SWERVE_PER_SPEED**2 * (speed2 + vv)
        self._predicted = np.array(
            [[xx + 2 * xv + calm, xx + swerve], [xv + calm, swerve], [calm, swerve]]
        )
        reach = _COVER * np.sqrt(self._predicted[0].max(axis=0) + speed2)
        most = self.setup.tracking_antennas
        self._antennas = (self.setup.array.period / reach).clip(min(_FEWEST_ANTENNAS, most), most)
        self._antennas = self._antennas.astype(int)
        self._aim = self.confine(self.x + self._velocity)
        return Steered(self._aim, self._antennas)

    def observe(self, y: Complexes) -> None:
        xx, xv, vv = self._predicted
        # Candidates by (node, hypothesis, trial), as changes to the predicted x and velocity.
        spread, stop = _NODES * np.sqrt(xx), np.array([[0], [-1]]) * self._velocity
        offsets, kicks = stop + spread, stop + spread * (xv / xx)
        weights = self._posterior(y, offsets, cell_variance=np.diff(spread[:2], axis=0) ** 2 / 12)

        def mean(values: Reals) -> Reals:
            return (weights * values).sum(axis=(0, 1))

        dx, dv = mean(offsets), mean(kicks)
        offsets, kicks = offsets - dx, kicks - dv
        covariance = np.array(
            [mean(offsets**2), mean(offsets * kicks), mean(kicks**2 + vv - xv**2 / xx)]
        )
        self._covariance = covariance / np.maximum(1, covariance.max(axis=0) / _MAX_SPREAD**2)
        self.x = self.confine(self._aim + dx)
        self._velocity = (self._velocity + dv).clip(-_MAX_SPEED, _MAX_SPEED)

    @property
    def uncertainty(self) -> Reals:
        return np.sqrt(self._covariance[0])

    def _posterior(self, y: Complexes, offsets: Reals, cell_variance: Reals) -> Reals:
        array, size = self.setup.array, self._antennas
        expected = array.response(Steered(-offsets, size), 0.0)
        # At high SNR the likelihood is narrower than the grid, so each node stands for its cell.
        slope2 = size * ((size - 1) * np.pi * array.spacing) ** 2
        noise = 1 / self.setup.snr + slope2 * cell_variance
        log_weights = _LOG_PRIOR - np.abs(y - expected) ** 2 / noise - np.log(noise) / 2
        weights = np.exp(log_weights - log_weights.max(axis=(0, 1)))
        return weights / weights.sum(axis=(0, 1))
