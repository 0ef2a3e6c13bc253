"""The files that students hand in. They are untrusted, so only text and whole numbers are taken.

`player/answers.js` writes them, and has the same rules for names and numbers.
"""

import json
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import param

from beamcore import InputError
from beamcore.errors import counted, quoted
from beamcore.io import DataFile
from beamcore.scenario import Setting

FORMAT, FORMAT_VERSION = "beamcore-hand-in", 1
MAX_HAND_IN_BYTES = 1_000_000
_MOST_NAME_CHARACTERS = 100
_ASK_AGAIN = "Ask for the file that Hand in downloads."
_NUMBER = Setting(param.Number())
#: JSON and file names can hold these, which a terminal obeys or UTF-8 cannot write.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


class Answer(NamedTuple):
    text: str = ""
    #: The variant that the page showed. Marking goes by the student's name, and never by this.
    variant: int = 0
    #: The page's address when the answer was given.
    link: str = ""


class LessonAnswers(NamedTuple):
    edition: str
    #: By the key of the prediction or question.
    answers: dict[str, Answer]


@dataclass(frozen=True, eq=False)
class HandIn:
    #: Its path within the folder of hand-ins.
    file: str
    student: str
    #: In ISO 8601 and UTC, by the student's own clock.
    saved: str
    lessons: dict[str, LessonAnswers]

    def answer(self, lesson: str, key: str) -> Answer:
        answers = self.lessons[lesson].answers if lesson in self.lessons else {}
        return answers.get(key, Answer())


def identity(student: str) -> str:
    """A name, however its case, spaces and punctuation are typed."""
    letters = unicodedata.normalize("NFKC", student).lower()
    return "".join(each for each in letters if unicodedata.category(each)[0] in "LMN")


def variant_of(student: str, count: int) -> int:
    """Which of a question's `count` variants is this student's. Hand-ins rely on it to last."""
    code = 0
    for letter in identity(student):
        code = (code * 48_271 + ord(letter)) % 2_147_483_647
    return code % count


def number_in(text: str) -> float | None:
    """As the page reads a setting."""
    try:
        return _NUMBER.read("answer", text)
    except InputError:
        return None


def read_hand_in(file: DataFile) -> HandIn:
    name = quoted(file.name, 200)
    if file.content.startswith(b"PK"):
        raise InputError(f"{name} is an archive or a document. If it holds hand-ins, unpack it.")
    try:
        table = json.loads(file.content)
        if not isinstance(table, dict) or table.get("format") != FORMAT:
            raise ValueError
        if (version := table["format_version"]) == FORMAT_VERSION:
            return _hand_in(file.name, table)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        fault = "damaged" if FORMAT.encode() in file.content else "not a hand-in"
        raise InputError(f"{name} is {fault if file.content else 'empty'}. {_ASK_AGAIN}") from None
    raise InputError(
        f"{name} has format_version {quoted(version)}, and this release reads version "
        f"{FORMAT_VERSION}. Mark it with a newer Beamcore."
    )


def _hand_in(name: str, table: dict[str, Any]) -> HandIn:
    student = " ".join(_text(table["student"]).split())
    if not identity(student) or len(student) > _MOST_NAME_CHARACTERS:
        raise ValueError
    lessons = {
        _text(lesson): LessonAnswers(
            _text(own["edition"]), {key: _answer(each) for key, each in own["answers"].items()}
        )
        for lesson, own in table["lessons"].items()
    }
    return HandIn(_text(name), student, _text(table["saved"]), lessons)


def _answer(table: dict[str, Any]) -> Answer:
    if not isinstance(table["variant"], int):
        raise TypeError
    return Answer(_text(table["text"]), table["variant"], _text(table["link"]))


def _text(value: Any) -> str:
    return _UNWRITABLE.sub(" ", value).strip()


def read_folder(folder: Path, outputs: Collection[Path] = ()) -> tuple[list[HandIn], list[str]]:
    """Every hand-in, and a sentence on each other file but the `outputs` of an earlier marking."""
    if not os.path.isdir(folder):  # noqa: PTH112 (`Path.is_dir` raises for a name that is too long)
        raise InputError(f"{quoted(str(folder), 200)} is not a folder. Unpack the hand-ins in one.")
    hand_ins, problems, hidden = [], list[str](), 0
    earlier = set(map(os.path.realpath, outputs))
    for path in _paths_in(folder, problems):
        name = path.relative_to(folder).as_posix()
        try:
            hand_ins.append(read_hand_in(_opened(path, name)))
        except InputError as error:
            if path.name == ".DS_Store" or path.name.startswith("._"):
                hidden += 1
            elif os.path.realpath(path) not in earlier:
                problems.append(str(error))
    if hidden:
        problems.append(f"Passed over {counted(hidden, 'hidden file')} that macOS adds to folders.")
    return hand_ins, problems


def _paths_in(folder: Path, problems: list[str]) -> Iterator[Path]:
    """All but the folders, which are entered unless they are links."""

    def report(error: OSError) -> None:
        name = quoted(error.filename, 200)
        problems.append(f"Cannot read the folder {name}: {error.strerror}. Check its permissions.")

    for home, folders, files in os.walk(folder, onerror=report):
        folders.sort()
        links = [name for name in folders if Path(home, name).is_symlink()]
        yield from (Path(home, name) for name in sorted(files + links))


def _opened(path: Path, name: str) -> DataFile:
    try:
        if path.is_symlink() or not path.is_file():
            reason = "a link or a device, which is not followed"
        elif path.stat().st_size > MAX_HAND_IN_BYTES:
            reason = f"larger than the limit of {MAX_HAND_IN_BYTES / 1e6:g} MB"
        else:
            return DataFile(name, path.read_bytes())
    except OSError as error:
        reason = f"unreadable ({error.strerror})"
    raise InputError(f"{quoted(name, 200)} is {reason}. {_ASK_AGAIN}")


def by_student(hand_ins: list[HandIn]) -> list[list[HandIn]]:
    """Each student's files, with the one that was saved last in front."""
    files = defaultdict(list)
    for hand_in in sorted(hand_ins, key=lambda hand_in: hand_in.saved, reverse=True):
        files[identity(hand_in.student)].append(hand_in)
    return [files[student] for student in sorted(files)]
