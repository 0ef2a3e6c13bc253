"""The names that the server answers to.

Anyone can point a name of their own at this computer, and their page then counts as having the
same origin. So the list of origins is not enough, and every request's `Host` is checked too.
"""

from fnmatch import fnmatch
from typing import Any

from bokeh.server.util import create_hosts_allowlist
from bokeh.settings import settings
from tornado.httputil import HTTPHeaders, HTTPServerRequest, split_host_and_port
from tornado.web import OutputTransform

from beamcore import InputError
from beamcore.errors import quoted

_REFUSAL = (
    b"Beamcore was not told to serve this name. Open the address that it printed, "
    b"or start it with --allow-websocket-origin and this name.\n"
)


def allowed_origins(origins: list[str]) -> list[str]:
    """Checked origins. Browsers leave `:443` out, and Bokeh reads a missing port as 80."""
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
    """What makes Tornado refuse a request for any other name."""
    names = {split_host_and_port(o)[0] for o in (*origins, *settings.allowed_ws_origin())}

    class Guard(OutputTransform):
        def __init__(self, request: HTTPServerRequest) -> None:
            self._refused = not any(fnmatch(request.host_name, name) for name in names)
            if self._refused:
                request.headers.pop("Upgrade", None)  # so that no socket is opened

        def transform_first_chunk(
            self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
        ) -> tuple[int, Any, bytes]:
            if not self._refused:
                return status_code, headers, chunk
            plain = HTTPHeaders({"Content-Type": "text/plain"})
            return 403, plain, chunk and _REFUSAL

        def transform_chunk(self, chunk: bytes, finishing: bool) -> bytes:
            return b"" if self._refused else chunk

    return Guard
