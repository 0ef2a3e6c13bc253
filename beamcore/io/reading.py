"""One reading of a file: its report, and its questions.

A reader takes what the file states or the user says. It infers only where the other reading is
impossible, and otherwise asks. After a question it reads on, so that one message holds them all.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Generic, TypeVar

from beamcore.errors import InputError, Question, quoted
from beamcore.io.source import DataFile, check_size

#: The settings that take several answers, with commas between them.
LIST_SETTINGS = ("track_columns", "beam_pick")
PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 40
_MOST_CHOICES = 24

Options = TypeVar("Options")


@dataclass
class Reading(Generic[Options]):
    file: DataFile
    options: Options  #: what the user says of the file
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    preview: tuple[tuple[str, ...], ...] = ()

    @property
    def name(self) -> str:
        return quoted(self.file.name, 200)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def show(self, rows: Iterable[Sequence[str]]) -> None:
        """Keep the first rows, for whoever has to answer."""
        first = islice(rows, PREVIEW_ROWS)
        self.preview = tuple(tuple(cell[:40] for cell in row[:PREVIEW_COLUMNS]) for row in first)

    def ask(self, text: str, setting: str, choices: Mapping[str, str] | Iterable[str] = ()) -> str:
        """Put a question, and give its first choice to read on with."""
        meanings = dict(choices) if isinstance(choices, Mapping) else dict.fromkeys(choices, "")
        if len(meanings) > _MOST_CHOICES:
            text += f" These are the first {_MOST_CHOICES} of {len(meanings):,} choices."
        self.questions.append(
            Question(text, setting, dict(islice(meanings.items(), _MOST_CHOICES)))
        )
        return next(iter(meanings), "")

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Around the whole reading. It ends in one error if there are questions."""
        check_size(self.file.name, len(self.file.content))
        try:
            yield
        except InputError as refusal:
            # After a question, the fault may lie only in the choice that was read on with.
            if not self.questions:
                refusal.preview = self.preview
                raise
        if self.questions:
            first = self.questions[0]
            error = InputError(self._message(), first.setting, list(first.choices))
            error.questions, error.preview = tuple(self.questions), self.preview
            raise error

    def _message(self) -> str:
        count = len(self.questions)
        request = "Add an answer." if count == 1 else f"Answer these {count} questions."
        lines = [f"{self.name} can be read in more than one way. {request}"]
        for number, (text, setting, choices) in enumerate(self.questions, 1):
            lines += ["", f"{number}. {text}" if count > 1 else text]
            answers = [f"`{setting}` {shlex.quote(choice)}" for choice in choices]
            width = max(map(len, answers), default=0)
            for answer, meaning in zip(answers, choices.values(), strict=True):
                lines.append(f"    {answer:{width}}   {meaning}".rstrip())
            if not choices:
                lines.append(f"    `{setting}` …")
        for setting in LIST_SETTINGS:
            if sum(question.setting == setting for question in self.questions) > 1:
                lines += ["", f"`{setting}` takes several answers, with commas between them."]
        return "\n".join(lines)
