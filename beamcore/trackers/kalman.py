"""A Kalman filter on direction, velocity and gain that expects the unexpected."""

import numpy as np

from beamcore.physics.beams import Steered
from beamcore.physics.types import Complexes, Flags, PerTrial, Reals
from beamcore.trackers.base import Setup, SteeringTracker
from beamcore.trackers.coarse_sweep import link_amplitude

# The filter's picture of any mobile, in units of x and slots. In a calm slot the velocity
# drifts a little. In a swerve it is drawn afresh, either way, at about the present speed.
# In an upset the direction, the velocity and the gain all change at a stroke.
_START_SPEED = 0.06
_DRIFT, _DRIFT_PER_SPEED = 0.001, 0.1
_SWERVE, _SWERVE_PER_SPEED = 0.01, 1.0
_UPSET, _UPSET_SPEED = 0.1, 0.05
_SWERVE_CHANCE, _UPSET_CHANCE = 0.06, 0.003
_MAX_SPEED = 0.3
_MAX_SPREAD = 0.3

#: The gain's drift in a slot and its change in an upset, as shares of it.
_GAIN_DRIFT, _GAIN_UPSET = 0.005, 0.4
#: Its drift while the filter has no idea of the direction, as it may be the gain that is wrong.
_GAIN_DRIFT_IF_LOST = 0.2
#: Sudden changes are expected less and less below this SNR, of a beam that covers an upset.
_TELLING_SNR = 16
#: How much of the way the gain goes back to the usual one in a slot, and the usual one to it.
_GAIN_RETURN, _GAIN_LEARNING = 0.05, 0.02
#: A sweep has surely found the mobile if its amplitude is this many times the noise's.
_FOUND_BEYOND = 3

#: A pilot on target has no phase. The running mean of cos(arg y) says how well pilots agree with
#: that. The doubt that the mobile is held at all rises from 0 to 1 between these two values.
_AGREEING, _DISAGREEING, _AGREEMENT_MEMORY = 0.5, 0.2, 0.15
_DOUBT_KEPT = 0.9

#: The pilot's mainlobe reaches this many times the error that a swerve would bring.
_COVER = 1.6
_FEWEST_ANTENNAS = 3

#: Each hypothesis is weighed at these many standard deviations from its prediction.
_NODES = np.linspace(-3.5, 3.5, 29)[:, None, None]
_CHANCES = [[1 - _SWERVE_CHANCE], [_SWERVE_CHANCE], [_UPSET_CHANCE]]
_LOG_PRIOR = np.log(_CHANCES) - _NODES**2 / 2
_IN_A_SWERVE, _IN_AN_UPSET = np.eye(3)[1:, :, None]


