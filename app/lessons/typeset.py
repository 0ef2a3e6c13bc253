"""A lesson's Markdown and TeX as HTML and MathML, which need no fonts or scripts from outside."""

import re
from typing import Any

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from beamcore import InputError
from beamcore.errors import quoted

_TEXT_TAGS = {"a", "blockquote", "br", "code", "div", "em", "li", "ol", "p", "pre", "span"}
_TEXT_TAGS |= {"strong", "ul"}
_MATH_TAGS = {"math", "mfrac", "mi", "mn", "mo", "mover", "mpadded", "mroot", "mrow", "mspace"}
_MATH_TAGS |= {"msqrt", "mstyle", "msub", "msubsup", "msup", "mtable", "mtd", "mtext", "mtr"}
_MATH_TAGS |= {"munder", "munderover"}
_MATH_ATTRIBUTES = {"accent", "display", "displaystyle", "fence", "form", "mathvariant"}
_MATH_ATTRIBUTES |= {"stretchy", "width"}
_ATTRIBUTES = {"a": {"href"}} | dict.fromkeys(_MATH_TAGS, _MATH_ATTRIBUTES)
_FUNCTION_NAME = re.compile("<m[io]>(sin|cos|tan|arg)</m[io]>")


def typeset(text: str, inline: bool = False) -> str:
    """Safe HTML. Tags typed into the text stay text."""
    html = _MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text)
    return nh3.clean(html, tags=_TEXT_TAGS | _MATH_TAGS, attributes=_ATTRIBUTES)


def _formula(tex: str, options: dict[str, Any]) -> str:
    try:
        mathml = convert(tex, display="block" if options["display_mode"] else "inline")
        if "\\" in mathml:
            raise ValueError("an unknown command")
    except Exception:  # the converter has a class of its own for each kind of slip
        raise InputError(
            f"The formula {quoted(tex.strip())} cannot be typeset. Check its commands and braces, "
            "and put the text in '''single quotes''', which leave backslashes alone."
        ) from None
    # As TeX spaces them: none around a slash, and a little after a function's name.
    mathml = mathml.replace("<mo>&#x0002F;</mo>", "<mtext>/</mtext>")
    return _FUNCTION_NAME.sub(r'<mi>\1</mi><mspace width="0.17em"></mspace>', mathml)


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(
    dollarmath_plugin, renderer=_formula, allow_labels=False
)
