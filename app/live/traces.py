"""The recent slots as a table, with the columns that `beamcore run --traces` writes."""

from typing import Any

from beamcore.files.output import csv_text
from beamcore.simulation.traces import HEADER
from beamcore.trackers import TRACKERS

from .columns import rows
from .frames import Frames
from .history import HISTORY, History


def keep_traces(frames: Frames) -> None:
    if frames.still:
        return
    for name, reading in frames.trackers.items():
        columns: tuple[Any, ...]
        columns = frames.slots.true_deg, reading.estimate_deg, frames.rates[name], reading.mse_h
        columns += (reading.loss_db,) if frames.measured else ()
        frames.history.write(f"trace of {name}", frames.numbers, rows(*columns))


def traces_csv(history: History, last: int) -> str:
    table = []
    for name in TRACKERS:
        slots, values = history.read(f"trace of {name}", last - HISTORY, last)
        for slot, row in zip(slots.tolist(), values.tolist(), strict=True):
            table.append([slot, name, *(float(f"{value:.7g}") for value in row)])
    header = (*HEADER, "loss_db")[: len(table[0])] if table else HEADER
    return csv_text(header, sorted(table, key=lambda row: row[0]))
