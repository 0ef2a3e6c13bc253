"""Reading lessons from their files."""

import json
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from beamcore import InputError, Scenario
from beamcore.errors import nearest, quoted
from beamcore.io import DataFile
from beamcore.scenario import (
    FILE_SETTINGS,
    MAX_TOML_BYTES,
    RAY_CARRIER,
    ROUTES,
    SETTINGS,
    VERSION_1_ROUTE,
    flattened,
    format_version,
    read_toml,
)

from ..live.options import DEFAULT_SPEED, WINDOWS, ViewOptions
from ..live.plots import PLOTS
from ..ui.glossary import with_glossary
from . import STAGES, Choice, Lesson, LessonButton
from .prose import plain_words, typeset

BUILT_IN = Path(__file__).parent
_KEYS = ["title", "summary", "controls", "plots", "speed", "paused", "show_error", "scenario"]
_KEYS += ["format_version", "group", "predict", "choices", "answer", "try", "buttons", "explain"]
#: Between double quotes, TOML takes the start of these TeX commands for a control character.
_EATEN_COMMAND = re.compile(r"[\b\f\r\t][a-zA-Z]+|\n(?:abla|e|eg|eq|ot|otin|u)(?![a-zA-Z])")
_USUAL_PLOTS = ["pattern", "pull", "angle", "rate"]
_OTHER_GROUP = "More lessons"
_BUTTON_KEYS = ("label", "set", "place", "restart", "play")


def load_lessons(folders: Iterable[Path] = ()) -> dict[str, Lesson]:
    """The built-in lessons, then those of each folder, group by group.

    A lesson takes the place of a built-in one of the same name, and by default its group too.
    """
    paths: dict[str, Path] = {}
    for path in (path for folder in folders for path in _files_in(folder)):
        if not (other := paths.setdefault(_name_of(path), path)).samefile(path):
            raise InputError(
                f"{quoted(str(other), 200)} and {quoted(str(path), 200)} would share the link "
                f"?lesson={_name_of(path)}, as a leading number is left out. Rename one of them."
            )
    lessons: dict[str, Lesson] = {}
    for lesson in map(read_lesson, (*_files_in(BUILT_IN), *paths.values())):
        group = lesson.group or lessons.get(lesson.name, lesson).group or _OTHER_GROUP
        lessons[lesson.name] = replace(lesson, group=group)
    groups = list(dict.fromkeys(lesson.group for lesson in lessons.values()))
    return dict(sorted(lessons.items(), key=lambda item: groups.index(item[1].group)))


def _files_in(folder: Path) -> list[Path]:
    """In the order of their names, with 9 before 10."""
    if not (paths := list(folder.glob("[!.]*.[tT][oO][mM][lL]"))):
        raise InputError(
            f"There are no lessons in {quoted(str(folder), 200)}. Name a folder of .toml files."
        )
    return sorted(paths, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), path.name))


def _name_of(path: Path) -> str:
    return re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem)


def read_lesson(path: Path) -> Lesson:
    file = DataFile.open(path, MAX_TOML_BYTES)
    text, encoding = file.decoded()
    if not encoding.startswith("utf"):  # a guessed code page would garble the words
        raise InputError(f"{quoted(str(path), 200)} is not Unicode text. Save it again as UTF-8.")
    table = read_toml(file)
    version = format_version(file, table, unstated=1)  # lessons of version 1 could not state it
    try:
        _check_backslashes(table, text)
        return _lesson(path, table, version)
    except InputError as error:
        raise InputError(f"In {quoted(str(path), 200)}: {error}".replace("`", "")) from None


def _check_backslashes(value: object, source: str, key: str = "") -> None:
    """Refuse a formula in which TOML has made a tab of the start of \\theta, or the like."""
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else ((key, part) for part in value)
        for own_key, part in parts:
            _check_backslashes(part, source, own_key)
    elif isinstance(value, str):
        formulas = " ".join(re.findall(r"\$+[^$]+\$+", value))
        for eaten in _EATEN_COMMAND.findall(formulas):
            if (command := json.dumps(eaten).strip('"')) in source:
                raise InputError(
                    f"{key} has {command} between double quotes, where a backslash is lost. "
                    "Put that text in 'single quotes'."
                )


