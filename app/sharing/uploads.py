"""Files that arrive from the page in pieces, and the scenarios that they make."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any

from beamcore import Scenario
from beamcore.files import MAX_FILE_BYTES, DataFile, check_size
from beamcore.scenario import FILE_MOTIONS, FILE_SETTINGS, MAX_TOML_BYTES, SETTINGS, read_settings
from beamcore.trackers import LOADED

from .link import with_plugins

LIMITS = {"scenario": MAX_TOML_BYTES} | dict.fromkeys(FILE_SETTINGS, MAX_FILE_BYTES)


class Upload:
    """A file on its way in. `kind` is "scenario", or the setting that is to hold it."""

    def __init__(self, kind: str, name: str, size: int) -> None:
        self.kind = kind
        self.name = "".join(c for c in base_name(name) if c.isprintable())[:200]
        check_size(self.name, size, LIMITS[kind])
        self._content, self._size = bytearray(), size

    @property
    def share(self) -> float:
        """How much of it has come."""
        return len(self._content) / max(self._size, 1)

    def add(self, piece: bytes) -> None:
        self._content += piece
        check_size(self.name, len(self._content), LIMITS[self.kind])

    @cached_property
    def file(self) -> DataFile:
        """The file, once all of it has come."""
        content, self._content = bytes(self._content), bytearray()
        return DataFile(self.name, content)


def base_name(path: str) -> str:
    return PureWindowsPath(path).name


def opened_scenario(file: DataFile, current: Scenario) -> tuple[Scenario, list[str]]:
    """The scenario of an uploaded file, and the paths in it, which are not followed."""
    settings = read_settings(file)
    missing: list[str] = []
    for key in FILE_SETTINGS:
        if not (path := settings.pop(key, None)):
            continue
        loaded = getattr(current, key)
        if loaded and loaded.name == base_name(path) and not missing:
            settings[key] = loaded
            continue
        if key in FILE_MOTIONS:
            settings.pop("motion", None)
        missing.append(path)
    return Scenario(**settings), missing


def with_recording(current: Scenario, upload: Upload, answers: Mapping[str, Any]) -> Scenario:
    """`current`, replaying the upload. How a file of another name was read is forgotten."""
    group, loaded = SETTINGS[upload.kind].group, getattr(current, upload.kind)
    stale = upload.kind in FILE_MOTIONS and loaded and loaded.name != upload.name
    fresh = {key: s.default for key, s in SETTINGS.items() if stale and s.group == group}
    changes = fresh | dict(answers) | {upload.kind: upload.file}
    if LOADED and current.trackers == with_plugins(current).trackers:
        return with_plugins(current.replace(**changes | {"trackers": None}))
    return current.replace(**changes)
