"""A DNS server on port 53 of a loopback address, so it needs a network namespace of its own."""

import ipaddress
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from socketserver import BaseRequestHandler, UDPServer

A, AAAA = 1, 28
HEADER_BYTES = 12
NO_ERROR, NO_SUCH_NAME = 0x8180, 0x8183
POINTER_TO_QUESTION = 0xC00C
TTL_SECONDS = 300


class NameServer(UDPServer):
    def __init__(self, address: str) -> None:
        super().__init__((address, 53), _Handler)
        self.address = address
        self.records: dict[str, str] = {}  # An address for each name.
        self.dropped_types: set[int] = set()
        self.dropped_names: set[str] = set()
        self.asked: set[str] = set()

    def answer(self, query: bytes) -> bytes | None:
        labels, at = [], HEADER_BYTES
        while length := query[at]:
            labels.append(query[at + 1 : at + 1 + length].decode().lower())
            at += 1 + length
        name, record_type = ".".join(labels), int.from_bytes(query[at + 1 : at + 3])
        self.asked.add(name)
        if record_type in self.dropped_types or name in self.dropped_names:
            return None
        record = b""
        if name in self.records:
            address = ipaddress.ip_address(self.records[name]).packed
            if record_type == (A if len(address) == 4 else AAAA):
                record = struct.pack("!HHHIH", POINTER_TO_QUESTION, record_type, 1, TTL_SECONDS, len(address)) + address
        flags = NO_ERROR if name in self.records else NO_SUCH_NAME
        return query[:2] + struct.pack("!5H", flags, 1, bool(record), 0, 0) + query[HEADER_BYTES : at + 5] + record


class _Handler(BaseRequestHandler):
    server: NameServer

    def handle(self) -> None:
        query, connection = self.request
        if reply := self.server.answer(query):
            connection.sendto(reply, self.client_address)


@contextmanager
def start_name_server(address: str) -> Iterator[NameServer]:
    with NameServer(address) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
