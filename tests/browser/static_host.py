"""A plain file server on loopback that holds a site in a subfolder, as a course page would."""

import subprocess
import sys
from contextlib import suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

SUBFOLDER = "/~lecturer/week%203/"


def export(folder, *flags):
    command = [sys.executable, "-m", "beamcore_app.cli", "site", "--out", folder, *flags]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


class StaticHost:
    """It stands in for `harness.Server`. It knows no file's type but those of the oldest hosts."""

    def __init__(self, folder, headers=(), script_type="text/javascript"):
        #: The name of each file that was asked for, and a line for each refusal.
        self.asked, self.errors = [], []
        host, self.folder = self, Path(folder)

        class Handler(SimpleHTTPRequestHandler):
            def handle(self):
                with suppress(ConnectionError):
                    super().handle()

            def translate_path(self, path):
                self.directory = str(folder)
                inside = path.startswith(SUBFOLDER)
                return super().translate_path(path.removeprefix(SUBFOLDER) if inside else "/none")

            def guess_type(self, path):
                if path.endswith(".js"):
                    return script_type
                known = path.endswith((".html", ".css", ".svg"))
                return super().guess_type(path) if known else "application/octet-stream"

            def end_headers(self):
                for name, value in dict(headers).items():
                    self.send_header(name, value)
                super().end_headers()

            def log_request(self, code, size=None):
                name = self.path.removeprefix(SUBFOLDER).partition("?")[0]
                host.asked.append(name or "index.html")
                if code >= 400:
                    host.errors.append(f"{code}: {self.path}")

            def log_message(self, *words):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.port = self._server.server_port
        self.origin = f"http://localhost:{self.port}"
        self.url = self.origin + SUBFOLDER
        Thread(target=self._server.serve_forever, daemon=True).start()

    @property
    def log(self):
        return "\n".join(self.errors)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()
