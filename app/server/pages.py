"""A whole page for each viewer, opened on what its link says."""

import asyncio
import gc
import logging
import sys
import traceback
import warnings
from collections.abc import Mapping
from functools import cache, partial
from urllib.parse import urlencode

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from threadpoolctl import threadpool_limits
from tornado.websocket import WebSocketClosedError

from ..dashboard import DashboardViewer
from ..lessons import Lesson
from ..lessons.library import load_lessons
from ..ui.widgets import box, frame, frame_variables
from .backend import ServerBackend
from .lanes import queuing, yield_to_others


class Pages:
    def __init__(self, lessons: Mapping[str, Lesson]) -> None:
        self._lessons = lessons
        self._door = asyncio.Lock()
        # One trial's matrices are tiny, and idle BLAS threads spin.
        threadpool_limits(1)
        # A thread that steps a heavy run must give way to the server's own quickly.
        sys.setswitchinterval(0.001)
        # BokehJS spells out a model that it has just been sent when it first speaks of it.
        warnings.filterwarnings("ignore", "reference already known")
        for log in ("asyncio", "tornado.application", "bokeh.server.protocol_handler"):
            logging.getLogger(log).addFilter(_is_more_than_a_closed_tab)
        # Bokeh collects garbage whenever a page closes. Every animation would wait while it went
        # through the libraries' objects, which never become garbage.
        gc.freeze()
        # Nor should it go through every open page for each few hundred objects that a slot makes.
        gc.set_threshold(50_000, 10, 50)

    def fill(self, document: Document) -> None:
        # The page has its own notice of a lost connection, and its own way back.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        # Panel notes this only while it writes the HTML. A session that is made for the socket,
        # as after a slow load, would otherwise send the browser to a CDN for stylesheets.
        variables = {"dist_url": pn.io.resources.get_dist_path(cdn=False)} | frame_variables(True)
        document.template = frame()
        document.template_variables.update(variables)
        place = box("place", sizing_mode="stretch_width")
        place.server_doc(document, "Beamcore", location=False)
        # Not now: the socket may reach another process, or never come.
        with set_curdoc(document):
            pn.extension()  # none, or the page would load the scripts of Panel's tables too
            pn.state.onload(partial(self._let_in, place, urlencode(pn.state.session_args, True)))

    async def _let_in(self, place: pn.Column, query: str) -> None:
        """One page at a time and in steps, between which those who are watching get their slots."""
        with queuing():
            async with self._door:
                await yield_to_others()
                page = DashboardViewer(ServerBackend(), self._lessons, query)
                await page.prepare()
                await yield_to_others()
                place.objects = [page]


def _is_more_than_a_closed_tab(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    # Panel sends a message in parts. If the tab closes between two, it never awaits the first.
    if isinstance(error, WebSocketClosedError):
        return False
    # If Bokeh's ping finds a tab closed, it lets go of the session. It then hears the tab's last
    # words and its closing, and asserts that the session is still there.
    if isinstance(error, AssertionError):
        calls = [call.f_code.co_qualname for call, _ in traceback.walk_tb(error.__traceback__)]
        return "ServerConnection.session" not in calls
    return True


@cache
def default_pages() -> Pages:
    return Pages(load_lessons())
