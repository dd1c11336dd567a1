"""A PostgreSQL server of the test's own, for tests that need one whatever ZAM_TEST_DATABASE_URL says."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg

from support.caller import wait_for
from support.market import REPOSITORY


@contextmanager
def start_postgres() -> Iterator[str]:
    """Gives its URL. The script stops the server once its command has seen the end of its input."""
    command = [str(REPOSITORY / "scripts/with-postgres"), "sh", "-c", 'echo "$ZAM_TEST_DATABASE_URL"; cat']
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as script:
        url = script.stdout.readline().strip() if script.stdout else ""
        assert url, "PostgreSQL did not start"
        yield url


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
