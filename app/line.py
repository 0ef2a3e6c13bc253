"""The line between one page and the server, and the only code that touches its session."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from bokeh.document import Document
from panel.custom import JSComponent
from panel.models.esm import ESMEvent

from beamcore import InputError

from .assets import STATIC
from .wording import for_the_page

T = TypeVar("T")

_CHORES = ThreadPoolExecutor(4, "beamcore")


class Bridge(JSComponent):
    """Carries messages both ways, and shows nothing."""

    _esm = STATIC / "js" / "bridge.js"

    def send(self, message: dict[str, Any]) -> None:
        # Panel's own `_send_msg` writes past Bokeh's queue. That can reorder messages, and logs a
        # traceback whenever a page is closed in the middle of one.
        for model in {model for model, _ in self._models.values()}:  # a template lists it twice
            if model.document:
                model.document.callbacks.send_event(ESMEvent(model=model, data=message))

    def _server_event(self, doc: Document, event: Any) -> None:
        # At once, while Bokeh holds the lock that a reply needs. Panel may put it off.
        self._process_event(event)


class Line:
    def __init__(self, document: Document) -> None:
        self.bridge = Bridge(width=0, height=0, margin=0)
        self._document = document
        # The page has its own notice of a lost connection, and its own way back.
        document.config.update(reconnect_session=False, notify_connection_status=False)

    @property
    def connected(self) -> bool:
        context: Any = self._document.session_context
        return bool(context and context.session and context.session.connection_count)

    def listen(self, receive: Callable[[dict[str, Any]], None]) -> None:
        self.bridge.on_msg(lambda event: receive(event.data))

    def send(self, message: dict[str, Any]) -> None:
        self.bridge.send(message)

    def soon(self, function: Callable[..., None], *arguments: Any) -> None:
        """From any thread, have the server's own thread make a call, if the page is still there."""
        with suppress(AttributeError, RuntimeError):
            self._document.add_next_tick_callback(partial(function, *arguments))

    def in_background(
        self,
        work: Callable[[], T],
        then: Callable[[T], object] = lambda result: None,
        otherwise: Callable[[InputError], object] | None = None,
    ) -> None:
        """Do slow work on another thread, so that nobody's animation waits for it."""

        def finish(future: Future[T]) -> None:
            try:
                then(future.result())
            except Exception as error:
                if otherwise and isinstance(error, InputError):
                    otherwise(error)
                else:
                    self.send({"notices": [notice_of(error)]})

        _CHORES.submit(work).add_done_callback(lambda future: self.soon(finish, future))


def notice_of(error: Exception) -> str:
    """What to tell a viewer. Anything but bad input is our fault, and goes to the log."""
    if isinstance(error, InputError):
        return for_the_page(str(error))
    logging.getLogger(__name__).error("A page's request failed", exc_info=error)
    return "That failed on a fault in Beamcore. The server's log has the details."
