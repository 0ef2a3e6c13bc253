"""A page that is being built lets those who already watch go first, but not for ever."""

import asyncio
import time
from contextlib import ExitStack
from itertools import count

from beamcore_app.server import lanes


async def answer(requests, answered):
    for request in requests:
        await lanes.Lane().run(lambda: time.sleep(0.02), light=True)
        answered.append(request)
        for _ in range(30):  # the next one is on its way from its socket
            await asyncio.sleep(0)


async def answered_while_giving_way(requests):
    answered = []
    others = asyncio.create_task(answer(requests, answered))
    await asyncio.wait_for(lanes.yield_to_others(), 60)
    others.cancel()
    return answered


def test_every_waiting_request_goes_first(monkeypatch):
    monkeypatch.setattr(lanes, "_LONGEST_WAY_S", 50)
    assert asyncio.run(answered_while_giving_way(range(10))) == list(range(10))


def test_a_newcomer_gets_into_a_server_that_is_never_idle():
    assert asyncio.run(answered_while_giving_way(count()))


def test_a_crowd_at_the_door_waits_for_fewer_requests(monkeypatch):
    monkeypatch.setattr(lanes, "_LONGEST_WAY_S", 50)
    with ExitStack() as crowd:
        for _ in range(5000):
            crowd.enter_context(lanes.queuing())
        assert len(asyncio.run(answered_while_giving_way(range(10)))) < 10
    assert len(asyncio.run(answered_while_giving_way(range(10)))) == 10


def test_coarse_timers_are_not_taken_for_load(monkeypatch):
    class Windows(asyncio.SelectorEventLoop):
        def call_at(self, when, *args, **options):
            return super().call_at(when + 0.0156, *args, **options)

    monkeypatch.setattr(lanes, "_LONGEST_WAY_S", 3600)
    with asyncio.Runner(loop_factory=Windows) as runner:
        assert runner.run(answered_while_giving_way([])) == []
