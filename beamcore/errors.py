"""The error that bad input raises, the warning about idle settings, and parts of messages."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple


class Question(NamedTuple):
    """What a file leaves open, and the setting that answers it."""

    text: str
    setting: str
    #: The values to choose from, each with its meaning if that needs saying. It may be empty.
    choices: dict[str, str]


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    A message puts a setting's key in backticks, so that the page can show a label and the command
    line a flag. If one setting resolves the error, `setting` is its key, and `choices` lists the
    values that would do so, where they can be listed.
    """

    #: All that a data file leaves open. `setting` and `choices` are those of the first.
    questions: tuple[Question, ...] = ()
    #: The cells of that file's first rows.
    preview: tuple[tuple[str, ...], ...] = ()

    def __init__(self, message: str, setting: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.setting = setting
        self.choices = tuple(choices)


class IdleSettingWarning(UserWarning):
    """A scenario holds a setting that cannot act on what was asked for."""


def quoted(value: object, limit: int = 60) -> str:
    """Someone's input, made safe to repeat on one line of a message."""
    text = repr(value).replace("`", "'")
    return text if len(text) <= limit else text[: limit - 1] + "…"


def closest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """The known word that is most like `word` in any letter case, or nothing if none is like it."""
    words = {own.lower(): own for own in known}
    matches = get_close_matches(word[:80].lower(), list(words), n=1, cutoff=cutoff)
    return words[matches[0]] if matches else ""


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that names the closest known word, with a leading space, or nothing."""
    return f" Did you mean {match}?" if (match := closest(word, known)) else ""


def counted(number: int, noun: str, plural: str = "") -> str:
    """Such as "1 trial" or "2,000 trials"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], most: int, separator: str = ", ") -> str:
    """The first few words, and an ellipsis for any more."""
    return separator.join(words if len(words) <= most else [*words[:most], "…"])


def mid_sentence(label: str) -> str:
    """A label without its first capital, unless that belongs to a symbol or an abbreviation."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def any_of(words: list[str]) -> str:
    """Such as "1, 2 or 4"."""
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
