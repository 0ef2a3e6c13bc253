import asyncio
import socket

import pytest
from tornado.httpserver import HTTPServer
from tornado.testing import bind_unused_port
from tornado.web import Application
from tornado.websocket import WebSocketHandler, websocket_connect

from beamcore_app.server.sockets import NoDelayServer


class TellsItsDelay(WebSocketHandler):
    def on_message(self, message):
        connection = self.ws_connection.stream.socket
        no_delay = connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        self.write_message("at once" if no_delay else "delayed")


@pytest.mark.parametrize(("kind", "sends"), [(HTTPServer, "delayed"), (NoDelayServer, "at once")])
def test_a_websocket_sends_small_messages_at_once(kind, sends):
    async def ask():
        listener, port = bind_unused_port()
        server = kind(Application([("/", TellsItsDelay)]))
        server.add_socket(listener)
        client = await websocket_connect(f"ws://127.0.0.1:{port}/")
        await client.write_message("?")
        answer = await client.read_message()
        client.close()
        server.stop()
        return answer

    assert asyncio.run(ask()) == sends