class Kalman(SteeringTracker):
    """Predict x from its velocity, aim there, and weigh three hypotheses: calm, swerve or upset.

    The pilot is not linearised. Its exact likelihood is taken on a grid under each hypothesis,
    and the result is folded back into one Gaussian. It is linear in the channel's amplitude,
    which is learned alongside. The less sure the filter is, the fewer antennas it listens with,
    up to `tracking_antennas`, so that the mobile stays in its beam.
    """

    name, label, origin, order = "kalman", "Kalman", "ours", 7
    cost = 70

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._velocity: Reals = np.zeros(setup.trials)
        self._covariance: Reals = np.zeros((3, setup.trials))  # xx, xv and vv
        self._agreement: Reals = np.ones(setup.trials)

    def start(self, pilots: Complexes) -> None:
        super().start(pilots)
        gain, self._gain_variance = link_amplitude(self.setup.front_end, pilots, self.setup.snr)
        self._gain = self._usual_gain = gain
        self._doubt = 1.0 * (gain < _FOUND_BEYOND * self._faintest)

    def place(self, x: Reals, where: Flags | bool = True) -> None:
        super().place(x, where)
        first = np.array([[(self.setup.array.mainlobe / 4) ** 2], [0], [_START_SPEED**2]])
        self._velocity = np.where(where, 0, self._velocity)
        self._covariance = np.where(where, first, self._covariance)

    def probe(self) -> Steered:
        (xx, xv, vv), speed2 = self._covariance, self._velocity**2
        drift = vv + _DRIFT**2 + _DRIFT_PER_SPEED**2 * speed2
        change = _SWERVE**2 + _SWERVE_PER_SPEED**2 * (speed2 + vv)
        calm = np.array([xx + 2 * xv + drift, xv + drift, drift])
        swerve = np.array([xx + change, change, change])
        upset = calm + np.array([[_UPSET**2], [_UPSET * _UPSET_SPEED], [_UPSET_SPEED**2]])
        self._predicted = np.stack([calm, swerve, upset], axis=1)
        reach = _COVER * np.sqrt(np.maximum(calm[0], swerve[0]) + speed2)
        most = self.setup.tracking_antennas
        self._antennas = (self.setup.array.period / reach).clip(min(_FEWEST_ANTENNAS, most), most)
        self._antennas = self._antennas.astype(int)
        self._aim = self.confine(self.x + self._velocity)
        return Steered(self._aim, self._antennas)

    def observe(self, y: Complexes) -> None:
        xx, xv, vv = self._predicted
        # Candidates by (node, hypothesis, trial), as changes to the predicted x and velocity.
        spread, stop = _NODES * np.sqrt(xx), -_IN_A_SWERVE * self._velocity
        offsets, kicks = stop + spread, stop + spread * (xv / xx)
        cell_variance = np.diff(spread[:2], axis=0) ** 2 / 12
        weights, gains, gain_variances = self._posterior(y, offsets, cell_variance)

        def mean(values: Reals) -> Reals:
            return (weights * values).sum(axis=(0, 1))

        dx, dv, gain = mean(offsets), mean(kicks), mean(gains)
        offsets, kicks = offsets - dx, kicks - dv
        variance = np.maximum(mean(offsets**2), mean(cell_variance))  # the grid resolves no less
        covariance = np.array([variance, mean(offsets * kicks), mean(kicks**2 + vv - xv**2 / xx)])
        self._covariance = covariance / np.maximum(1, covariance.max(axis=0) / self._widest**2)
        self._conclude(y, self._aim + dx)
        self._velocity = (self._velocity + dv).clip(-_MAX_SPEED, _MAX_SPEED)
        self._gain = np.maximum(gain, np.minimum(self._faintest, self._usual_gain))
        self._gain_variance = mean((gains - gain) ** 2 + gain_variances)
        learning = _GAIN_LEARNING * np.maximum(self._agreement, 0) ** 2
        self._usual_gain = self._usual_gain + learning * (self._gain - self._usual_gain)

    @property
    def data_beam(self) -> Steered:
        lead = self.setup.lead_slots
        return Steered(self.confine(self.x + lead * self._velocity) if lead else self.x)

    @property
    def uncertainty(self) -> Reals:
        """As far as it is in doubt, the mobile may be anywhere in [−1, 1]."""
        return np.sqrt(self._covariance[0] + self._doubt * (1 / 3 + self.x**2))

    @property
    def _widest(self) -> float:
        """The most spread that the filter allows itself. More would span the pattern's repeats."""
        return _MAX_SPREAD * self.setup.array.reach

    @property
    def _faintest(self) -> PerTrial:
        """The gain of a pilot as strong as its noise. Less would explain any silence."""
        return (self.setup.snr * self.setup.array.antennas) ** -0.5

    def _posterior(
        self, y: Complexes, offsets: Reals, cell_variance: Reals
    ) -> tuple[Reals, Reals, Reals]:
        """Each candidate's weight, and the mean and variance of the gain if it is the right one."""
        array, size = self.setup.array, self._antennas
        # Faint pilots cannot tell a sudden change, and to expect one would only blur the belief.
        covering = min(array.period / (_COVER * _UPSET), array.antennas)
        telling = (1 + _TELLING_SNR / (covering * self.setup.snr * self._usual_gain**2)) ** -2
        gain, variance = self._predicted_gain(telling)
        pattern = array.response(Steered(-offsets, size), 0.0)
        # At high SNR the likelihood is narrower than the grid, so each node stands for its cell.
        slope2 = size * ((size - 1) * np.pi * array.spacing) ** 2
        rounding = self.setup.front_end.phase_error_variance
        noise = 1 / self.setup.snr + gain**2 * (slope2 * cell_variance + rounding)
        # A change of gain explains the part of the residual that lies along the pattern.
        residual = y - gain * pattern
        along = (pattern.conj() * residual).real
        total = noise / 2 + variance * np.abs(pattern) ** 2
        correction = variance * along / total
        misfit = (np.abs(residual) ** 2 - correction * along) / noise
        log_weights = _LOG_PRIOR + _IN_AN_UPSET * np.log(telling) - misfit - np.log(total) / 2
        weights = np.exp(log_weights - log_weights.max(axis=(0, 1)))
        return weights / weights.sum(axis=(0, 1)), gain + correction, variance * noise / (2 * total)

    def _predicted_gain(self, telling: Reals) -> tuple[Reals, Reals]:
        """Its mean, and its variance under each hypothesis."""
        gain = self._gain + _GAIN_RETURN * (self._usual_gain - self._gain)
        lost = telling**2 * self._covariance[0] / self._widest**2
        drift = (_GAIN_DRIFT**2 + lost * _GAIN_DRIFT_IF_LOST**2) * gain**2
        upset = (_GAIN_UPSET * np.maximum(gain, self._usual_gain)) ** 2
        return gain, self._gain_variance + drift + _IN_AN_UPSET * upset

    def _conclude(self, y: Complexes, x: Reals) -> None:
        """Take x as the estimate, and note how well its pilot agreed with the model."""
        array, beyond = self.setup.array, np.abs(x) > 1  # it may then be at the other end
        agreement = np.cos(np.angle(y)) * ~beyond
        self._agreement = self._agreement + _AGREEMENT_MEMORY * (agreement - self._agreement)
        doubt = (_AGREEING - self._agreement) / (_AGREEING - _DISAGREEING)
        self._doubt = np.maximum(np.minimum(doubt, 1), _DOUBT_KEPT * self._doubt)
        # A search that runs off one end goes on from its alias, or else from the other end.
        self.x = self.confine(x - np.sign(x) * 2 * array.reach * (beyond & (self._doubt == 1)))
