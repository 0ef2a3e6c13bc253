"""A real server on loopback and a real Chromium, for tests and benchmarks alike."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import weakref
from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_S = int(os.environ.get("BEAMCORE_TEST_PATIENCE_S", 90))

# A background job of a shell ignores Ctrl-C, and the servers that it starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Server:
    """`beamcore serve` on a free port, or with `panel`, `panel serve app`."""

    def __init__(self, *flags, panel=False, port=None, python=sys.executable, cwd=ROOT):
        self.port = port or free_port()
        self.origin = f"http://localhost:{self.port}"
        self.url = f"{self.origin}/app"
        command = ["beamcore_app.cli", "serve"]
        if panel:
            command = ["panel", "serve", "app", "--address", "127.0.0.1"]
            command += ["--allow-websocket-origin", f"localhost:{self.port}"]
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        weakref.finalize(self, self._log.close)  # it is still read after the server has stopped
        self.process = subprocess.Popen(
            [python, "-m", *command, "--port", str(self.port), *map(str, flags)],
            cwd=cwd,
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )
        wait_until(lambda: self.process.poll() is not None or "/app" in self.log)
        assert self.process.poll() is None, self.log

    @property
    def log(self):
        self._log.seek(0)
        return self._log.read()

    @property
    def errors(self):
        return re.findall(r"(?im)^.*(?:traceback|error|exception|\w+warning).*$", self.log)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self):
        """Press Ctrl-C."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()


class Tab:
    """One viewer. Console errors and requests to other origins are kept in `problems`."""

    def __init__(self, browser, server, size=(1366, 768), **options):
        self.server, self.problems = server, []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        self.context.set_default_timeout(PATIENCE_S * 1000)
        self.context.route(re.compile(f"^https?://(?!localhost:{server.port}/)"), self._refuse)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        self.page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))

    def open(self, query=""):
        self.page.goto(self.server.url + query)
        self.wait("window.beamcore?.player.frame")
        return self

    def js(self, expression):
        """The value of an expression, which may use `player`, `stage` and `line`."""
        return self.page.evaluate(_scoped(expression))

    def wait(self, expression):
        self.page.wait_for_function(_scoped(f"Boolean({expression})"))

    def settle(self):
        """Wait until every change has been answered and drawn."""
        self.wait("!line.changing")
        self.js("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def play_to(self, slot):
        self.wait(f"player.cursor >= {slot}")

    def play_on(self, slots):
        self.play_to(self.js("player.cursor") + slots)

    def pause(self):
        if self.js("player.playing"):
            self.page.click("#play")
        self.settle()

    def step(self):
        slot = self.js("player.cursor")
        self.page.click("#step")
        self.wait(f"player.cursor === {slot + 1}")
        self.settle()

    def set(self, key, value):
        """Type or choose a setting's value, unfolding it first if need be."""
        field = self.page.locator(f"#set-{key}")
        field.evaluate("e => { while (e = e.parentElement.closest('details')) e.open = true }")
        if field.evaluate("e => e.tagName") == "SELECT":
            field.select_option(str(value))
        else:
            field.fill(str(value))
            field.blur()
        self.settle()

    def menu(self, name, item):
        self.page.click(f".menu > summary:text-is('{name}')")
        self.page.click(f".menu button:has-text('{item}')")

    def upload(self, item, path):
        with self.page.expect_file_chooser() as chooser:
            self.menu("File", item)
        chooser.value.set_files(path)

    def download(self, press):
        with self.page.expect_download() as download:
            press()
        return Path(download.value.path())

    def column(self, path, first, last):
        """A plotted quantity, such as "trackers.recursive.rate", over a range of slots."""
        return self.js(f"player.tape.between({first}, {last}).map((f) => f.batch.{path}.at(f.i))")

    def _refuse(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()


def _scoped(expression):
    return "() => { const { player, stage, line } = window.beamcore ?? {}; return %s }" % expression  # noqa: UP031


@contextmanager
def chromium():
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
