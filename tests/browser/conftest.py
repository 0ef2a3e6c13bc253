from pathlib import Path

import pytest

from tests.browser.harness import Server, Tab, chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server():
    with Server(panel="app") as server:
        yield server


@pytest.fixture
def new_tab(browser, request):
    """Opens tabs, and afterwards fails on any console error, outside request or server error."""
    tabs = []

    def new_tab(server=None, **options):
        server = server or request.getfixturevalue("server")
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
