import socket

import pytest

from beamcore_app.cli import main
from beamcore_app.cli.serve import announcement, lan_hosts


def test_the_lan_announcement_gives_the_address_and_a_warning():
    text = announcement(5006, ["192.0.2.7", "laptop"], lan=True, password=False)
    assert "http://192.0.2.7:5006/app" in text and "Anyone on this network" in text
    assert "network" not in announcement(5006, [], lan=False, password=False)


def test_lan_hosts_leave_out_loopback():
    hosts = lan_hosts()
    assert socket.gethostname().lower() in hosts and "127.0.0.1" not in hosts


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--port", "70000"], "from 0 to 65535"),
        (["--lessons", "nowhere"], "no lessons"),
        (["--plugin", "nowhere.py"], "Cannot read"),
        (["--port", "0", "--allow-websocket-origin", "https://a.example"], "HOST:PORT"),
    ],
)
def test_a_bad_flag_gets_one_message(flags, message, capsys):
    assert main(["serve", *flags]) == 2
    assert message in capsys.readouterr().err


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "is in use" in capsys.readouterr().err
