"""What the dashboard's markup and the replay's both draw on."""

from dataclasses import asdict
from typing import Any

from beamcore.files.traces import HEADER
from beamcore.trackers import TRACKERS

from .assets import STATIC, Locator, modules
from .controls import PLOTS, SPEEDS
from .live.run import HISTORY, LOOKAHEAD
from .palette import style_of


def shared_context(locate: Locator) -> dict[str, Any]:
    trackers = {
        name: {"label": tracker.label, "origin": tracker.origin} | asdict(style_of(name))
        for name, tracker in TRACKERS.items()
    }
    return {
        "asset": lambda name: locate(STATIC / name),
        "modules": modules(locate),
        "plots": PLOTS,
        "trackers": trackers,
        "config": {
            "trackers": trackers,
            "speeds": SPEEDS,
            "history": HISTORY,
            "lookahead": LOOKAHEAD,
            "traceHeader": HEADER,
        },
    }
