"""The dashboard: markup that is the same for everyone, and a line to a viewer of one's own."""

import gc
from collections.abc import Mapping
from functools import cache

import panel as pn
from bokeh.document import Document
from jinja2 import Template
from threadpoolctl import threadpool_limits

from beamcore.experiments.catalogue import EXPERIMENTS
from beamcore.experiments.sweeps import DEFAULT_AXES, SWEEPABLE
from beamcore.metrics import METRICS
from beamcore.scenario import SETTINGS, as_text

from . import controls
from .assets import EXAMPLES, HOME, MARKUP, served_from
from .explore import pool, request
from .layout import shared_context
from .lessons.library import Lesson, load_lessons
from .line import Line
from .viewer import Viewer


class Dashboard:
    """Makes a page for each viewer. `route` is the last part of its address."""

    def __init__(self, lessons: Mapping[str, Lesson], route: str = "app") -> None:
        self._lessons = lessons
        self._route = route
        # One trial's matrices are tiny, and idle BLAS threads spin.
        threadpool_limits(1)
        pool.warm_up()
        # Bokeh collects garbage whenever a page closes. Every animation would wait while it went
        # through the libraries' objects, which never become garbage.
        gc.freeze()

    def fill(self, document: Document) -> None:
        line = Line(document)
        viewer = Viewer(line, self._lessons)
        line.listen(viewer.receive)
        document.on_session_destroyed(lambda context: viewer.desk.cancel())
        page = pn.Template(_frame(), items={"bridge": line.bridge})
        head, body = self._markup(pn.state.rel_path or ".")
        page.add_variable("page_head", head)
        page.add_variable("page_body", body)
        page.server_doc(document, title="Beamcore", location=False)

    @cache  # noqa: B019 (a dashboard lasts as long as its server)
    def _markup(self, root: str) -> tuple[str, str]:
        context = shared_context(served_from(f"{root}/{self._route}/static")) | {
            "settings": SETTINGS,
            "controls": controls,
            "as_text": as_text,
            "lessons": self._lessons,
            "examples": {
                name: path.read_text("utf-8").partition("\n")[0].removeprefix("# ")
                for name, path in EXAMPLES.items()
            },
            "experiments": EXPERIMENTS,
            "metrics": METRICS,
            "sweepable": SWEEPABLE,
            "default_axes": DEFAULT_AXES,
            "request": request,
        }
        head, body = (MARKUP.get_template(f"{part}.html") for part in ("head", "dashboard"))
        return head.render(context), body.render(context)


@cache
def default_dashboard(route: str) -> Dashboard:
    return Dashboard(load_lessons(), route)


@cache
def _frame() -> Template:
    return pn.io.resources.get_env().from_string(
        (HOME / "markup" / "frame.html").read_text("utf-8")
    )
