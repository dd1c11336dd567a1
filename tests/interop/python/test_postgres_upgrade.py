"""A migration on PostgreSQL needs every older node stopped. Plain connections stand in for the older nodes."""

from contextlib import ExitStack

import psycopg
import pytest

from support.caller import Caller, wait_for
from support.market import start_market, start_node, usual_settings
from support.postgres import create_database, execute, load_release, refusal, start_postgres

# The key that the released samples were stored with.
KEY = {"ZAM_MASTER_KEY": bytes(range(32)).hex()}
MIGRATIONS = "SELECT count(*) FROM __diesel_schema_migrations"


@pytest.fixture(scope="module")
def server():
    with start_postgres() as url:
        yield url


@pytest.fixture
def old_database(server):
    url = create_database(server)
    load_release(url, 1)
    return url


def connect(stack, url, name, statement="SELECT"):
    connection = stack.enter_context(psycopg.connect(url, application_name=name, autocommit=True))
    connection.execute(statement)
    return connection


def test_older_nodes_stop_the_migration_and_are_named(old_database):
    with ExitStack() as stack:
        nodes = {
            "zam": "SELECT",
            "renamed": 'SELECT "jobs"."due_at" FROM "jobs"',
            "with a format lock": "SELECT pg_advisory_lock_shared(8020333, 1)",
        }
        pids = {name: connect(stack, old_database, name, sql).info.backend_pid for name, sql in nodes.items()}
        connect(stack, old_database, "psql")
        message = refusal(old_database, **KEY)
    for name, pid in pids.items():
        assert f'"{name}" from 127.0.0.1 (pids {pid})' in message
    assert "psql" not in message
    assert "Stop every old node" in message
    assert execute(old_database, MIGRATIONS) == [(1,)]


def test_new_nodes_migrate_together_beside_other_clients(server, old_database):
    settings = usual_settings() | KEY | {"ZAM_DATABASE_URL": old_database}
    with ExitStack() as stack:
        connect(stack, old_database, "psql", "SELECT count(*) FROM orders")
        connect(stack, old_database, "pg_dump", "SELECT id FROM public.orders")
        connect(stack, old_database, "", "SELECT * FROM pg_stat_activity")
        connect(stack, server, "zam")
        for node in [stack.enter_context(start_node(settings)) for _ in range(4)]:
            Caller(node.url()).get("/v1/marketplace/listings")
        assert execute(old_database, MIGRATIONS) > [(1,)]


def test_a_database_that_needs_no_migration_is_never_refused(server):
    url = create_database(server)
    with ExitStack() as stack:
        connect(stack, url, "zam")
        for _ in range(2):
            stack.enter_context(start_market(ZAM_DATABASE_URL=url, **KEY))


def test_a_node_shows_its_format_and_does_not_reconnect_after_a_later_migration(server):
    url = create_database(server)
    with start_node(usual_settings() | {"ZAM_DATABASE_URL": f"{url}?application_name=renamed"}) as node:
        market = Caller(node.url())
        formats = "SELECT DISTINCT objid::bigint FROM pg_locks WHERE classid = 8020333 AND objsubid = 2"
        assert execute(url, formats) == execute(url, MIGRATIONS)
        execute(
            url,
            "INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')",
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE application_name = 'renamed'",
        )
        assert not any(market.send("GET", "/readyz").ok for _ in range(12))
        execute(url, "DELETE FROM __diesel_schema_migrations WHERE version = '9999'")
        wait_for("the node to be ready", lambda: market.send("GET", "/readyz").ok)
