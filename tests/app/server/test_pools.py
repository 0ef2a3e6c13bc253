import asyncio
import os
import time
from functools import partial

import psutil
import pytest

from beamcore_app.backend import WorkerError
from beamcore_app.server.pools import ProcessPools


async def exited(pid):
    async with asyncio.timeout(60):
        while psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            await asyncio.sleep(0.01)


def test_a_borrower_waits_for_a_pool_and_a_cancellation_kills_only_its_own_workers():
    pools = ProcessPools(1, 1, niceness=0)

    async def go():
        pid = await pools.do(os.getpid)
        running = asyncio.ensure_future(pools.do(partial(time.sleep, 200)))
        unwanted, waiting = (asyncio.ensure_future(pools.do(os.getpid)) for _ in range(2))
        await asyncio.sleep(0.1)
        unwanted.cancel()
        await asyncio.sleep(0.1)
        assert psutil.pid_exists(pid) and not (running.done() or waiting.done())
        running.cancel()
        assert await waiting != pid
        await exited(pid)

    asyncio.run(go())


def test_a_workers_death_is_reported_unless_the_worker_was_idle():
    pools = ProcessPools(1, 1, niceness=0)

    async def go():
        with pytest.raises(WorkerError, match="A worker process died"):
            await pools.do(partial(os._exit, 1))
        pid = await pools.do(os.getpid)
        psutil.Process(pid).kill()
        await exited(pid)
        await asyncio.sleep(0.1)  # its other threads exit a moment later
        assert await pools.do(os.getpid) != pid

    asyncio.run(go())
