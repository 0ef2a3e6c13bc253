"""A network on loopback that can go silent: it then passes nothing, and closes nothing."""

import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, port, server_port):
        self._server_port, self._sockets = server_port, []
        self._listener = socket.create_server(("127.0.0.1", port))
        self._passing = threading.Event()
        self._passing.set()
        #: A connection from before this is dead for good.
        self._era = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def drop(self):
        self._passing.clear()

    def mend(self, old_connections):
        self._era += not old_connections
        self._passing.set()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._passing.set()
        for each in (self._listener, *self._sockets):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                far = socket.create_connection(("127.0.0.1", self._server_port))
                self._sockets += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink):
        era, lasting = self._era, False
        with suppress(OSError):
            while piece := source.recv(65536):
                # Plain requests are left out of this, as a browser would soon make them anew.
                lasting = lasting or b"upgrade: websocket" in piece.lower()
                self._passing.wait()
                if era == self._era or not lasting:
                    sink.sendall(piece)
            sink.shutdown(socket.SHUT_WR)
