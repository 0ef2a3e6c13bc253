"""The values under the keys of a lesson file, each checked for its kind."""

import json
from collections.abc import Collection, Iterable
from hashlib import sha256
from pathlib import Path
from typing import Any

from beamcore import InputError
from beamcore.errors import nearest, quoted
from beamcore.scenario import FILE_SETTINGS, RAY_CARRIER, flattened

from .prose import typeset

LESSON_KEYS = ["format_version", "title", "summary", "group", "scenario"]
LESSON_KEYS += ["controls", "plots", "speed", "paused", "show_error"]
LESSON_KEYS += ["predict", "choices", "answer", "try", "buttons", "explain", "questions"]


def value_of(table: dict[str, Any], key: str, kind: Any, in_words: str, default: Any = None) -> Any:
    if key not in table and default is None:
        place = " above the first [table]," if key in LESSON_KEYS else ""
        raise InputError(f"{key} is missing. Add it{place} as {in_words}.")
    if not isinstance(value := table.get(key, default), kind):
        raise InputError(f"{key} must be {in_words}, not {quoted(value)}.")
    return value


def flag_of(table: dict[str, Any], key: str, default: bool = False) -> bool:
    return value_of(table, key, bool, "true or false", default)


def text_of(table: dict[str, Any], key: str) -> str:
    text: str = value_of(table, key, str, "text in quotes")
    if not text.strip():
        raise InputError(f"{key} is empty. Write its text between the quotes.")
    return text


def list_of(table: dict[str, Any], key: str) -> list[Any]:
    return value_of(table, key, list, "a list in [brackets]", [])


def texts_of(table: dict[str, Any], key: str) -> list[str]:
    return list(map(str, list_of(table, key)))


def settings_of(table: dict[str, Any], key: str) -> dict[str, Any]:
    settings = flattened(value_of(table, key, dict, "a table of settings", {}))
    if misplaced := sorted(set(settings) & set(LESSON_KEYS)):
        raise InputError(f"{misplaced[0]} is no setting. Move it above the first [table].")
    if set(settings) & set(FILE_SETTINGS):
        raise InputError("A lesson cannot name a track or other file. Use another motion.")
    settings.pop(RAY_CARRIER, None)  # a lesson has no rays, so it never acted
    return settings


def html_of(text: str, path: Path, place: str, inline: bool = False) -> str:
    try:
        return typeset(text, path.parent, inline)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_known(what: str, words: Iterable[str], known: Collection[str]) -> list[str]:
    for word in words:
        if word not in known:
            hint = nearest(word, known) or f" Choose from {', '.join(known)}."
            raise InputError(f"There is no {what} {quoted(word)}.{hint}")
    return list(words)


def digest(value: object) -> str:
    """Of a file's own values, however they are wrapped. Hand-ins hold it, so it must last."""

    def plain(part: object) -> object:
        if isinstance(part, dict):
            return {key: plain(inner) for key, inner in part.items()}
        if isinstance(part, list):
            return [plain(inner) for inner in part]
        return " ".join(str(part).split())

    return sha256(json.dumps(plain(value), sort_keys=True).encode()).hexdigest()[:10]
