"""`beamcore site` around a stand-in for the export itself, which the browser's tests make."""

import errno
import re
import threading
import webbrowser
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest


@pytest.fixture
def tiny_site(monkeypatch):
    monkeypatch.setattr("beamcore_app.site.export.site_files", lambda *_: {"index.html": b"hello"})


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--out .", 2, "did not write it. Give --out a new or empty folder."),
        ("--out notes.txt/site", 1, "Cannot write"),
        ("--lessons nowhere", 2, "no lessons"),
        ("--plugin nowhere.py", 2, "Cannot read"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, folder, flags, status, words):
    Path("notes.txt").write_text("mine")
    ran = cli(f"site {flags}")
    assert (ran.status, ran.err.count("\n")) == (status, 1) and words in ran.err
    assert [path.name for path in folder.iterdir()] == ["notes.txt"]


def test_a_full_disk_is_told_with_its_remedy(cli, tiny_site, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", no_room)
    ran = cli("site")
    assert ran.status == 1 and "No space left on device. Free some room" in ran.err


def test_a_plug_in_that_needs_what_a_browser_lacks_is_refused(cli, folder):
    source = (Path(__file__).parents[3] / "assets" / "my_tracker.py").read_text("utf-8")
    Path("mine.py").write_text(f"import scipy\n{source}", "utf-8")
    ran = cli("site --plugin mine.py")
    assert ran.status == 2 and not (folder / "site").exists()
    assert re.search(r"cannot run in a browser: mine.py, line 1: .*'scipy'.* only NumPy", ran.err)


def test_open_serves_the_site_on_loopback_until_ctrl_c(cli, tiny_site, monkeypatch):
    seen, looked = {}, threading.Event()

    def look(address):
        with build_opener(ProxyHandler({})).open(address) as page:
            seen[address] = page.read()
        looked.set()

    def interrupt(server):
        if looked.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(webbrowser, "open", look)
    monkeypatch.setattr("http.server.ThreadingHTTPServer.service_actions", interrupt)
    ran = cli("site --open")
    [(address, page)] = seen.items()
    assert address.startswith("http://127.0.0.1:") and address in ran.out
    assert (ran.status, page) == (0, b"hello")
