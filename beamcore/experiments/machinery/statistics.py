"""Estimates with 95% intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamcore.physics.dtypes import Reals
from beamcore.simulation.metrics import METRICS
from beamcore.theory import GOOD_SHARE

_Z = 1.959964
#: What to say beside errors that are averaged over all trials.
NO_UPPER_LIMIT = (
    "An error over all trials has a lower limit but no 95% interval: the rare trials that lose the "
    "mobile carry it, and a run may hold none of them."
)
_T_FOR_FEW = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571}


class Estimate(NamedTuple):
    """A value, its 95% interval, and the trials behind it. NaN stands for unknown."""

    value: float
    low: float = math.nan
    high: float = math.nan
    trials: int = 0

    def __format__(self, spec: str) -> str:
        if math.isnan(self.value):
            return "undefined"
        if math.isnan(self.low):
            return format(self.value, spec)
        if math.isnan(self.high):
            low = format(self.low, spec)
            floor = f"at least {low}, but " if low != format(0.0, spec) else ""
            return f"{self.value:{spec}} ({floor}no interval holds)"
        return f"{self.value:{spec}} ({self.low:{spec}} to {self.high:{spec}})"


def mean(values: Reals, floor: float = -math.inf, ceiling: float = math.inf) -> Estimate:
    """The mean of the defined values, with Student's interval, kept to what is possible."""
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan, trials=len(values))
    centre = float(values.mean())
    reach = _student(len(values) - 1) * float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(centre, max(centre - reach, floor), min(centre + reach, ceiling), len(values))


def root_mean_square(values: Reals) -> Estimate:
    *squares, trials = mean(values**2, floor=0)
    value, low, high = map(math.sqrt, squares)
    return Estimate(value, low, high, trials)


def at_least(estimate: Estimate) -> Estimate:
    """A mean that rare trials carry, with only its lower limit.

    A sample that missed those trials looks tight, and nothing in it shows how much is missing.
    """
    return estimate._replace(high=math.nan)


def proportion(hits: Reals) -> Estimate:
    """The share of ones, with Wilson's interval, which stays honest near 0 and 1."""
    n = len(hits)
    if not n:
        return Estimate(math.nan)
    share, pad = float(hits.mean()), _Z**2 / n
    centre = (share + pad / 2) / (1 + pad)
    reach = math.sqrt(pad * share * (1 - share) + pad**2 / 4) / (1 + pad)
    return Estimate(
        share, min(max(centre - reach, 0), share), max(min(centre + reach, 1), share), n
    )


def of_metric(key: str, values: Reals) -> Estimate:
    """A metric over trials, with the interval that suits it."""
    if key == "locked_fraction":
        return proportion(values)
    if key in ("time_locked", "within_1db", "within_3db", "within_2sigma"):
        return mean(values, floor=0, ceiling=1)
    estimate = root_mean_square(values) if METRICS[key].root else mean(values, floor=0)
    return at_least(estimate) if METRICS[key].heavy_tailed else estimate


def last_good(grid: Sequence[float], shares: Sequence[Estimate]) -> Estimate:
    """The last grid value before the share of capacity first falls below 95%.

    Its interval runs from the last value that is surely good to the first that is surely not.
    The value is NaN if the first is not good, and the upper end is NaN if none is surely bad.
    """

    def first_bad(field: str) -> int:
        edges = [getattr(s, field if s.trials > 1 else "value") for s in shares]
        return next((i for i, edge in enumerate(edges) if not edge >= GOOD_SHARE), len(edges))

    padded = [math.nan, *grid, math.nan]
    value, low, high = first_bad("value"), first_bad("low"), first_bad("high") + 1
    trials = min(share.trials for share in shares)
    return Estimate(padded[value], padded[max(low, min(value, 1))], padded[high], trials)


def _student(freedom: int) -> float:
    """The 97.5% point of Student's t, by Fisher's expansion: good to 0.1% from 6 degrees up."""
    z, n = _Z, freedom
    return _T_FOR_FEW.get(n) or (
        z
        + (z**3 + z) / (4 * n)
        + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * n**2)
        + (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * n**3)
    )
