"""Reading lessons from their files, with their Markdown and TeX as HTML and MathML."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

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
    format_version,
    read_toml,
)

from ..live.options import DEFAULT_SPEED, WINDOWS, ViewOptions
from ..live.plots import PLOTS
from ..ui.glossary import with_glossary
from . import STAGES, Lesson, LessonButton

BUILT_IN = Path(__file__).parent
_KEYS = ["title", "summary", "controls", "plots", "speed", "paused", "show_error", "scenario"]


_TEXT_TAGS = {"a", "blockquote", "br", "code", "div", "em", "li", "ol", "p", "pre", "span"}

_KEYS += ["format_version", "predict", "choices", "answer", "try", "buttons", "explain"]
_USUAL_PLOTS = ["pattern", "pull", "angle", "rate"]
_BUTTON_KEYS = ("label", "set", "place", "restart", "play")


def load_lessons(folders: Iterable[Path] = ()) -> dict[str, Lesson]:
    """The built-in lessons, then those of each folder. One of the same name takes the place."""
    lessons: dict[str, Lesson] = {}
    for folder in (BUILT_IN, *folders):
        paths = sorted(folder.glob("[!.]*.[tT][oO][mM][lL]"))
        if not paths:
            raise InputError(
                f"There are no lessons in {quoted(str(folder), 200)}. Name a folder of .toml files."
            )
        lessons |= {lesson.name: lesson for lesson in map(read_lesson, paths)}
    return lessons


def read_lesson(path: Path) -> Lesson:
    file = DataFile.open(path, MAX_TOML_BYTES)
    if not file.evident_encoding():  # a guessed code page would garble the words
        raise InputError(f"{quoted(str(path), 200)} is not Unicode text. Save it again as UTF-8.")
    table = read_toml(file)
    version = format_version(file, table, unstated=1)  # lessons of version 1 could not state it
    try:
        return _lesson(re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem), table, version)
    except InputError as error:
        raise InputError(f"In {quoted(str(path), 200)}: {error}".replace("`", "")) from None


def _lesson(name: str, table: dict[str, Any], version: int) -> Lesson:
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
        name=name,
        prose={key: with_glossary(typeset(_text(table, key))) for key in STAGES},
        title=_text(table, "title"),
        summary=_value(table, "summary", str, "text in quotes", ""),
        scenario=scenario,
        choices=[typeset(choice, inline=True) for choice in choices],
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
    settings: dict[str, Any] = _value(table, key, dict, "a table of settings", {})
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


_TEXT_TAGS |= {"strong", "ul"}
_MATH_TAGS = {"math", "mfrac", "mi", "mn", "mo", "mover", "mpadded", "mroot", "mrow", "mspace"}
_MATH_TAGS |= {"msqrt", "mstyle", "msub", "msubsup", "msup", "mtable", "mtd", "mtext", "mtr"}
_MATH_TAGS |= {"munder", "munderover"}
_MATH_ATTRIBUTES = {"accent", "display", "displaystyle", "fence", "form", "mathvariant"}
_MATH_ATTRIBUTES |= {"stretchy", "width"}
_ATTRIBUTES = {"a": {"href"}} | dict.fromkeys(_MATH_TAGS, _MATH_ATTRIBUTES)
_FUNCTION_NAME = re.compile("<m[io]>(sin|cos|tan|arg)</m[io]>")


def typeset(text: str, inline: bool = False) -> str:
    """Safe HTML. Tags typed into the text stay text."""
    html = _MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text)
    return nh3.clean(html, tags=_TEXT_TAGS | _MATH_TAGS, attributes=_ATTRIBUTES)


def _formula(tex: str, options: dict[str, Any]) -> str:
    try:
        mathml = convert(tex, display="block" if options["display_mode"] else "inline")
        if "\\" in mathml:
            raise ValueError("an unknown command")
    except Exception:  # the converter has a class of its own for each kind of slip
        raise InputError(
            f"The formula {quoted(tex.strip())} cannot be typeset. Check its commands and braces, "
            "and put the text in '''single quotes''', which leave backslashes alone."
        ) from None
    # As TeX spaces them: none around a slash, and a little after a function's name.
    mathml = mathml.replace("<mo>&#x0002F;</mo>", "<mtext>/</mtext>")
    return _FUNCTION_NAME.sub(r'<mi>\1</mi><mspace width="0.17em"></mspace>', mathml)


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(
    dollarmath_plugin, renderer=_formula, allow_labels=False
)
