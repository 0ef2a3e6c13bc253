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
_PIECES = re.compile(
    rf"<(math|a|code|strong)\b.*?</\1>|<[^>]*>|(?<![\w-])(?P<form>{_FORMS})s?(?![\w-])", re.I | re.S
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
        return f'<button class="term" data-term="{name}">{piece[0]}</button>'

    return _PIECES.sub(mark, html)


def glossary_html() -> str:
    entries = (
        f"<dt>{escape(name)}</dt><dd>{escape(MEANINGS[name])}</dd>"
        for name in sorted(MEANINGS, key=str.lower)
    )
    return f'<section tabindex="0" aria-label="Terms"><dl>{"".join(entries)}</dl></section>'
