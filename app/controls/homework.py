"""The list of lessons, and the dialogs that hand in and clear a student's answers.

The answers stay in the browser, so the player does what these buttons say. Python only lays out
the sheets that it fills in.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from panel.viewable import Viewable

from ..lessons import STAGES, Lesson
from ..ui.assets import MARKUP
from ..ui.notices import Dialog
from ..ui.widgets import Readout, box, button, markup, styled
from ..view import View


def sheet(macro: str, *arguments: object) -> str:
    """One of the parts in `markup/lessons.html`."""
    macros = MARKUP.get_template("lessons.html", globals={"outlines": _outlines}).module
    return str(getattr(macros, macro)(*arguments))


def _outlines(lessons: Iterable[Lesson]) -> list[dict[str, Any]]:
    """What the browser must know of lessons to keep their answers."""
    return [
        {
            "name": lesson.name,
            "edition": lesson.edition,
            "title": lesson.title,
            "prediction": lesson.prediction.key,
            "questions": [
                {"key": own.key, "variants": own.variant_count} for own in lesson.questions
            ],
        }
        for lesson in lessons
    ]


class Homework:
    def __init__(self, view: View, dialog: Dialog) -> None:
        self._view, self._dialog = view, dialog
        self._lessons = list(view.lessons.values())

    def lesson_list(self) -> Viewable:
        groups = groupby(enumerate(self._lessons, 1), lambda numbered: numbered[1].group)
        shelf = Readout(html=sheet("shelf", self._lessons, groups), **styled("shelf"))
        shelf.on_msg(lambda event: self._on_press(event.data))
        return shelf

    def offer_hand_in(self) -> None:
        form = markup("hand-in-form", sheet("hand_in", self._lessons))
        close = button("Close", "escape", act=self._dialog.close)
        buttons = box("row answers", button("Download", "primary saves-answers"), close)
        self._dialog.show("Hand in", form, buttons)

    def _offer_to_clear(self) -> None:
        words = (
            "<p>This deletes your name, predictions and answers for all these lessons from this "
            "browser. To keep a copy, first press <strong>Hand in</strong>.</p>"
        )
        cancel = button("Keep them", "primary escape", act=self._dialog.close)
        buttons = box("row answers", cancel, button("Clear", "clears-answers", act=self._on_clear))
        self._dialog.show("Clear my answers?", markup("words", words), buttons)

    def _on_clear(self) -> None:
        """The next student must not find an explanation open."""
        self._dialog.close()
        self._view.lesson_stage = STAGES[0]

    def _on_press(self, pressed: str) -> None:
        if pressed == "hand-in":
            self.offer_hand_in()
        elif pressed == "clear":
            self._offer_to_clear()
        else:
            lesson = self._lessons[int(pressed) - 1]
            self._view.begin(lesson.scenario, lesson)
