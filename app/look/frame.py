"""The HTML page around a dashboard or a replay."""

import panel as pn
from jinja2 import Template

from .assets import HOME, css, logo, script


def frame() -> Template:
    source = (HOME / "markup" / "frame.html").read_text("utf-8")
    return pn.io.resources.get_env().from_string(source)


def frame_variables(served: bool) -> dict[str, object]:
    return {
        "served": served,
        "logo": logo(),
        "page_css": css("page"),
        "connection_js": script("connection"),
    }
