"""PostgreSQL as operators run it: with other settings and encodings, behind PgBouncer, and through a failover."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psycopg
import pytest

from support.caller import wait_for
from support.market import start_market
from support.postgres import (
    Cluster,
    create_database,
    execute,
    on_ports,
    refusal,
    start_pgbouncer,
    start_postgres,
    start_standby,
)

PRICE = 1000
CONNECTIONS = 12  # As many as a node has, so that this many checks meet each one.
COMPLETED = "SELECT count(*) FROM orders WHERE state = 'completed'"


@pytest.fixture(scope="module")
def server():
    with start_postgres() as url:
        yield url


def configure(url, name, value):
    execute(url, f"ALTER SYSTEM SET {name} = '{value}'", "SELECT pg_reload_conf()")
    wait_for(f"{name} to be {value}", lambda: execute(url, f"SHOW {name}") == [(value,)])


def is_ready(market):
    return market.send("GET", "/readyz").ok


def can_buy(buyer, listing):
    reply = buyer.send("POST", "/v1/orders", {"Prefer": "wait=35"}, json={"listingId": listing})
    return reply.ok and reply.json()["orderState"] == "completed"


def test_acknowledged_orders_survive_a_crash_with_synchronous_commit_off(seller):
    with start_postgres() as url:
        configure(url, "wal_writer_delay", "10s")
        configure(url, "synchronous_commit", "off")
        cluster = Cluster.at(url)
        with start_market(ZAM_DATABASE_URL=url) as market:
            listing, buyer = market.sign_up().sell(seller), market.buyer(40 * PRICE)
            for _ in range(40):
                assert can_buy(buyer, listing)
            cluster.crash()
            cluster.start()
            assert execute(url, COMPLETED) == [(40,)]
            wait_for("the node to reconnect", lambda: all(is_ready(market) for _ in range(CONNECTIONS)))


def test_commits_follow_every_synchronous_commit_but_off_across_reloads(server):
    url = create_database(server)
    with start_market(ZAM_DATABASE_URL=url) as market:
        execute(url, "ALTER TABLE wallets ADD written_with text DEFAULT current_setting('synchronous_commit')")

        def setting_of_a_commit():
            address = market.sign_up().address
            return execute(url, f"SELECT written_with FROM wallets WHERE address = '{address}'")[0][0]

        for configured, used in [("remote_apply", "remote_apply"), ("off", "on"), ("local", "local")]:
            configure(server, "synchronous_commit", configured)
            wait_for(f"a commit with {used}", lambda used=used: setting_of_a_commit() == used)
        assert execute(url, "SELECT FROM wallets WHERE written_with = 'off'") == []


def test_fsync_off_is_served_with_a_warning(server, capfd):
    configure(server, "fsync", "off")
    with start_market(ZAM_DATABASE_URL=create_database(server)):
        assert "set fsync=on" in capfd.readouterr().err
    configure(server, "fsync", "on")


def test_a_node_follows_the_primary_and_is_not_ready_without_one(seller):
    with start_postgres() as url, start_standby(url) as standby:
        primary, standby_url = Cluster.at(url), on_ports(url, standby.port)
        assert "standby or read-only" in refusal(standby_url)
        with start_market(ZAM_DATABASE_URL=on_ports(url, primary.port, standby.port)) as market:
            listing, buyer = market.sign_up().sell(seller), market.buyer(100 * PRICE)
            order = buyer.buy(listing)

            # The old address comes back as a standby, so for now both hosts answer and neither takes writes.
            primary.control("stop", "--mode=fast")
            (primary.folder / "standby.signal").touch()
            primary.start()
            assert not any(is_ready(market) for _ in range(CONNECTIONS))

            standby.control("promote")
            wait_for("the node to be ready", lambda: is_ready(market))
            wait_for("an order to complete", lambda: can_buy(buyer, listing))
            assert buyer.get(f"/v1/orders/{order['id']}") == order
            assert execute(standby_url, COMPLETED) == [(2,)]


def test_open_connections_leave_a_server_that_turns_read_only(seller):
    with start_postgres() as url, start_standby(url) as standby:
        standby_url = on_ports(url, standby.port)
        with start_market(ZAM_DATABASE_URL=on_ports(url, Cluster.at(url).port, standby.port)) as market:
            listing, buyer = market.sign_up().sell(seller), market.buyer(100 * PRICE)
            assert can_buy(buyer, listing)
            wait_for("the standby to have the order", lambda: execute(standby_url, COMPLETED) == [(1,)])

            configure(url, "default_transaction_read_only", "on")
            assert not any(is_ready(market) for _ in range(CONNECTIONS))
            assert buyer.send("POST", "/v1/orders", json={"listingId": listing}).status_code == 503

            standby.control("promote")
            wait_for("an order to complete", lambda: is_ready(market) and can_buy(buyer, listing))
            assert (execute(standby_url, COMPLETED), len(seller.calls)) == ([(2,)], 2)


def test_pgbouncer_in_session_mode_serves(server, seller):
    with (
        start_pgbouncer(create_database(server), pool_mode="session") as url,
        start_market(ZAM_DATABASE_URL=url) as market,
    ):
        assert can_buy(market.buyer(PRICE), market.sign_up().sell(seller))


@pytest.mark.parametrize(
    ("settings", "server_connections"),
    [
        pytest.param({"pool_mode": "transaction"}, 0, id="idle"),
        pytest.param({"pool_mode": "transaction", "default_pool_size": "1"}, 1, id="one server connection"),
        pytest.param({"pool_mode": "transaction", "server_round_robin": "1"}, 2, id="two in turn"),
        pytest.param({"pool_mode": "transaction", "server_round_robin": "1"}, 3, id="three in turn"),
        pytest.param({"pool_mode": "statement"}, 0, id="statement mode"),
    ],
)
def test_pgbouncer_in_another_mode_stops_the_start_and_keeps_its_settings(server, settings, server_connections):
    with start_pgbouncer(create_database(server), **settings) as url:
        with ExitStack() as transactions:
            for _ in range(server_connections):
                transactions.enter_context(psycopg.connect(url)).execute("SELECT")
        assert "pool_mode to session" in refusal(url)
        assert execute(url, "SHOW statement_timeout") == [("0",)]


def test_a_busy_pgbouncer_in_transaction_mode_stops_the_start(server):
    with start_pgbouncer(create_database(server), pool_mode="transaction") as url, ThreadPoolExecutor(5) as pool:
        start = pool.submit(refusal, url)

        def keep_busy(_):
            with psycopg.connect(url, autocommit=True, prepare_threshold=None) as connection:
                while not start.done():
                    connection.execute("SELECT pg_sleep(0.001)")

        list(pool.map(keep_busy, range(4)))
        assert "pool_mode to session" in start.result()


def test_a_new_latin1_database_stops_the_start(server):
    message = refusal(create_database(server, "LATIN1"))
    assert "LATIN1" in message
    assert "--encoding=UTF8" in message


def sell_and_find(market, seller, title):
    listing = market.sign_up().sell(seller, title=title)
    assert [found["id"] for found in market.get(f"/v1/marketplace/listings?query={title}")] == [listing]


def test_sql_ascii_stores_any_text(server, seller):
    with start_market(ZAM_DATABASE_URL=create_database(server, "SQL_ASCII")) as market:
        sell_and_find(market, seller, "Переводчик")


def test_a_latin1_database_with_data_opens_and_converts_as_its_warning_says(server, seller, capfd):
    key = {"ZAM_MASTER_KEY": "ab" * 32}
    original, latin1, converted = (create_database(server, encoding) for encoding in ["UTF8", "LATIN1", "UTF8"])
    binaries = Cluster.at(server).binaries

    def copy(source, target):
        dump = subprocess.check_output([binaries / "pg_dump", "--format=custom", source])
        subprocess.run([binaries / "pg_restore", f"--dbname={target}"], input=dump, check=True)

    with start_market(ZAM_DATABASE_URL=original, **key):
        copy(original, latin1)
    with start_market(ZAM_DATABASE_URL=latin1, **key) as market:
        assert "pg_restore" in capfd.readouterr().err
        market.sign_up().sell(seller, title="Übersetzer")
    copy(latin1, converted)
    with start_market(ZAM_DATABASE_URL=converted, **key) as market:
        assert "LATIN1" not in capfd.readouterr().err
        assert [found["title"] for found in market.get("/v1/marketplace/listings?query=Übersetzer")] == ["Übersetzer"]
        sell_and_find(market, seller, "Переводчик")
