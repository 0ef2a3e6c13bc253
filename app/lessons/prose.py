"""A lesson's Markdown as safe HTML, with its formulas and pictures inside. Typed tags stay text."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nh3
from markdown_it import MarkdownIt
from markdown_it.token import Token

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
#: What is found before Markdown reads the text, which would take a formula's signs for its own.
_PIECES = re.compile(
    r"""
      (?P<code>(?P<fence>`+|~{3,}).+?(?P=fence)) | \\[\\$`]
    | !\[(?P<alt>[^]\n]*)\]\((?P<picture>[^<>"()\n]+\ [^<>"()\n]+)\)  # a name with a space
    | \]\([^\s$]+\$[^\s)]*\)                                          # a link's address
    | \$\$(?P<display>.+?)\$\$
    | \\\[(?![a-zA-Z\d\s,.–-]*\\\])(?P<bracketed>.+?)\\\]             # but \[1\] is an escape
    | (?P<environment>\\begin(?P<name>\{\w+\*?\}).+?\\end(?P=name))
    | \\\((?P<parenthesised>.+?)\\\)
    | \$(?=\d[^$\\^_=]*\s\$|[\d.,]+[-–/]\$\d)                         # a price
    | \$(?P<inline>(?:\\.|[^$\\\n]|\n(?!\s*\n))+)\$
    | (?P<stray>\\[a-zA-Z]+\{)
    """,
    re.DOTALL | re.VERBOSE,
)
_KINDS = {"display": True, "bracketed": True, "environment": True}
_KINDS |= {"inline": False, "parenthesised": False}
#: A formula's number, between two characters that no text has.
_PLACEHOLDER = re.compile("\ue000(\\d+)\ue001")
#: The page and the lesson's title have the first two levels.
_HEADINGS = {f"h{level}": f"h{min(level + 2, 6)}" for level in range(1, 7)}


def typeset(text: str, folder: Path, inline: bool = False) -> str:
    """Pictures are read from `folder`."""
    render = _MARKDOWN.renderInline if inline else _MARKDOWN.render
    text, formulas = _without_formulas(text)

    def restore(piece: re.Match[str]) -> str:
        if piece[1]:
            return mathml(*formulas[int(piece[1])])
        return _PLACEHOLDER.sub(lambda found: escape(formulas[int(found[1])][0]), piece[0])

    return nh3.clean(
        re.sub(f"{_PLACEHOLDER.pattern}|<[^>]*>", restore, render(text, {"folder": folder})),
        tags={*_TEXT_TAGS.split(), *_MATH_TAGS.split()},
        attributes=_ATTRIBUTES,
        url_schemes={*nh3.ALLOWED_URL_SCHEMES, "data"},
        set_tag_attribute_values={"a": {"target": "_blank"}},  # or the run would be lost
    )


def plain_words(text: str) -> str:
    """The words of some Markdown on one line, with formulas as they were typed."""
    text, formulas = _without_formulas(text)
    tokens = _MARKDOWN.parseInline(" ".join(text.split()))[0].children or []
    words = "".join(token.content for token in tokens)
    words = _PLACEHOLDER.sub(lambda found: formulas[int(found[1])][0], words)
    return " ".join(words.replace("\\", " ").split())


def _without_formulas(text: str) -> tuple[str, list[tuple[str, bool]]]:
    """The text with placeholders, and each formula's TeX with whether it has a line to itself."""
    formulas: list[tuple[str, bool]] = []

    def set_aside(piece: re.Match[str]) -> str:
        if piece["stray"]:
            raise InputError(f"{piece[0]}…}} is outside a formula. Put a $ on each side of it.")
        if piece["picture"]:
            return f"![{piece['alt']}](<{piece['picture']}>)"
        if not (kind := next((kind for kind in _KINDS if piece[kind]), None)):
            return piece[0]
        in_quote = text[: piece.start()].rpartition("\n")[2].lstrip().startswith(">")
        formulas.append(
            (piece[kind].replace("\n>", "\n") if in_quote else piece[kind], _KINDS[kind])
        )
        return f"\ue000{len(formulas) - 1}\ue001"

    return _PIECES.sub(set_aside, re.sub("[\ue000\ue001]", "", text)), formulas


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


def _render_image(renderer: Any, tokens: Sequence[Token], n: int, options: Any, env: Any) -> str:
    if not (address := str(tokens[n].attrs["src"])).startswith("data:image/"):
        tokens[n].attrs["src"] = _picture(address, env["folder"])
    return renderer.image(tokens, n, options, env)


def _render_heading(renderer: Any, tokens: Sequence[Token], n: int, options: Any, env: Any) -> str:
    tokens[n].tag = _HEADINGS[tokens[n].tag]
    return renderer.renderToken(tokens, n, options, env)


def _markdown() -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    for kind in ("heading_open", "heading_close"):
        markdown.add_render_rule(kind, _render_heading)
    markdown.add_render_rule("image", _render_image)
    return markdown


_MARKDOWN = _markdown()
