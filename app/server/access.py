"""Who may open the page.

`beamcore serve` checks the host name of each request, and can ask for a password. Plain
`panel serve app` listens on every interface and accepts any host name, so the page itself refuses
other computers unless the command shares it.
"""

import argparse
import json
import os
import re
import sys
from collections.abc import Sequence
from fnmatch import fnmatch
from functools import cache
from hmac import compare_digest
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.server.util import create_hosts_allowlist
from bokeh.settings import settings
from panel.auth import BasicAuthProvider, BasicLoginHandler
from tornado.httputil import HTTPHeaders, HTTPServerRequest, split_host_and_port
from tornado.web import OutputTransform

from beamcore import InputError
from beamcore.errors import quoted
from beamcore.io import DataFile

from ..ui.assets import MARKUP
from ..ui.widgets import frame_variables

_REFUSAL = (
    b"Beamcore was not told to serve this name. Open the address that it printed, "
    b"or start it with --allow-websocket-origin and this name.\n"
)
_MAX_FILE_BYTES = 1_000_000
_ANYONE = "viewer"
_SHARING_FLAGS = ("--address", "--allow-websocket-origin", "--basic-auth")
_THIS_COMPUTER = ("127.0.0.1", "::1", "::ffff:127.0.0.1")
_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "[::1]")


def allowed_origins(origins: list[str]) -> list[str]:
    """Validate origins. HOST:443 also allows HOST, because browsers leave that port out."""
    for origin in origins:
        try:
            create_hosts_allowlist([origin], None)
        except ValueError:
            raise InputError(
                f"Cannot use {quoted(origin)} as an origin. Write HOST or HOST:PORT alone."
            ) from None
    secure = [origin.removesuffix(":443") for origin in origins if origin.endswith(":443")]
    return [origin.lower() for origin in (*origins, *secure)]


def host_guard(origins: list[str]) -> type[OutputTransform]:
    """A Tornado transform that refuses requests whose `Host` header names no allowed origin.

    Checking origins is not enough: with DNS rebinding, another site's page has the same origin.
    """
    names = {split_host_and_port(o)[0] for o in (*origins, *settings.allowed_ws_origin())}

    class HostGuard(OutputTransform):
        def __init__(self, request: HTTPServerRequest) -> None:
            self._refused = not any(fnmatch(request.host_name, name) for name in names)
            if self._refused:
                request.headers.pop("Upgrade", None)  # so that no websocket is opened

        def transform_first_chunk(
            self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
        ) -> tuple[int, Any, bytes]:
            if not self._refused:
                return status_code, headers, chunk
            plain = HTTPHeaders({"Content-Type": "text/plain"})
            return 403, plain, chunk and _REFUSAL

        def transform_chunk(self, chunk: bytes, finishing: bool) -> bytes:
            return b"" if self._refused else chunk

    return HostGuard


def auth_provider(password_or_file: str) -> BasicAuthProvider:
    """The login page for one shared password, or for a JSON file of names and passwords.

    Unlike Panel's own login page, this page keeps the viewer's link after a wrong password.
    """
    named = os.path.isfile(password_or_file)  # noqa: PTH113 (Path fails on a long password)
    passwords = _read_passwords(password_or_file) if named else {_ANYONE: password_or_file}

    class LoginHandler(BasicLoginHandler):
        def get(self, refused: bool = False, name: str = "") -> None:
            page = MARKUP.get_template("login.html")
            self.write(page.render(frame_variables(True), named=named, name=name, refused=refused))

        def post(self) -> None:
            name = self.get_body_argument("username", "") if named else _ANYONE
            given = self.get_body_argument("password", "", strip=False).encode()
            if name not in passwords or not compare_digest(given, passwords[name].encode()):
                return self.get(refused=True, name=name)
            self.set_current_user(name)
            link = self.get_query_argument("next", "")
            return self.redirect(link if re.match(r"/app(\?|$)", link) else "app")

    class LoginProvider(BasicAuthProvider):
        @property
        def login_handler(self) -> Any:
            return LoginHandler

    return LoginProvider()


def _read_passwords(path: str) -> dict[str, str]:
    try:
        passwords = json.loads(DataFile.open(path, _MAX_FILE_BYTES).content)
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        passwords = None
    entries = passwords.items() if isinstance(passwords, dict) else ()
    if not entries or not all(name and isinstance(word, str) for name, word in entries):
        raise InputError(
            f"{quoted(path, 200)} is a file, but not one of names and passwords. "
            'Write it as JSON, such as {"name": "password"}.'
        )
    return dict(entries)


def is_shared(words: Sequence[str]) -> bool:
    """Whether a command line says who may open the page."""
    parser = argparse.ArgumentParser(add_help=False)  # like Panel, it accepts abbreviated flags
    for flag in _SHARING_FLAGS:
        parser.add_argument(flag, dest="sharing", action="append", nargs="?")
    parser.add_argument("--args", nargs=argparse.REMAINDER)
    return bool(parser.parse_known_args(words)[0].sharing)


def is_refused(document: Document) -> bool:
    """Whether `panel serve` must refuse the HTTP or websocket request that made this session."""
    context: Any = document.session_context
    if not (request := context and context.request) or _sharing_is_on():
        return False
    # The request's `headers` are not trusted, because a websocket's token can supply its own.
    return request.remote_ip not in _THIS_COMPUTER or request.host_name not in _LOOPBACK_NAMES


def show_refusal(document: Document) -> None:
    """Show a page that only explains how to share the dashboard."""
    document.title = "Beamcore"
    document.template = MARKUP.get_template("not_shared.html")
    document.template_variables.update(frame_variables(True))


@cache
def _sharing_is_on() -> bool:
    """Whether the environment or the command shares the page. Bokeh replaces `sys.argv`."""
    login = pn.config.basic_auth or pn.config.oauth_provider
    return bool(login or settings.allowed_ws_origin()) or is_shared(sys.orig_argv[1:])
