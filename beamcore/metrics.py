"""What a run is judged by: one number per trial and tracker."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from beamcore.motion import slot_count
from beamcore.shorthand import Flags, Reals
from beamcore.simulation import Simulation
from beamcore.slot import Reading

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

    def overall(self, values: Reals) -> float | None:
        """The figure over all trials in which it is defined."""
        values = values[np.isfinite(values)]
        if not len(values):
            return None
        return float(np.sqrt(np.mean(values**2)) if self.root else np.mean(values))


def mse_if_locked(reading: Reading) -> Reals:
    return np.where(reading.locked, reading.mse_h, np.nan)


METRICS = {
    "capacity_share": Metric("Share of capacity", lambda r: r.rate, of_capacity=True),
    "mean_rate": Metric("Mean rate (bit/s/Hz)", lambda r: r.rate),
    "rms_error_deg": Metric("RMS error (°)", lambda r: r.error_deg**2, root=True, logarithmic=True),
    "mean_mse_h": Metric("Mean MSE of h", lambda r: r.mse_h, logarithmic=True),
    "time_locked": Metric("Share of the time locked", lambda r: r.locked),
    "final_mse_h": Metric("Final MSE of h", lambda r: r.mse_h, final=True, logarithmic=True),
    "final_mse_h_locked": Metric(
        "Final MSE of h, locked trials", mse_if_locked, final=True, logarithmic=True
    ),
    "locked_fraction": Metric("Share of trials locked at the end", lambda r: r.locked, final=True),
}


def measure(
    simulation: Simulation, keys: Collection[str], on_slot: Callable[[], object] = lambda: None
) -> Values:
    """Run a fresh simulation to its end, working out only the metrics asked for."""
    slots = slot_count(simulation.scenario)
    running = [key for key in keys if not METRICS[key].final]
    sums: Values = defaultdict(lambda: np.zeros(len(simulation.lanes)))
    for _ in range(slots):
        simulation.advance()
        if running:
            for name, reading in simulation.read().trackers.items():
                for key in running:
                    sums[name, key] += METRICS[key].sample(reading)
        on_slot()
    values: Values = {}
    for name, reading in simulation.read().trackers.items():
        for key in keys:
            metric = METRICS[key]
            value = (
                metric.sample(reading).astype(float) if metric.final else sums[name, key] / slots
            )
            if metric.of_capacity:
                value = value / simulation.capacity
            values[name, key] = np.sqrt(value) if metric.root else value
    return values
