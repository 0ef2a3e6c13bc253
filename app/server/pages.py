"""Builds the page of each viewer, with the settings in the viewer's link."""

import asyncio
import gc
import inspect
import logging
import sys
import traceback
import warnings
from collections.abc import Mapping
from functools import cache, partial
from urllib.parse import urlencode

import panel as pn
from bokeh.document import Document
from bokeh.server.connection import ServerConnection
from panel.io.state import set_curdoc
from threadpoolctl import threadpool_limits
from tornado.websocket import WebSocketClosedError

from ..dashboard import DashboardViewer
from ..lessons import Lesson
from ..lessons.library import load_lessons
from ..ui.widgets import box, frame, frame_variables
from .backend import ServerBackend


class Pages:
    def __init__(self, lessons: Mapping[str, Lesson]) -> None:
        self._lessons = lessons
        self._building = asyncio.Lock()
        # The matrices of one trial are tiny, and idle BLAS threads would spin.
        threadpool_limits(1)
        # A thread that steps a heavy run must release the GIL to the event loop quickly.
        sys.setswitchinterval(0.001)
        # BokehJS sends a new model back in full when it first refers to that model.
        warnings.filterwarnings("ignore", "reference already known")
        for log in ("asyncio", "tornado.application", "bokeh.server.protocol_handler"):
            logging.getLogger(log).addFilter(_is_real_error)
        # Bokeh collects garbage whenever a page closes, which pauses every animation. Freezing
        # excludes the libraries' objects, which never become garbage.
        gc.freeze()
        # By default, the objects of a few slots would trigger a scan of every open page.
        gc.set_threshold(50_000, 10, 50)

    def fill(self, document: Document) -> None:
        # The page itself reports a lost connection, and reconnects.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        # Panel sets `dist_url` only while it writes the HTML. After a slow load, the websocket gets
        # a new session, which would otherwise fetch its stylesheets from a CDN.
        variables = {"dist_url": pn.io.resources.get_dist_path(cdn=False)} | frame_variables(True)
        document.template = frame()
        document.template_variables.update(variables)
        place = box("place", sizing_mode="stretch_width")
        place.server_doc(document, "Beamcore", location=False)
        # The dashboard is built later, because the websocket may reach another process, or none.
        with set_curdoc(document):
            pn.extension()  # with no extensions, so that the page loads no scripts for tables
            pn.state.onload(partial(self._build, place, urlencode(pn.state.session_args, True)))

    async def _build(self, place: pn.Column, query: str) -> None:
        """Build one page at a time. Between the steps, other viewers get their slots."""
        backend = ServerBackend()
        async with self._building:
            await backend.yield_to_others()
            page = DashboardViewer(backend, self._lessons, query)
            await page.prepare()
            await backend.yield_to_others()
            place.objects = [page]


def _is_real_error(record: logging.LogRecord) -> bool:
    """A log filter that drops the two errors that only mean that a tab was closed."""
    error = record.exc_info[1] if record.exc_info else None
    # If Bokeh's ping finds a tab closed, Bokeh detaches the session from the connection. The tab's
    # last messages then fail the assertion in the connection's `session` property.
    if isinstance(error, AssertionError):
        getter = inspect.getattr_static(ServerConnection, "session").fget.__code__
        return all(call.f_code is not getter for call, _ in traceback.walk_tb(error.__traceback__))
    # Panel sends a message in parts, and does not await the first part if the second one fails.
    return not isinstance(error, WebSocketClosedError)


@cache
def default_pages() -> Pages:
    return Pages(load_lessons())
