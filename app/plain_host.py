"""The host that does everything in place. It needs no thread and no process."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Collection
from itertools import chain

from beamcore import Scenario
from beamcore.experiments.machinery import Job
from beamcore.files import DataFile

from .host import REPORT_EVERY_S, Host, Limits, T


class PlainHost(Host):
    limits = Limits()

    async def step(self, work: Callable[[], T], runs: Collection[Scenario], ensemble: bool) -> T:
        return work()

    async def read(self, file: DataFile, work: Callable[[], T]) -> T:
        return await self.compute(work)

    async def run(self, job: Job, report: Callable[[], Awaitable[None]]) -> None:
        due = 0.0
        for _ in chain([None], job.steps()):  # the first report comes before any work
            if time.monotonic() >= due:
                await report()
                await self.give_way()
                due = time.monotonic() + REPORT_EVERY_S

    async def draw(self, work: Callable[[], T]) -> T:
        return await self.compute(work)

    async def compute(self, work: Callable[[], T]) -> T:
        await self.give_way()  # so that the live view goes on, and a cancellation is heard
        return work()

    async def give_way(self) -> None:
        await asyncio.sleep(0)
