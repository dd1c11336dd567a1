"""The real nginx in front of a mock seller, with TLS and HTTP/2."""

import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.caller import Json, wait_for
from support.market import REPOSITORY
from support.seller import MockSeller

TLS_FIXTURES = REPOSITORY / "tests/fixtures/tls"

CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
events {{ worker_connections 1024; }}
http {{
    log_format connections "$server_protocol $connection";
    access_log access.log connections;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    server {{
        listen 127.0.0.1:{port} ssl http2;
        ssl_certificate {certificates}/seller.pem;
        ssl_certificate_key {certificates}/seller.key;
        {directives}
        location / {{ proxy_pass {upstream}; }}
    }}
}}
"""


@dataclass
class Nginx:
    port: int
    folder: Path

    def http2_connections(self) -> int:
        """How many have carried a request."""
        return len({line for line in (self.folder / "access.log").read_text().splitlines() if "HTTP/2" in line})


def contract(url: str) -> Json:
    return {"method": "POST", "endpointPath": url}


@contextmanager
def start_nginx(seller: MockSeller, directives: str = "", certificates: Path = TLS_FIXTURES) -> Iterator[Nginx]:
    """`certificates` is a folder with `seller.pem` and `seller.key`."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="zam-nginx-") as name:
        folder = Path(name)
        text = CONFIGURATION.format(port=port, certificates=certificates, directives=directives, upstream=seller.url)
        (folder / "nginx.conf").write_text(text)
        with subprocess.Popen(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:

            def listens() -> bool:
                assert process.poll() is None, "nginx ended before it listened"
                return (folder / "nginx.pid").exists()

            try:
                wait_for("nginx to listen", listens)
                yield Nginx(port, folder)
            finally:
                process.kill()
