"""A real server on loopback and a real Chromium, for tests and benchmarks alike."""

import json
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

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from beamcore.scenario.settings import SETTINGS

ROOT = Path(__file__).parents[2]
PATIENCE_S = int(os.environ.get("BEAMCORE_TEST_PATIENCE_S", 90))
LAPTOP, PROJECTOR, PHONE = (1366, 768), (1920, 1080), (390, 844)
_CATCH_UP = "window.drawOwedFrame?.()"  # of fewer_frames.js
ADDRESS_BAR = "[...parts.model.document.all_models].find(({ address }) => address)"
_VISITS = f"{ADDRESS_BAR}.address.visit"
# In one task, as a browser does it. Between two, the page could write its old address again.
_GO_TO = """(query) => {
  history.pushState(null, "", location.pathname + query);
  dispatchEvent(new Event("popstate"));
}"""
ROUND_TRIP = """() => new Promise((done) => {
  const bar = [...beamcore.parts.model.document.all_models].find(({ address }) => address);
  bar.properties.pong.change.connect(() => done());
  setTimeout(beamcoreServer.ping, 100);
})"""

# A background job of a shell ignores Ctrl-C, and the servers that it starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
_PANEL_ON_LOOPBACK = (
    "import sys, panel.command; sys.argv += ['--address', '127.0.0.1']; panel.command.main()"
)


