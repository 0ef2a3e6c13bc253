"""A multiple-model Kalman filter on direction, velocity and gain."""

from typing import Any

import numpy as np
import param

from beamcore.physics.beams import Steered
from beamcore.physics.types import Complexes, Flags, PerTrial, Reals
from beamcore.trackers.base import Setup, SteeringTracker
from beamcore.trackers.coarse_sweep import link_amplitude

# The process noise of three motion models, as standard deviations in units of x and slots.
# In steady motion, the velocity drifts a little. In a manoeuvre, the velocity is drawn again with
# zero mean, at about the present speed. In a jump, the direction, velocity and gain all change.
_INITIAL_SPEED = 0.06
_DRIFT_PER_SPEED = 0.1
_MANOEUVRE, _MANOEUVRE_PER_SPEED = 0.01, 1.0
_JUMP, _JUMP_SPEED = 0.1, 0.05
_P_MANOEUVRE, _P_JUMP = 0.06, 0.003
_MAX_SPEED = 0.3
_MAX_STD = 0.3

#: The gain's relative standard deviation in every slot, and in a jump.
_GAIN_DRIFT, _GAIN_JUMP = 0.005, 0.4
#: The gain drifts faster while the direction is uncertain, because the gain may be what is wrong.
_GAIN_DRIFT_IF_LOST = 0.2
#: A jump's prior probability falls below this linear SNR, in a beam wide enough to cover a jump.
_DETECTION_SNR = 16
#: In each slot, the gain moves by the first fraction towards the long-term gain, and the long-term
#: gain by at most the second fraction towards the gain.
_GAIN_REVERSION, _GAIN_ADAPTATION = 0.05, 0.02
#: The start-up sweep is trusted if its amplitude is this many times the noise's amplitude.
_SWEEP_THRESHOLD = 3

#: A pilot that points at the mobile has zero phase, so a moving average of cos(arg y) detects lock.
#: The probability of lost lock rises from 0 to 1 as that average falls from the first value to the
#: second. The third value is a pilot's weight in the average.
_LOCKED, _UNLOCKED, _LOCK_SMOOTHING = 0.5, 0.2, 0.15
#: That probability keeps at least this fraction of its value from one slot to the next.
_LOST_DECAY = 0.9

#: The pilot's mainlobe covers this many times the pointing error that a manoeuvre would cause.
_COVER = 1.6
_FEWEST_ANTENNAS = 3

#: Each model's likelihood is evaluated at these numbers of standard deviations from its prediction.
_NODES = np.linspace(-3.5, 3.5, 29)[:, None, None]
_MODEL_PRIOR = [[1 - _P_MANOEUVRE], [_P_MANOEUVRE], [_P_JUMP]]
_LOG_PRIOR = np.log(_MODEL_PRIOR) - _NODES**2 / 2
_IS_MANOEUVRE, _IS_JUMP = np.eye(3)[1:, :, None]


