"""What a server writes to its log. `Pages` tunes its whole process, so it gets one of its own."""

import asyncio
import socket
import struct
import subprocess
import sys

import pytest
from bokeh.application import Application as BokehApplication
from bokeh.protocol import Protocol
from bokeh.server.tornado import BokehTornado
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import Application
from tornado.websocket import WebSocketClosedError, WebSocketHandler, websocket_connect

from beamcore_app.server.pages import Pages

HANDSHAKE = (
    "GET / HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
)


async def close_a_tab_within_a_message():
    opened = asyncio.Future()

    class Line(WebSocketHandler):
        def open(self):
            opened.set_result(self)

    sockets = bind_sockets(0, "127.0.0.1")
    HTTPServer(Application([("/", Line)])).add_sockets(sockets)
    with socket.create_connection(sockets[0].getsockname()) as tab:
        tab.sendall(HANDSHAKE.encode())
        line = await opened
        tab.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    with pytest.raises(WebSocketClosedError):
        while True:
            line.write_message("a part")  # as Panel does, with no wait between them
    await asyncio.sleep(0.1)


async def close_a_tab_just_before_a_ping():
    class Pinging(BokehTornado):
        def new_connection(self, *arguments):
            connection = super().new_connection(*arguments)
            self.client_lost(connection)  # as Bokeh does when its ping finds the socket closed
            return connection

    server = Pinging(BokehApplication())
    server.initialize(IOLoop.current())
    sockets = bind_sockets(0, "127.0.0.1")
    HTTPServer(server).add_sockets(sockets)
    tab = await websocket_connect(
        f"ws://127.0.0.1:{sockets[0].getsockname()[1]}/ws",
        subprotocols=["bokeh", generate_jwt_token(generate_session_id())],
    )
    await tab.read_message()
    last_words = Protocol().create("PULL-DOC-REQ")
    for part in (last_words.header_json, last_words.metadata_json, last_words.content_json):
        await tab.write_message(part)
    tab.close()
    while await tab.read_message() is not None:
        pass
    await asyncio.sleep(0.1)


async def fail_unheard():
    async def fail():
        raise AssertionError("a real fault")

    asyncio.create_task(fail())  # noqa: RUF006
    await asyncio.sleep(0.1)


def test_a_closed_tab_leaves_no_traceback_but_a_fault_does():
    log = subprocess.run([sys.executable, __file__], capture_output=True, text=True, check=True)
    assert "WebSocketClosedError" not in log.stderr
    assert log.stderr.count("Traceback") == 1, log.stderr
    assert "AssertionError: a real fault" in log.stderr


if __name__ == "__main__":
    Pages({})
    asyncio.run(close_a_tab_within_a_message())
    asyncio.run(close_a_tab_just_before_a_ping())
    asyncio.run(fail_unheard())
