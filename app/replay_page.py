"""The player as one file that needs no server. The browser puts its recorded slots in."""

from functools import cache

from .assets import MARKUP, embedded
from .layout import shared_context


@cache
def replay_shell() -> str:
    return MARKUP.get_template("replay.html").render(shared_context(embedded))
