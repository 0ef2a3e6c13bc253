"""Messages in the corner, and questions in the middle. What they are given is only ever text."""

from collections.abc import Callable
from functools import cached_property
from html import escape

import panel as pn
from panel.viewable import Viewable

from ..backend import Cancelled
from .widgets import Part, Readout, box, button, markup, styled
from .wording import explain

_MOST_SHOWN = 5
#: The topic of what is said in answer to a deed, which the next change makes stale.
_REPLY = "reply"


class Notices(Part):
    """Each notice has a topic, and lasts until something else is said on that topic."""

    def __init__(self) -> None:
        #: Each notice's component and its topic, by its text.
        self._shown: dict[str, tuple[Viewable, str]] = {}
        self._busy = box("notice card row busy", visible=False)
        self._cancel: Callable[[], object] | None = None
        self.root = box("notices", self._busy)

    @property
    def texts(self) -> list[str]:
        return list(self._shown)

    def tell(self, *texts: str, topic: str = _REPLY) -> None:
        if len(texts) > _MOST_SHOWN:
            extra = len(texts) - _MOST_SHOWN + 1
            texts = (*texts[:-extra], f"There are {extra} more problems like these.")
        for text in texts:
            self._shown[text] = self._shown.get(text) or (self._notice(text), topic)
        self._keep([old for old, (_, own) in self._shown.items() if own != topic or old in texts])

    def withdraw(self) -> None:
        """Take back what was said in answer to the last deed."""
        self.tell()

    def refuse(self, error: Exception) -> None:
        if not isinstance(error, Cancelled):
            self.tell(explain(error))

    def show_busy(self, text: str = "", cancel: Callable[[], object] | None = None) -> None:
        """Say what is under way and how to stop it, or with no text, that it is over."""
        self._cancel = cancel
        if text:
            self._busy.objects = self._busy.objects or list(self._busy_parts)
            words, stop = self._busy_parts
            words.html, stop.visible = f'<p role="status">{escape(text)}</p>', cancel is not None
        self._busy.visible = bool(text)

    @cached_property
    def _busy_parts(self) -> tuple[Readout, pn.widgets.Button]:
        stop = button("Cancel", "quiet", act=lambda: self._cancel and self._cancel())
        return Readout(**styled("words")), stop

    def _notice(self, text: str) -> Viewable:
        def dismiss() -> None:
            self._keep([other for other in self._shown if other != text])

        words = markup("words", f'<p role="alert">{escape(text)}</p>')
        close = button("Dismiss", "quiet square close", act=dismiss)
        return box("notice card row", words, close)

    def _keep(self, texts: list[str]) -> None:
        self._shown = {text: self._shown[text] for text in texts}
        wanted = [self._busy, *(view for view, _ in self._shown.values())]
        if wanted != self.root.objects:
            self.root.objects = wanted


class Dialog(Part):
    """A card over the page, until one of its buttons is pressed."""

    def __init__(self) -> None:
        self.root = box("backdrop", visible=False)

    def ask(self, title: str, *parts: Viewable, **answers: Callable[[], object] | None) -> None:
        """`answers` gives each button's label, and what it does besides closing the card."""
        labels = list(answers)

        def answer(label: str) -> Viewable:
            def act() -> None:
                self.close()
                if then := answers[label]:
                    then()

            roles = {"primary": labels[0], "escape": labels[-1]}
            return button(label, " ".join(role for role in roles if roles[role] == label), act=act)

        self.show(title, *parts, box("row answers", *map(answer, labels)))

    def show(self, title: str, *parts: Viewable, wide: bool = False) -> None:
        heading = markup("words", f"<h2>{escape(title)}</h2>")
        card = box("dialog card" + " broad" * wide, heading, *parts)
        self.root.param.update(objects=[card], visible=True)

    def close(self) -> None:
        self.root.param.update(objects=[], visible=False)
