import asyncio
import subprocess
import sys
import threading
import time
import tracemalloc
from itertools import count
from weakref import WeakKeyDictionary

import panel as pn
import pytest

from beamcore import Scenario
from beamcore.experiments import sweep
from beamcore.experiments.runner import Job
from beamcore_app.server import backend
from beamcore_app.server.backend import ServerBackend, Throttle
from beamcore_app.server.pools import ProcessPools
from beamcore_app.sharing.loading import Upload
from tests.app.page import Page

SIZE = 20_000_000


@pytest.fixture
def traced():
    """The bytes that have been allocated since the test began, and are still held."""
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()


def test_parsing_that_is_cancelled_before_its_worker_is_up_keeps_nothing(request, monkeypatch):
    page = Page("trackers=recursive", host=ServerBackend)
    monkeypatch.setattr(backend, "PARSING_POOL", ProcessPools(1, 1, niceness=8))
    held = request.getfixturevalue("traced")

    async def load():
        upload = Upload("track", "big.csv", SIZE)
        upload.add(b"1" * SIZE)
        await page.loader.load(upload, {})

    async def load_and_cancel():
        loading = asyncio.ensure_future(load())
        # The file, the task that holds it, and the copy that is on its way to the worker.
        while held() < 3 * SIZE and not loading.done():
            await asyncio.sleep(0.001)
        [cancel] = page.session.notices.__panel__().select(pn.widgets.Button)
        cancel.clicks += 1
        await loading
        async with asyncio.timeout(30):
            while held() > SIZE / 10:
                await asyncio.sleep(0.01)

    asyncio.run(load_and_cancel())
    assert (page.scenario, page.notices) == (Scenario(trackers="recursive"), "")


def test_a_job_goes_on_while_a_notebooks_cell_holds_the_loop():
    job = Job(sweep(Scenario(trackers="recursive", slots=2), {"seed": "0:199:200"}))

    def cell():
        deadline = time.monotonic() + 60
        while job.progress < 1 and time.monotonic() < deadline:
            time.sleep(0.01)
        seen.append(job.progress)

    async def report():
        if not job.progress:
            asyncio.get_running_loop().call_soon(cell)

    seen = []
    asyncio.run(ServerBackend().run(job, report))
    assert seen == [1]


def test_python_exits_without_waiting_for_a_job():
    script = """
import asyncio, time
from beamcore_app.server.backend import ServerBackend

class LongJob:
    def steps(self, pool):
        yield pool.submit(time.sleep, 200).result()

loop = asyncio.new_event_loop()

async def report():
    loop.call_later(0.1, loop.stop)  # as Ctrl-C stops a server

task = loop.create_task(ServerBackend().run(LongJob(), report))
loop.run_forever()
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=100)
    assert ended.returncode == 0 and b"Traceback" not in ended.stderr


def test_a_light_run_is_answered_while_a_heavy_run_computes():
    answered = threading.Event()

    async def both():
        heavy = asyncio.ensure_future(Throttle().run(lambda: answered.wait(60), light=False))
        await asyncio.sleep(0.01)
        await Throttle().run(answered.set, light=True)
        return await heavy

    assert asyncio.run(both())


@pytest.mark.parametrize(("others", "pause_s"), [(0, 0), (6, 1), (12, 2)])
def test_a_heavy_run_pauses_in_proportion_to_the_other_viewers(monkeypatch, others, pause_s):
    pauses = []

    async def sleep(seconds):
        pauses.append(max(seconds, 0))

    monkeypatch.setattr(backend, "_LAST_REQUEST_AT", WeakKeyDictionary())
    monkeypatch.setattr(backend, "_timed", lambda work: (work(), 1.0))
    monkeypatch.setattr(asyncio, "sleep", sleep)

    async def step_twice():
        heavy, *viewers = (Throttle() for _ in range(1 + others))
        for viewer in viewers:
            await viewer.run(int, light=True)
        for _ in range(2):
            await heavy.run(int, light=False)

    asyncio.run(step_twice())
    assert pauses == pytest.approx([0, pause_s], abs=0.4)


async def answered_while_yielding(viewers):
    """The viewers whose requests were answered during one pause in the building of a page."""
    answered = []

    async def request(viewer):
        for _ in range(30):  # the request is on its way from the socket
            await asyncio.sleep(0)
        answered.append(viewer)

    async with asyncio.TaskGroup() as requests:
        for viewer in range(viewers):
            requests.create_task(request(viewer))
        await ServerBackend().yield_to_others()
        return list(answered)


def test_waiting_requests_go_before_a_page_that_is_being_built(monkeypatch):
    monkeypatch.setattr(backend, "_MAX_YIELD_S", 50)
    assert asyncio.run(answered_while_yielding(10)) == list(range(10))


def test_a_page_is_built_on_a_server_that_is_never_idle():
    iterations = count()

    async def keep_busy():
        for _ in iterations:
            time.sleep(0.05)
            await asyncio.sleep(0)

    async def build():
        busy = asyncio.create_task(keep_busy())
        await ServerBackend().yield_to_others()
        busy.cancel()

    asyncio.run(build())
    assert next(iterations) < 10
