"""A PostgreSQL database for one test, when ZAM_TEST_DATABASE_URL asks for it. SQLite needs only a folder."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg


@contextmanager
def fresh_database() -> Iterator[dict[str, str]]:
    """Gives the settings that point `zam serve` at it."""
    server = os.environ.get("ZAM_TEST_DATABASE_URL")
    if not server:
        yield {}
        return
    name = f"zam_test_{secrets.token_hex(16)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE template0")
        try:
            yield {"ZAM_DATABASE_URL": urlsplit(server)._replace(path=f"/{name}").geturl()}
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
