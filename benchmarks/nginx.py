"""The trivial seller, and the proxy in front of it that is the baseline. Each is an nginx of its own."""

import os
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.caller import wait_for

SELLER = """
split_clients $request_id $seconds { 20% 0.02; 20% 0.09; 20% 0.16; 20% 0.23; * 0.3; }
server {
    listen 127.0.0.1:PORT backlog=8192;
    default_type application/json;
    location / { return 200 '{"celsius":21}'; }
    location /large {
        if ($request_method != POST) { return 200; }
        echo -n '['; echo_duplicate 2200 '{"celsius":21},'; echo '{}]';
    }
    location /v1/embeddings { echo -n '{"data":[{"embedding":['; echo_duplicate 127 '3,-1,2,'; echo '1,1,1]}]}'; }
    location /echo { echo_read_request_body; echo_request_body; }
    location /slow-echo { echo_read_request_body; echo_sleep $seconds; echo_request_body; }
    location /accept { return 202; }
    location /hang { echo_sleep 600; echo '{}'; }
    location /text {
        if ($request_method != POST) { return 200; }
        echo -n '"'; echo_duplicate $arg_half a; echo_flush; echo_sleep $arg_s; echo_duplicate $arg_half a; echo '"';
    }
    location /sleep { if ($request_method != POST) { return 200; } echo_sleep $arg_s; echo '{"celsius":21}'; }
}"""
PROXY = """
upstream seller { server SELLER; keepalive 256; keepalive_requests 100000000; }
server {
    listen 127.0.0.1:PORT;
    location / { proxy_pass http://seller; proxy_http_version 1.1; proxy_set_header Connection ""; }
}"""


@dataclass
class Nginx:
    seller: str
    proxy: str


@contextmanager
def start_nginx() -> Iterator[Nginx]:
    with _serve(SELLER, "1") as seller, start_proxy(seller) as proxy:
        yield Nginx(f"http://{seller}", f"http://{proxy}")


def start_proxy(upstream: str) -> AbstractContextManager[str]:
    return _serve(PROXY.replace("SELLER", upstream), "auto")


@contextmanager
def _serve(site: str, workers: str) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="zam-bench-") as folder:
        paths = "".join(f"{kind}_temp_path {folder};" for kind in ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"])
        settings = Path(folder, "nginx.conf")
        settings.write_text(
            f"load_module {os.environ['ECHO_MODULE']}; daemon off; worker_processes {workers}; pid {folder}/pid;"
            "events { worker_connections 16384; }"
            "http { access_log off; keepalive_requests 100000000; client_body_buffer_size 256k; proxy_buffers 16 32k;"
            f"{paths} {site.replace('PORT', str(port))} }}"
        )
        server = subprocess.Popen(["nginx", "-e", f"{folder}/log", "-c", settings])
        try:
            # nginx writes this file once it has bound the port, so no traffic can reach another process's listener.
            wait_for("nginx to listen", Path(folder, "pid").exists)
            yield f"127.0.0.1:{port}"
        finally:
            server.terminate()
            server.wait()