class Kalman(SteeringTracker):
    """Predict x, point the pilot there, and update under three models: steady, manoeuvre and jump.

    The measurement is not linearised. Its likelihood is evaluated on a grid under each model, and
    the posterior is reduced to one Gaussian by moment matching. The pilot is linear in the
    channel's amplitude, which the filter also estimates. A larger predicted error selects fewer
    of the `tracking_antennas`, so that the mobile stays within the wider beam.
    """

    name, label, origin, order = "kalman", "Kalman", "ours", 7
    cost = 70

    process_noise: Any = param.Number(
        1e-6,
        bounds=(0, 1),
        doc="Variance of the velocity's change in one slot of steady motion, in (sin θ per slot)². "
        "Manoeuvres, jumps and a part that grows with the speed are added to it.",
    )

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._velocity: Reals = np.zeros(setup.trials)
        self._covariance: Reals = np.zeros((3, setup.trials))  # xx, xv and vv
        self._lock_indicator: Reals = np.ones(setup.trials)

    def start(self, pilots: Complexes) -> None:
        super().start(pilots)
        gain, self._gain_variance = link_amplitude(self.setup.front_end, pilots, self.setup.snr)
        self._gain = self._long_term_gain = gain
        self._p_lost = 1.0 * (gain < _SWEEP_THRESHOLD * self._min_gain)

    def place(self, x: Reals, where: Flags | bool = True) -> None:
        super().place(x, where)
        initial = np.array([[(self.setup.array.mainlobe / 4) ** 2], [0], [_INITIAL_SPEED**2]])
        self._velocity = np.where(where, 0, self._velocity)
        self._covariance = np.where(where, initial, self._covariance)

    def probe(self) -> Steered:
        (xx, xv, vv), speed2 = self._covariance, self._velocity**2
        drift = vv + self.process_noise + _DRIFT_PER_SPEED**2 * speed2
        change = _MANOEUVRE**2 + _MANOEUVRE_PER_SPEED**2 * (speed2 + vv)
        steady = np.array([xx + 2 * xv + drift, xv + drift, drift])
        manoeuvre = np.array([xx + change, change, change])
        jump = steady + np.array([[_JUMP**2], [_JUMP * _JUMP_SPEED], [_JUMP_SPEED**2]])
        self._predicted = np.stack([steady, manoeuvre, jump], axis=1)
        reach = _COVER * np.sqrt(np.maximum(steady[0], manoeuvre[0]) + speed2)
        most = self.setup.tracking_antennas
        self._antennas = (self.setup.array.period / reach).clip(min(_FEWEST_ANTENNAS, most), most)
        self._antennas = self._antennas.astype(int)
        self._predicted_x = self.confine(self.x + self._velocity)
        return Steered(self._predicted_x, self._antennas)

    def observe(self, y: Complexes) -> None:
        xx, xv, vv = self._predicted
        # The grid has shape (nodes, models, trials), and holds offsets from the predicted state.
        spread, shift = _NODES * np.sqrt(xx), -_IS_MANOEUVRE * self._velocity
        x_offsets, v_offsets = shift + spread, shift + spread * (xv / xx)
        cell_variance = np.diff(spread[:2], axis=0) ** 2 / 12
        weights, gains, gain_variances = self._posterior(y, x_offsets, cell_variance)

        def mean(values: Reals) -> Reals:
            return (weights * values).sum(axis=(0, 1))

        dx, dv, gain = mean(x_offsets), mean(v_offsets), mean(gains)
        x_offsets, v_offsets = x_offsets - dx, v_offsets - dv
        x_variance = np.maximum(mean(x_offsets**2), mean(cell_variance))  # the grid's resolution
        v_variance = mean(v_offsets**2 + vv - xv**2 / xx)
        covariance = np.array([x_variance, mean(x_offsets * v_offsets), v_variance])
        self._covariance = covariance / np.maximum(1, covariance.max(axis=0) / self._max_std**2)
        self._update_estimate(y, self._predicted_x + dx)
        self._velocity = (self._velocity + dv).clip(-_MAX_SPEED, _MAX_SPEED)
        self._gain = np.maximum(gain, np.minimum(self._min_gain, self._long_term_gain))
        self._gain_variance = mean((gains - gain) ** 2 + gain_variances)
        rate = _GAIN_ADAPTATION * np.maximum(self._lock_indicator, 0) ** 2
        self._long_term_gain = self._long_term_gain + rate * (self._gain - self._long_term_gain)

    @property
    def data_beam(self) -> Steered:
        lead = self.setup.lead_slots
        return Steered(self.confine(self.x + lead * self._velocity) if lead else self.x)

    @property
    def uncertainty(self) -> Reals:
        """This includes the probability that lock is lost, and x is uniform on [−1, 1]."""
        return np.sqrt(self._covariance[0] + self._p_lost * (1 / 3 + self.x**2))

    @property
    def _max_std(self) -> float:
        """The limit on the state's standard deviation. A wider grid would span grating lobes."""
        return _MAX_STD * self.setup.array.reach

    @property
    def _min_gain(self) -> PerTrial:
        """The gain at a pilot SNR of 0 dB. A lower gain would explain a weak pilot at any x."""
        return (self.setup.snr * self.setup.array.antennas) ** -0.5

    def _posterior(
        self, y: Complexes, offsets: Reals, cell_variance: Reals
    ) -> tuple[Reals, Reals, Reals]:
        """Each grid point's weight, and the gain's mean and variance given that point."""
        array, size = self.setup.array, self._antennas
        # Weak pilots cannot detect a jump, so the jump model would only widen the posterior.
        covering = min(array.period / (_COVER * _JUMP), array.antennas)
        snr = covering * self.setup.snr * self._long_term_gain**2
        detectability = (1 + _DETECTION_SNR / snr) ** -2
        gain, variance = self._predicted_gain(detectability)
        pattern = array.response(Steered(-offsets, size), 0.0)
        # At high SNR the likelihood is narrower than a grid cell, so the cell's width adds noise.
        slope2 = size * ((size - 1) * np.pi * array.spacing) ** 2
        quantisation = self.setup.front_end.phase_error_variance
        noise = 1 / self.setup.snr + gain**2 * (slope2 * cell_variance + quantisation)
        # A change of gain explains the part of the innovation that is in phase with the pattern.
        innovation = y - gain * pattern
        in_phase = (pattern.conj() * innovation).real
        total = noise / 2 + variance * np.abs(pattern) ** 2
        correction = variance * in_phase / total
        misfit = (np.abs(innovation) ** 2 - correction * in_phase) / noise
        log_weights = _LOG_PRIOR + _IS_JUMP * np.log(detectability) - misfit - np.log(total) / 2
        weights = np.exp(log_weights - log_weights.max(axis=(0, 1)))
        return weights / weights.sum(axis=(0, 1)), gain + correction, variance * noise / (2 * total)

    def _predicted_gain(self, detectability: Reals) -> tuple[Reals, Reals]:
        """The gain's predicted mean, and its variance under each model."""
        gain = self._gain + _GAIN_REVERSION * (self._long_term_gain - self._gain)
        lost = detectability**2 * self._covariance[0] / self._max_std**2
        drift = (_GAIN_DRIFT**2 + lost * _GAIN_DRIFT_IF_LOST**2) * gain**2
        jump = (_GAIN_JUMP * np.maximum(gain, self._long_term_gain)) ** 2
        return gain, self._gain_variance + drift + _IS_JUMP * jump

    def _update_estimate(self, y: Complexes, x: Reals) -> None:
        """Take x as the estimate, and update the lock indicator with the pilot's phase."""
        beyond = np.abs(x) > 1  # the mobile may then be near the opposite endfire direction
        change = np.cos(np.angle(y)) * ~beyond - self._lock_indicator
        self._lock_indicator = self._lock_indicator + _LOCK_SMOOTHING * change
        p_lost = (_LOCKED - self._lock_indicator) / (_LOCKED - _UNLOCKED)
        self._p_lost = np.maximum(np.minimum(p_lost, 1), _LOST_DECAY * self._p_lost)
        # A lost estimate that passes ±1 continues from its alias, or else from the opposite end.
        wraps = beyond & (self._p_lost == 1)
        self.x = self.confine(x - np.sign(x) * 2 * self.setup.array.reach * wraps)
