"""A real `beamcore serve`, and viewers that speak its protocol with no browser."""

import asyncio
import re
import signal
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import psutil
import pytest

from beamcore_app.server.backend import MAX_JOBS
from tests.benchmarks.light_viewer import LightViewer
from tests.browser.harness import PATIENCE_S, Server, wait_until

JOB_NICENESS = 19
#: Half a minute's work, which no test waits for.
LONG, TINY = {"trials": "4000", "slots": "1000"}, {"trials": "2", "slots": "20"}


@pytest.fixture(scope="module")
def running():
    with Server("--processes", 1, "--allow-websocket-origin", "beams.example.org:443") as server:
        yield server


@pytest.fixture
def server(running):
    earlier_errors = len(running.errors)
    yield running
    assert running.errors[earlier_errors:] == [], running.log[-4000:]


class Explorer(LightViewer):
    async def open(self):
        await self.join(f"?trackers=recursive&tab=explore&{urlencode(TINY)}")
        # A job's news waits until the figures say that they are on the page.
        figures = {"id": await self.find(class_name="Figures")}
        await self._event("data_event", model=figures, data={"type": "map", "entries": []})
        await self.waits_for(">Done<")
        return self

    async def waits_for(self, words):
        async with asyncio.timeout(PATIENCE_S):
            await self.until(lambda: self.says(words))

    async def run(self, **sizes):
        for name, text in sizes.items():
            await self.set(await self.find(css_classes=["entry", name]), "value", text)
        # Panel holds a change back for 50 ms after it has heard of it, but not a click.
        await self._ask(await self.find(class_name="AddressBar"), "pong", ping=next(self._ids))
        await asyncio.sleep(0.1)
        await self.click_run()

    async def start_long_job(self):
        await self.run(**LONG)
        await self.waits_for("Running…")
        await self.progresses()

    async def progresses(self):
        def progress():
            shown = " ".join(str(model.get("html")) for model in self.models.values())
            return float(re.search(r'<progress [^>]*value="([^"]+)"', shown)[1])

        before = progress()
        await self.until(lambda: progress() > before)


def busy_workers(server):
    """A worker that has a task is running or waits for a core. One that has none sleeps."""
    found = []

    def look():
        for process in server.descendants():
            with suppress(psutil.NoSuchProcess):
                if process.nice() == JOB_NICENESS and process.status() == psutil.STATUS_RUNNING:
                    found.append(process)
        return found

    wait_until(look)
    return found


async def ended(workers):
    async with asyncio.timeout(PATIENCE_S):
        while any(worker.is_running() for worker in workers):
            await asyncio.sleep(0.05)


def test_a_job_ends_when_it_is_cancelled_or_its_worker_dies_or_its_viewer_leaves(server):
    async def explore():
        viewer = await Explorer(server).open()
        await viewer.start_long_job()
        workers = busy_workers(server)
        await viewer.click("Cancel")
        await viewer.waits_for(">Cancelled<")
        await ended(workers)

        await viewer.start_long_job()
        busy_workers(server)[0].kill()
        await viewer.waits_for("A worker process died")
        await viewer.run(**TINY)
        await viewer.waits_for(">Done<")

        await viewer.start_long_job()
        workers = busy_workers(server)
        viewer.leave()
        await ended(workers)

    asyncio.run(explore())


def test_jobs_take_turns_and_cancelling_one_that_waits_harms_no_other(server):
    async def explore():
        *busy, last = [await Explorer(server).open() for _ in range(MAX_JOBS + 1)]
        for viewer in busy:
            await viewer.start_long_job()
        workers = busy_workers(server)
        await last.run(**TINY)
        await last.waits_for("Waiting for")
        # Every job waits for a moment, so this one must still be waiting after the others go on.
        for viewer in busy:
            await viewer.progresses()
        assert last.says("Waiting for")
        await last.click("Cancel")
        await last.waits_for(">Cancelled<")
        assert all(worker.is_running() for worker in workers)
        assert all(viewer.says("Running…") for viewer in busy)
        for viewer in (*busy, last):
            viewer.leave()
        await ended(workers)

    asyncio.run(explore())


def test_too_large_a_job_is_refused_with_its_command(server):
    async def explore():
        viewer = await Explorer(server).open()
        await viewer.run(trials="100000", slots="1000")
        await viewer.waits_for("run it in a terminal")
        assert viewer.says("--trials=100000")
        viewer.leave()

    asyncio.run(explore())


def ask(server, path, **headers):
    """The status and the body of the answer."""
    connection = HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE_S)
    connection.request("GET", path, headers=headers)
    with closing(connection):
        response = connection.getresponse()
        return response.status, "" if response.status == 101 else response.read().decode()


def open_socket(server, page, **headers):
    """The status of the answer to the socket that this page would open."""
    token = re.search(r'"token":"([^"]+)"', page)[1]
    headers |= {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
    headers |= {"Sec-WebSocket-Key": "a" * 22 + "==", "Sec-WebSocket-Protocol": f"bokeh, {token}"}
    return ask(server, "/app/ws", **headers)[0]


def test_only_the_names_that_it_was_told_are_served(server):
    _, page = ask(server, "/app", Host="localhost")
    foreign = f"other.example.org:{server.port}"
    status, text = ask(server, "/app", Host=foreign)
    assert status == 403 and "--allow-websocket-origin" in text and "token" not in text
    assert open_socket(server, page, Host=foreign, Origin=f"http://{foreign}") == 403
    assert open_socket(server, page, Host="127.0.0.1", Origin="https://beams.example.org") == 101


@pytest.mark.parametrize("named", [False, True])
def test_a_password_keeps_the_page_shut_and_a_slip_loses_no_link(tmp_path, named):
    (file := tmp_path / "class.json").write_text('{"class": "sesame"}')
    cookies = HTTPCookieProcessor()
    opener = build_opener(ProxyHandler({}), cookies)

    def fetch(url, form=None):
        with opener.open(url, form and urlencode(form).encode(), PATIENCE_S) as response:
            return response.url, response.read().decode()

    def submit(url, page, **typed):
        """Send the form as a browser would, with whatever its fields already hold."""
        assert '"token"' not in page
        form = {}
        for field in re.findall(r"<input [^>]*>", page):
            attributes = dict(re.findall(r'(\w+)="([^"]*)"', field))
            form[attributes["name"]] = attributes.get("value", "")
        assert typed.keys() <= form.keys() and ("username" in form) == named
        action = re.search(r'<form [^>]*action="([^"]*)"', page)
        return fetch(urljoin(url, action[1]) if action else url, form | typed)

    with Server("--basic-auth", file if named else "sesame") as server:
        link = f"{server.url}?antennas=8&trackers=phase,kalman"
        name = {"username": "class"} if named else {}
        url, page = submit(*fetch(link), password="barley", **name)
        assert 'role="alert"' in page
        url, page = submit(url, page, password="sesame")
        assert url == link
        cookie = "; ".join(f"{each.name}={each.value}" for each in cookies.cookiejar)
        assert open_socket(server, page, Origin=server.origin, Cookie=cookie) == 101
        assert server.errors == []


def test_ctrl_c_held_down_starts_no_process_again():
    with Server("--processes", 1) as server:
        first = psutil.Process(server.process.pid)

        def pressed_to_the_end():
            with suppress(psutil.NoSuchProcess):
                for process in (first, *first.children()):  # as a terminal does
                    process.send_signal(signal.SIGINT)
            return server.process.poll() is not None

        wait_until(pressed_to_the_end)
    assert "restarting" not in server.log and not server.errors
