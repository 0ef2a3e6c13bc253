"""TeX as the MathML that browsers draw. A formula that would come out wrong is refused."""

import re
import unicodedata
from html import unescape
from itertools import accumulate
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from beamcore import InputError
from beamcore.errors import quoted

#: Each environment that the converter lacks, as one that it has, and that one's columns.
_STAND_INS = {
    "aligned": ("align*", ""),
    "eqnarray": ("array", "{rcl}"),
    **dict.fromkeys(("gather", "gathered", "multline"), ("array", "{c}")),
}
_ENVIRONMENTS = re.compile(r"align|array|cases|equation|split|(small|[pbBvV])?matrix")
_REWRITES = {
    r"\\arg(?![a-zA-Z])": r"\\operatorname{arg}",
    r"\\operatorname\*?\{arg(?:\\[,; ]|\s)*(max|min)\}": r"\\operatorname{arg}\\\1",
    r"\\operatorname\*": r"\\operatorname",
    r"(?<=\d)%": r"\\%",  # nobody starts a comment there
    # These two would act on all that follows.
    r"\\textcolor(\{\w+\})\{": r"{\\color\1 ",
    r"\\substack\{((?:[^{}]|\{[^{}]*\})*)\}": r"{\\scriptstyle\\begin{matrix}\1\\end{matrix}}",
}
_FUNCTION_NAME = re.compile("<m[io]>(sin|cos|tan|arg|log|ln|exp)</m[io]>")
_TWO_PARTS = ("mfrac", "mroot", "msub", "msup")


def mathml(tex: str, display: bool) -> str:
    try:
        root = _converted(tex, display)
        if root.find(".//mspace[@linebreak]") is not None:
            root = _converted(rf"\begin{{gathered}}{tex}\end{{gathered}}", display)
        for element in root.iter():
            _mend(element)
    except Exception as error:  # the converter has a class of its own for each kind of slip
        why = str(error) if isinstance(error, InputError) else "Check its commands and braces."
        raise InputError(f"The formula {quoted(tex.strip())} cannot be typeset. {why}") from None
    # As TeX spaces them: none around a slash, and a little after a function's name.
    text = tostring(root, "unicode").replace("<mo>/</mo>", "<mtext>/</mtext>")
    return _FUNCTION_NAME.sub(r'<mrow><mi>\1</mi><mspace width="0.17em"></mspace></mrow>', text)


def _converted(tex: str, display: bool) -> Element:
    braces = [{"{": 1, "}": -1}.get(token, 0) for token in re.findall(r"\\.|[{}]", tex)]
    if sum(braces) or min(accumulate(braces), default=0) < 0:
        raise InputError("Its braces do not match.")
    tex = re.sub(r"\\(begin|end)\{(\w+)\*?\}", _environment, tex)
    for pattern, replacement in _REWRITES.items():
        tex = re.sub(pattern, replacement, tex)
    return convert_to_element(tex, display="block" if display else "inline")


def _environment(match: re.Match[str]) -> str:
    edge, name = match.groups()
    if name in _STAND_INS:
        other, columns = _STAND_INS[name]
        return f"\\{edge}{{{other}}}{columns if edge == 'begin' else ''}"
    if not _ENVIRONMENTS.fullmatch(name):
        raise InputError(f"Use aligned, cases, array or a matrix in place of {name}.")
    return match[0]


def _mend(element: Element) -> None:
    text = element.text or ""
    if element.tag == "mtext":
        text = re.sub(r"\\([&%$#_{}])", r"\1", text)
    elif text == "&":
        raise InputError(r"Put its rows between \begin{aligned} and \end{aligned}.")
    if command := re.search(r"\\[a-zA-Z]*", text):
        raise InputError(f"It has the unknown command {command[0]}.")
    if element.tag in _TWO_PARTS and len(element) != 2:
        raise InputError("A fraction, root or script lacks a part.")
    # Chromium ignores the attribute for an alphabet and those for a table's lines.
    element.text = unescape(text)
    if (variant := element.get("mathvariant", "")) in _ALPHABETS:
        element.text = element.text.translate(_ALPHABETS[variant])
    for row, line in zip(element[1:], element.get("rowlines", "").split(), strict=False):
        row.set("data-line", line)
    for row in element:
        for cell, line in zip(row[1:], element.get("columnlines", "").split(), strict=False):
            cell.set("data-line", line)


def _alphabet(variant: str) -> dict[int, str]:
    """Unicode's mathematical letters of one style. A few are older, and have other names."""
    style = variant.upper().replace("BOLD-", "BOLD ")
    older = style.replace("FRAKTUR", "BLACK-LETTER")
    named = re.compile(f"(MATHEMATICAL {style}|{older}) (CAPITAL|SMALL|DIGIT) ")
    letters = map(chr, [*range(0x2100, 0x2135), *range(0x1D400, 0x1D800)])
    return {
        ord(unicodedata.normalize("NFKC", letter)): letter
        for letter in letters
        if named.match(unicodedata.name(letter, ""))
    }


_VARIANTS = "bold italic bold-italic script fraktur double-struck sans-serif monospace"
_ALPHABETS = {variant: _alphabet(variant) for variant in _VARIANTS.split()}
