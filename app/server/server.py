"""The web server behind `beamcore serve`. It serves what `panel serve app` does, on more cores."""

import os
import secrets
import signal
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from threading import Semaphore
from typing import Any

import psutil
from bokeh.application.handlers import FunctionHandler
from panel.io.application import Application
from panel.io.server import get_server
from tornado.ioloop import PeriodicCallback
from tornado.process import task_id

from ..lessons import Lesson
from .access import allowed_origins, auth_provider, host_guard
from .backend import JOB_POOLS
from .pages import Pages
from .sockets import configure_sockets

_FORGET_CLOSED_PAGES_MS = 5000
_CHECK_PARENT_MS = 1000


def serve(
    lessons: Mapping[str, Lesson],
    address: str,
    port: int,
    origins: list[str],
    password: str | None,
    processes: int,
    announce: Callable[[Any], None],
) -> bool:
    """Serve until Ctrl-C. Every forked process returns, and the first one returns True."""
    origins, parent = allowed_origins(origins), os.getpid()
    options: dict[str, Any] = {}
    if password:
        options = {"auth_provider": auth_provider(password), "cookie_secret": secrets.token_hex()}
    application: Any = Application(FunctionHandler(Pages(lessons).fill))
    # A process that is forked after Ctrl-C, or is still starting, finds the signal in this list.
    signals_received: list[int] = []
    configure_sockets(processes)
    if processes > 1:
        JOB_POOLS.semaphore = Semaphore(1)  # one job a process, because each job uses every core
        _on_stop_signal(partial(_stop_children, signals_received))
    # With several processes, the parent stays in this call until its forks have exited.
    server: Any = get_server(
        {"app": application},
        port=port,
        address=address,
        websocket_origin=origins,
        transforms=[host_guard(origins)],
        num_procs=processes,
        check_unused_sessions_milliseconds=_FORGET_CLOSED_PAGES_MS,
        **options,
    )
    loop = server.io_loop.asyncio_loop

    def stop(*_: object) -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(loop.stop)  # between two callbacks, not in the middle of one

    def stop_if_orphaned() -> None:
        if os.getppid() != parent:
            stop()

    try:
        _on_stop_signal(stop)
        if signals_received:
            return not task_id()
        if processes > 1:
            PeriodicCallback(stop_if_orphaned, _CHECK_PARENT_MS).start()
        server.start()
        if not task_id():
            announce(server.io_loop)
        server.io_loop.start()
    finally:
        # A fork gets Ctrl-C from the terminal and again from its parent, and must survive both.
        _on_stop_signal(signal.SIG_IGN)
    return not task_id()


def _on_stop_signal(handler: Any) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def _stop_children(received: list[int], number: int, _frame: object) -> None:
    received.append(number)
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            child.send_signal(signal.SIGINT)
