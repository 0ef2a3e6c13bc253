"""Divides the Python files into bundles, according to an import trace that runs under Node.

The live view needs two bundles: `python`, from the standard library, and `start`, which downloads
while Python boots. Jobs, charts and replays add `explore`. The bundle `spare` holds the rest of the
same libraries, in case a viewer imports a module that the trace did not.
"""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from beamcore.errors import InputError

from ..backend import WorkerError
from ..ui.assets import site_scripts
from .bundles import Files, pack, unpack
from .libraries import PACKAGES, STDLIB, Library
from .programs import ProgramError, node, run
from .pyodide import PLAN

_CODE = (".py", ".so")
#: A library may look for a file without opening it, so all small data files are shipped.
_SMALL_BYTES = 20_000
_MODULE = re.compile(rf"(?:{PACKAGES}|{STDLIB})(.+?)(?:/__init__)?\.[^/]*")


class ImportTrace:
    """The files that a run on Pyodide opened, and their bytecode."""

    def __init__(self, runtime: Files, files: Files) -> None:
        self._files, self._compiled = files, _trace_under_node(runtime, files)
        report = json.loads(self._compiled.pop("report"))
        if refusal := report.get("refusal"):
            raise InputError(
                f"This cannot run in a browser: {refusal} "
                "There, a plug-in has only NumPy, param and the standard library."
            )
        self._imports = report["imports"]
        self._start = files.keys() & report["start"]
        self._explore = files.keys() & report["explore"]

    def used(self, library: Library) -> bool:
        return any(path in self._start or path in self._explore for path in library.files)

    def bundles(self, shipped: set[str]) -> dict[str, Files]:
        small = {path for path in shipped if len(self._files[path]) < _SMALL_BYTES}
        start = (self._start | {path for path in small if not path.endswith(_CODE)}) & shipped
        explore = (self._explore - start) & shipped
        spare = {path for path in shipped - start - explore if path.endswith(_CODE)}
        packages = {path for path in start if path.startswith(PACKAGES)}
        later = {"explore": _modules(explore), "spare": _modules(spare)}
        plan = json.dumps({"imports": self._imports, "later": later})
        return {
            "python": self._with_bytecode(start - packages),
            "start": self._with_bytecode(packages) | {PLAN: plan.encode()},
            "explore": self._with_bytecode(explore),
            "spare": self._with_bytecode(spare),
        }

    def _with_bytecode(self, paths: set[str]) -> Files:
        """The files, with bytecode in place of each source that was compiled."""
        sources = {path: self._files[path] for path in paths - self._compiled.keys()}
        return sources | {f"{p}c": self._compiled[p] for p in paths & self._compiled.keys()}


def _modules(paths: set[str]) -> list[str]:
    code = (path for path in paths if path.endswith(_CODE))
    return sorted(_MODULE.sub(r"\1", path).replace("/", ".") for path in code)


def _trace_under_node(runtime: Files, files: Files) -> Files:
    inputs = runtime | site_scripts() | {"files": pack(files)}
    inputs |= {"package.json": b'{"type": "module"}', "empty.zip": b""}
    with TemporaryDirectory(prefix="beamcore-") as name:
        folder = Path(name)
        for path, content in inputs.items():
            (folder / path).write_bytes(content)
        try:
            run([*node(), str(folder / "import_trace.js")])
        except ProgramError as error:
            raise WorkerError(
                f"Beamcore did not run on Pyodide: {str(error)[-600:]}\n"
                "Check that the disk has room. If Node is old, or a library very new, "
                'install Beamcore again in a new environment: python -m pip install ".[site]"'
            ) from None
        return unpack((folder / "result").read_bytes())
