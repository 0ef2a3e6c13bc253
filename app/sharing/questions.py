"""A file's questions as a dialog: buttons for each answer, beside the file's first rows."""

from collections.abc import Callable
from functools import partial
from html import escape
from itertools import zip_longest
from typing import Any

import panel as pn
from panel.viewable import Viewable

from beamcore.errors import InputError, Question
from beamcore.io import LIST_SETTINGS
from beamcore.scenario import SETTINGS

from ..ui.notices import Dialog
from ..ui.widgets import box, button, markup, styled
from ..ui.wording import with_labels


class Questions:
    """It calls `then` with the settings once each question has an answer.

    A refusal that one setting can lift is shown as a single question.
    """

    def __init__(
        self,
        dialog: Dialog,
        error: InputError,
        then: Callable[[dict[str, Any]], object],
        hint: str = "",
    ) -> None:
        self._dialog, self._then = dialog, then
        self._questions = error.questions or (_lifting(error),)
        self._picked: dict[int, str] = {}
        self._buttons: dict[int, dict[str, pn.widgets.Button]] = {}
        self._fields: dict[int, pn.widgets.TextInput] = {}
        parts: list[Viewable] = [markup("words", f"<p>{escape(hint)}</p>")] if hint else []
        parts += [self._asking(*question) for question in enumerate(self._questions)]
        body: list[Viewable] = [box("questions", *parts)]
        if error.preview:
            body.append(markup("preview", _table(error.preview)))
        count = len(self._questions)
        title = "A question about this file" if count == 1 else f"{count} questions about this file"
        load = [button("Load", "primary", act=self._finish)] if self._fields else []
        cancel = button("Cancel", "escape", act=dialog.close)
        ending = box("row answers", *load, cancel)
        dialog.show(title, box("beside", *body), ending, wide=bool(error.preview))

    def _asking(self, number: int, question: Question) -> Viewable:
        text = markup("words", f"<p>{escape(with_labels(question.text))}</p>")
        if not question.choices:
            label = SETTINGS[question.setting].label_with_unit
            self._fields[number] = pn.widgets.TextInput(label=label, **styled("answer"))
            return box("question", text, self._fields[number])
        self._buttons[number] = {
            choice: button(meaning or choice, "offered", act=partial(self._pick, number, choice))
            for choice, meaning in question.choices.items()
        }
        return box("question", text, box("row options", *self._buttons[number].values()))

    def _pick(self, number: int, picked: str) -> None:
        self._picked[number] = picked
        for choice, option in self._buttons[number].items():
            option.css_classes = ["offered", "chosen"] if choice == picked else ["offered"]
        if not self._fields:
            self._finish()

    def _finish(self) -> None:
        given = self._picked | {k: field.value_input or "" for k, field in self._fields.items()}
        if len(given) < len(self._questions):
            return
        answers: dict[str, Any] = {}
        for number, (_, key, _) in enumerate(self._questions):
            before = f"{answers[key]}," if key in answers and key in LIST_SETTINGS else ""
            answers[key] = before + given[number]
        self._dialog.close()
        self._then(answers)


def _lifting(error: InputError) -> Question:
    setting = SETTINGS[error.setting]
    choices = dict.fromkeys(setting.choices, "")
    return Question(
        str(error), error.setting, {"true": setting.label} if setting.kind == "switch" else choices
    )


def _table(rows: tuple[tuple[str, ...], ...]) -> str:
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    text = "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)
    return f'<p>The first rows</p><pre tabindex="0">{escape(text)}</pre>'
