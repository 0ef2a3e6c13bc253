"""Finding the trackers in this folder's files."""

import pkgutil
from importlib import import_module
from pathlib import Path
from types import ModuleType

from beamcore.trackers.base import Tracker


def trackers_in(module: ModuleType) -> list[type[Tracker]]:
    """The tracker classes that a module itself defines and names."""
    classes = dict.fromkeys(value for value in vars(module).values() if isinstance(value, type))
    return [
        kind
        for kind in classes
        if issubclass(kind, Tracker)
        and kind.__module__ == module.__name__
        and vars(kind).get("name")
    ]


def _built_in() -> list[type[Tracker]]:
    names = [file.name for file in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [import_module(f"beamcore.trackers.{name}") for name in names if name != "plugins"]
    return sorted((t for module in modules for t in trackers_in(module)), key=lambda t: t.order)


#: Every tracker by name, in the order of display. Plug-ins join at the end.
TRACKERS: dict[str, type[Tracker]] = {tracker.name: tracker for tracker in _built_in()}


def power_only_trackers() -> tuple[str, ...]:
    """The trackers that need no phase, with `bayes` first so that a page starts on it."""
    names = [name for name, kind in TRACKERS.items() if not kind.needs_phase]
    return tuple(sorted(names, key=lambda name: name != "bayes"))
