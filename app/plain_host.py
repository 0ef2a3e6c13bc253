"""The host that does everything in place. It needs no thread and no process."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Collection, Iterator
from functools import partial

from beamcore import Scenario
from beamcore.experiments.machinery import Job
from beamcore.files import DataFile

from .host import Host, Limits, T

_REPORT_EVERY_S = 0.15


class PlainHost(Host):
    limits = Limits()

    async def step(self, work: Callable[[], T], runs: Collection[Scenario], ensemble: bool) -> T:
        return work()

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        return await self.compute(work)

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        await self._follow(job.steps(), report)

    async def draw(self, work: Callable[[], T]) -> T:
        return await self.compute(work)

    async def compute(self, work: Callable[[], T]) -> T:
        await self.give_way()  # so that the live view goes on, and a cancellation is heard
        return work()

    async def give_way(self) -> None:
        await asyncio.sleep(0)

    async def _follow(self, steps: Iterator[None], report: Callable[[], Awaitable[None]]) -> None:
        await report()
        while await self.compute(partial(_advance, steps)):
            await report()


def _advance(steps: Iterator[None]) -> bool:
    """Take steps until a report is due. It gives False once there are no more."""
    due = time.monotonic() + _REPORT_EVERY_S
    return any(time.monotonic() > due for _ in steps)
