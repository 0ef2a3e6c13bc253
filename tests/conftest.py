import pytest

from beamcore.trackers import LOADED, TRACKERS


@pytest.fixture(autouse=True)
def no_plugin_left_behind():
    """The registry belongs to the process, so a plug-in would run in every later test."""
    trackers, loaded = dict(TRACKERS), dict(LOADED)
    yield
    for registry, before in ((TRACKERS, trackers), (LOADED, loaded)):
        registry.clear()
        registry.update(before)
