"""All that the page shows of some frames, as one batch of tables."""

from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import Any

from ..wording import describe_changes
from .columns import Table, Tables
from .frames import Frames
from .numbers import slot_in_numbers
from .plots import PLOTS
from .plots.base import Key
from .scores import score_table
from .traces import keep_traces
from .wire import sealed


def batch_of(frames: Frames, plots: Sequence[str]) -> dict[str, Any]:
    keep_traces(frames)
    tables: Tables = {"scores": score_table(frames), "numbers": slot_in_numbers(frames)}
    during_sweep: Tables = {}
    for name in plots:
        plot = PLOTS[name]
        caption: Table = {"html": _caption(plot.title, tuple(plot.key(frames)))}
        notes = plot.notes(frames)
        caption["cells"] = [] if notes is None else notes
        own: Tables = {**plot.tables(frames), "notes": caption}
        tables |= {f"{name}/{key}": table for key, table in own.items()}
        if frames.sweep:
            own = plot.sweep_tables(frames)
            if isinstance(progress := own.get("notes"), dict):
                own["notes"] = caption | progress  # a page that opens on a sweep has no title yet
            during_sweep |= {f"{name}/{key}": table for key, table in own.items()}
    gestures = [PLOTS[name].gesture for name in plots if PLOTS[name].takes_gestures(frames)]
    sweep = {"count": len(frames.sweep), "progress": 0, "tables": sealed(during_sweep)}
    return {
        "first": frames.slots.number,
        "count": len(frames),
        "still": frames.still,
        "placed": frames.placed,
        "summary": describe_changes(frames.scenario.changes()) or "The paper's settings.",
        "hint": " ".join([*gestures, "Pause to see a slot in numbers."]),
        "plots": list(plots),
        "window": frames.window,
        "tables": sealed(tables),
        "sweep": sweep if frames.sweep else None,
    }


@lru_cache(maxsize=256)
def _caption(title: str, key: tuple[Key, ...]) -> str:
    entries = "".join(
        f'<li class="{"optional" * entry.optional}"><i aria-hidden="true" data-sign="{entry.sign}" '
        f'style="color: var(--{entry.tone}); opacity: {entry.alpha}"></i>'
        f"<span>{escape(entry.label)}</span></li>"
        for entry in key
    )
    notes = '<p class="remark" data-cell></p><p class="warning" data-cell></p>'
    return f'<h2>{escape(title)}</h2><ul class="key">{entries}</ul>{notes}'
