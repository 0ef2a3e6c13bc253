"""The web server behind `beamcore serve`. It serves what `panel serve app` does, on more cores."""

import os
import secrets
import signal
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import psutil
from bokeh.application.handlers import FunctionHandler
from panel.io.application import Application
from panel.io.server import get_server
from tornado.ioloop import PeriodicCallback
from tornado.process import task_id

from ..lessons import Lesson
from .backend import JOB_CREWS
from .balance import share_viewers_evenly
from .login import auth_provider
from .origins import allowed_origins, host_guard
from .pages import Pages

_FORGET_CLOSED_PAGES_MS = 5000
_LOOK_FOR_PARENT_MS = 1000


def serve(
    lessons: Mapping[str, Lesson],
    address: str,
    port: int,
    origins: list[str],
    password: str | None,
    processes: int,
    announce: Callable[[Any], None],
) -> bool:
    """Serve until Ctrl-C. It returns in every process, and gives True in the one that speaks."""
    origins, parent = allowed_origins(origins), os.getpid()
    options: dict[str, Any] = {}
    if password:
        options = {"auth_provider": auth_provider(password), "cookie_secret": secrets.token_hex()}
    application: Any = Application(FunctionHandler(Pages(lessons).fill))
    # A fork that starts after Ctrl-C, or is still starting, learns of it from here.
    endings_heard: list[int] = []
    if processes > 1:
        share_viewers_evenly(processes)
        JOB_CREWS.turns.share_with_forks()
        _on_ending(partial(_stop_children, endings_heard))
    # With several processes, the first stays in here until the others have ended.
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

    def follow_parent() -> None:
        if os.getppid() != parent:
            stop()

    try:
        _on_ending(stop)
        if endings_heard:
            return not task_id()
        if processes > 1:
            PeriodicCallback(follow_parent, _LOOK_FOR_PARENT_MS).start()
        server.start()
        if not task_id():
            announce(server.io_loop)
        server.io_loop.start()
    finally:
        # A fork hears Ctrl-C from the terminal and from its parent. The second must not kill it.
        _on_ending(signal.SIG_IGN)
    return not task_id()


def _on_ending(handler: Any) -> None:
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, handler)


def _stop_children(heard: list[int], ending: int, _frame: object) -> None:
    heard.append(ending)
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            child.send_signal(signal.SIGINT)
