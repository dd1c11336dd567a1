"""PostgreSQL over TLS, with a certificate from the tests' own authority."""

import subprocess
from urllib.parse import urlencode, urlsplit

import psycopg
import pytest
import requests.certs

from support.caller import PATIENCE_SECONDS
from support.market import BINARY, REPOSITORY, start_market, usual_settings
from support.postgres import require_tls, start_postgres

FIXTURES = REPOSITORY / "tests/fixtures/tls"
VERIFIED = {"sslmode": "verify-full", "sslrootcert": FIXTURES / "ca.pem"}


@pytest.fixture(scope="module")
def server():
    with start_postgres() as url:
        require_tls(url, FIXTURES / "seller.pem", FIXTURES / "seller.key")
        yield url


def test_an_order_is_paid_over_verified_tls(server, seller):
    with start_market(ZAM_DATABASE_URL=f"{server}?{urlencode(VERIFIED)}") as market:
        order = market.buyer(1000).buy(market.sign_up().sell(seller), {"over": "tls"})
        assert (order["result"], order["payment"]["status"]) == ({"over": "tls"}, "paid")
        with psycopg.connect(server) as connection:
            query = "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = %s"
            assert connection.execute(query, ["zam"]).fetchall() == [(True,)]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        pytest.param({"sslrootcert": requests.certs.where()}, "certificate verify failed", id="other authorities"),
        pytest.param({"host": "other.test", "hostaddr": "127.0.0.1"}, "does not match host name", id="another name"),
        pytest.param({"sslmode": "disable"}, "no encryption", id="no TLS"),
    ],
)
def test_a_connection_that_cannot_be_verified_stops_the_start(server, tmp_path, change, cause):
    settings = usual_settings() | {"ZAM_DATABASE_URL": f"{server}?{urlencode(VERIFIED | change)}"}
    ended = subprocess.run(
        [BINARY, "serve"], cwd=tmp_path, env=settings, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    assert (ended.returncode, ended.stdout) == (1, "")
    assert cause in ended.stderr
    assert urlsplit(server).password not in ended.stderr
