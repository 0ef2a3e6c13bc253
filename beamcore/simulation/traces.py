"""The CSV form of a trace."""

from collections.abc import Iterator

import numpy as np

from beamcore.simulation.runs import Trace

HEADER = ("slot", "tracker", "true_deg", "estimate_deg", "rate", "mse_h")


def trace_header(trace: Trace) -> tuple[str, ...]:
    return (*HEADER, "loss_db") if trace.loss_db else HEADER


def trace_rows(trace: Trace) -> Iterator[tuple[object, ...]]:
    """One row for each slot and each tracker that ran in it."""
    for i, (slot, true_deg) in enumerate(zip(trace.slot, trace.true_deg, strict=True)):
        for name, estimates in trace.estimate_deg.items():
            if np.isfinite(estimates[i]):
                values = [true_deg, estimates[i], trace.rate[name][i], trace.mse_h[name][i]]
                if trace.loss_db:
                    values.append(trace.loss_db[name][i])
                yield int(slot), name, *map(float, values)
