"""`beamcore site`: the dashboard as static files, which run in each viewer's own browser."""

import argparse
import errno
import webbrowser
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

from beamcore.errors import InputError, quoted
from beamcore.trackers import LOADED

from ..backend import WorkerError
from .flags import Parser, add_course_flags, course_from
from .terminal import say, warn


def add_arguments(parser: Parser) -> None:
    about = "The folder to fill: a new one, or an earlier export. (default: %(default)s)"
    parser.add_argument("--out", default="site", metavar="DIR", help=about)
    add_course_flags(parser)
    about = "Then serve it to this computer alone, and open it in a browser."
    parser.add_argument("--open", action="store_true", help=about)


def run(args: argparse.Namespace) -> int:
    if not args.out.strip():
        raise InputError("`out` is empty. Give it the name of a folder.")
    folder = Path(args.out)
    try:
        size = _export(folder, args)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        remedy = (
            "Free some room on that disk"
            if full
            else "Choose another folder or make this one writable"
        )
        raise WorkerError(
            f"Cannot write {quoted(str(error.filename or folder), 200)}: {error.strerror}. "
            f"{remedy}, and try again. Any earlier export is unchanged."
        ) from None
    say(f"The site is in {folder} ({size / 1e6:.1f} MB). Put that folder on any web host.")
    if LOADED:
        names = ", ".join(Path(file.name).name for plugin in LOADED for file in plugin.files)
        say(f"It publishes the source of each plug-in, which any viewer can read: {names}.")
    if args.open:
        _show(folder)
    return 0


def _export(folder: Path, args: argparse.Namespace) -> int:
    from ..site.folder import check, write

    check(folder)
    lessons = course_from(args)
    from ..site.export import site_files

    files = site_files(lessons, lambda step: warn(f"{step}…"))
    write(folder, files)
    return sum(map(len, files.values()))


class _QuietHandler(SimpleHTTPRequestHandler):
    # Python asks Windows for a script's type, and some machines answer text/plain.
    extensions_map = {".js": "text/javascript", ".css": "text/css"}  # noqa: RUF012

    def handle(self) -> None:
        with suppress(ConnectionError):  # a tab that closes in the middle of a download
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        pass


def _show(folder: Path) -> None:
    handler = partial(_QuietHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, suppress(KeyboardInterrupt):
        address = f"http://127.0.0.1:{server.server_port}/"
        print(f"Look at it at {address} (Ctrl-C stops that).", flush=True)
        Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()
