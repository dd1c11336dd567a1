"""Cases that `test_dns.py` runs in a network namespace with only loopback. zam and curl get private resolver files."""

import socket
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest

from support.caller import PATIENCE_SECONDS, wait_for
from support.market import Market, start_market
from support.name_server import AAAA, NameServer, start_name_server
from support.nginx import contract, start_nginx
from support.seller import MockSeller

MOUNT_FILES = 'mount --bind "$0/resolv.conf" /etc/resolv.conf && mount --bind "$0/hosts" /etc/hosts && exec "$@"'


@dataclass
class Machine:
    """The files that stand in for those in /etc, and the name server that they name at first."""

    folder: Path
    dns: NameServer

    def use(self, server: NameServer, more: str = "") -> None:
        # The timeout is longer than zam's for a whole look-up, so a look-up that waits for a lost answer fails.
        (self.folder / "resolv.conf").write_text(f"nameserver {server.address}\noptions timeout:30\n{more}\n")

    def launcher(self) -> list[str]:
        return ["unshare", "--mount", "sh", "-c", MOUNT_FILES, str(self.folder)]


@pytest.fixture
def machine(tmp_path: Path) -> Iterator[Machine]:
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == [], "run test_dns.py instead"
    with start_name_server("127.0.0.53") as dns:
        (tmp_path / "hosts").touch()
        started = Machine(tmp_path, dns)
        started.use(dns)
        yield started


@pytest.fixture
def market(machine: Machine) -> Iterator[Market]:
    with start_market(machine.launcher()) as started:
        yield started


def assert_sells(market: Market, seller: MockSeller, host: str, scheme: str = "http", port: int | None = None) -> None:
    """The seller passes review under this name, and an order completes."""
    url = f"{scheme}://{host}:{port or seller.server_port}/run"
    order = market.buyer(1000).buy(market.sign_up().sell(seller, runContract=contract(url)), {})
    assert order["orderState"] == "completed", order


def test_a_host_with_an_underscore_is_called_over_tls(machine: Machine, seller: MockSeller) -> None:
    def make_certificate(name: str, *options: str) -> None:
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{name}.key"]
        command = ["openssl", "req", "-x509", *key, "-subj", f"/CN={name}", "-out", f"{name}.pem", *options]
        subprocess.run(command, cwd=machine.folder, check=True, capture_output=True)

    make_certificate("ca")
    names = "subjectAltName=DNS:my_api.test,DNS:*.wild.test"
    issuer = ["-CA", "ca.pem", "-CAkey", "ca.key"]
    make_certificate("seller", *issuer, "-addext", "basicConstraints=CA:FALSE", "-addext", names)
    authority = str(machine.folder / "ca.pem")
    with (
        start_nginx(seller, certificates=machine.folder) as nginx,
        start_market(machine.launcher(), ZAM_EXTRA_CA_FILE=authority) as market,
    ):
        for host in ["my_api.test", "my_api.wild.test"]:
            machine.dns.records[host] = "127.0.0.1"
            curl = ["curl", "-fsS", "--noproxy", "*", "--cacert", authority, f"https://{host}:{nginx.port}/"]
            subprocess.run([*machine.launcher(), *curl], check=True, timeout=PATIENCE_SECONDS)
            assert_sells(market, seller, host, "https", nginx.port)


def test_a_change_to_either_file_takes_effect_at_once(machine: Machine, market: Market, seller: MockSeller) -> None:
    machine.dns.records["first.test"] = "127.0.0.1"
    assert_sells(market, seller, "first.test")

    with start_name_server("127.0.0.54") as other:
        other.records["second.test"] = "127.0.0.1"
        machine.use(other)
        assert_sells(market, seller, "second.test")

        (machine.folder / "hosts").write_text("127.0.0.1 my_third.test\n")
        assert_sells(market, seller, "my_third.test")
        assert "my_third.test" not in other.asked


def test_a_lost_aaaa_answer_is_not_waited_for(machine: Machine, market: Market, seller: MockSeller) -> None:
    machine.dns.records = {"seller.test": "127.0.0.1", "api.second.test": "127.0.0.1"}
    machine.dns.dropped_types = {AAAA}
    assert_sells(market, seller, "seller.test")

    machine.use(machine.dns, "search first.test second.test")
    assert_sells(market, seller, "api")


def test_a_name_with_only_an_ipv6_address_resolves(machine: Machine, market: Market) -> None:
    machine.dns.records["six.test"] = "::1"
    reply = market.sign_up().send("POST", "/v1/webhooks", json={"url": "https://six.test/"})
    assert "resolves to ::1" in reply.text


def test_stalled_names_hold_up_no_other(machine: Machine, market: Market, seller: MockSeller) -> None:
    machine.dns.records["seller.test"] = "127.0.0.1"
    machine.dns.dropped_names = {f"stalled{number}.test" for number in range(8)}
    for host in machine.dns.dropped_names:
        market.sign_up().post("/v1/providers", seller.record() | {"runContract": contract(f"https://{host}/")})
    wait_for("every stalled look-up to begin", lambda: machine.dns.dropped_names <= machine.dns.asked)
    assert_sells(market, seller, "seller.test")
