"""The dashboard in a web worker. It exchanges Bokeh's own patches with the page, as a server would.

This is the one file that uses a hook of Panel's that is not public, as Panel's own worker does.
"""

import json
import warnings
from typing import Any

import panel as pn
from bokeh.core.serialization import Buffer, Serialized
from bokeh.core.types import ID
from bokeh.document.events import DocumentPatchedEvent
from bokeh.io import curdoc
from bokeh.protocol import Protocol
from panel.io.resources import CDN_DIST, CDN_ROOT

from ...dashboard import DashboardViewer
from ...ui.widgets import box
from ..course import load_course
from .backend import BrowserBackend, JobWorker
from .imports import resume_gc

_FROM_PAGE: Any = "the page"


async def open_page(query: str, browser: Any) -> None:
    """`browser` is the object that `static/js/site/worker.js` makes."""
    # BokehJS sends a new model back in full when it first refers to that model.
    warnings.filterwarnings("ignore", "reference already known")
    document, protocol = curdoc(), Protocol()

    def send(event: Any) -> None:
        if isinstance(event, DocumentPatchedEvent) and event.setter is not _FROM_PAGE:
            message = protocol.create("PATCH-DOC", [event])
            buffers = {buffer.id: buffer.to_bytes() for buffer in message.buffers}
            browser.patch(_with_own_styles(message.content_json), buffers)

    place = box("place", sizing_mode="stretch_width")
    document.add_root(place.get_root(document))
    browser.show(_with_own_styles(json.dumps(document.to_json(deferred=False))))
    document.on_change(send)
    pn.state._on_load(document)  # until then, Panel holds its changes back
    dashboard = DashboardViewer(
        BrowserBackend(JobWorker(browser.startJobWorker)), load_course(), query
    )
    await dashboard.prepare()
    place.objects = [dashboard]
    resume_gc()


def _with_own_styles(text: str) -> str:
    """Panel looks for its stylesheets under `dist/`, a folder that a usual .gitignore drops."""
    return text.replace(CDN_DIST, CDN_ROOT)


def apply_patch(patch: str, buffers: Any) -> None:
    parts = [Buffer(ID(str(number)), part.to_bytes()) for number, part in enumerate(buffers)]
    curdoc().apply_json_patch(Serialized(json.loads(patch), parts), setter=_FROM_PAGE)
