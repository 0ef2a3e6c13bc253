"""How to make an output again."""

import os
import shlex
from collections.abc import Collection, Iterable, Sequence
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from beamcore import Scenario
from beamcore.experiments.runner import Chart
from beamcore.io import DataFile
from beamcore.scenario import FILE_SETTINGS, trackers_named_in
from beamcore.trackers import plugins_of


class Provenance(NamedTuple):
    version: str
    #: It is empty for a figure that was made in Python.
    command: str
    #: By its name, the hash of each plug-in, module and data file.
    sha256: dict[str, str]

    @classmethod
    def of(
        cls, words: Sequence[str], files: Sequence[DataFile], outputs: Collection[str] = ()
    ) -> "Provenance":
        """`words` are those of the command, which reads `files` and writes `outputs`."""
        paths = {*(file.name for file in files), *outputs}
        command = []
        for word in words:
            flag, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
            command.append(flag + equals + (_relative(value) if value in paths else value))
        hashes = {_relative(file.name): sha256(file.content).hexdigest() for file in files}
        return cls(version("beamcore"), shlex.join(command), hashes)

    def lines(self) -> list[str]:
        lines = [f"Made with Beamcore {self.version}", *filter(None, [self.command])]
        lines += [f"SHA-256 of {name}: {digest}" for name, digest in self.sha256.items()]
        return ["".join(c if c.isprintable() else "?" for c in line) for line in lines]


def files_behind(charts: Iterable[Chart]) -> list[DataFile]:
    return files_of(p.scenario for chart in charts for own in chart.series for p in own.points)


def files_of(scenarios: Iterable[Scenario]) -> list[DataFile]:
    """The plug-ins, their modules and the data files that these scenarios use."""
    trackers: set[str] = set()
    recordings: dict[DataFile, None] = {}
    for scenario in {id(each): each for each in scenarios}.values():
        trackers |= trackers_named_in(scenario)
        recordings |= {file: None for key in FILE_SETTINGS if (file := getattr(scenario, key))}
    return [*(file for plugin in plugins_of(trackers) for file in plugin.files), *recordings]


def _relative(path: str) -> str:
    """A figure is published, and a full path would name its author's account."""
    if not Path(path).is_absolute():
        return path
    is_here = Path(path).is_relative_to(Path.cwd()) and Path.cwd() != Path.cwd().parent
    return os.path.relpath(path) if is_here else Path(path).name