class Server:
    """`beamcore serve` on a free port, or `panel serve` of the path `panel`.

    A `plain` command has no flag that shares the page. It still listens on loopback alone.
    """

    def __init__(self, *flags, panel=None, port=None, python=sys.executable, cwd=ROOT, plain=False):
        self.port = port or free_port()
        self.origin = f"http://localhost:{self.port}"
        route = Path(panel or "app").stem
        self.url = f"{self.origin}/{route}"
        command = ["-m", "beamcore_app.cli", "serve"]
        # Panel takes Ctrl-C in the middle of a callback, and with --dev it can then hang.
        self._ending = signal.SIGTERM if panel else signal.SIGINT
        if panel:
            command = ["-m", "panel", "serve", panel, "--address", "127.0.0.1"]
            command += ["--allow-websocket-origin", f"localhost:{self.port}"]
        if plain:
            command = ["-c", _PANEL_ON_LOOPBACK, "serve", panel]
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        weakref.finalize(self, self._log.close)  # it is still read after the server has stopped
        self.process = subprocess.Popen(
            [python, *command, "--port", str(self.port), *map(str, flags)],
            cwd=cwd,
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )
        wait_until(lambda: self.process.poll() is not None or f"/{route}" in self.log)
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
        if self.process.poll() is None:
            self.process.send_signal(self._ending)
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

    def __init__(self, browser, server, size=LAPTOP, **options):
        self.server, self.problems = server, []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        self.context.set_default_timeout(PATIENCE_S * 1000)
        self.context.route(re.compile(f"^https?://(?!localhost:{server.port}/)"), self._refuse)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        self.page.on("console", self._note)

    def open(self, query=""):
        self.page.goto(self.server.url + query)
        return self.started()

    def visit(self, query):
        """Go to an address as Forward would, which costs far less than a new page."""
        heard = self.js(_VISITS)
        self.page.evaluate(_GO_TO, query)
        self.wait(f"{_VISITS} > {heard} && !client.changing")
        self.started().settle()
        return self

    def started(self):
        self.wait("clock?.frame && display.shown.every((name) => display.plots.has(name))")
        return self

    def js(self, expression):
        """The value of an expression, which may use `clock`, `display`, `parts` and `client`."""
        return self.page.evaluate(_scoped(f"({_CATCH_UP}, {expression})"))

    def wait(self, expression):
        self.page.wait_for_function(_scoped(f"Boolean({expression}) && ({_CATCH_UP}, true)"))

    @contextmanager
    def changing(self):
        """Wait until what is done inside has reached the run, and the run has been drawn."""
        stills = (
            "clock.buffer.frames.map(({ after }) => after.batch)"
            ".filter(({ snapshot, review }) => snapshot && !review)"
        )
        self.js(f"void (window.earlier = new Set({stills}))")
        yield
        self.wait(f"{stills}.some((batch) => !earlier.has(batch))")
        self.settle()

    def settle(self):
        self.wait("!client?.changing")
        self.js("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def play_to(self, slot):
        self.wait(f"clock.cursor >= {slot}")

    def play_on(self, slots):
        self.play_to(self.js("clock.cursor") + slots)

    def press(self, name):
        """Click the button of the component with this class."""
        self.page.click(f".{name} button")

    def show(self, tab):
        self.page.click(f".tabs button:text-is('{tab}')")
        self.page.wait_for_selector(f".on-{tab.lower()}")

    def pause(self):
        if self.js("clock.playing"):
            self.press("play")
        self.wait("!clock.playing")
        self.settle()

    def step(self):
        slot = self.js("clock.cursor")
        self.press("step")
        self.wait(f"clock.cursor === {slot + 1}")
        self.settle()

    def skip(self, slots):
        """Pause this many slots on, or at the run's end, without waiting for them to play."""
        last = self.js(f"clock.cursor + {slots}")
        self.js(f"clock.set({{ playing: false, sweep: null, steps: {slots} }})")
        self.wait(f"client.idle && (clock.buffer.last >= {last} || clock.buffer.latest.finished)")
        self.js(f"(clock.furthest = Math.min({last}, clock.buffer.last), clock.seek({last}))")
        self.settle()

    def scrub_to(self, slot):
        share = f"({slot} - clock.buffer.first) / (clock.furthest - clock.buffer.first)"
        self.js(f"parts.get('scrub').value = {share}")
        self.wait(f"clock.cursor === {slot}")
        self.settle()

    def field(self, key):
        """A setting's input, unfolded if need be."""
        field = self.page.locator(f"[class~='set-{key}'] .field :is(input, select)")
        if not field.is_visible():
            for title in ("More settings", SETTINGS[key].group):
                opener = self.page.locator(f".opener button:text-is('{title}')")
                if "bk-active" not in opener.get_attribute("class"):
                    opener.click()
            field.wait_for()
        return field

    def value(self, key):
        return self.field(key).evaluate("e => e.selectedOptions?.[0].text ?? e.value")

    def enter(self, key, value):
        field = self.field(key)
        if field.evaluate("e => e.tagName") == "SELECT":
            field.select_option(label=str(value))
        else:
            field.fill(str(value))
            field.blur()

    def set(self, key, value):
        with self.changing():
            self.enter(key, value)

    def text(self, selector):
        """The words in a component, which are within its shadow root."""
        deep = """(root) => {
            const words = (node) => node.nodeType === 3 ? node.data : node.matches?.("style") ? ""
              : [...(node.shadowRoot ?? node).childNodes].map(words).join("");
            return words(root);
        }"""
        return self.page.locator(selector).first.evaluate(deep)

    def cells(self, selector):
        return self.page.locator(f"{selector} [data-cell]").all_text_contents()

    def figures(self, plot):
        """The figures at a plot's foot, by label."""
        labels = self.page.locator(f".plot.{plot} .foot span").all_text_contents()
        return dict(zip(labels, self.cells(f".plot.{plot} .foot"), strict=True))

    def remark(self, plot):
        return self.page.locator(f".plot.{plot} .remark").text_content()

    def scores(self):
        """The texts in each row of the table, by tracker."""
        names = self.page.locator("tr:not(.off) [data-focus] span").all_text_contents()
        rows = np.reshape(self.cells(".scores tbody"), (-1, 3))
        return dict(zip(names, rows, strict=True))

    def numbers(self):
        return self.cells(".numbers")

    def at_end(self):
        return self.text(".slot").startswith("End")

    def sweep_seconds(self):
        """How long the sweep stays on screen, as `player/clock.js` has it."""
        seconds = self.js("clock.sweep && clock.sweep.count / clock.speed")
        return np.clip(seconds, 1.1, 2.5) if seconds else 0

    def resize(self, size):
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.settle()

    def in_view(self, selector):
        """Whether all that matches can be seen without scrolling, and lies under nothing else."""
        seen = """(all) => all.length > 0 && all.every((element) => {
            const { x, y, width, height } = element.getBoundingClientRect();
            const onTop = (down) => element.contains(
              element.getRootNode().elementFromPoint(x + width / 2, y + down * height));
            return width > 0 && onTop(0.1) && onTop(0.9);
        })"""
        return self.page.locator(selector).evaluate_all(seen)

    def menu(self, name, item):
        self.page.click(f".menu .opener button:text-is('{name}')")
        self.page.click(f".item button:has-text('{item}')")

    def upload(self, item, path):
        with self.page.expect_file_chooser() as chooser:
            self.menu("File", item)
        chooser.value.set_files(path)

    def download(self, press):
        with self.page.expect_download() as download:
            press()
        return Path(download.value.path())

    def drawn(self, key):
        """What a plot's Bokeh data source, such as "pull/points", now holds."""
        plain = "(_, v) => (ArrayBuffer.isView(v) ? [...v] : v)"
        return json.loads(self.js(f"JSON.stringify(parts.get('{key}').data, {plain})"))

    def trace(self, plot, name):
        """A line of the angle or the rate plot as it is drawn, by slots from now."""
        data = self.drawn(f"{plot}/traces")
        row = data["name"].index(name)
        return dict(zip(data["ago"][row], data["value"][row], strict=True))

    def now(self, plot, name):
        return self.trace(plot, name)[0]

    def place_of(self, plot, x, y):
        """Where on the page a point of a plot is."""
        return self.js(
            f"(({{ el, frame }}) => [el.getBoundingClientRect().x + frame.x_scale.compute({x}),"
            f" el.getBoundingClientRect().y + frame.y_scale.compute({y})])"
            f"(display.plots.get('{plot}').view)"
        )

    def _note(self, message):
        # Bokeh says this of whatever was still to be sent when a page or its server closed.
        if message.type == "error" and "not connected so cannot send" not in message.text:
            self.problems.append(message.text)

    def _refuse(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()


def _scoped(expression):
    names = "const { clock, display, parts, client } = window.beamcore ?? {};"
    return f"() => {{ {names} return {expression} }}"


@contextmanager
def chromium(lightest=False):
    """The whole browser, or if there is one and it is wanted, the shell that costs a fifth less."""
    whole, shell = ["chromium", "chromium-browser", "google-chrome"], ["chromium-headless-shell"]
    names = [os.environ.get("CHROMIUM"), *(shell + whole if lightest else whole + shell)]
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
