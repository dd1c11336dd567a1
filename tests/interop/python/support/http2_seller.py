"""A seller that speaks just enough HTTP/2 to answer a POST with frames that a test chooses."""

import socket
import ssl
import struct
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

from support.nginx import TLS_FIXTURES

DATA, HEADERS, RST_STREAM, SETTINGS, GOAWAY = 0, 1, 3, 4, 7
END_STREAM = ACK = 1
END_HEADERS = 4
NO_ERROR, INTERNAL_ERROR, REFUSED_STREAM, CANCEL = 0, 2, 7, 8
PREFACE_BYTES, FRAME_HEADER_BYTES = 24, 9
STATUS_200 = b"\x88"

# Makes the frames for the stream with this id.
Answer = Callable[[int], bytes]


def frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
    return len(payload).to_bytes(3) + struct.pack("!BBI", kind, flags, stream) + payload


def success(stream: int) -> bytes:
    return frame(HEADERS, END_HEADERS, stream, STATUS_200) + frame(DATA, END_STREAM, stream, b"{}")


def reset(stream: int, code: int) -> bytes:
    return frame(RST_STREAM, 0, stream, code.to_bytes(4))


def go_away(last_stream: int, code: int) -> bytes:
    return frame(GOAWAY, 0, 0, struct.pack("!II", last_stream, code))


class Http2Seller(ThreadingTCPServer):
    daemon_threads = True

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"https://127.0.0.1:{self.server_address[1]}/run"
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(TLS_FIXTURES / "seller.pem", TLS_FIXTURES / "seller.key")
        self.tls.set_alpn_protocols(["h2"])
        self.bodies: list[bytes] = []
        # These answer the next POSTs, and `success` the rest. The connection closes after a GOAWAY, or no frames.
        self.answers: list[Answer] = []


class _Handler(BaseRequestHandler):
    server: Http2Seller

    def handle(self) -> None:
        with suppress(OSError), self.server.tls.wrap_socket(self.request, server_side=True) as connection:
            self._serve(connection)

    def _serve(self, connection: ssl.SSLSocket) -> None:
        with connection.makefile("rb") as incoming:
            incoming.read(PREFACE_BYTES)
            connection.sendall(frame(SETTINGS, 0, 0))
            while header := incoming.read(FRAME_HEADER_BYTES):
                kind, flags, stream = struct.unpack("!BBI", header[3:])
                payload = incoming.read(int.from_bytes(header[:3]))
                if kind == SETTINGS and not flags & ACK:
                    connection.sendall(frame(SETTINGS, ACK, 0))
                elif kind == HEADERS and flags & END_STREAM:
                    connection.sendall(frame(HEADERS, END_HEADERS | END_STREAM, stream, STATUS_200))
                elif kind == DATA and flags & END_STREAM:
                    self.server.bodies.append(payload)
                    frames = (self.server.answers.pop(0) if self.server.answers else success)(stream)
                    connection.sendall(frames)
                    if not frames or frames[3] == GOAWAY:
                        # Reading on until zam closes keeps a TCP reset from overtaking the frames.
                        connection.shutdown(socket.SHUT_WR)
                        while connection.recv(4096):
                            pass
                        return


@contextmanager
def start_http2_seller() -> Iterator[Http2Seller]:
    with Http2Seller() as seller:
        threading.Thread(target=seller.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield seller
        finally:
            seller.shutdown()
