"""A TCP relay on loopback that breaks its links in the ways that a real network does."""

import select
import socket
import struct
import threading
from contextlib import suppress


class Relay:
    def __init__(self, broker_port):
        self.is_frozen = False
        """While set, nothing is passed on. It waits in the kernel's buffers, and arrives afterwards."""
        self._broker_port = broker_port
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self._links = []
        """Pairs of sockets: one to the client, and one to the broker."""
        self._abandoned = []
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self.lose_packets()
        self.end_abandoned_links()
        self._server.close()

    def drop(self):
        """Resets the client's side. The broker notices nothing."""
        for to_client in self._abandon_links():
            to_client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            to_client.close()

    def half_close(self):
        """Ends the stream toward the client, but still takes its data. The broker notices nothing."""
        for to_client in self._abandon_links():
            to_client.shutdown(socket.SHUT_WR)

    def lose_packets(self):
        """Passes nothing more on the present links, and tells neither side. New links work."""
        self._abandon_links()

    def end_abandoned_links(self):
        """Lets the broker notice at last, as it would when their keepalive ran out."""
        while self._abandoned:
            self._abandoned.pop().close()

    def _abandon_links(self):
        with self._lock:
            links, self._links = self._links, []
        self._abandoned += [end for link in links for end in link]
        return [to_client for to_client, _ in links]

    def _run(self):
        while not self._stop.wait(0.001):
            with self._lock:
                if not self.is_frozen:
                    self._accept()
                    self._links = [link for link in self._links if self._forward(*link)]

    def _accept(self):
        if select.select([self._server], [], [], 0)[0]:
            to_broker = socket.create_connection(("127.0.0.1", self._broker_port))
            self._links.append((self._server.accept()[0], to_broker))

    def _forward(self, to_client, to_broker):
        """Returns False once the link has closed."""
        with suppress(OSError):
            for source in select.select([to_client, to_broker], [], [], 0)[0]:
                if not (data := source.recv(65536)):
                    break
                (to_broker if source is to_client else to_client).sendall(data)
            else:
                return True
        to_client.close()
        to_broker.close()
        return False
