"""The trackers. Each file here that defines a named `Tracker` adds it to the whole product.

They may use `physics` and `theory`, and nothing that knows where the mobile is.
"""

import pkgutil
from importlib import import_module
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
    names = [file.name for file in pkgutil.iter_modules(__path__) if file.name != "plugins"]
    modules = [import_module(f"{__name__}.{name}") for name in names]
    return sorted((t for module in modules for t in trackers_in(module)), key=lambda t: t.order)


#: Every tracker by name, in the order of display. Plug-ins join at the end.
TRACKERS: dict[str, type[Tracker]] = {tracker.name: tracker for tracker in _built_in()}


def power_only_trackers() -> tuple[str, ...]:
    """The trackers that need no phase, with `bayes` first so that a page starts on it."""
    names = [name for name, kind in TRACKERS.items() if not kind.needs_phase]
    return tuple(sorted(names, key=lambda name: name != "bayes"))
