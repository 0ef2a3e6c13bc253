"""Files that arrive from the page in pieces, and the scenarios that they make."""

from base64 import b64decode
from collections.abc import Mapping
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any

from beamcore import InputError, Scenario
from beamcore.errors import quoted
from beamcore.files.scenario_file import MAX_TOML_BYTES, read_settings
from beamcore.files.source import MAX_FILE_BYTES, DataFile, check_size
from beamcore.scenario import FILE_MOTIONS, SETTINGS

LIMITS = {"scenario": MAX_TOML_BYTES} | dict.fromkeys(FILE_MOTIONS, MAX_FILE_BYTES)


class Upload:
    """A file on its way in. `kind` is "scenario", "track" or "rays"."""

    def __init__(self, kind: str, name: str, size: int) -> None:
        self.kind = kind
        self.name = "".join(c for c in PureWindowsPath(name).name if c.isprintable())[:200]
        check_size(self.name, size, LIMITS[kind])
        self._content = bytearray()

    def add(self, piece: str) -> None:
        self._content += b64decode(piece)
        check_size(self.name, len(self._content), LIMITS[self.kind])

    @cached_property
    def file(self) -> DataFile:
        """The file, once all of it has come."""
        return DataFile(self.name, bytes(self._content))


def opened_scenario(file: DataFile, current: Scenario) -> tuple[Scenario, list[str]]:
    """The scenario of an uploaded file, and notices. The path of a recording is not followed."""
    settings, notices = read_settings(file), []
    for key in FILE_MOTIONS:
        if not (path := settings.pop(key, None)):
            continue
        loaded = getattr(current, key)
        if loaded and loaded.name == PureWindowsPath(path).name:
            settings[key] = loaded
            continue
        settings.pop("motion", None)
        notices.append(
            f"This scenario replays {quoted(path)}, and a page cannot follow a path. "
            "The other settings are in place: now load that file from the File menu."
        )
    return Scenario(**settings), notices


def with_recording(current: Scenario, upload: Upload, answers: Mapping[str, Any]) -> Scenario:
    """`current`, replaying the upload. How a file of another name was read is forgotten."""
    group = SETTINGS[upload.kind].group
    if unknown := [key for key in answers if key in FILE_MOTIONS]:
        raise InputError(f"`{unknown[0]}` takes a file. Load it from the File menu.")
    loaded = getattr(current, upload.kind)
    stale = loaded and loaded.name != upload.name
    fresh = {key: s.default for key, s in SETTINGS.items() if stale and s.group == group}
    return current.replace(**fresh | dict(answers) | {upload.kind: upload.file})
