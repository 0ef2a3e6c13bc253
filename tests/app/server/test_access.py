"""Whom plain `panel serve app` serves. Another loopback address stands in for another computer."""

import asyncio
import json
from contextlib import closing
from http.client import HTTPConnection

import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpclient import HTTPRequest
from tornado.websocket import websocket_connect

from beamcore_app.server.access import is_shared
from tests.browser.harness import PATIENCE_S, Server

REMEDY = b"beamcore serve --lan"


@pytest.fixture(scope="module")
def plain():
    with Server(panel="app", plain=True) as server:
        yield server


def page(server, host, source="127.0.0.1"):
    connection = HTTPConnection("127.0.0.1", server.port, PATIENCE_S, (source, 0))
    with closing(connection):
        connection.request("GET", "/app", headers={"Host": f"{host}:{server.port}"})
        return connection.getresponse().read()


async def roots_on_a_socket(server, host):
    """A socket makes its own session, and its token claims that the page came from localhost."""
    own = f"localhost:{server.port}"
    token = generate_jwt_token(generate_session_id(), extra_payload={"headers": {"Host": own}})
    headers = {"Host": f"{host}:{server.port}", "Origin": f"http://{own}"}
    request = HTTPRequest(f"ws://127.0.0.1:{server.port}/app/ws", headers=headers)
    socket = await websocket_connect(request, subprotocols=["bokeh", token])
    with closing(socket):
        # Bokeh drops a client that speaks before its session is ready.
        assert json.loads(await socket.read_message())["msgtype"] == "ACK"
        for part in ({"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}):
            await socket.write_message(json.dumps(part))
        while "doc" not in (message := json.loads(await socket.read_message())):
            pass
        return message["doc"]["roots"]


def test_only_this_computer_is_served_and_only_under_its_own_name(plain):
    assert b'"token"' in page(plain, "localhost") and REMEDY not in page(plain, "localhost")
    for refusal in (page(plain, "other.example.org"), page(plain, "localhost", "127.0.0.2")):
        assert REMEDY in refusal and b'"token"' not in refusal
    assert asyncio.run(roots_on_a_socket(plain, "localhost"))
    assert not asyncio.run(roots_on_a_socket(plain, "other.example.org"))
    assert plain.errors == []


def test_a_command_that_shares_the_page_serves_others():
    with Server(panel="app") as server:
        assert REMEDY not in page(server, "other.example.org", "127.0.0.2")


@pytest.mark.parametrize(
    ("flags", "shared"),
    [
        ("", False),
        ("--port 80 --admin --autoreload", False),
        ("--args --address 0.0.0.0", False),
        ("--address 0.0.0.0", True),
        ("--allow-websocket-origin=beams.example.org", True),
        ("--allow-websocket beams.example.org", True),
        ("--basic-auth sesame --cookie-secret salt", True),
    ],
)
def test_which_commands_share_the_page(flags, shared):
    assert is_shared(["-m", "panel", "serve", "app", *flags.split()]) == shared
