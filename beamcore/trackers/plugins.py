"""Where a user's trackers come from: a file with the modules beside it, or a class in Python.

Both can be pickled, so that a worker on any machine gets the same code.
"""

import ast
import builtins
import sys
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec, resolve_name
from itertools import accumulate, count
from pathlib import Path, PurePosixPath
from types import CodeType, ModuleType
from typing import Any

from beamcore.errors import InputError
from beamcore.io.source import DataFile
from beamcore.trackers.base import Tracker

MAX_PLUGIN_BYTES = 1_000_000
#: A file of one of these names must not hide what a plug-in is written with.
_NEVER_BESIDE = {*sys.stdlib_module_names, "beamcore", "beamcore_app", "numpy", "param"}
_PACKAGE, _SERIALS = "beamcore_plugin_", count()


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


@dataclass(frozen=True)
class PluginFile:
    """A Python file, and the modules in its folder that it imports."""

    file: DataFile
    #: Each module's path from that folder, and its source.
    modules: tuple[tuple[str, bytes], ...] = ()

    @classmethod
    def with_modules(cls, file: DataFile) -> "PluginFile":
        return cls(file, tuple(sorted(_modules_beside(file).items())))

    @property
    def name(self) -> str:
        return self.file.name

    @property
    def files(self) -> list[DataFile]:
        """The plug-in, and then its modules."""
        beside = (DataFile(_path_beside(self.file, path), code) for path, code in self.modules)
        return [self.file, *beside]

    def trackers(self) -> list[type[Tracker]]:
        """Run the file."""
        try:
            module = _Importer(self).run()
        except (Exception, SystemExit) as error:
            place = line_of(error, [file.name for file in self.files])
            if isinstance(error, SyntaxError) and error.lineno:
                place = f"{error.filename}, line {error.lineno}"
            raise InputError(
                f"{place or f'{self.name}, line 1'}: {type(error).__name__}: "
                f"{getattr(error, 'msg', error)}. Correct the plug-in and try again."
            ) from None
        if not (trackers := trackers_in(module)):
            raise InputError(
                f"{self.name} defines no tracker. It needs a subclass of "
                'beamcore.SteeringTracker or beamcore.Tracker with a name, such as name = "mine".'
            )
        return trackers


@dataclass(frozen=True)
class PluginClass:
    """A tracker's class that a script or a notebook gave directly."""

    kind: type[Tracker]

    @property
    def name(self) -> str:
        return self.kind.__name__

    @property
    def files(self) -> list[DataFile]:
        return []

    def trackers(self) -> list[type[Tracker]]:
        self.kind.name = vars(self.kind).get("name") or self.name
        return [self.kind]

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # a worker cannot import a class from a notebook or a script

        try:
            return _unpickled_class, (cloudpickle.dumps(self.kind),)
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to a worker: {error}. Let it use no open file, lock "
                "or other such object from outside the class."
            ) from None


def _unpickled_class(pickled: bytes) -> PluginClass:
    import cloudpickle

    return PluginClass(cloudpickle.loads(pickled))


Plugin = PluginFile | PluginClass


def line_of(error: BaseException, filenames: Sequence[str]) -> str:
    """The last line of an error's traceback that lies in one of these files, or nothing."""
    frames = reversed(traceback.extract_tb(error.__traceback__))
    return next((f"{f.filename}, line {f.lineno}" for f in frames if f.filename in filenames), "")


class _Importer:
    """Runs a plug-in as a package of its own, so that two plug-ins may each have a `utils.py`."""

    def __init__(self, plugin: PluginFile) -> None:
        self._file, self._sources = plugin.file, dict(plugin.modules)
        self._package = f"{_PACKAGE}{next(_SERIALS)}"
        self._paths = {_module_name(path): path for path in self._sources}
        self._builtins = vars(builtins) | {"print": _print_to_stderr, "__import__": self._import}

    def run(self) -> ModuleType:
        module = module_from_spec(ModuleSpec(self._package, None, is_package=True))
        sys.modules[self._package] = module
        if self._sources:  # it stays, as a method may import a module when it is first called
            sys.meta_path.insert(0, self)
        self._execute(module, self._file.name, self._file.content)
        return module

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, inner = name.partition(".")
        if package != self._package or not (path := self._paths.get(inner)):
            return None
        loader: Any = self
        spec = ModuleSpec(name, loader)
        if path.endswith("__init__.py"):  # Python itself then finds any compiled module there
            spec.submodule_search_locations = [str(Path(_path_beside(self._file, path)).parent)]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes the usual module."""

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.partition(".")[2]
        path, first = self._paths[name], name.partition(".")[0]
        held_by = getattr(sys.modules.get(first), "__name__", "")
        if held_by.startswith(_PACKAGE) or not (held_by or find_spec(first)):
            sys.modules[name] = module  # where pickle looks for the classes of a saved model
        self._execute(module, _path_beside(self._file, path), self._sources[path])

    def _execute(self, module: ModuleType, filename: str, source: bytes) -> None:
        vars(module).update(__file__=filename, __builtins__=self._builtins)
        exec(compile(source, filename, "exec"), vars(module))

    def _import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        first = name.partition(".")[0]
        if level or first not in self._paths:
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self._package}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self._package}.{first}"]


def _print_to_stderr(*values: object, **options: Any) -> None:
    """A plug-in's `print`, because standard output may carry JSON or CSV."""
    print(*values, file=options.pop("file", sys.stderr), **options)


def _path_beside(file: DataFile, path: str) -> str:
    return str(Path(file.name).parent / path)


def _module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _modules_beside(file: DataFile) -> dict[str, bytes]:
    """By path, the source of each module in the file's folder that it imports, however deeply."""
    found: dict[str, bytes] = {}
    waiting = [("", file.content)]
    while waiting and file.folder:
        for name in _imported_names(*waiting.pop()):
            if not (path := _path_of(name, file.folder)):
                continue
            if path not in found:
                exists = (file.folder / path).is_file()
                module = exists and DataFile.open(file.folder / path, MAX_PLUGIN_BYTES)
                found[path] = module.content if module else b""
                waiting.append((path, found[path]))
    return found


def _path_of(name: str, folder: Path) -> str:
    """As in Python, a folder without `__init__.py` counts only if nothing else has its name."""
    first, stem = name.partition(".")[0], name.replace(".", "/")
    if first in _NEVER_BESIDE:
        return ""
    package = f"{stem}/__init__.py"
    if not any((folder / path).is_file() for path in (f"{first}.py", f"{first}/__init__.py")):
        spec = find_spec(first) if (folder / first).is_dir() else None
        if spec and spec.origin:
            return ""
    paths = [path for path in (package, f"{stem}.py") if (folder / path).is_file()]
    return paths[0] if paths else package if (folder / stem).is_dir() else ""


def _imported_names(path: str, source: bytes) -> Iterator[str]:
    """Every module that a source may import, with the packages that hold it."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # running it will report that, with its line
        return
    package = ".".join(["plugin", *PurePosixPath(path).parent.parts])
    for node in nodes:
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        names = [alias.name for alias in node.names]
        if isinstance(node, ast.ImportFrom):
            names = [".".join(filter(None, [node.module, name])) for name in names]
            if 0 < node.level <= package.count(".") + 1:
                names = [resolve_name("." * node.level + name, package) for name in names]
                names = [name.removeprefix("plugin.") for name in names]
        for name in names:
            yield from accumulate(name.split("."), "{}.{}".format)


def code_of(member: object) -> CodeType | None:
    """The code of a method or a property."""
    return getattr(getattr(member, "fget", member), "__code__", None)
