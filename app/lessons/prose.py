"""A lesson's Markdown as safe HTML, with its formulas and pictures inside. Typed tags stay text."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nh3
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from beamcore import InputError
from beamcore.errors import quoted
from beamcore.io import DataFile

from ..ui.assets import data_address
from .formulas import mathml

_MAX_PICTURE_BYTES = 2_000_000
_PICTURES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp"}
_PICTURES |= {".svg": "svg+xml"}

_TEXT_TAGS = (
    "a blockquote br code em h3 h4 h5 h6 hr img li ol p pre s strong table tbody td th thead tr ul"
)
_MATH_TAGS = (
    "math menclose mfrac mi mn mo mover mpadded mphantom mroot mrow mspace msqrt mstyle msub "
    "msubsup msup mtable mtd mtext mtr munder munderover"
)
_MATH_ATTRIBUTES = (
    "accent accentunder columnalign data-line depth display displaystyle fence form height "
    "linethickness lspace mathbackground mathcolor mathsize mathvariant maxsize minsize "
    "movablelimits notation rspace scriptlevel stretchy voffset width"
)
_ATTRIBUTES = {
    "a": {"href", "title"},
    "img": {"src", "alt", "title"},
    "ol": {"start"},
    **{cell: {"style"} for cell in ("td", "th")},
    **{tag: set(_MATH_ATTRIBUTES.split()) for tag in _MATH_TAGS.split()},
}
#: Square brackets with nothing of TeX in them, as in \[1\], are Markdown's escapes.
_LATEX = re.compile(
    r"\\\((?P<inline>.+?)\\\)"
    r"|\\\[(?![a-zA-Z\d\s,.–-]*\\\])(?P<display>.+?)\\\]"
    r"|\\begin(?P<name>\{\w+\*?\}).+?\\end(?P=name)",
    re.DOTALL,
)
_COMMAND = re.compile(r"\\[a-zA-Z]+\{")
#: The page and the lesson's title have the first two levels.
_HEADINGS = {f"h{level}": f"h{min(level + 2, 6)}" for level in range(1, 7)}


def typeset(text: str, folder: Path, inline: bool = False) -> str:
    """Pictures are read from `folder`."""
    render = _MARKDOWN.renderInline if inline else _MARKDOWN.render
    return nh3.clean(
        render(text, {"folder": folder}),
        tags={*_TEXT_TAGS.split(), *_MATH_TAGS.split()},
        attributes=_ATTRIBUTES,
        url_schemes={*nh3.ALLOWED_URL_SCHEMES, "data"},
        set_tag_attribute_values={"a": {"target": "_blank"}},  # or the run would be lost
    )


def plain_words(text: str) -> str:
    """For a screen reader: the words of one line of Markdown, with formulas as they were typed."""
    tokens = _MARKDOWN.parseInline(text)[0].children or []
    return " ".join("".join(token.content for token in tokens).replace("\\", " ").split())


def _picture(address: str, folder: Path) -> str:
    name = unquote(address).replace("\\", "/")
    path = folder / name
    if re.match(r"\w+:|//", name) or not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(
            f"The picture {quoted(name)} is not in the lesson's folder. Copy it there."
        )
    if not (kind := _PICTURES.get(path.suffix.lower())):
        raise InputError(f"Save the picture {quoted(name)} as one of {', '.join(_PICTURES)}.")
    return data_address(f"image/{kind}", DataFile.open(path, _MAX_PICTURE_BYTES).content)


def _read_latex(state: StateInline, silent: bool) -> bool:
    """Markdown alone would take the backslashes of LaTeX's delimiters for escapes."""
    if not (found := _LATEX.match(state.src, state.pos, state.posMax)):
        if stray := _COMMAND.match(state.src, state.pos):
            raise InputError(f"{stray[0]}…}} is outside a formula. Put a $ on each side of it.")
        return False
    if not silent:
        token = state.push("math_inline" if found["inline"] else "math_block", "math", 0)
        token.content = found["inline"] or found["display"] or found[0]
    state.pos = found.end()
    return True


def _render_image(renderer: Any, tokens: Sequence[Token], n: int, options: Any, env: Any) -> str:
    if not (address := str(tokens[n].attrs["src"])).startswith("data:image/"):
        tokens[n].attrs["src"] = _picture(address, env["folder"])
    return renderer.image(tokens, n, options, env)


def _render_heading(renderer: Any, tokens: Sequence[Token], n: int, options: Any, env: Any) -> str:
    tokens[n].tag = _HEADINGS[tokens[n].tag]
    return renderer.renderToken(tokens, n, options, env)


def _render_formula(renderer: Any, tokens: Sequence[Token], n: int, options: Any, env: Any) -> str:
    return mathml(tokens[n].content, display=tokens[n].type != "math_inline")


def _markdown() -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    markdown.use(amsmath_plugin).inline.ruler.before("escape", "latex", _read_latex)
    # Without `allow_digits`, "$5 or $10" is text.
    markdown.use(dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True)
    for kind in ("math_inline", "math_inline_double", "math_block", "amsmath"):
        markdown.add_render_rule(kind, _render_formula)
    for kind in ("heading_open", "heading_close"):
        markdown.add_render_rule(kind, _render_heading)
    markdown.add_render_rule("image", _render_image)
    return markdown


_MARKDOWN = _markdown()
