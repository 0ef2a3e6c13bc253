"""The registry of trackers: the built-in trackers of this package, and a user's plug-ins.

This module also locates a plug-in's errors in its code.
"""

import pkgutil
import re
from collections.abc import Collection, Sequence
from importlib import import_module
from pathlib import Path

from beamcore.errors import InputError, quoted
from beamcore.io.source import DataFile
from beamcore.trackers.base import SteeringTracker, Tracker, needs_only_power
from beamcore.trackers.parameters import parameters_of
from beamcore.trackers.plugins import (
    MAX_PLUGIN_BYTES,
    Plugin,
    PluginClass,
    PluginFile,
    code_of,
    line_of,
    trackers_in,
)

TRACKER_NAME = re.compile(r"[A-Za-z][\w-]{0,39}", re.ASCII)


def _built_in() -> list[type[Tracker]]:
    names = [file.name for file in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [import_module(f"beamcore.trackers.{name}") for name in names]
    return sorted((t for module in modules for t in trackers_in(module)), key=lambda t: t.order)


#: Every tracker by name, in the order of display. Plug-ins are added at the end.
TRACKERS: dict[str, type[Tracker]] = {tracker.name: tracker for tracker in _built_in()}
#: The plug-ins loaded so far, and their trackers' names. Worker processes load the same ones.
LOADED: dict[Plugin, list[str]] = {}


def power_only_trackers() -> tuple[str, ...]:
    """The trackers that use only |y|, with `bayes` first so that the page selects it."""
    names = [name for name, kind in TRACKERS.items() if needs_only_power(kind)]
    return tuple(sorted(names, key=lambda name: name != "bayes"))


def is_plugin(tracker: type[Tracker]) -> bool:
    return tracker.origin == "plug-in"


def plugins_of(trackers: Collection[str]) -> list[Plugin]:
    """The plug-ins that define any of these trackers."""
    return [plugin for plugin, names in LOADED.items() if not set(names).isdisjoint(trackers)]


def load_plugin(file: str | Path | DataFile) -> list[str]:
    """Run a Python file, register the named trackers that it defines, and return their names.

    The names can then be used in `Scenario(trackers=...)`. The file may import modules from its own
    folder. A file with the same name and content runs only once. The file runs with the caller's
    rights, so load only code that you trust.

    Raises `InputError` if the file cannot be read or run, defines no tracker, or uses a name that
    is invalid or taken.
    """
    if not isinstance(file, DataFile):
        file = DataFile.open(file, MAX_PLUGIN_BYTES)
    return register(PluginFile.with_modules(file))


def name_of(kind: type) -> str:
    """The name of a tracker's class, which is registered if it is new."""
    if not issubclass(kind, Tracker):
        raise InputError(
            f"{kind.__name__} is no tracker. Subclass beamcore.SteeringTracker or beamcore.Tracker."
        )
    return kind.name if TRACKERS.get(kind.name) is kind else register(PluginClass(kind))[0]


def register(plugin: Plugin) -> list[str]:
    """Add a plug-in's trackers. A class replaces its earlier self, as when a cell is run again."""
    if plugin not in LOADED:
        trackers = plugin.trackers()
        earlier = [
            other
            for other, names in LOADED.items()
            if isinstance(plugin, PluginClass)
            and isinstance(other, PluginClass)
            and names == [trackers[0].name]
        ]
        if not earlier:
            _check_names(trackers, plugin)
        for tracker in trackers:
            _check_members(tracker, plugin)
        for other in earlier:
            del LOADED[other]
        for tracker in trackers:
            tracker.origin = "plug-in"
            label = str(vars(tracker).get("label") or tracker.name)
            tracker.label = "".join(c if c.isprintable() else " " for c in label)[:40]
            TRACKERS[tracker.name] = tracker
        LOADED[plugin] = [tracker.name for tracker in trackers]
    return LOADED[plugin]


def register_only(plugins: Sequence[Plugin]) -> None:
    """A worker outlives a command or a cell, and may hold an earlier draft of a plug-in."""
    if not LOADED.keys() >= set(plugins):
        for stale in LOADED.keys() - set(plugins):
            for name in LOADED.pop(stale):
                del TRACKERS[name]
        for plugin in plugins:
            register(plugin)


def _check_names(trackers: list[type[Tracker]], plugin: Plugin) -> None:
    taken = set(map(str.lower, TRACKERS))
    for name in (tracker.name for tracker in trackers):
        if not isinstance(name, str) or not TRACKER_NAME.fullmatch(name):
            raise InputError(
                f"{plugin.name}: {quoted(name)} cannot name a tracker. "
                "Use up to 40 letters, digits, hyphens and underscores, starting with a letter."
            )
        if name.lower() in taken:
            raise InputError(f"{plugin.name}: the tracker name {name} is taken. Choose another.")
        taken.add(name.lower())


def _check_members(tracker: type[Tracker], plugin: Plugin) -> None:
    base = SteeringTracker if issubclass(tracker, SteeringTracker) else Tracker
    reserved = {*dir(base), *base.__annotations__, "setup"}
    if clashes := [name for name in parameters_of(tracker) if name in reserved]:
        raise InputError(
            f"{plugin.name}: {base.__name__} itself uses the name {clashes[0]}. "
            "Give that parameter another name."
        )
    if not isinstance(tracker.fewest_chains, int):
        raise InputError(
            f"{plugin.name}: fewest_chains of {tracker.name} must be a whole number, such as 2."
        )


def explain_failure(tracker: type[Tracker], error: BaseException, method: str) -> str:
    """A plug-in's error, with the plug-in's last line in the traceback, or else `method`'s line."""
    files = [file for plugin in plugins_of([tracker.name]) for file in plugin.files]
    own_code = filter(None, map(code_of, vars(tracker).values()))
    filenames = [file.name for file in files] or [code.co_filename for code in own_code]
    members = [getattr(tracker, name, None) for name in (method, "observe", "probe", "start")]
    definitions = [
        f"{code.co_filename}, line {code.co_firstlineno}"
        for code in map(code_of, members)
        if code and code.co_filename in filenames
    ]
    place = line_of(error, filenames) or next(iter(definitions), _class_line(tracker, files))
    return f"{place}: {type(error).__name__}: {error}"


def _class_line(tracker: type[Tracker], files: Sequence[DataFile]) -> str:
    if not files:
        return f"class {tracker.__name__}"
    heading = re.compile(rf"\s*class\s+{re.escape(tracker.__name__)}\b".encode())
    lines = enumerate(files[0].content.splitlines(), 1)
    return f"{files[0].name}, line {next((n for n, text in lines if heading.match(text)), 1)}"
