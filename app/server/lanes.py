"""Where a viewer's run is stepped: on the server's own thread, or if that could hold it, apart."""

import asyncio
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar
from weakref import WeakKeyDictionary

T = TypeVar("T")

_THREADS = ThreadPoolExecutor(4, "beamcore")
#: A viewer who has asked for slots within this long is watching.
_WATCHING_S = 3
#: With this many others watching, a heavy run rests for as long as it works.
_OTHERS_FOR_HALF = 6
#: A request gets from its socket to its lane in far fewer turns of the loop than this.
_QUIET_TURNS = 100
#: On a server that is never idle, newcomers must still get in. Those who queue share this.
_LONGEST_WAY_S = 0.5
_QUEUE: set[object] = set()
_LAST_ASKED: "WeakKeyDictionary[Lane, float]" = WeakKeyDictionary()


class Lane:
    """One viewer's share of the process."""

    #: How many requests all the lanes have had.
    requests = 0

    def __init__(self) -> None:
        self._rested_at = 0.0

    async def run(self, work: Callable[[], T], light: bool) -> T:
        Lane.requests += 1
        now = _LAST_ASKED[self] = time.monotonic()
        if light:
            return work()
        await asyncio.sleep(self._rested_at - now)
        result, spent = await asyncio.get_running_loop().run_in_executor(_THREADS, _timed, work)
        others = sum(now - asked < _WATCHING_S for asked in _LAST_ASKED.values()) - 1
        self._rested_at = time.monotonic() + spent * others / _OTHERS_FOR_HALF
        return result


@contextmanager
def queuing() -> Iterator[None]:
    """Count a newcomer until their page is built."""
    _QUEUE.add(ticket := object())
    try:
        yield
    finally:
        _QUEUE.remove(ticket)


async def yield_to_others() -> None:
    """Between two slow steps, let other viewers' requests through until none is waiting."""
    deadline = time.monotonic() + _LONGEST_WAY_S / max(len(_QUEUE), 1)
    seen, quiet_turns = Lane.requests, 0
    while quiet_turns < _QUIET_TURNS and time.monotonic() < deadline:
        await asyncio.sleep(0)
        quiet_turns = quiet_turns + 1 if Lane.requests == seen else 0
        seen = Lane.requests


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.thread_time()
    return work(), time.thread_time() - start
