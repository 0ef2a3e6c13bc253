"""Reading lessons from their files."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from beamcore import InputError, Scenario
from beamcore.errors import quoted
from beamcore.io import DataFile
from beamcore.scenario import (
    MAX_TOML_BYTES,
    RAY_CARRIER,
    ROUTES,
    SETTINGS,
    VERSION_1_ROUTE,
    format_version,
    read_toml,
)

from ..live.options import DEFAULT_SPEED, WINDOWS, ViewOptions
from ..live.plots import PLOTS
from ..ui.glossary import with_glossary
from . import TEXT_STAGES, Choice, Lesson, LessonButton, Question
from .keys import (
    LESSON_KEYS,
    check_known,
    digest,
    flag_of,
    html_of,
    list_of,
    settings_of,
    text_of,
    texts_of,
    value_of,
)
from .prose import plain_words
from .questions import read_questions

BUILT_IN = Path(__file__).parent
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
    check_known("key", table, LESSON_KEYS)
    settings = settings_of(table, "scenario")
    scenario = Scenario(**settings)
    choices = texts_of(table, "choices")
    answer = value_of(table, "answer", int, "a whole number", None if choices else 0)
    if choices and not 1 <= answer <= len(choices):
        raise InputError(f"answer must be the number of a choice, from 1 to {len(choices)}.")
    speed = value_of(table, "speed", int, "a whole number", DEFAULT_SPEED)
    if speed not in WINDOWS:
        raise InputError(f"speed must be one of {', '.join(map(str, WINDOWS))}, not {speed}.")
    paused = flag_of(table, "paused")
    buttons = [_button(button, scenario, paused) for button in list_of(table, "buttons")]
    controls = [key for key in texts_of(table, "controls") if key != RAY_CARRIER]
    check_known("control", controls, SETTINGS)
    motions = {scenario.motion, *(button.changes.get("motion") for button in buttons)}
    if version == 1 and ("motion" in controls or motions & set(ROUTES)):
        scenario = Scenario(**VERSION_1_ROUTE | settings)
    prose = {key: with_glossary(html_of(text_of(table, key), path, key)) for key in TEXT_STAGES}
    plots = check_known("plot", texts_of(table, "plots"), PLOTS) or _USUAL_PLOTS
    asked = table["predict"]
    return Lesson(
        name=_name_of(path),
        edition=digest(table),
        prose=prose,
        prediction=Question(
            f"prediction-{digest([asked, choices])}", prose["predict"], plain_words(asked)
        ),
        title=text_of(table, "title"),
        summary=value_of(table, "summary", str, "text in quotes", ""),
        group=value_of(table, "group", str, "text in quotes", "").strip(),
        scenario=scenario,
        choices=[
            Choice(html_of(text, path, f"choice {number}", inline=True), plain_words(text))
            for number, text in enumerate(choices, 1)
        ],
        answer=answer,
        questions=read_questions(table, scenario, plots, path),
        buttons=buttons,
        controls=controls,
        view_options=ViewOptions(
            plots=plots,
            speed=speed,
            paused=paused,
            show_error=flag_of(table, "show_error"),
        ),
    )


def _button(table: object, scenario: Scenario, paused: bool) -> LessonButton:
    if not isinstance(table, dict):
        raise InputError('Write each of the buttons as { label = "…", set = { snr_db = 0 } }.')
    check_known("key of a button", table, _BUTTON_KEYS)
    changes = settings_of(table, "set")
    changed = scenario.replace(**changes)
    place = value_of(table, "place", int | float, "a number", 0) if "place" in table else None
    if place is not None and not -1 <= place <= 1:
        raise InputError(f"place is a value of sin θ, so it must be from -1 to 1, not {place}.")
    return LessonButton(
        label=text_of(table, "label"),
        changes={key: getattr(changed, key) for key in changes},
        place=place,
        play=flag_of(table, "play", not paused),
        restart=flag_of(table, "restart"),
    )
