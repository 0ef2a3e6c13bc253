import asyncio
import time
import tracemalloc

import panel as pn
import pytest

from beamcore import Scenario
from beamcore.experiments import sweep
from beamcore.experiments.runner import Job
from beamcore_app.server.backend import ServerBackend
from beamcore_app.server.crews import Crews
from beamcore_app.sharing.loading import Upload
from tests.app.page import Page

SIZE = 20_000_000


@pytest.fixture
def traced():
    """The bytes that have been allocated since the test began, and are still held."""
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()


def test_a_reading_that_is_cancelled_before_its_worker_is_up_keeps_nothing(request, monkeypatch):
    page = Page("trackers=recursive", host=ServerBackend)
    monkeypatch.setattr("beamcore_app.server.backend.READING_CREW", Crews(1, 1, niceness=8))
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
