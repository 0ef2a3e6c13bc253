"""What a run is judged by: one number per trial and tracker."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from beamcore.errors import InputError, nearest, quoted
from beamcore.physics.directions import parts
from beamcore.physics.types import Flags, PerTrial, Reals
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.records import Reading, Slot
from beamcore.trackers import TRACKERS
from beamcore.trackers.base import keeps_uncertainty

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
    #: Samples are losses, which count as 1 if they are above `outage_db`.
    of_outages: bool = False
    #: "x" or "h", if it is the mean square error of that.
    mse_of: str = ""

    def counted(self, reading: Reading, outage_db: PerTrial) -> Reals | Flags:
        """What one slot adds to the metric."""
        return self.sample(reading) > outage_db if self.of_outages else self.sample(reading)

    def overall(self, values: Reals) -> float | None:
        """The figure over all trials in which it is defined."""
        values = values[np.isfinite(values)]
        if not len(values):
            return None
        return float(np.sqrt(np.mean(values**2)) if self.root else np.mean(values))


def _mse_x(reading: Reading) -> Reals:
    return np.abs(reading.miss).astype(float) ** 2


def _if_locked(error: Callable[[Reading], Reals]) -> Callable[[Reading], Reals]:
    return lambda reading: np.where(reading.locked, error(reading), np.nan)


def _within_two_sigma(reading: Reading) -> Reals | Flags:
    """Whether the truth lies in the band that the tracker claims, or NaN if it claims none."""
    if reading.uncertainty is None:
        return np.full(len(reading.estimate), np.nan)
    axes = zip(parts(reading.miss), parts(reading.uncertainty), strict=True)
    return np.all([np.abs(error) <= 2 * sigma for error, sigma in axes], axis=0)


_error = partial(Metric, logarithmic=True, heavy_tailed=True)
_locked_error = partial(Metric, final=True, logarithmic=True)

METRICS = {
    "capacity_share": Metric("Share of capacity", lambda r: r.rate, of_capacity=True),
    "perfect_share": Metric("Share of a perfect beam's rate", lambda r: r.rate, of_perfect=True),
    "outage": Metric("Outage", lambda r: r.loss_db, of_outages=True),
    "mean_rate": Metric("Mean rate (bit/s/Hz)", lambda r: r.rate),
    "mean_rate_mbps": Metric("Mean rate (Mbit/s)", lambda r: r.rate_mbps),
    "mean_sinr_db": Metric("Mean SINR (dB)", lambda r: r.sinr_db),
    "rms_error_deg": _error("RMS error (°)", lambda r: r.error_deg**2, root=True),
    "mean_mse_h": _error("Mean MSE of h", lambda r: r.mse_h, mse_of="h"),
    "mean_mse_x": _error("Mean MSE of sin θ", _mse_x, mse_of="x"),
    "time_locked": Metric("Share of the time locked", lambda r: r.locked),
    "final_mse_h": _error("Final MSE of h", lambda r: r.mse_h, final=True, mse_of="h"),
    "final_mse_h_locked": _locked_error(
        "Final MSE of h, locked trials", _if_locked(lambda r: r.mse_h), mse_of="h"
    ),
    "final_mse_x": _error("Final MSE of sin θ", _mse_x, final=True, mse_of="x"),
    "final_mse_x_locked": _locked_error(
        "Final MSE of sin θ, locked trials", _if_locked(_mse_x), mse_of="x"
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
LOSS_METRICS = ("mean_loss_db", "within_1db", "within_3db", "outage")


def checked_metrics(names: str | Iterable[str], points: Sequence[Scenario]) -> list[str]:
    """The keys of these metrics, each once. All of them must mean something at these points."""
    text = names if isinstance(names, str) else ",".join(map(str, names))
    keys = list(dict.fromkeys(text.replace(",", " ").split())) or [""]
    for key in keys:
        _check_metric(key, points)
    return keys


def _check_metric(key: str, points: Sequence[Scenario]) -> None:
    if key not in METRICS:
        raise InputError(
            f"The metric must be one of {', '.join(METRICS)}, not {quoted(key)}."
            + nearest(key, METRICS)
        )
    if key not in LOSS_METRICS and any(point.beam_powers for point in points):
        raise InputError(
            f"Measured sweeps have no {key}. Set `metric` to one of {', '.join(LOSS_METRICS)}."
        )
    banded = [name for name, kind in TRACKERS.items() if keeps_uncertainty(kind)]
    if key == "within_2sigma" and not set(banded) & set(points[0].trackers):
        raise InputError(
            f"None of these trackers has a ±2σ interval. "
            f"Add one of {', '.join(banded)} to `trackers`."
        )
    if key in AXIS_METRICS and not all(point.planar for point in points):
        raise InputError(
            "A linear array has only one axis. Keep `rows` above 1, or choose another `metric`."
        )
    if key == "mean_rate_mbps" and not all(point.band for point in points):
        raise InputError("A rate in Mbit/s needs `carrier_ghz` and `bandwidth_mhz`. Set them both.")


def metric_label(key: str, points: Sequence[Scenario]) -> str:
    """An outage states its threshold, if all these points share one."""
    thresholds = {point.outage_db for point in points} if METRICS[key].of_outages else ()
    detail = f" (loss > {min(thresholds):g} dB)" if len(thresholds) == 1 else ""
    return METRICS[key].label + detail


def loss_figures(
    losses_db: Reals, keys: Iterable[str], outage_db: float
) -> dict[str, float | None]:
    """Some `LOSS_METRICS` over losses, among which NaN marks a slot that does not count."""
    scored: Any = SimpleNamespace(loss_db=losses_db[np.isfinite(losses_db)])
    return {
        key: METRICS[key].overall(METRICS[key].counted(scored, outage_db) * 1.0) for key in keys
    }


class Totals:
    """The running sums from which some metrics of a batch are worked out."""

    def __init__(self, keys: Collection[str], batch: Batch) -> None:
        self._keys, self._outage_db, rows = keys, batch["outage_db"], len(batch)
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
                self._sums[name, key] += METRICS[key].counted(reading, self._outage_db)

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
