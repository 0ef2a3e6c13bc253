"""Tables as LaTeX with booktabs. They need no other package, and compile with any engine."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby

from .tables import Table

#: The characters that fit a column and a page, in footnote size. A gap between cells takes two.
_COLUMN, _PAGE, _GAP = 56, 112, 2
_MOST_ROWS = 45
#: LaTeX can hold back only so many tables.
_TABLES_AT_A_TIME = 12
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",  # after the end of a row, these two would be its options
    "*": "{*}",
    '"': "''",
    "`": r"\`{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("ßøØæÆłŁ", ["ss", "o", "O", "ae", "AE", "l", "L"], strict=True)
    },
}
_MATH = {
    **{sign: sign for sign in "<>|"},
    "−": "-",
    "°": r"^\circ",
    "±": r"\pm",
    "×": r"\times",
    "÷": r"\div",
    "·": r"\cdot",
    "≤": r"\le",
    "≥": r"\ge",
    "≈": r"\approx",
    "√": r"\surd",
    "∞": r"\infty",
    "→": r"\to",
    "′": "'",
    "µ": r"\mu",
    **{
        letter: "\\" + (str.title if letter.isupper() else str)(name)
        for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
        if (name := unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"))
    },
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030c\u0327", "`'^~=.\"rvc", strict=True)
)
#: With these two lines, the file compiles by itself as well as inside a paper.
_OPENING = (
    r"\ifdefined\section\else\documentclass[twocolumn]{article}\usepackage{booktabs}"
    r"\begin{document}\def\beamcoreend{\end{document}}\fi"
)
_CLOSING = r"\csname beamcoreend\endcsname"


def latex(tables: Sequence[Table], comments: Sequence[str]) -> str:
    lines = [f"% {comment}" for comment in comments]
    lines += [r"% Use it with \usepackage{booktabs} and \input, or compile it by itself.", _OPENING]
    parts = (part for table in tables for part in _parts(table))
    for number, part in enumerate(parts):
        lines += [r"\clearpage"] if number and not number % _TABLES_AT_A_TIME else []
        lines += ["", *_float(part)]
    return "\n".join([*lines, "", _CLOSING, ""])


def escaped(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    pieces = []
    letters = re.findall(r".[\u0300-\u036f]*", unicodedata.normalize("NFD", text), re.DOTALL)
    for script, run in groupby(letters, _script_of):
        if script:
            plain = unicodedata.normalize("NFKC", "".join(run)).replace("−", "-")
            pieces.append(f"${script}{{{plain}}}$")
        else:
            pieces += map(_letter, run)
    return re.sub(r"(?<!\\)\$\$", "{}", "".join(pieces))


def _script_of(letter: str) -> str:
    """The sign of a subscript or a superscript, or nothing for any other letter."""
    plain = unicodedata.normalize("NFKC", letter)
    kind = unicodedata.decomposition(letter[0]).partition(" ")[0]
    return {"<sub>": "_", "<super>": "^"}.get(kind, "") if plain.isascii() or plain == "−" else ""


def _letter(letter: str) -> str:
    base, marks = letter[0], letter[1:]
    if not marks and base in _MATH:
        return f"${_MATH[base]}$"
    if not marks and (base in _SIGNS or base.isspace() or (base.isascii() and base.isprintable())):
        return _SIGNS.get(base, " " if base.isspace() else base)
    if base.isascii() and base.isalpha() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{base}}}"
    # pdfLaTeX would stop at such a letter. XeLaTeX and LuaLaTeX print it, if the font has it.
    whole = (
        unicodedata.normalize("NFC", letter) if letter.isprintable() and not base.isascii() else "?"
    )
    return rf"\ifdefined\Umathchar {whole}\else ?\fi{{}}"


def _widths(table: Table) -> list[float]:
    def width(cell: str) -> float:
        return sum(0.6 if letter in " .,()" or _script_of(letter) else 1 for letter in cell)

    return [
        _GAP + max(map(width, column)) for column in zip(table.header, *table.rows, strict=True)
    ]


def _parts(table: Table) -> Iterator[Table]:
    """A table that would leave the page is continued in further tables."""
    widths, groups = _widths(table), [[0]]
    for column in range(1, len(widths)):
        if groups[-1][1:] and sum(widths[own] for own in (*groups[-1], column)) > _PAGE:
            groups.append([0])
        groups[-1].append(column)
    caption = whole = " ".join(table.caption.split())
    for group in groups:
        for first in range(0, len(table.rows) or 1, _MOST_ROWS):
            rows = [[row[i] for i in group] for row in table.rows[first : first + _MOST_ROWS]]
            yield Table(caption, [table.header[i] for i in group], rows)
            caption = f"{whole.partition('. ')[0]} (continued)."


def _float(table: Table) -> list[str]:
    kind = "table" if sum(_widths(table)) <= _COLUMN else "table*"
    header, *rows = (
        "    " + " & ".join(map(escaped, row)) + r" \\" for row in (table.header, *table.rows)
    )
    return [
        rf"\begin{{{kind}}}",
        r"  \centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"  \caption{{{escaped(table.caption)}}}",
        rf"  \begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
        r"    \toprule",
        header,
        r"    \midrule",
        *rows,
        r"    \bottomrule",
        r"  \end{tabular}",
        rf"\end{{{kind}}}",
    ]
