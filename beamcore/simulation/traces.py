"""The first trial slot by slot, and its CSV form. The page and the command both write this."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from beamcore.physics.dtypes import Counts, Reals
from beamcore.simulation.records import Slot

HEADER = ("slot", "tracker", "true_deg", "estimate_deg", "rate", "mse_h")


@dataclass(frozen=True, eq=False)
class Trace:
    """The first trial, slot by slot. Each array has shape (slots,); dicts are by tracker."""

    slot: Counts
    true_deg: Reals
    estimate_deg: dict[str, Reals]
    rate: dict[str, Reals]
    mse_h: dict[str, Reals]
    #: Only for measured sweeps. It is NaN in each pass's first.
    loss_db: dict[str, Reals] = field(default_factory=dict)


def trace_of(slots: Iterable[Slot], numbers: range, trackers: Iterable[str] = ()) -> Trace:
    """Keep the slots with these numbers. A tracker has NaN where it did not race.

    `trackers` come first, and are there even if they never raced.
    """

    def blank() -> Reals:
        return np.full((4, len(numbers)), np.nan)

    true_deg, measured = np.empty(len(numbers)), False
    columns = defaultdict(blank, {name: blank() for name in trackers})
    for i, slot in enumerate(slots):
        true_deg[i], measured = slot.true_deg[0], bool(slot.measured)
        for name, reading in slot.trackers.items():
            columns[name][0, i] = reading.estimate_deg[0]
            if not slot.measured:
                columns[name][1:3, i] = reading.rate[0], reading.mse_h[0]
            elif slot.measured.scored[0]:
                columns[name][3, i] = reading.loss_db[0]
    estimate, rate, mse, loss = ({n: rows[k] for n, rows in columns.items()} for k in range(4))
    slot_numbers = np.arange(numbers.start, numbers.stop)
    return Trace(slot_numbers, true_deg, estimate, rate, mse, loss if measured else {})


def trace_header(trace: Trace) -> tuple[str, ...]:
    return (*HEADER, "loss_db") if trace.loss_db else HEADER


def trace_rows(trace: Trace) -> Iterator[tuple[Any, ...]]:
    """One row for each slot and each tracker that ran in it."""
    for i, (slot, true_deg) in enumerate(zip(trace.slot, trace.true_deg, strict=True)):
        for name, estimates in trace.estimate_deg.items():
            if np.isfinite(estimates[i]):
                values = [true_deg, estimates[i], trace.rate[name][i], trace.mse_h[name][i]]
                if trace.loss_db:
                    values.append(trace.loss_db[name][i])
                yield int(slot), name, *map(float, values)
