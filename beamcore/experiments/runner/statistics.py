"""Estimates with standard errors and 95% intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamcore.physics.types import Reals
from beamcore.simulation.metrics import METRICS
from beamcore.theory import GOOD_SHARE

_Z = 1.959964
#: The note for errors that are averaged over all trials.
NO_UPPER_LIMIT = (
    "An error or a loss over all trials has a lower limit but no 95% interval: the rare trials "
    "that lose the mobile dominate the mean, and a run may contain none of them."
)
#: A bounded metric's interval allows for this many unseen trials at each end of its range.
_UNSEEN_TRIALS = 2
_T_FOR_FEW = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571}


class Estimate(NamedTuple):
    """A Monte Carlo estimate of one scalar, from `trials` trials.

    `low` and `high` are the ends of the 95% confidence interval of `value`, and `std_error` is its
    standard error. All four have the unit of the measured quantity, and NaN stands for unknown. A
    heavy-tailed error has no `high`. `f"{estimate:.3f}"` gives the value with its error bar.
    """

    value: float
    low: float = math.nan
    high: float = math.nan
    trials: int = 0
    std_error: float = math.nan

    @property
    def error_bar(self) -> tuple[float, float]:
        """(low, high) at ±2 standard errors, clipped to the interval. It ignores unseen trials.

        A limit that was found on a grid has no standard error, and gives its own two ends.
        """
        if math.isnan(self.std_error):
            return self.low, self.high
        reach = 2 * self.std_error
        return max(self.value - reach, self.low), float(np.fmin(self.value + reach, self.high))

    def __format__(self, spec: str) -> str:
        if math.isnan(self.value):
            return "undefined"
        if math.isnan(self.low):
            return format(self.value, spec)
        if math.isnan(self.high):
            low = format(self.low, spec)
            floor = f"at least {low}, but " if low != format(0.0, spec) else ""
            return f"{self.value:{spec}} ({floor}no interval holds)"
        name = "" if math.isnan(self.std_error) else "±2 SE: "
        least, most = self.error_bar
        return f"{self.value:{spec}} ({name}{least:{spec}} to {most:{spec}})"


def mean(values: Reals, floor: float = -math.inf) -> Estimate:
    """The mean of the defined values, with Student's interval."""
    values = values[np.isfinite(values)]
    if (count := len(values)) < 2:
        return Estimate(float(values[0]) if count else math.nan, trials=count)
    centre, error = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(count)
    reach = _student(count - 1) * error
    return Estimate(centre, max(centre - reach, floor), centre + reach, count, error)


def bounded_mean(values: Reals, ceiling: float = 1) -> Estimate:
    """The mean of values from 0 to `ceiling`, with an interval that allows for rare trials.

    A small sample seldom contains a trial that loses the mobile, so its interval is too narrow.
    Each limit is therefore Student's, with two more trials at that end of the range. A reflection
    or fading can lift a rate above `ceiling`, and the best trial is then used as the ceiling.
    """
    seen = mean(values)
    if seen.trials < 2:
        return seen
    ceiling = max(ceiling, float(np.nanmax(values)))
    worst, best = (mean(np.append(values, [end] * _UNSEEN_TRIALS)) for end in (0, ceiling))
    return seen._replace(
        low=min(max(worst.low, 0), seen.value), high=max(min(best.high, ceiling), seen.value)
    )


def mean_square(squares: Reals) -> Estimate:
    """The mean of squared errors. They are skewed, so the interval is that of a χ² distribution."""
    seen = mean(squares, floor=0)
    if not seen.std_error > 0:
        return seen
    freedom = min(2 * (seen.value / seen.std_error) ** 2, seen.trials)
    # The quantiles of χ²/ν, after Wilson and Hilferty.
    variance = 2 / (9 * freedom)
    most, least = ((1 - variance + z * math.sqrt(variance)) ** 3 for z in (_Z, -_Z))
    return seen._replace(low=seen.value / most, high=seen.value / least if least > 0 else math.nan)


def root_mean_square(values: Reals) -> Estimate:
    *squares, trials, error = mean(values**2, floor=0)
    value, low, high = map(math.sqrt, squares)
    return Estimate(value, low, high, trials, error / (2 * value) if value else error)


def at_least(estimate: Estimate) -> Estimate:
    """A mean that rare trials dominate, with only its lower limit.

    A sample without those trials has a narrow interval, and cannot show how much is missing.
    """
    return estimate._replace(high=math.nan)


def of_metric(key: str, values: Reals, ceiling: float = 1) -> Estimate:
    """A metric over trials, with the interval that suits it. `ceiling` bounds a rate."""
    metric = METRICS[key]
    if metric.heavy_tailed:
        return at_least(root_mean_square(values) if metric.root else mean(values, floor=0))
    if metric.mse_of:
        return mean_square(values)
    return mean(values) if key == "mean_sinr_db" else bounded_mean(values, ceiling)


def last_good(grid: Sequence[float], shares: Sequence[Estimate]) -> Estimate:
    """The last grid value before a share first falls below 95%.

    `low` is the last value whose share is above 95% by two standard errors, and `high` is the first
    whose share is below by as much. `value` is NaN if the first share is already below 95%. `high`
    is NaN if no share is clearly below.
    """
    edges = [(s.value, *(s.error_bar if s.trials > 1 else [s.value] * 2)) for s in shares]

    def first_bad(column: Sequence[float]) -> int:
        return next((i for i, edge in enumerate(column) if not edge >= GOOD_SHARE), len(column))

    padded = [math.nan, *grid, math.nan]
    value, low, high = map(first_bad, zip(*edges, strict=True))
    trials = min(share.trials for share in shares)
    return Estimate(padded[value], padded[max(low, min(value, 1))], padded[high + 1], trials)


def _student(freedom: int) -> float:
    """The 97.5% point of Student's t, by Fisher's expansion: within 0.1% for `freedom` ≥ 6."""
    z, n = _Z, freedom
    return _T_FOR_FEW.get(n) or (
        z
        + (z**3 + z) / (4 * n)
        + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * n**2)
        + (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * n**3)
    )
