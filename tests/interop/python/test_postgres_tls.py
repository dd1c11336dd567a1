"""PostgreSQL over TLS, with a certificate from the tests' own authority."""

from pathlib import Path
from urllib.parse import urlencode

import psycopg
import pytest
import requests.certs

from support.market import REPOSITORY, start_market
from support.postgres import create_database, refusal, require_tls, start_postgres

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
        pytest.param({"sslrootcert": "system"}, "certificate verify failed", id="the system's authorities"),
        pytest.param({"sslrootcert": "system", "sslmode": "require"}, "weak sslmode", id="system, unverified"),
    ],
)
def test_a_connection_that_cannot_be_verified_stops_the_start(server, change, cause):
    assert cause in refusal(f"{server}?{urlencode(VERIFIED | change)}")


@pytest.fixture
def trusting_system():
    """A launcher whose command alone sees the tests' authority as the system's bundle."""
    bundle = Path("/etc/ssl/certs/ca-certificates.crt")
    assert bundle.exists(), "install ca-certificates"
    script = 'mount --bind "$0" "$1" && shift && exec "$@"'
    return ["unshare", "--map-root-user", "--mount", "sh", "-c", script, str(FIXTURES / "ca.pem"), str(bundle)]


def test_sslrootcert_system_trusts_the_systems_bundle(server, trusting_system):
    with start_market(trusting_system, ZAM_DATABASE_URL=f"{create_database(server)}?sslrootcert=system") as market:
        market.sign_up()


def test_sslrootcert_system_heeds_openssls_variable(server):
    url = f"{create_database(server)}?sslrootcert=system"
    with start_market(ZAM_DATABASE_URL=url, SSL_CERT_FILE=str(FIXTURES / "ca.pem")) as market:
        market.sign_up()
