"""How `beamcore serve` handles its sockets: without delay, and evenly among its processes."""

import multiprocessing
import socket
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.iostream import IOStream
from tornado.process import task_id

_DEFER_S = 0.01
#: After this long, a process takes a connection that a less busy one has left waiting.
_MAX_DEFERRAL_S = 0.5
#: A connection counts as a viewer for this long, and after that only if it became a websocket.
_HANDSHAKE_S = 1


def configure_sockets(processes: int) -> None:
    """Call this before the server is made."""
    if processes == 1:
        HTTPServer.configure(NoDelayServer)
    else:
        loads = multiprocessing.get_context("fork").RawArray("i", processes)
        HTTPServer.configure(_BalancedServer, loads=loads)


class NoDelayServer(HTTPServer):
    """Bokeh writes a message in small parts, which Nagle's algorithm would hold for up to 40 ms."""

    def on_close(self, server_conn: Any) -> None:
        """HTTP is over on this connection. If it is still open, it is a websocket."""
        super().on_close(server_conn)
        server_conn.stream.set_nodelay(True)


class _BalancedServer(NoDelayServer):
    """Otherwise the process that wakes first accepts a whole class that arrives together."""

    def initialize(self, *args: Any, loads: Any = None, **options: Any) -> None:
        super().initialize(*args, **options)
        self._loads, self._counts_until = loads, dict[IOStream, float]()
        self._first_deferred = self._last_deferred = 0.0

    def add_sockets(self, sockets: Iterable[socket.socket]) -> None:
        for listener in sockets:
            self._listen(listener)
        PeriodicCallback(self._count, 1000 * _HANDSHAKE_S).start()

    def on_close(self, server_conn: Any) -> None:
        super().on_close(server_conn)
        self._counts_until[server_conn.stream] = float("inf")

    def _listen(self, listener: socket.socket) -> None:
        IOLoop.current().add_handler(listener, partial(self._accept, listener), IOLoop.READ)

    def _accept(self, listener: socket.socket, *_: object) -> None:
        now = time.monotonic()
        if now - self._last_deferred > _MAX_DEFERRAL_S:
            self._first_deferred = now
        self._count()
        if (
            len(self._counts_until) > min(self._loads)
            and now - self._first_deferred < _MAX_DEFERRAL_S
        ):
            self._last_deferred = now
            IOLoop.current().remove_handler(listener)
            IOLoop.current().call_later(_DEFER_S, self._listen, listener)
            return
        self._last_deferred = 0.0
        with suppress(BlockingIOError, ConnectionAbortedError):  # another process was quicker
            connection, address = listener.accept()
            stream = IOStream(connection, max_buffer_size=self.max_buffer_size)
            self._counts_until[stream] = now + _HANDSHAKE_S
            self._count()
            self.handle_stream(stream, address)

    def _count(self) -> None:
        """Tell the other processes how many viewers this one has."""
        now, counted = time.monotonic(), self._counts_until.items()
        self._counts_until = {s: end for s, end in counted if end > now and not s.closed()}
        self._loads[task_id()] = len(self._counts_until)
