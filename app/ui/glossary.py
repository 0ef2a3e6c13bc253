"""The glossary, and marking its terms where they appear. `player/text.js` shows the entries."""

import re
import tomllib
from functools import lru_cache
from html import escape

from .assets import STATIC

_ENTRIES = tomllib.loads((STATIC / "glossary.toml").read_text("utf-8"))
MEANINGS: dict[str, str] = {name: entry["meaning"] for name, entry in _ENTRIES.items()}
_NAMES = {
    form.lower(): name
    for name, entry in _ENTRIES.items()
    for form in (name, *entry.get("also", ()))
}
_FORMS = "|".join(re.escape(form).replace(r"\ ", r"\s+") for form in _NAMES)
# Tags are passed over, and so is the whole of a formula, a link, code or a button's bold name.
_SKIPPED = r"<(math|a|code|strong)\b.*?</\1>|<[^>]*>"
_TERM = rf"(?<![\w-])(?P<word>(?P<form>{_FORMS})s?)(?![\w-])"
_PIECES = re.compile(
    rf"{_SKIPPED}|(?P<before>[(“]?){_TERM}(?P<after>(?:['’]s?)?[)”.,:;?!]*)", re.I | re.S
)


@lru_cache(maxsize=256)
def with_glossary(html: str) -> str:
    """Clean HTML in which the first use of each term opens its entry."""
    marked: set[str] = set()

    def mark(piece: re.Match[str]) -> str:
        name = _NAMES.get(" ".join((piece["form"] or "").lower().split()))
        if name is None or name in marked:
            return piece[0]
        marked.add(name)
        before, word, after = piece.group("before", "word", "after")
        term = f'<button class="term" data-term="{name}">{word}</button>'
        # A line may break on either side of a button, even next to punctuation.
        return f'<span class="unbroken">{before}{term}{after}</span>' if before or after else term

    return _PIECES.sub(mark, html)


def glossary_html() -> str:
    entries = (
        f"<dt>{escape(name)}</dt><dd>{escape(MEANINGS[name])}</dd>"
        for name in sorted(MEANINGS, key=str.lower)
    )
    return f'<section tabindex="0" aria-label="Terms"><dl>{"".join(entries)}</dl></section>'
