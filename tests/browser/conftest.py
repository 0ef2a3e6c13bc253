import fcntl
import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.browser import wheel
from tests.browser.harness import LAPTOP, PHONE, Server, Tab, chromium
from tests.browser.shared_tab import FEWER_FRAMES, SharedTab
from tests.browser.static_host import StaticHost


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("on_both_hosts"):
        site = pytest.param("site", marks=pytest.mark.extended)
        metafunc.parametrize("host", ["server", site], indirect=True)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Slow tests go first. One worker then exports the site while the other has quick tests."""

    def rank(item):
        if not item.path.is_relative_to(Path(__file__).parent):
            return 2
        on_site = hasattr(item, "callspec") and item.callspec.params.get("host") == "site"
        return 0 if on_site or item.path.name == "test_site.py" else 1

    items.sort(key=rank)


@pytest.fixture(scope="package")
def browser():
    """Playwright keeps an event loop running, so it must end before a test that runs its own."""
    with chromium(lightest=True) as browser:
        yield browser


@pytest.fixture(scope="session")
def server():
    with Server(panel="app") as server:
        yield server


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Has a folder filled. Of the workers of one run, the first does so and the others wait."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared

    def made_once(name, fill):
        folder, done = shared / name, shared / f"{name}.done"
        with (shared / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not done.exists():
                folder.mkdir()
                fill(folder)
                done.touch()
        return folder

    return made_once


@pytest.fixture(scope="session")
def installed(made_once):
    """The folder of the programs of a new environment, which has the wheel."""
    return made_once("wheel", wheel.install) / "env" / "bin"


@pytest.fixture(scope="session")
def exported(made_once, installed):
    """A site's folder. The wheel exports it, with a lecturer's own lesson and plug-in."""
    return made_once("course", lambda folder: wheel.export(installed, folder)) / "site"


@pytest.fixture
def site(exported):
    with StaticHost(exported) as site:
        yield site


@pytest.fixture
def host(request):
    """The name of the fixture that tabs open by default. `$BEAMCORE_TEST_HOST` may say "site"."""
    return getattr(request, "param", os.environ.get("BEAMCORE_TEST_HOST", "server"))


def check_quiet(tab, earlier_errors):
    """Fail on any console error, outside request or server error."""
    assert tab.problems == []
    assert tab.server.errors[earlier_errors:] == [], tab.server.log[-4000:]


@pytest.fixture
def new_tab(browser, host, request):
    """Opens tabs of a test's own: for a page's start or end, for Explore, or for another server."""
    tabs = []

    def new_tab(server=None, **options):
        server = server or request.getfixturevalue(host)
        tab = Tab(browser, server, **options)
        tabs.append((tab, len(server.errors)))
        if not request.node.get_closest_marker("every_frame"):
            tab.page.add_init_script(path=FEWER_FRAMES)
        return tab

    yield new_tab
    for tab, _ in tabs:
        tab.context.close()
    for tab, earlier_errors in tabs:
        check_quiet(tab, earlier_errors)


@pytest.fixture(scope="package")
def resting(browser):
    """The shared tabs that no test is using, by host and size, and what to close after them."""
    with ExitStack() as closing:
        yield {}, closing


def borrow(request, browser, host, resting, size, **options):
    """A tab goes back only after a test that passed, so that one failure causes no others."""
    tabs, closing = resting
    if not (tab := tabs.pop((host, size), None)):
        if host == "site":
            server = closing.enter_context(StaticHost(request.getfixturevalue("exported")))
        else:
            server = request.getfixturevalue(host)
        tab = SharedTab(browser, server, size, **options)
    tab.every_frame = bool(request.node.get_closest_marker("every_frame"))
    earlier_errors, earlier_failures = len(tab.server.errors), request.session.testsfailed
    yield tab
    with ExitStack() as unless_sound:
        unless_sound.callback(tab.context.close)
        passed = request.session.testsfailed == earlier_failures
        if passed:
            tab.put_back()
        check_quiet(tab, earlier_errors)
        if passed:
            unless_sound.pop_all()
            tabs[host, size] = tab


@pytest.fixture
def tab(request, browser, host, resting):
    yield from borrow(request, browser, host, resting, LAPTOP)


@pytest.fixture
def phone(request, browser, host, resting):
    yield from borrow(request, browser, host, resting, PHONE, has_touch=True, is_mobile=True)
