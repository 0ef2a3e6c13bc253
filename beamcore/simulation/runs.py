"""Running a whole scenario, in blocks of trials so that memory stays bounded."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from beamcore import theory
from beamcore.physics.types import Reals
from beamcore.physics.units import from_db
from beamcore.scenario.recording import measured_sweeps
from beamcore.scenario.settings import Scenario, plain
from beamcore.simulation.batch import Batch
from beamcore.simulation.channel import perfect_differs, shared_front_end
from beamcore.simulation.idle import idle_settings, warn_of
from beamcore.simulation.link import link_budget_of, snr_db_of
from beamcore.simulation.loop import Simulation, measure
from beamcore.simulation.measured import baseline_losses_db
from beamcore.simulation.metrics import (
    AXIS_METRICS,
    LOSS_METRICS,
    METRICS,
    checked_metrics,
    loss_figures,
)
from beamcore.simulation.motion import slot_count
from beamcore.simulation.traces import Trace, trace_of
from beamcore.trackers import TRACKERS

#: The most pilots that a block's start-up sweep holds.
_MOST_SWEEP_PILOTS = 2**21
#: The extra cost of a tracker's slot when its rate is taken at several instants.
_INTERVAL_COST = 4
#: The same for each RF chain, when there is an interferer.
_CHAIN_COST = 4
_RUN_METRICS = (
    "mean_rate",
    "rms_error_deg",
    "final_mse_h",
    "final_mse_h_locked",
    "locked_fraction",
    "time_locked",
    "capacity_share",
    "outage",
)


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run: each tracker's metrics for every trial, and the first trial's trace.

    Rates are in bit/s/Hz, fractions run from 0 to 1, and other metrics name their unit.
    """

    scenario: Scenario
    #: By tracker and then by metric, an array of shape (trials,). NaN means undefined.
    trackers: dict[str, dict[str, Reals]]
    #: For each plug-in that was stopped, the reason.
    failures: dict[str, str]

    @property
    def capacity(self) -> float:
        """log₂(1 + MNρ), in bit/s/Hz, or NaN for measured sweeps."""
        return capacity_of(self.scenario)

    @property
    def metrics(self) -> list[str]:
        """The keys of the metrics that were measured."""
        return list(next(iter(self.trackers.values())))

    @property
    def yardsticks(self) -> dict[str, dict[str, float | None]]:
        """On measured sweeps, the metrics of two baselines that need no tracker."""
        if not self.scenario.beam_powers:
            return {}
        losses, slots = (
            baseline_losses_db(measured_sweeps(self.scenario)),
            slot_count(self.scenario),
        )
        return {
            name: loss_figures(series[:slots], self.metrics, self.scenario.outage_db)
            for name, series in losses.items()
        }

    @cached_property
    def trace(self) -> Trace:
        """The first trial in full."""
        slots = Simulation(Batch(self.scenario, range(1)))
        trace = trace_of(slots, range(1, slot_count(self.scenario) + 1), self.scenario.trackers)
        self.failures.update(slots.failures | self.failures)  # a plug-in may fail only when alone
        return trace

    def summary(self) -> dict[str, Any]:
        """The scenario, and each metric over all trials, ready for JSON."""
        settings = self.scenario.settings() | {"slots": slot_count(self.scenario)}
        summary: dict[str, Any] = {
            "scenario": {key: plain(value) for key, value in settings.items()},
            "capacity": None if math.isnan(self.capacity) else self.capacity,
            "trackers": {
                name: {key: METRICS[key].overall(values) for key, values in metrics.items()}
                for name, metrics in self.trackers.items()
            },
            "failures": dict(self.failures),
        }
        if self.scenario.beam_powers:
            summary["yardsticks"] = self.yardsticks
        if self.scenario.band:
            summary["capacity_mbps"] = capacity_mbps_of(self.scenario)
        if budget := link_budget_of(self.scenario):
            totals = {
                key: getattr(budget, key)
                for key in ("received_dbm", "noise_dbm", "snr_db", "beam_snr_db")
            }
            summary["link_budget"] = asdict(budget) | totals
        return summary


def run(
    scenario: Scenario,
    progress: Callable[[int], object] = lambda trial_slots: None,
    metrics: str | Iterable[str] | None = None,
) -> Result:
    """Run every trial of a scenario. Each metric in the result has the shape (trials,).

    `progress` is called after each slot with the number of trials that took it. `metrics` names
    any of those that a sweep offers, in place of the usual ones.
    """
    warn_of(idle_settings(scenario, scenario.changes()))
    keys = _usual_metrics(scenario) if metrics is None else checked_metrics(metrics, [scenario])
    trackers = {
        name: {key: np.full(scenario.trials, np.nan) for key in keys} for name in scenario.trackers
    }
    failures: dict[str, str] = {}
    for trials in blocks(range(scenario.trials), block_size(scenario)):
        simulation = Simulation(Batch(scenario, trials))
        values = measure(simulation, keys, partial(progress, len(trials)))
        for (name, key), column in values.items():
            trackers[name][key][trials.start : trials.stop] = column
        failures = simulation.failures | failures
    for name in failures:
        for column in trackers[name].values():
            column[:] = np.nan
    return Result(scenario, trackers, failures)


def _usual_metrics(scenario: Scenario) -> list[str]:
    keys = [*(LOSS_METRICS if scenario.beam_powers else _RUN_METRICS)]
    if perfect_differs(scenario):
        keys.append("perfect_share")
    if scenario.band:
        keys.append("mean_rate_mbps")
    if scenario.has_interferer:
        keys.append("mean_sinr_db")
    if scenario.planar:
        keys += AXIS_METRICS
    return keys


def capacity_of(scenario: Scenario) -> float:
    if scenario.beam_powers:
        return math.nan
    return float(theory.capacity(scenario.array, from_db(snr_db_of(scenario))))


def capacity_mbps_of(scenario: Scenario) -> float:
    """The capacity in Mbit/s, or NaN without a band."""
    return capacity_of(scenario) * scenario.band.bandwidth_mhz if scenario.band else math.nan


def slot_cost(scenario: Scenario) -> float:
    """The rough work of one trial-slot, as a multiple of Algorithm 1's on the ideal channel."""
    array = scenario.array
    size, axes = array.elements, len(array.lines)
    explicit = scenario.has_element_errors or not scenario.front_end.is_ideal
    channel = (2 * size if explicit else 0) + (size if scenario.rays else 0)
    channel += _CHAIN_COST * (1 + scenario.rf_chains) if scenario.has_interferer else 0
    channel += _INTERVAL_COST if scenario.holds_beams else 0
    if scenario.band:  # a rate is half of a slot's work, and is taken at every frequency
        channel += (channel + 1) * len(shared_front_end(scenario).frequencies) // 2
    kinds = [TRACKERS[name] for name in scenario.trackers]
    along_lines = sum(line.antennas for line in array.lines)
    return sum(
        axes * kind.cost
        + kind.cost_per_antenna * (size if kind.estimates_by_peak else along_lines)
        + kind.cost_per_chain**axes * scenario.rf_chains
        + channel
        for kind in kinds
    )


def block_size(scenario: Scenario) -> int:
    """How many rows to step together: enough to hide Python, few enough to stay in the cache."""
    quickest = 2 ** round(math.log2(8192 / slot_cost(scenario) ** 0.5))
    return min(quickest, _MOST_SWEEP_PILOTS // scenario.array.elements)


def blocks(trials: range, size: int) -> Iterator[range]:
    """A range of trials cut into consecutive ranges of at most `size`."""
    return (trials[start : start + size] for start in range(0, len(trials), size))
