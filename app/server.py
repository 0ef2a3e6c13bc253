"""The web server behind `beamcore serve`. It serves what `panel serve app` does."""

import secrets
from collections.abc import Mapping
from typing import Any

from bokeh.application.handlers import FunctionHandler
from bokeh.server.util import create_hosts_allowlist
from panel.io.application import Application
from panel.io.server import get_server

from beamcore import InputError
from beamcore.errors import quoted

from .assets import HOME, STATIC
from .lessons.library import Lesson
from .page import Dashboard

_FORGET_CLOSED_PAGES_MS = 5000


class _Handler(FunctionHandler):
    def static_path(self) -> str:
        return str(STATIC)


def build_server(
    lessons: Mapping[str, Lesson], address: str, port: int, origins: list[str], password: str | None
) -> Any:
    for origin in origins:
        try:
            create_hosts_allowlist([origin], port)
        except ValueError:
            raise InputError(
                f"Cannot use {quoted(origin)} as an origin. Write HOST or HOST:PORT alone."
            ) from None
    application: Any = Application(_Handler(Dashboard(lessons).fill))
    return get_server(
        {"app": application},
        port=port,
        address=address,
        websocket_origin=origins,
        basic_auth=password,
        cookie_secret=secrets.token_urlsafe(32) if password else None,
        login_template=str(HOME / "markup" / "login.html"),  # Panel's own fetches a logo from afar
        check_unused_sessions_milliseconds=_FORGET_CLOSED_PAGES_MS,
    )
