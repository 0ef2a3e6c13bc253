import asyncio

import pytest


@pytest.fixture(autouse=True)
def no_event_loop_left_open(monkeypatch):
    """Without a server, Panel opens loops and closes none. Each would warn in some later test."""
    loops, new_event_loop = [], asyncio.new_event_loop

    def recorded():
        loops.append(new_event_loop())
        return loops[-1]

    monkeypatch.setattr(asyncio, "new_event_loop", recorded)
    yield
    for loop in loops:
        if not loop.is_running():
            loop.close()
    if loops:
        asyncio.set_event_loop(None)
