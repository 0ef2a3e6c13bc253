"""All that the page shows of some frames, as one batch of tables."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from ..look.glossary import glossed
from ..look.wording import describe_run
from .columns import Table, Tables, rows
from .frames import Frames
from .numbers import slot_in_numbers, sweep_in_numbers
from .plots import PLOTS
from .plots.base import Key, Plot
from .scores import score_table, sweeping_table
from .wire import sealed


def batch_of(frames: Frames, plots: Sequence[str]) -> dict[str, Any]:
    scores = score_table(frames)
    tables: Tables = {"scores": scores, "numbers": slot_in_numbers(frames)}
    during_sweep: Tables = {}
    if frames.sweep:
        during_sweep["scores"] = sweeping_table(frames, scores)
        during_sweep["numbers"] = sweep_in_numbers(frames)
    for name in plots:
        plot = PLOTS[name]
        captions = _captions(plot, frames)
        own: Tables = {**plot.tables(frames), **captions}
        tables |= {f"{name}/{key}": table for key, table in own.items()}
        if frames.sweep:
            own = plot.sweep_tables(frames)
            if isinstance(progress := own.get("notes"), dict):
                # A page that opens on a sweep has no title yet.
                own["notes"] = captions["notes"] | progress
            during_sweep |= {f"{name}/{key}": table for key, table in own.items()}
    gestures = [PLOTS[name].gesture for name in plots if PLOTS[name].takes_gestures(frames)]
    sweep = {"count": len(frames.sweep), "progress": 0, "tables": sealed(during_sweep)}
    return {
        "first": frames.slots.number,
        "count": len(frames),
        "still": frames.still,
        "placed": frames.placed,
        "summary": describe_run(frames.scenario),
        "hint": " ".join([*gestures, f"Pause to see a {frames.tick} in numbers."]),
        "tick": frames.tick,
        "plots": list(plots),
        "window": frames.window,
        "tables": sealed(tables),
        "sweep": sweep if frames.sweep else None,
    }


def _captions(plot: type[Plot], frames: Frames) -> dict[str, Table]:
    """The words laid over a plot, and others for while it is switched, if its key then differs."""
    key, notes, figures = plot.key(frames), plot.notes(frames), plot.figures(frames)
    cells: Any = [] if notes is None else notes
    if figures:
        cells = rows(*(("", "") if notes is None else notes.T), *figures.values())
    keys = {"notes": key}
    if any(entry.unless_switched for entry in key):
        keys["notes:switched"] = [entry for entry in key if not entry.unless_switched]
    return {
        name: {"html": _caption(plot.title, entries, figures), "cells": cells}
        for name, entries in keys.items()
    }


def _caption(title: str, key: list[Key], figures: Iterable[str]) -> str:
    entries = "".join(
        f'<li class="{"optional" if entry.optional else ""}">'
        f'<i aria-hidden="true" data-sign="{entry.sign}" '
        f'style="color: var(--{entry.tone}); opacity: {entry.alpha}"></i>'
        f"<span>{escape(entry.label)}</span></li>"
        for entry in key
    )
    notes = '<p class="remark" data-cell></p><p class="warning" data-cell></p>'
    foot = "".join(f"<li><span>{escape(label)}</span> <b data-cell></b></li>" for label in figures)
    words = f'<ul class="key">{entries}</ul>{notes}<ul class="foot">{foot}</ul>'
    return f"<h2>{escape(title)}</h2>{glossed(words)}"
