"""Who is turned away under plain `panel serve app`.

That command listens on every interface and answers to any name. So unless it says how the page is
to be shared, only this computer is served, and only under its loopback names.
"""

import argparse
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings

from ..ui.assets import MARKUP
from ..ui.widgets import frame_variables

_SHARING_FLAGS = ("--address", "--allow-websocket-origin", "--basic-auth")
_THIS_COMPUTER = ("127.0.0.1", "::1", "::ffff:127.0.0.1")
_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "[::1]")


def is_shared(words: Sequence[str]) -> bool:
    """Whether a command line says who may open the page."""
    parser = argparse.ArgumentParser(add_help=False)  # Panel also takes a flag's first letters
    for flag in _SHARING_FLAGS:
        parser.add_argument(flag, dest="sharing", action="append", nargs="?")
    parser.add_argument("--args", nargs=argparse.REMAINDER)
    return bool(parser.parse_known_args(words)[0].sharing)


def is_stranger(document: Document) -> bool:
    """The request is the one that made the session, be it for the page or for its socket."""
    context: Any = document.session_context
    if not (request := context and context.request) or _was_shared():
        return False
    # Not from `headers`, which a socket's token may bring for itself.
    return request.remote_ip not in _THIS_COMPUTER or request.host_name not in _LOOPBACK_NAMES


def turn_away(document: Document) -> None:
    """Give a page that holds nothing but the way to share the real one."""
    document.title = "Beamcore"
    document.template = MARKUP.get_template("stranger.html")
    document.template_variables.update(frame_variables(True))


@cache
def _was_shared() -> bool:
    """By the environment, or by the command. While an app runs, `sys.argv` is the app's own."""
    login = pn.config.basic_auth or pn.config.oauth_provider
    return bool(login or settings.allowed_ws_origin()) or is_shared(sys.orig_argv[1:])
