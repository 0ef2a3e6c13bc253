"""What a run is judged by: one number per trial and tracker."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from beamcore.physics.directions import parts
from beamcore.physics.types import Flags, PerTrial, Reals
from beamcore.simulation.records import Reading, Slot

#: Per-trial values by tracker and quantity. NaN marks a trial in which one is undefined.
Values = dict[tuple[str, str], Reals]


@dataclass(frozen=True)
class Metric:
    """A quantity that is averaged over all slots, or taken at the last."""

    label: str
    sample: Callable[[Reading], Reals | Flags]
    final: bool = False
    #: Samples are squares, so the root is taken after averaging.
    root: bool = False
    #: Samples are rates, to be divided by capacity.
    of_capacity: bool = False
    #: Values span decades.
    logarithmic: bool = False
    #: Samples are rates, to be divided by the mean rate of a perfect beam on the same channel.
    of_perfect: bool = False
    #: A few trials that lose the mobile can outweigh all others.
    heavy_tailed: bool = False

    def overall(self, values: Reals) -> float | None:
        """The figure over all trials in which it is defined."""
        values = values[np.isfinite(values)]
        if not len(values):
            return None
        return float(np.sqrt(np.mean(values**2)) if self.root else np.mean(values))


def _mse_if_locked(reading: Reading) -> Reals:
    return np.where(reading.locked, reading.mse_h, np.nan)


def _within_two_sigma(reading: Reading) -> Reals | Flags:
    """Whether the truth lies in the band that the tracker claims, or NaN if it claims none."""
    if reading.uncertainty is None:
        return np.full(len(reading.estimate), np.nan)
    axes = zip(parts(reading.miss), parts(reading.uncertainty), strict=True)
    return np.all([np.abs(error) <= 2 * sigma for error, sigma in axes], axis=0)


_error = partial(Metric, logarithmic=True, heavy_tailed=True)

METRICS = {
    "capacity_share": Metric("Share of capacity", lambda r: r.rate, of_capacity=True),
    "perfect_share": Metric("Share of a perfect beam's rate", lambda r: r.rate, of_perfect=True),
    "mean_rate": Metric("Mean rate (bit/s/Hz)", lambda r: r.rate),
    "mean_rate_mbps": Metric("Mean rate (Mbit/s)", lambda r: r.rate_mbps),
    "mean_sinr_db": Metric("Mean SINR (dB)", lambda r: r.sinr_db),
    "rms_error_deg": _error("RMS error (°)", lambda r: r.error_deg**2, root=True),
    "mean_mse_h": _error("Mean MSE of h", lambda r: r.mse_h),
    "time_locked": Metric("Share of the time locked", lambda r: r.locked),
    "final_mse_h": _error("Final MSE of h", lambda r: r.mse_h, final=True),
    "final_mse_h_locked": Metric(
        "Final MSE of h, locked trials", _mse_if_locked, final=True, logarithmic=True
    ),
    "locked_fraction": Metric("Share of trials locked at the end", lambda r: r.locked, final=True),
    "mean_loss_db": Metric("Mean loss (dB)", lambda r: r.loss_db, heavy_tailed=True),
    "within_1db": Metric("Share of slots within 1 dB", lambda r: r.loss_db <= 1),
    "within_3db": Metric("Share of slots within 3 dB", lambda r: r.loss_db <= 3),
    "within_2sigma": Metric("Share of slots within the tracker's ±2σ", _within_two_sigma),
    "rms_azimuth_error_deg": _error(
        "RMS error in azimuth (°)", lambda r: r.azimuth_error_deg**2, root=True
    ),
    "rms_elevation_error_deg": _error(
        "RMS error in elevation (°)", lambda r: r.elevation_error_deg**2, root=True
    ),
}
#: The metrics that only a planar array has.
AXIS_METRICS = ("rms_azimuth_error_deg", "rms_elevation_error_deg")
#: The metrics that mean something on measured sweeps, which have no SNR and no true angle.
LOSS_METRICS = ("mean_loss_db", "within_1db", "within_3db")


def loss_figures(losses_db: Reals) -> dict[str, float | None]:
    """`LOSS_METRICS` over a series of losses, in which NaN marks a slot that does not count."""
    counted: Any = SimpleNamespace(loss_db=losses_db[np.isfinite(losses_db)])
    return {key: METRICS[key].overall(METRICS[key].sample(counted) * 1.0) for key in LOSS_METRICS}


class Totals:
    """The running sums from which some metrics of a batch are worked out."""

    def __init__(self, keys: Collection[str], rows: int) -> None:
        self._keys = keys
        #: The metrics that need every slot. Without any, the slots need not be read.
        self.averaged = [key for key in keys if not METRICS[key].final]
        self._needs_perfect = any(METRICS[key].of_perfect for key in keys)
        self._slots, self._perfect = 0, np.zeros(rows)
        self._sums: Values = defaultdict(lambda: np.zeros(rows))

    def add(self, slot: Slot) -> None:
        self._slots += 1
        if self._needs_perfect:
            self._perfect += slot.perfect_rate
        for name, reading in slot.trackers.items():
            for key in self.averaged:
                self._sums[name, key] += METRICS[key].sample(reading)

    def values(self, last: Slot, capacity: PerTrial) -> Values:
        """Each metric of each tracker that is still running in the last slot."""
        values: Values = {}
        for name, reading in last.trackers.items():
            for key in self._keys:
                metric = METRICS[key]
                if metric.final:
                    value = metric.sample(reading).astype(float)
                else:
                    value = self._sums[name, key] / (self._slots or np.nan)
                if metric.of_capacity:
                    value = value / capacity
                if metric.of_perfect:
                    value = value * self._slots / np.where(self._perfect > 0, self._perfect, np.nan)
                values[name, key] = np.sqrt(value) if metric.root else value
        return values
