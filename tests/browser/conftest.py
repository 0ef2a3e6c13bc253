import fcntl
import os
from pathlib import Path

import pytest

from tests.browser.harness import Server, Tab, chromium
from tests.browser.static_host import StaticHost, export


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("on_both_hosts"):
        metafunc.parametrize("host", ["server", "site"], indirect=True)


@pytest.fixture(scope="session")
def browser():
    with chromium(lightest=True) as browser:
        yield browser


@pytest.fixture(scope="session")
def server():
    with Server(panel="app") as server:
        yield server


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """A site's folder. Of the workers of one run, the first exports it and the others wait."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with (shared / "site.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "site").exists():
            export(shared / "site")
    return shared / "site"


@pytest.fixture
def site(exported):
    with StaticHost(exported) as site:
        yield site


@pytest.fixture
def host(request):
    """The name of the fixture that tabs open by default. `$BEAMCORE_TEST_HOST` may say "site"."""
    return getattr(request, "param", os.environ.get("BEAMCORE_TEST_HOST", "server"))


@pytest.fixture
def new_tab(browser, host, request):
    """Opens tabs, and afterwards fails on any console error, outside request or server error."""
    tabs = []

    def new_tab(server=None, **options):
        server = server or request.getfixturevalue(host)
        tab = Tab(browser, server, **options)
        tabs.append((tab, len(server.errors)))
        if not request.node.get_closest_marker("every_frame"):
            tab.page.add_init_script(path=Path(__file__).with_name("fewer_frames.js"))
        return tab

    yield new_tab
    for tab, earlier_errors in tabs:
        tab.context.close()
        assert tab.problems == []
        assert tab.server.errors[earlier_errors:] == [], tab.server.log[-4000:]


@pytest.fixture
def tab(new_tab):
    return new_tab()
