"""A viewer with no browser. It speaks Bokeh's websocket protocol and pulls as the player does."""

import asyncio
import json
import re
import time
from itertools import count

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.browser.harness import PATIENCE_S

SPEED = 60
#: As in `player.js`, in seconds of playback.
RESERVE, BATCH, AFTER_A_CHANGE, SWEEP = 1, 1.2, 0.25, 1.1


class LightViewer:
    def __init__(self, server):
        self._server, self._ids = server, count()

    async def join(self):
        page = (await AsyncHTTPClient().fetch(self._server.url)).body.decode()
        token = re.search(r'"token":"([^"]+)"', page)[1]
        request = HTTPRequest(
            f"ws{self._server.url[4:]}/ws", headers={"Origin": self._server.origin}
        )
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self._receive()
        await self._send("PULL-DOC-REQ", {})
        roots = json.loads(await self._receive())["doc"]["roots"]
        self._bridge = next(root["id"] for root in roots if "ESM" in root["name"])
        self._last = await self._ask(type="open", query="", slot=0, count=_slots(AFTER_A_CHANGE))

    async def play(self, seconds, speed=SPEED):
        """The share of its slot rate that this viewer got. Time without a slot to show is lost."""
        start = time.monotonic() + SWEEP
        lost = 0.0
        while (now := time.monotonic()) < start + seconds:
            waiting = self._last / speed - (now - start - lost)
            if waiting > RESERVE + max(start - now, 0):
                await asyncio.sleep(waiting - RESERVE)
                continue
            last = await self._ask(type="pull", count=_slots(BATCH, speed))
            lost += max(time.monotonic() - now - waiting, 0)
            self._last = last
        return 1 - lost / (time.monotonic() - start)

    async def explore(self, **form):
        await self._ask(type="explore", form=form)

    async def listen(self):
        """Hear a job's news until it ends, and give its last status."""
        while not (end := re.search('"status","(done|failed|cancelled)"', await self._receive())):
            pass
        return end[1]

    def leave(self):
        self._socket.close()

    async def _ask(self, **request):
        """The last slot in the reply, if it has any."""
        event = {"model": {"id": self._bridge}, "data": _encoded(request)}
        data = {"type": "event", "name": "data_event", "values": _map(event)}
        patch = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self._send("PATCH-DOC", {"events": [patch]})
        while '"reply"' not in (content := await self._receive()):
            pass
        batches = re.findall(r'\\"first\\":(\d+),\\"count\\":(\d+)', content)
        return sum(map(int, batches[-1])) - 1 if batches else None

    async def _send(self, kind, content):
        for part in ({"msgid": str(next(self._ids)), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _receive(self):
        header, _, content = [
            await asyncio.wait_for(self._socket.read_message(), PATIENCE_S) for _ in range(3)
        ]
        assert header and "ERROR" not in header, content
        return content


def _slots(seconds, speed=SPEED):
    return round(seconds * speed) + 1


def _map(entries):
    return {"type": "map", "entries": list(entries.items())}


def _encoded(value):
    return _map({k: _encoded(v) for k, v in value.items()}) if isinstance(value, dict) else value
