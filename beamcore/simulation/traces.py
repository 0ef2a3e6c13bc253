"""The first trial slot by slot, and its CSV form. The page and the command both write this."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from beamcore.physics.types import Counts, Reals
from beamcore.simulation.records import Slot

HEADER = ("slot", "tracker", "true_deg", "estimate_deg", "rate", "mse_h")
_ELEVATIONS = ("true_elevation_deg", "estimate_elevation_deg")


@dataclass(frozen=True, eq=False)
class Trace:
    """The first trial, slot by slot.

    Each array has the shape (slots,), and each dict is by tracker. `rate` is in bit/s/Hz, and
    `mse_h` is ‖a(x̂) − a(x)‖².
    """

    slot: Counts
    true_deg: Reals
    estimate_deg: dict[str, Reals]
    rate: dict[str, Reals]
    mse_h: dict[str, Reals]
    #: Only for measured sweeps. It is NaN in each pass's first.
    loss_db: dict[str, Reals] = field(default_factory=dict)
    #: Only for a planar array, whose `true_deg` and `estimate_deg` are azimuths.
    true_elevation_deg: Reals | None = None
    estimate_elevation_deg: dict[str, Reals] = field(default_factory=dict)
    #: Only with a bandwidth.
    rate_mbps: dict[str, Reals] = field(default_factory=dict)
    #: Only with an interferer.
    sinr_db: dict[str, Reals] = field(default_factory=dict)


def trace_of(slots: Iterable[Slot], numbers: range, trackers: Iterable[str] = ()) -> Trace:
    """Keep the slots with these numbers. A tracker has NaN in a slot in which it did not run.

    `trackers` come first, and are present even if they never ran.
    """

    def blank() -> Reals:
        return np.full((7, len(numbers)), np.nan)

    true_deg, true_elevation_deg = np.empty((2, len(numbers)))
    measured = planar = wideband = interfered = False
    columns = defaultdict(blank, {name: blank() for name in trackers})
    for i, slot in enumerate(slots):
        true_deg[i], measured = slot.true_deg[0], bool(slot.measured)
        if planar := slot.channel_state.array.rows > 1:
            true_elevation_deg[i] = slot.true_elevation_deg[0]
        wideband |= bool(slot.channel_state.front_end.band)
        interfered |= bool(slot.channel_state.front_end.interferer)
        for name, reading in slot.trackers.items():
            if wideband:
                columns[name][5, i] = reading.rate_mbps[0]
            if interfered:
                columns[name][6, i] = reading.sinr_db[0]
            columns[name][0, i] = reading.estimate_deg[0]
            if planar:
                columns[name][4, i] = reading.estimate_elevation_deg[0]
            if not slot.measured:
                columns[name][1:3, i] = reading.rate[0], reading.mse_h[0]
            elif slot.measured.scored[0]:
                columns[name][3, i] = reading.loss_db[0]
    quantities = ({name: rows[k] for name, rows in columns.items()} for k in range(7))
    estimate, rate, mse, loss, up, mbps, sinr = quantities
    slot_numbers = np.arange(numbers.start, numbers.stop)
    trace = Trace(
        slot_numbers,
        true_deg,
        estimate,
        rate,
        mse,
        loss if measured else {},
        rate_mbps=mbps if wideband else {},
        sinr_db=sinr if interfered else {},
    )
    if planar:
        return replace(trace, true_elevation_deg=true_elevation_deg, estimate_elevation_deg=up)
    return trace


def trace_header(trace: Trace) -> tuple[str, ...]:
    if trace.loss_db:
        return (*HEADER, "loss_db")
    elevations = () if trace.true_elevation_deg is None else _ELEVATIONS
    return (*HEADER, *elevations, *_optional_columns(trace))


def trace_rows(trace: Trace) -> Iterator[tuple[Any, ...]]:
    """One row for each slot and each tracker that ran in it."""
    optional = _optional_columns(trace).values()
    for i, (slot, true_deg) in enumerate(zip(trace.slot, trace.true_deg, strict=True)):
        for name, estimates in trace.estimate_deg.items():
            if np.isfinite(estimates[i]):
                values = [true_deg, estimates[i], trace.rate[name][i], trace.mse_h[name][i]]
                if trace.loss_db:
                    values.append(trace.loss_db[name][i])
                if trace.true_elevation_deg is not None:
                    values += trace.true_elevation_deg[i], trace.estimate_elevation_deg[name][i]
                values += (column[name][i] for column in optional)
                yield int(slot), name, *map(float, values)


def _optional_columns(trace: Trace) -> dict[str, dict[str, Reals]]:
    columns = {"rate_mbps": trace.rate_mbps, "sinr_db": trace.sinr_db}
    return {key: column for key, column in columns.items() if column}
