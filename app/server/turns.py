"""Taking turns at a few places, within one process or among its forks."""

import asyncio
import os
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from tempfile import TemporaryFile
from typing import IO

_LOOK_EVERY_S = 0.02


class Turns:
    def __init__(self, count: int) -> None:
        self._places = [_Place() for _ in range(count)]

    def share_with_forks(self) -> None:
        """Make the count hold for this process and all that it forks, together.

        The system frees a lock on a file when its owner dies, as it would not a semaphore.
        """
        for place in self._places:
            place.file = TemporaryFile()  # noqa: SIM115 (it lasts as long as the process)

    @asynccontextmanager
    async def take(self) -> AsyncIterator[None]:
        while not (place := next((each for each in self._places if each.claim()), None)):
            await asyncio.sleep(_LOOK_EVERY_S)
        try:
            yield
        finally:
            place.leave()


class _Place:
    def __init__(self) -> None:
        #: A lock on a file keeps out other processes, but not others in this one.
        self._lock = threading.Lock()
        self.file: IO[bytes] | None = None

    def claim(self) -> bool:
        if not self._lock.acquire(blocking=False):
            return False
        try:
            if self.file:
                os.lockf(self.file.fileno(), os.F_TLOCK, 0)
        except (BlockingIOError, PermissionError):  # systems differ in how they say "taken"
            self._lock.release()
            return False
        return True

    def leave(self) -> None:
        if self.file:
            os.lockf(self.file.fileno(), os.F_ULOCK, 0)
        self._lock.release()
