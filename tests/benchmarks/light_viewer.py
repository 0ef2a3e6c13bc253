"""A viewer with no browser. It speaks Bokeh's websocket protocol and pulls as the player does."""

import asyncio
import gzip
import json
import re
import struct
import time
from base64 import b64encode
from itertools import count

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

#: On a machine past its limit the last of a class waits for minutes, which is a result too.
PATIENCE_S = 280
SPEED = 60
#: As in the player's scripts: seconds of playback, and the bytes in a piece of a file.
RESERVE, BATCH, SWEEP, PIECE = 1.5, 2, 1.1, 500_000


class LightViewer:
    def __init__(self, server):
        self._server, self._ids = server, count()
        #: The attributes of every model that the server has sent, by id.
        self.models = {}
        self._changed = asyncio.Condition()
        self._last = 0

    async def join(self, query=""):
        """It returns once there are slots to play."""
        client = AsyncHTTPClient(max_clients=100)
        page = await client.fetch(self._server.url + query, request_timeout=PATIENCE_S)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        address, origin = f"ws{self._server.url[4:]}/ws", {"Origin": self._server.origin}
        request = HTTPRequest(address, headers=origin, request_timeout=PATIENCE_S)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self._receive()
        self._listener = asyncio.create_task(self._listen())
        await self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self.models)
        await self._event("document_ready")
        self._player = await self.find(class_name="Player")
        await self._begin()

    async def play(self, seconds=600, speed=SPEED, until=None):
        """The share of its slot rate that this viewer got. Time without a slot to show is lost."""
        start, lost = time.monotonic(), 0.0
        while (now := time.monotonic()) < start + seconds and not (until and until.is_set()):
            if (waiting := self._runs_dry - now) > RESERVE:
                await asyncio.sleep(min(waiting - RESERVE + 0.001, 0.5))
                continue
            dry, last = self._runs_dry, self._last
            if not await self._pull(BATCH * speed):
                break
            lost += max(time.monotonic() - max(dry, start), 0)
            self._runs_dry = max(dry, time.monotonic()) + (self._last - last) / speed
        return 1 - lost / max(time.monotonic() - start, 1e-9)

    async def find(self, **attributes):
        def matches():
            return [key for key, own in self.models.items() if attributes.items() <= own.items()]

        return (await self.until(matches))[0]

    async def until(self, condition):
        async with self._changed:
            return await asyncio.wait_for(self._changed.wait_for(condition), PATIENCE_S)

    def says(self, words):
        return any(words in str(own.get("html", own.get("text"))) for own in self.models.values())

    async def set(self, model, name, value):
        event = {"kind": "ModelChanged", "model": {"id": model}, "attr": name, "new": value}
        await self._send("PATCH-DOC", {"events": [event]})

    async def click(self, label):
        await self._event("button_click", model={"id": await self.find(label=label)})

    async def click_run(self):
        """Explore's button is found by its class, since a group of settings is "Run" too."""
        [button] = [key for key, own in self.models.items() if "run" in own.get("css_classes", ())]
        await self._event("button_click", model={"id": button})

    async def load_track(self, name, content):
        picker = await self.find(class_name="FilePicker")
        await self._ask(picker, "answer", kind="track", name=name, size=len(content))
        for start in range(0, len(content), PIECE):
            packed = gzip.compress(content[start : start + PIECE], 1)  # as BokehJS does
            piece = {"type": "bytes", "data": b64encode(packed).decode()}
            await self._ask(picker, "answer", piece=piece)
        await self._ask(picker, "answer", end=True)
        bar = self._data(await self.find(class_name="AddressBar"))
        await self.until(lambda: "motion=track" in str(bar["address"]))
        await self._begin()

    async def explore(self, **fields):
        await self.set(await self.find(labels=["Live", "Lessons", "Explore"]), "active", 2)
        for name, text in fields.items():
            await self.set(await self.find(css_classes=["entry", name]), "value", text)
        await asyncio.sleep(0.5)  # Panel holds changes back for a moment
        await self.click_run()

    def leave(self):
        self._listener.cancel()
        self._socket.close()

    async def _begin(self):
        await self._pull(BATCH * SPEED)
        self._runs_dry = time.monotonic() + SWEEP + self._last / SPEED

    async def _pull(self, slots):
        request = {"slot": self._last, "furthest": self._last, "count": slots, "lead": slots}
        reply = await self._ask(self._player, "batches", **request)
        found = len(reply) > 4
        while len(reply) > 4:
            text, block = struct.unpack_from("<II", reply)
            first, more = re.match(rb'{"first":(\d+),"count":(\d+)', reply[8:60]).groups()
            self._last, reply = int(first) + int(more) - 1, reply[8 + text + block :]
        return found

    def _data(self, component):
        return self.models[self.models[component]["data"]["id"]]

    async def _ask(self, component, answer, **message):
        data = self._data(component)
        data.pop(answer, None)
        await self._event("data_event", model={"id": component}, data=_map(message))
        await self.until(lambda: answer in data)
        return data[answer]

    async def _event(self, name, **values):
        data = {"type": "event", "name": name, "values": _map(values)}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind, content):
        parts = {"msgid": str(next(self._ids)), "msgtype": kind}, {}, content
        await asyncio.gather(*[self._socket.write_message(json.dumps(part)) for part in parts])

    async def _receive(self):
        header, _, content = [await self._socket.read_message() for _ in range(3)]
        assert header and "ERROR" not in header, content
        buffers = {}
        for _ in range(json.loads(header).get("num_buffers", 0)):
            key = json.loads(await self._socket.read_message())["id"]
            buffers[key] = await self._socket.read_message()

        def note(item):
            if item.get("type") == "bytes":
                return buffers[item["data"]["id"]]
            if item.get("type") == "object" and "id" in item:
                self.models[item["id"]] = item.get("attributes", {})
            if item.get("kind") == "ModelChanged":
                self.models.setdefault(item["model"]["id"], {})[item["attr"]] = item["new"]
            return item

        json.loads(content, object_hook=note)

    async def _listen(self):
        while True:
            await self._receive()
            async with self._changed:
                self._changed.notify_all()


def _map(entries):
    return {"type": "map", "entries": list(entries.items())}
