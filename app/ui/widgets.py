"""Plain Panel components. Each is given CSS classes, and takes its size and look from them."""

import json
from collections.abc import Awaitable, Callable
from functools import cache
from html import escape
from io import BytesIO
from typing import Any

import panel as pn
import param
from jinja2 import Template
from panel.custom import JSComponent
from panel.viewable import Viewable

from .assets import HOME, STATIC, css, data_address, logo, script
from .palette import colour_variables


class Readout(JSComponent):
    """Text that changes often. Unlike a pane, it does so without having every plot laid out.

    A click on an element that is marked `data-send` sends that text as a message.
    """

    html = param.String()
    cells = param.List(doc="The text of each element of `html` that is marked `data-cell`.")

    _esm = script("readout")


class Part:
    """A part of the page, which Panel shows as its `root`."""

    root: Any

    def __panel__(self) -> Viewable:
        return self.root


class Fold(Part):
    """A heading that opens onto what `build` gives. That is built when it is first opened."""

    def __init__(
        self, title: str, build: Callable[[], Viewable], classes: str, help: str = ""
    ) -> None:
        self._build, kind = build, classes.split()[0]
        self.opened = pn.widgets.Toggle(label=title, **styled(f"opener of-{kind}", help))
        self.opened.param.watch(self._show, "value")
        self.root = box(classes, self.opened)

    def _show(self, event: Any) -> None:
        if len(self.root) == 1:
            self.root.append(self._build())
        self.root.objects[1].visible = event.new


def styled(classes: str, help: str = "", **words: str) -> dict[str, Any]:
    """A component's arguments. `help` and `words` become variables that CSS and scripts read."""
    variables = words | ({"help": help} if help else {})
    styles = {f"--{key}": json.dumps(text, ensure_ascii=False) for key, text in variables.items()}
    bare = {"margin": 0, "width": None, "stylesheets": [_sheet()]}
    return bare | {"css_classes": classes.split(), "styles": styles}


def box(classes: str, *children: Any, **options: Any) -> pn.Column:
    return pn.Column(*children, **styled(classes) | options)


def markup(classes: str, html: str = "", **options: Any) -> pn.pane.HTML:
    return pn.pane.HTML(html, disable_math=True, **styled(classes) | options)


def button(
    label: str, classes: str, help: str = "", act: Callable[[], object] | None = None, **words: str
) -> pn.widgets.Button:
    widget = pn.widgets.Button(label=label, **styled(classes, help, **words))
    if act:
        widget.param.watch(lambda _: act(), "clicks")
    return widget


def download(
    label: str, file: Callable[[], Awaitable[tuple[str, str]]], classes: str, help: str
) -> pn.widgets.FileDownload:
    """`file` gives the name and the text."""

    async def content() -> BytesIO:
        widget.filename, text = await file()
        return BytesIO(text.encode())

    look = styled(f"download {classes}", help)
    widget = pn.widgets.FileDownload(label=label, callback=content, **look)
    return widget


def bullets(sentences: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(sentence)}</li>' for sentence in sentences)}</ul>"


def brand() -> pn.pane.HTML:
    return markup("brand", f'<h1><img src="{logo()}" alt="">Beamcore</h1>')


def _icon(shape: str) -> str:
    """An icon as an address."""
    picture = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke="#000" '
        f'stroke-width="1.9" stroke-linecap="round" stroke-linejoin="round">{shape}</svg>'
    )
    return data_address("image/svg+xml", picture.encode())


@cache
def _sheet() -> str:
    """The one stylesheet, as an address that holds it.

    Every component needs it in its own shadow root. Panel sends text with each of them, but an
    address that ends in `.css` only once.
    """
    shapes = json.loads((STATIC / "icons.json").read_text("utf-8"))
    icons = " ".join(f'--icon-{name}: url("{_icon(shape)}");' for name, shape in shapes.items())
    rules = (
        f":host(.beamcore) {{ {icons} {colour_variables(False)} }}\n"
        f":host([data-dark].beamcore) {{ {colour_variables(True)} }}\n"
        + css("theme", "widgets", "layout", "live", "words", "lessons", "answers", "explore")
    )
    return data_address("text/css;charset=utf-8", rules.encode()) + "#beamcore.css"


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
