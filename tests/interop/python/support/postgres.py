"""PostgreSQL servers and PgBouncers of the test's own, for tests that need them whatever ZAM_TEST_DATABASE_URL says."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psycopg

from support.caller import PATIENCE_SECONDS, wait_for
from support.market import BINARY, REPOSITORY, usual_settings


@contextmanager
def start_postgres() -> Iterator[str]:
    """Gives its URL. The script stops the server once its command has seen the end of its input."""
    command = [str(REPOSITORY / "scripts/with-postgres"), "sh", "-c", 'echo "$ZAM_TEST_DATABASE_URL"; cat']
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as script:
        url = script.stdout.readline().strip() if script.stdout else ""
        assert url, "PostgreSQL did not start"
        yield url


def execute(url: str, *statements: str) -> list[tuple[Any, ...]]:
    """Commits each statement, and gives the last one's rows."""
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.cursor()
        for statement in statements:
            cursor.execute(statement)
        return cursor.fetchall() if cursor.description else []


def create_database(server: str, encoding: str = "UTF8") -> str:
    """Gives its URL."""
    name = f"zam_{secrets.token_hex(8)}"
    execute(server, f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    return urlsplit(server)._replace(path=f"/{name}").geturl()


def load_release(url: str, format_version: int) -> None:
    """Fills an empty database with the market that this release stored."""
    execute(url, (REPOSITORY / f"tests/released/{format_version}/postgres.sql").read_text())


def on_ports(url: str, *ports: int) -> str:
    """The same URL with one loopback host for each port."""
    parts = urlsplit(url)
    hosts = ",".join(f"127.0.0.1:{port}" for port in ports)
    return parts._replace(netloc=f"{parts.username}:{parts.password}@{hosts}").geturl()


def refusal(url: str, **changes: str) -> str:
    """Gives the message with which `zam serve` refuses to start on this database."""
    settings = usual_settings() | changes | {"ZAM_DATABASE_URL": url}
    ended = subprocess.run([BINARY, "serve"], env=settings, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert (ended.returncode, ended.stdout) == (1, "")
    assert str(urlsplit(url).password) not in ended.stderr
    return ended.stderr


@dataclass
class Cluster:
    """Controls a server that `start_postgres` or `start_standby` started."""

    binaries: Path
    folder: Path
    port: int

    @classmethod
    def at(cls, url: str) -> "Cluster":
        columns = "setting, current_setting('data_directory'), inet_server_port()"
        [(binaries, folder, port)] = execute(url, f"SELECT {columns} FROM pg_config WHERE name = 'BINDIR'")
        return cls(Path(binaries), Path(folder), port)

    def run(self, program: str, *arguments: str) -> None:
        """Runs one of PostgreSQL's programs as the cluster's owner, since some refuse to run as root."""
        owner = self.folder.parent.stat()
        command = [str(self.binaries / program), *arguments]
        subprocess.run(command, user=owner.st_uid, group=owner.st_gid, cwd="/", check=True, timeout=PATIENCE_SECONDS)

    def control(self, *arguments: str) -> None:
        self.run("pg_ctl", "--silent", "--wait", f"--pgdata={self.folder}", *arguments)

    @property
    def log(self) -> Path:
        return self.folder.with_suffix(".log")

    def start(self) -> None:
        self.control("start", f"--log={self.log}", f"--options=-p {self.port}")

    def follow(self, url: str) -> None:
        """Starts as a streaming replica of that server. Its folder must be empty or missing."""
        flags = ["--write-recovery-conf", "--checkpoint=fast", "--no-sync"]
        self.run("pg_basebackup", f"--dbname={url}", f"--pgdata={self.folder}", *flags)
        self.start()

    def crash(self) -> None:
        self.control("stop", "--mode=immediate")


@contextmanager
def start_standby(url: str) -> Iterator[Cluster]:
    """A streaming replica of that server."""
    primary = Cluster.at(url)
    standby = Cluster(primary.binaries, primary.folder.with_name("standby"), _free_port())
    standby.follow(url)
    try:
        yield standby
    finally:
        standby.crash()


@contextmanager
def start_pgbouncer(url: str, **settings: str) -> Iterator[str]:
    """Gives the URL of the same database through a PgBouncer with these settings."""
    server, port = urlsplit(url), _free_port()
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    assert program, "install pgbouncer"
    with tempfile.TemporaryDirectory(prefix="zam-pgbouncer-") as folder:
        users, config = Path(folder, "users"), Path(folder, "pgbouncer.ini")
        users.write_text(f'"{server.username}" "{server.password}"\n')
        settings |= {"listen_addr": "127.0.0.1", "listen_port": str(port), "unix_socket_dir": ""}
        settings |= {"auth_type": "scram-sha-256", "auth_file": str(users)}
        lines = ["[databases]", f"* = host=127.0.0.1 port={server.port}", "[pgbouncer]"]
        config.write_text("\n".join([*lines, *(f"{name} = {value}" for name, value in settings.items()), ""]))
        # PgBouncer refuses to run as root.
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        with subprocess.Popen([program, "--quiet", config], user=user) as process:
            try:
                wait_for("PgBouncer to listen", lambda: _is_listening(port))
                yield on_ports(url, port)
            finally:
                process.kill()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def require_tls(url: str, certificate: Path, key: Path) -> None:
    """Makes the server show this certificate, and refuse connections without TLS."""
    with psycopg.connect(url, autocommit=True) as connection:
        [(setting,)] = connection.execute("SELECT current_setting('data_directory')").fetchall()
        folder = Path(setting)
        files = {
            "server.crt": certificate.read_text(),
            "server.key": key.read_text(),
            "pg_hba.conf": "hostssl all all 127.0.0.1/32 scram-sha-256\n",
        }
        for name, text in files.items():
            (folder / name).write_text(text)
            (folder / name).chmod(0o600)
            os.chown(folder / name, folder.stat().st_uid, -1)
        connection.execute("ALTER SYSTEM SET ssl = on")
        connection.execute("SELECT pg_reload_conf()")
        wait_for("PostgreSQL to turn TLS on", lambda: connection.execute("SHOW ssl").fetchone() == ("on",))
