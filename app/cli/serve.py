"""`beamcore serve`: the dashboard, on this computer or for the local network."""

import argparse
import errno
import os
import socket
import webbrowser
from typing import Any

import psutil

from beamcore import InputError
from beamcore.errors import quoted

from ..server.workers import usable_cores
from .flags import Parser, add_course_flags, course_from
from .terminal import say

_LOOPBACK = ("localhost", "127.0.0.1")
_USUAL_MOST_PROCESSES, _MOST_PROCESSES = 4, 32


def add_arguments(parser: Parser) -> None:
    add = parser.add_argument
    add("--port", default="5006", metavar="N", help="Default 5006. 0 takes any free port.")
    add("--open", action="store_true", help="Open the page in a browser.")
    add("--lan", action="store_true", help="Serve the local network, not this computer alone.")
    add_course_flags(parser)
    about = "Ask for this password, or for those of this JSON file."
    add("--basic-auth", metavar="PASSWORD", help=about)
    about = "The number of server processes. Default: one a core, up to 4."
    add("--processes", metavar="N", help=about)
    about = "Another host name that viewers use for the page, such as a proxy's."
    add("--allow-websocket-origin", action="append", default=[], metavar="HOST[:PORT]", help=about)


def run(args: argparse.Namespace) -> int:
    processes = _processes(args.processes)
    lessons = course_from(args)
    address = "0.0.0.0" if args.lan else "127.0.0.1"
    port = _free_port(address, args.port)
    shared = lan_hosts() if args.lan else []
    origins = [f"{host}:{port}" for host in (*_LOOPBACK, *shared)] + args.allow_websocket_origin

    def announce(loop: Any) -> None:
        print(announcement(port, shared, args.lan, bool(args.basic_auth)), flush=True)
        if args.open:
            loop.run_in_executor(None, webbrowser.open, f"http://localhost:{port}/app")

    from ..server.server import serve

    if serve(lessons, address, port, origins, args.basic_auth, processes, announce):
        say("Beamcore has stopped.")
    return 0


def _processes(text: str | None) -> int:
    can_fork = hasattr(os, "fork")
    if text is None:
        return min(usable_cores(), _USUAL_MOST_PROCESSES) if can_fork else 1
    if not (text.isdecimal() and len(text) < 3 and 1 <= int(text) <= _MOST_PROCESSES):
        raise InputError(
            f"--processes must be a whole number from 1 to {_MOST_PROCESSES}, not {quoted(text)}."
        )
    if int(text) > 1 and not can_fork:
        raise InputError("This system can serve from only one process. Leave --processes out.")
    return int(text)


def lan_hosts() -> list[str]:
    """This computer's addresses on its networks, and then its names."""
    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    addresses = [
        entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET and not entry.address.startswith("127.")
    ]
    name = socket.gethostname().lower()
    return [*addresses, name, f"{name.removesuffix('.local')}.local"]


def announcement(port: int, hosts: list[str], lan: bool, password: bool) -> str:
    lines = [f"Beamcore is at http://localhost:{port}/app (Ctrl-C stops it)."]
    if lan:
        addresses = [host for host in hosts if host.replace(".", "").isdigit()]
        lines += [f"Hand out: http://{address}:{port}/app" for address in addresses]
        if not addresses:
            lines.append("This computer is on no network. Join one, and start again.")
        lines.append(
            "Anyone on this network who has the password can open it. It is not encrypted."
            if password
            else "Anyone on this network can open it. To ask for a password, add --basic-auth."
        )
    return "\n".join(lines)


def _free_port(address: str, port: str) -> int:
    """The port to serve on. It is chosen early, because the allowed origins include it."""
    if not (port.isdecimal() and len(port) < 6 and int(port) <= 65535):
        raise InputError(f"--port must be a whole number from 0 to 65535, not {quoted(port)}.")
    try:
        with socket.create_server((address, int(port))) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else "is not permitted for this user"
        raise InputError(f"Port {port} {cause}. Choose another with --port.") from None
