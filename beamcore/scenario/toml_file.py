"""Scenarios as TOML files."""

import os
import re
import tomllib
import unicodedata
from pathlib import Path, PurePath
from typing import Any

import tomli_w

from beamcore.errors import InputError, quoted
from beamcore.io.output import replacing
from beamcore.io.source import DataFile
from beamcore.scenario.migrations import from_version_1, migrated, without_unchosen_exponent
from beamcore.scenario.settings import FILE_SETTINGS, Scenario, overlay, plain, setting_for
from beamcore.scenario.tracker_settings import tracker_in, tracker_settings

FORMAT_VERSION = 2
MAX_TOML_BYTES = 200_000
_USUAL_REMEDY = 'Write one key = value on a line, with text in "straight quotes".'


def load_scenario(path: str | Path, **overrides: Any) -> Scenario:
    """Read a TOML scenario file. `overrides` are settings that replace the file's own.

    A data file that it names is found relative to the scenario file.
    """
    settings = read_settings(DataFile.open(path, MAX_TOML_BYTES))
    for key in FILE_SETTINGS:
        if settings.get(key):
            settings[key] = Path(path).parent / settings[key]
    return Scenario(**overlay(settings, overrides))


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    """Write a scenario as TOML. Data files are named relative to `path`, and are not copied."""
    with replacing(path) as file:
        file.write(scenario_toml(scenario, Path(path).parent))


def scenario_toml(scenario: Scenario, folder: Path | None = None) -> str:
    """Every setting that has a value. A data file is named relative to `folder`, or bare."""
    table = {key: plain(value) for key, value in scenario.settings().items() if value is not None}
    for key in {"trials", "path_loss_exponent"} - scenario.given().keys():
        del table[key]  # so that they follow a crowd or a power that is set later
    for key in tracker_settings().keys() - scenario.given():
        if tracker_in(key) not in scenario.trackers:  # or the file would need that plug-in too
            table.pop(key, None)
    for key in FILE_SETTINGS:
        if name := table.get(key):
            relative = os.path.relpath(name, folder) if folder else PurePath(name).name
            table[key] = PurePath(relative).as_posix()
    return "# A Beamcore scenario\n" + tomli_w.dumps({"format_version": FORMAT_VERSION} | table)


def read_settings(file: DataFile) -> dict[str, Any]:
    """The checked settings of a scenario file. Data files stay names: none is opened."""
    table = read_toml(file)
    if not table:
        raise InputError(
            f"{quoted(file.name, 200)} is empty. Write settings in it, such as snr_db = 10."
        )
    version = format_version(file, table, unstated=FORMAT_VERSION)
    table = migrated(table)
    try:
        for key in filter(tracker_in, table):  # first, as this names the plug-in that is missing
            setting_for(key)
        settings = {key: _checked(key, value) for key, value in table.items()}
    except InputError as error:
        raise InputError(f"In {quoted(file.name, 200)}: {error}") from None
    settings = without_unchosen_exponent(settings)
    return from_version_1(settings) if version == 1 else settings


def format_version(file: DataFile, table: dict[str, Any], unstated: int) -> int:
    """Take the version out of a file's table."""
    version = table.pop("format_version", unstated)
    known = {str(number): number for number in range(1, FORMAT_VERSION + 1)}
    if not (number := known.get(str(version).removesuffix(".0"))):
        raise InputError(
            f"{quoted(file.name, 200)} has format_version {quoted(version)}, and this release "
            f"reads versions 1 to {FORMAT_VERSION}. Open it with a newer Beamcore."
        )
    return number


def read_toml(file: DataFile) -> dict[str, Any]:
    text = file.text()
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = _odd_character(text, str(error)) or _USUAL_REMEDY
        if re.match(r"Unescaped '\\'|Invalid hex|Escaped character", str(error)):
            remedy = "Put text that has a backslash in 'single quotes'."
        raise InputError(
            f"{quoted(file.name, 200)} is not valid TOML: {str(error)[:200]}. {remedy}"
        ) from None


def _odd_character(text: str, error: str) -> str:
    """A sentence on a character at the error that looks like ASCII, or is invisible."""
    if not (place := re.search(r"line (\d+), column (\d+)\)$", error)):
        return ""
    line, column = map(int, place.groups())
    character = text.split("\n")[line - 1][column - 1 : column]
    if character.isascii() or character.isalnum():
        return ""
    name = unicodedata.name(character, "character").lower()
    plain = "a plain space" if character.isspace() else "a plain one from the keyboard"
    return f"That place holds a {name} (U+{ord(character):04X}). Delete it, or type {plain}."


def _checked(key: str, value: object) -> Any:
    if key not in FILE_SETTINGS:
        return setting_for(key).read(key, value)
    if not isinstance(value, str):
        raise InputError(f"`{key}` must be a path in quotes, not {quoted(value)}.")
    return value.replace("\\", "/")