def _lesson(path: Path, table: dict[str, Any], version: int) -> Lesson:
    _check_known("key", table, _KEYS)
    settings = _settings(table, "scenario")
    scenario = Scenario(**settings)
    choices = _texts(table, "choices")
    answer = _value(table, "answer", int, "a whole number", None if choices else 0)
    if choices and not 1 <= answer <= len(choices):
        raise InputError(f"answer must be the number of a choice, from 1 to {len(choices)}.")
    speed = _value(table, "speed", int, "a whole number", DEFAULT_SPEED)
    if speed not in WINDOWS:
        raise InputError(f"speed must be one of {', '.join(map(str, WINDOWS))}, not {speed}.")
    paused = _flag(table, "paused")
    buttons = _value(table, "buttons", list, "a list in [brackets]", [])
    buttons = [_button(button, scenario, paused) for button in buttons]
    controls = [key for key in _texts(table, "controls") if key != RAY_CARRIER]
    _check_known("control", controls, SETTINGS)
    motions = {scenario.motion, *(button.changes.get("motion") for button in buttons)}
    if version == 1 and ("motion" in controls or motions & set(ROUTES)):
        scenario = Scenario(**VERSION_1_ROUTE | settings)
    return Lesson(
        name=_name_of(path),
        prose={key: with_glossary(_html(_text(table, key), path, key)) for key in STAGES},
        title=_text(table, "title"),
        summary=_value(table, "summary", str, "text in quotes", ""),
        group=_value(table, "group", str, "text in quotes", "").strip(),
        scenario=scenario,
        choices=[
            Choice(_html(text, path, f"choice {number}", inline=True), plain_words(text))
            for number, text in enumerate(choices, 1)
        ],
        answer=answer,
        buttons=buttons,
        controls=controls,
        view_options=ViewOptions(
            plots=_check_known("plot", _texts(table, "plots"), PLOTS) or _USUAL_PLOTS,
            speed=speed,
            paused=paused,
            show_error=_flag(table, "show_error"),
        ),
    )


def _html(text: str, path: Path, place: str, inline: bool = False) -> str:
    try:
        return typeset(text, path.parent, inline)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _button(table: object, scenario: Scenario, paused: bool) -> LessonButton:
    if not isinstance(table, dict):
        raise InputError('Write each of the buttons as { label = "…", set = { snr_db = 0 } }.')
    _check_known("key of a button", table, _BUTTON_KEYS)
    changes = _settings(table, "set")
    changed = scenario.replace(**changes)
    place = _value(table, "place", int | float, "a number", 0) if "place" in table else None
    if place is not None and not -1 <= place <= 1:
        raise InputError(f"place is a value of sin θ, so it must be from -1 to 1, not {place}.")
    return LessonButton(
        label=_text(table, "label"),
        changes={key: getattr(changed, key) for key in changes},
        place=place,
        play=_flag(table, "play", not paused),
        restart=_flag(table, "restart"),
    )


def _settings(table: dict[str, Any], key: str) -> dict[str, Any]:
    settings = flattened(_value(table, key, dict, "a table of settings", {}))
    if misplaced := sorted(set(settings) & set(_KEYS)):
        raise InputError(f"{misplaced[0]} is no setting. Move it above the first [table].")
    if set(settings) & set(FILE_SETTINGS):
        raise InputError("A lesson cannot name a track or other file. Use another motion.")
    settings.pop(RAY_CARRIER, None)  # a lesson has no rays, so it never acted
    return settings


def _value(table: dict[str, Any], key: str, kind: Any, in_words: str, default: Any = None) -> Any:
    if key not in table and default is None:
        raise InputError(f"{key} is missing. Add it above the first [table], as {in_words}.")
    if not isinstance(value := table.get(key, default), kind):
        raise InputError(f"{key} must be {in_words}, not {quoted(value)}.")
    return value


def _flag(table: dict[str, Any], key: str, default: bool = False) -> bool:
    return _value(table, key, bool, "true or false", default)


def _text(table: dict[str, Any], key: str) -> str:
    text: str = _value(table, key, str, "text in quotes")
    if not text.strip():
        raise InputError(f"{key} is empty. Write its text between the quotes.")
    return text


def _texts(table: dict[str, Any], key: str) -> list[str]:
    return list(map(str, _value(table, key, list, "a list in [brackets]", [])))


def _check_known(what: str, words: Iterable[str], known: Collection[str]) -> list[str]:
    for word in words:
        if word not in known:
            hint = nearest(word, known) or f" Choose from {', '.join(known)}."
            raise InputError(f"There is no {what} {quoted(word)}.{hint}")
    return list(words)
