"""Firefox and WebKit as the system has them, each driven by its own remote protocol.

Playwright drives only its own builds of these. Both protocols carry WebDriver's commands.
"""

import json
import os
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from itertools import count
from pathlib import Path
from shutil import which

import psutil

from tests.browser.harness import PATIENCE_S, free_port, wait_until

FIREFOX = which("firefox-esr") or which("firefox")
WEBKIT = which("WebKitWebDriver") and which("xvfb-run")
FIND = """
const [selector, text] = arguments;
const found = [...(window.beamcore?.parts.all(selector) ?? [])];
return found.find((element) => element.textContent.includes(text)) ?? null;
"""


class Driver:
    """`send` takes a command's name in Marionette, its path in WebDriver, and its arguments."""

    def __init__(self, send):
        self._send = send

    def open(self, url):
        self._send("SetWindowRect", "window/rect", width=1366, height=900)
        self._send("Navigate", "url", url=url)

    def js(self, script, *args):
        return self._send("ExecuteScript", "execute/sync", script=script, args=args)

    def wait(self, expression):
        wait_until(lambda: self.js(f"return Boolean({expression})"))

    def find(self, selector, text=""):
        wait_until(lambda: self.js(FIND, selector, text))
        return self.js(FIND, selector, text)

    def click(self, selector, text=""):
        middle = "const b = arguments[0].getBoundingClientRect();"
        middle += "return [b.x + b.width / 2, b.y + b.height / 2]"
        element = self.find(selector, text)
        wait_until(lambda: any(self.js(middle, element)))
        x, y = map(round, self.js(middle, element))
        moves = [{"type": "pointerMove", "x": x, "y": y, "duration": 0}]
        moves += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "actions": moves}
        self._send("PerformActions", "actions", actions=[mouse])

    def type(self, element, text):
        [key] = element.values()
        self._send("ElementSendKeys", f"element/{key}/value", id=key, text=text)


@contextmanager
def firefox(folder):
    port, profile = free_port(), folder / "profile"
    profile.mkdir()
    preferences = {
        "marionette.port": port,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        "browser.download.alwaysOpenPanel": False,
        # Whatever Firefox would fetch for itself goes to a closed port. Loopback is exempt.
        "network.proxy.type": 1,
        "network.proxy.socks": "127.0.0.1",
        "network.proxy.socks_port": free_port(),
    }
    lines = (f'user_pref("{key}", {json.dumps(value)});' for key, value in preferences.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with _running(command, folder, port), socket.create_connection(("127.0.0.1", port)) as line:
        line.settimeout(PATIENCE_S)
        stream, serials = line.makefile("rb"), count()

        def receive():
            length = b"".join(iter(lambda: stream.read(1) or b":", b":"))
            return json.loads(stream.read(int(length)))

        def send(name, _path, **arguments):
            message = json.dumps([0, next(serials), f"WebDriver:{name}", arguments]).encode()
            line.sendall(b"%d:%b" % (len(message), message))
            *_, error, result = receive()
            assert not error, error
            return result and result.get("value")

        receive()
        send("NewSession", "")
        yield Driver(send)


@contextmanager
def webkit(folder):
    port = free_port()

    def post(path, **arguments):
        connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)
        connection.request("POST", path, json.dumps(arguments))
        response = connection.getresponse()
        value = json.load(response)["value"]
        connection.close()
        assert response.status == 200, value
        return value

    with _running(
        ["xvfb-run", "-a", "-s", "-screen 0 1400x1000x24", "WebKitWebDriver", f"--port={port}"],
        folder,
        port,
    ):
        session = post("/session", capabilities={})["sessionId"]
        yield Driver(lambda _name, path, **given: post(f"/session/{session}/{path}", **given))


@contextmanager
def _running(command, home: Path, port):
    own = {"HOME": str(home), "NO_AT_BRIDGE": "1", "WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(command, env=os.environ | own, start_new_session=True, **quiet)

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_until(listening)
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait(PATIENCE_S)
