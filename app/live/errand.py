"""A piece of work for one viewer, which ends when they cancel it or leave."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from ..errors import Cancelled

T = TypeVar("T")

_LOOK_EVERY_S = 0.1


class Errand:
    def __init__(self, connected: Callable[[], bool]) -> None:
        self._connected, self._cancelled = connected, False
        self._task: asyncio.Future[Any] | None = None

    def cancel(self) -> None:
        self._cancelled = True
        if self._task:
            self._task.cancel()

    async def run(self, work: Awaitable[T]) -> T:
        """What `work` gives, or else `Cancelled`."""
        self._task = asyncio.ensure_future(work)
        try:
            while not self._task.done():
                if self._cancelled or not self._connected():
                    self._task.cancel()
                await asyncio.wait([self._task], timeout=_LOOK_EVERY_S)
            if not self._task.cancelled():
                result = self._task.result()
                if not self._cancelled:
                    return result
            raise Cancelled
        finally:
            self._task.cancel()
            self._task = None  # its traceback may hold a large file
