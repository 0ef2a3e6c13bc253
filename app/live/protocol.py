"""Frames as batches of tables for the browser. `static/js/player/frames.js` unpacks them."""

import json
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import is_dataclass
from html import escape
from typing import Any

import numpy as np

from beamcore.simulation import Curve

from ..ui.glossary import with_glossary
from ..ui.wording import describe_run
from .columns import Arrows, Gliding, Table, Tables, rows
from .frames import Frames
from .numbers import slot_in_numbers, sweep_in_numbers
from .plots import PLOTS
from .plots.base import LegendEntry, Plot
from .scores import score_table, sweeping_table


def batch_of(frames: Frames, plots: Sequence[str]) -> dict[str, Any]:
    scores = score_table(frames)
    tables: Tables = {"scores": scores, "numbers": slot_in_numbers(frames)}
    during_sweep: Tables = {}
    if frames.sweep_pilots:
        during_sweep["scores"] = sweeping_table(scores)
        during_sweep["numbers"] = sweep_in_numbers(frames)
    for name in plots:
        plot = PLOTS[name]
        captions = _captions(plot, frames)
        own: Tables = {**plot.tables(frames), **captions}
        tables |= {f"{name}/{key}": table for key, table in own.items()}
        if frames.sweep_pilots:
            own = plot.sweep_tables(frames)
            if isinstance(progress := own.get("notes"), dict):
                # A page that opens on a sweep has no title yet.
                own["notes"] = captions["notes"] | progress
            during_sweep |= {f"{name}/{key}": table for key, table in own.items()}
    gestures = [hint for name in plots for hint in PLOTS[name].hints(frames)]
    sweep = {
        "count": len(frames.sweep_pilots),
        "progress": 0,
        "tables": _with_cache_keys(during_sweep),
    }
    return {
        "first": frames.slots.number,
        "count": len(frames),
        "snapshot": frames.snapshot,
        "placed": frames.placed,
        "summary": describe_run(frames.scenario),
        "hint": " ".join([*gestures, f"Pause to see a {frames.time_unit} in numbers."]),
        "time_unit": frames.time_unit,
        "plots": list(plots),
        "window": frames.window,
        "tables": _with_cache_keys(tables),
        "sweep": sweep if frames.sweep_pilots else None,
    }


def _captions(plot: type[Plot], frames: Frames) -> dict[str, Table]:
    """The text over a plot, with a second version if the plot's checkbox changes its legend."""
    legend, notes, footer = plot.legend(frames), plot.notes(frames), plot.footer(frames)
    cells: Any = [] if notes is None else notes
    if footer:
        cells = rows(*(("", "") if notes is None else notes.T), *footer.values())
    keys = {"notes": legend}
    if any(entry.unless_switched for entry in legend):
        keys["notes:switched"] = [entry for entry in legend if not entry.unless_switched]
    return {
        name: {"html": _caption(plot.title, entries, footer), "cells": cells}
        for name, entries in keys.items()
    }


def _caption(title: str, legend: list[LegendEntry], footer: Iterable[str]) -> str:
    entries = "".join(
        f'<li class="{"optional" * entry.optional}{"shortens" * entry.shortens}">'
        f'<i aria-hidden="true" data-sign="{entry.sign}" '
        f'style="color: var(--{entry.colour}); opacity: {entry.alpha}"></i>'
        f"<span>{escape(entry.label)}</span></li>"
        for entry in legend
    )
    notes = '<p class="remark" data-cell></p><p class="warning" data-cell></p>'
    foot = "".join(f"<li><span>{escape(label)}</span> <b data-cell></b></li>" for label in footer)
    words = f'<ul class="legend">{entries}</ul>{notes}<ul class="foot">{foot}</ul>'
    return f"<h2>{escape(title)}</h2>{with_glossary(words)}"


def pack(batch: dict[str, Any]) -> bytes:
    """Two lengths, then JSON in which each array is a slice of the binary block that follows."""
    block = bytearray()
    stored: dict[int, tuple[object, Any]] = {}

    def store(values: np.ndarray, kind: str) -> dict[str, Any]:
        offset = len(block)
        block.extend(values.astype(kind).tobytes())
        block.extend(bytes(-len(block) % 4))
        return _array(values.shape, dtype=kind, offset=offset, size=values.size)

    def once(value: object, make: Callable[[], Any]) -> Any:
        """What several tables share goes into the block only once."""
        if id(value) not in stored:
            stored[id(value)] = value, make()
        return stored[id(value)][1]

    def encode(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            if value.dtype.kind in "UO":
                return _array([len(value)], values=value.tolist())
            return once(value, lambda: store(value, "<f4"))
        if isinstance(value, Curve):
            # Sixteen bits are finer than any screen, and halve the bulk of the traffic.
            scale = float(np.abs(value.rows).max()) / 32767 or 1.0
            rows = once(value, lambda: store(np.rint(value.rows / scale), "<i2"))
            return {"rows": rows, "scale": scale, "shift": value.shift}
        if isinstance(value, np.generic):
            return value.item()
        if is_dataclass(value):
            return vars(value) | {"kind": type(value).__name__}
        raise TypeError(f"cannot pack a {type(value).__name__}")

    layout = json.dumps(batch, default=encode, separators=(",", ":"), ensure_ascii=False).encode()
    return struct.pack("<II", len(layout), len(block)) + layout + block


def reply(batches: bytes, serial: int = 0) -> bytes:
    """Packed batches as the player takes them. The serial makes each reply differ from the last."""
    return batches + struct.pack("<I", serial)


def _with_cache_keys(tables: Tables) -> dict[str, Any]:
    """Each table as its pieces, with a cache key if the table is the same in every slot.

    The player skips a table whose cache key is unchanged. It fills a gliding table in every
    animation frame, and any other table once in each slot.
    """

    def seal(pieces: list[Table]) -> dict[str, Any]:
        columns = [column for piece in pieces for column in piece.values()]
        steady = all(map(_is_steady, columns))
        glides = {"glides": True} if any(isinstance(c, Gliding) for c in columns) else {}
        return {"pieces": pieces, "cache_key": steady and str(hash(repr(pieces)))} | glides

    return {
        key: seal(table if isinstance(table, list) else [table]) for key, table in tables.items()
    }


def _is_steady(column: Any) -> bool:
    if isinstance(column, Arrows):
        return column.steady
    return not (isinstance(column, np.ndarray) or is_dataclass(column))


def _array(shape: Sequence[int], **content: Any) -> dict[str, Any]:
    return {"kind": "Array", "shape": shape} | content
