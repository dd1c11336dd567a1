"""A PostgreSQL database for one test, when ZAM_TEST_DATABASE_URL asks for it. SQLite needs only a folder."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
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


def copy_the_provider(database: Path | str, times: int) -> None:
    """Repeats the only provider in a SQLite file or at a PostgreSQL URL, under new ids."""
    is_file = isinstance(database, Path)
    with closing(sqlite3.connect(database) if is_file else psycopg.connect(str(database))) as connection:
        cursor = connection.cursor()
        [original] = cursor.execute("SELECT * FROM providers").fetchall()
        row = dict(zip((column[0] for column in cursor.description or ()), original, strict=True))
        copies = [row | {"id": secrets.token_bytes(16), "zid": f"ZL-{number:012}"} for number in range(times)]
        marks = ", ".join("?" if is_file else "%s" for _ in row)
        cursor.executemany(f"INSERT INTO providers VALUES ({marks})", [list(copy.values()) for copy in copies])
        connection.commit()
