"""The registry of trackers: the built-in trackers of this package, and a user's plug-ins.

This module also loads plug-in files, and locates a plug-in's errors in its file.
"""

import pkgutil
import re
import sys
import traceback
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from beamcore.errors import InputError, quoted
from beamcore.io.source import DataFile
from beamcore.trackers.base import Tracker, needs_only_power

_MAX_PLUGIN_BYTES = 1_000_000


def _trackers_in(module: ModuleType) -> list[type[Tracker]]:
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
    modules = [import_module(f"beamcore.trackers.{name}") for name in names]
    return sorted((t for module in modules for t in _trackers_in(module)), key=lambda t: t.order)


#: Every tracker by name, in the order of display. Plug-ins are added at the end.
TRACKERS: dict[str, type[Tracker]] = {tracker.name: tracker for tracker in _built_in()}
#: The plug-in files loaded so far, and their trackers' names. Worker processes load the same files.
LOADED: dict[DataFile, list[str]] = {}


def power_only_trackers() -> tuple[str, ...]:
    """The trackers that use only |y|, with `bayes` first so that the page selects it."""
    names = [name for name, kind in TRACKERS.items() if needs_only_power(kind)]
    return tuple(sorted(names, key=lambda name: name != "bayes"))


def is_plugin(tracker: type[Tracker]) -> bool:
    return tracker.origin == "plug-in"


def load_plugin(file: str | Path | DataFile) -> list[str]:
    """Run a Python file, register the named trackers that it defines, and return their names.

    The names can then be used in `Scenario(trackers=...)`. A file with the same name and content
    runs only once. The file runs with the caller's rights, so load only code that you trust.

    Raises `InputError` if the file cannot be read or run, defines no tracker, or uses a name that
    is invalid or taken.
    """
    if not isinstance(file, DataFile):
        file = DataFile.open(file, _MAX_PLUGIN_BYTES)
    if file not in LOADED:
        trackers = _trackers_in(_execute(file))
        if not trackers:
            raise InputError(
                f"{file.name} defines no tracker. It needs a subclass of "
                'beamcore.SteeringTracker or beamcore.Tracker with a name, such as name = "mine".'
            )
        _check_names(trackers, file)
        if odd := [kind for kind in trackers if not isinstance(kind.fewest_chains, int)]:
            raise InputError(
                f"{file.name}: fewest_chains of {odd[0].name} must be a whole number, such as 2."
            )
        for tracker in trackers:
            tracker.origin = "plug-in"
            tracker.label = str(vars(tracker).get("label") or tracker.name)[:40]
            TRACKERS[tracker.name] = tracker
        LOADED[file] = [tracker.name for tracker in trackers]
    return LOADED[file]


def _execute(file: DataFile) -> ModuleType:
    module = ModuleType(f"beamcore_plugin_{len(LOADED)}")
    module.__file__ = file.name
    vars(module)["print"] = _print_to_stderr
    sys.modules[module.__name__] = module
    try:
        exec(compile(file.content, file.name, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        line = _line_of(error, file.name) or getattr(error, "lineno", None) or 1
        raise InputError(
            f"{file.name}, line {line}: {type(error).__name__}: {getattr(error, 'msg', error)}. "
            "Correct the plug-in and try again."
        ) from None
    return module


def _print_to_stderr(*values: object, **options: Any) -> None:
    """A plug-in's `print`, because standard output may carry JSON or CSV."""
    print(*values, file=options.pop("file", sys.stderr), **options)


def _check_names(trackers: list[type[Tracker]], file: DataFile) -> None:
    taken = set(map(str.lower, TRACKERS))
    for name in (tracker.name for tracker in trackers):
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][\w-]{0,39}", name, re.ASCII):
            raise InputError(
                f"{file.name}: {quoted(name)} cannot name a tracker. "
                "Use up to 40 letters, digits, hyphens and underscores, starting with a letter."
            )
        if name.lower() in taken:
            raise InputError(f"{file.name}: the tracker name {name} is taken. Choose another.")
        taken.add(name.lower())


def explain_failure(tracker: type[Tracker], error: BaseException, method: str) -> str:
    """A plug-in's error, with the plug-in's last line in the traceback, or else `method`'s line."""
    file = next((f for f, names in LOADED.items() if tracker.name in names), DataFile("", b""))
    filename = file.name
    line = _line_of(error, filename)
    if line is None:
        owned = [getattr(tracker, name, None) for name in (method, "observe", "probe", "start")]
        codes = [getattr(getattr(item, "fget", item), "__code__", None) for item in owned]
        line = next((c.co_firstlineno for c in codes if c and c.co_filename == filename), None)
    return f"{filename}, line {line or _class_line(tracker, file)}: {type(error).__name__}: {error}"


def _line_of(error: BaseException, filename: str) -> int | None:
    frames = traceback.extract_tb(error.__traceback__)
    return next((frame.lineno for frame in reversed(frames) if frame.filename == filename), None)


def _class_line(tracker: type[Tracker], file: DataFile) -> int:
    heading = re.compile(rf"\s*class\s+{re.escape(tracker.__name__)}\b".encode())
    return next(
        (n for n, text in enumerate(file.content.splitlines(), 1) if heading.match(text)), 1
    )
