"""Clients that send or read too slowly, on bare sockets. Each waits until the server cuts it off."""

import select
import socket
import time
from urllib.parse import urlsplit

from support.caller import PATIENCE_SECONDS, Caller

DRIP_SECONDS = 0.5


def connect(caller: Caller) -> socket.socket:
    connection, server = socket.socket(), urlsplit(caller.url)
    connection.settimeout(PATIENCE_SECONDS)
    # Otherwise the kernel would take a whole reply on behalf of a client that reads nothing.
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.connect((server.hostname, server.port))
    return connection


def head(caller: Caller, method: str, path: str, *headers: str) -> bytes:
    lines = [f"{method} {path} HTTP/1.1", "Host: market.test", f"Authorization: Bearer {caller.token}", *headers]
    return "\r\n".join([*lines, "", ""]).encode()


def status(connection: socket.socket) -> int:
    return int(connection.recv(len("HTTP/1.1 200"), socket.MSG_WAITALL).split()[1])


def drip(connection: socket.socket, start: bytes) -> int:
    """Sends `start` and then a letter at a time, and gives the status that ends this."""
    with connection:
        connection.sendall(start)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not select.select([connection], [], [], DRIP_SECONDS)[0]:
            assert time.monotonic() < deadline, "the server still waits for the request"
            connection.sendall(b"a")
        return status(connection)


def stall(connection: socket.socket) -> bool:
    """Reads no more, and tells whether the server dropped the connection."""
    with connection:
        # The server's kernel gives up in silence, and only a probe finds that out.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, 1)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPINTVL, 1)
        watch = select.poll()
        watch.register(connection, select.POLLHUP)
        return bool(watch.poll(PATIENCE_SECONDS * 1000))
