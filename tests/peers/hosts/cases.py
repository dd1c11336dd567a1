"""Cases that `test_hosts.py` runs in a network namespace with only loopback. Neither host needs an account."""

import json
import re
import shlex
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pytest
import requests

from support.caller import PATIENCE_SECONDS, Json, wait_for
from support.market import Market, Wallet, start_market
from support.oauth import USUAL_SCOPES, allow, grants
from support.seller import start_seller

PACKAGES = Path(__file__).parent / "node_modules"
# A terminal may wrap the URL in escape sequences.
AUTHORIZATION_URL = re.compile(r"(http://[^\s\x00-\x1f]+/oauth/authorize\?[^\s\x00-\x1f]+)[\s\x00-\x1f]")
CITY = {"city": "Lisbon"}

each_address = pytest.mark.parametrize("path", ["/mcp", "/mcp/auth"])


@dataclass
class Host:
    """It runs in an empty home, with no variables but its own."""

    binary: Path
    home: Path

    def command(self, *arguments: str) -> list[str]:
        variables = ["PATH=/usr/bin:/bin", f"HOME={self.home}", f"CODEX_HOME={self.home}"]
        return ["env", "-i", "-C", str(self.home), *variables, str(self.binary), *arguments]

    def run(self, *arguments: str) -> str:
        done = subprocess.run(self.command(*arguments), capture_output=True, text=True, timeout=PATIENCE_SECONDS)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def log_in(self, owner: Wallet) -> None:
        """Claude Code insists on a terminal, which `script` gives it."""
        log = self.home / "login.log"
        command = ["script", "-qefc", shlex.join(self.command("mcp", "login", "zam", "--no-browser")), "/dev/null"]
        with log.open("w") as output, subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output) as process:

            def printed_url() -> re.Match[str] | None:
                assert process.poll() is None, log.read_text()
                return AUTHORIZATION_URL.search(log.read_text())

            try:
                redirect = allow(owner, wait_for("the authorization URL", printed_url)[1])
                assert requests.get(redirect, timeout=PATIENCE_SECONDS).ok
                assert process.wait(PATIENCE_SECONDS) == 0, log.read_text()
            finally:
                process.kill()


@pytest.fixture(scope="module")
def market() -> Iterator[Market]:
    # Otherwise each host would name itself by its document on the web.
    with start_market(ZAM_OAUTH="true", ZAM_OAUTH_CLIENT_DOCUMENTS="false") as started:
        yield started


@pytest.fixture
def claude(tmp_path: Path) -> Host:
    return Host(next(PACKAGES.glob("@anthropic-ai/claude-code-linux-*64/claude")), tmp_path)


@pytest.fixture
def codex(tmp_path: Path) -> Host:
    return Host(next(PACKAGES.glob("@openai/codex-linux-*/vendor/*/bin/codex")), tmp_path)


@contextmanager
def app_server(command: Sequence[str]) -> Iterator[Callable[[str, Json], Json]]:
    """Speaks Codex's own JSON-RPC, by which it calls a tool without a model."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        ids = count(1)

        def request(method: str, params: Json) -> Json:
            assert process.stdout
            asked = next(ids)
            print(json.dumps({"id": asked, "method": method, "params": params}), file=process.stdin, flush=True)
            reply = next(message for message in map(json.loads, process.stdout) if message.get("id") == asked)
            assert "result" in reply, reply
            return reply["result"]

        try:
            request("initialize", {"clientInfo": {"name": "peers", "version": "1"}})
            yield request
        finally:
            process.kill()


@each_address
def test_claude_code_logs_in_refreshes_and_logs_out(market: Market, claude: Host, path: str) -> None:
    def stored() -> Json:
        [entry] = json.loads((claude.home / ".claude/.credentials.json").read_text())["mcpOAuth"].values()
        return entry

    owner = market.sign_up()
    claude.run("mcp", "add", "--transport", "http", "zam", market.url + path)
    claude.log_in(owner)
    assert [grant["scopes"] for grant in grants(owner)] == [USUAL_SCOPES]

    # To the host, a revoked access token is the same as an expired one.
    first = stored()
    assert market.send("POST", "/oauth/revoke", data={"token": first["accessToken"], "client_id": first["clientId"]}).ok
    assert "Connected" in claude.run("mcp", "list")
    assert stored()["refreshToken"] != first["refreshToken"]

    claude.run("mcp", "logout", "zam")
    assert grants(owner) == []


def test_claude_code_connects_with_a_key(market: Market, claude: Host) -> None:
    header = f"Authorization: Bearer {market.sign_up().token}"
    claude.run("mcp", "add", "--transport", "http", "zam", f"{market.url}/mcp/auth", "--header", header)
    assert "Connected" in claude.run("mcp", "list")


@each_address
def test_codex_logs_in_and_buys(market: Market, codex: Host, path: str) -> None:
    owner = market.buyer(10_000)
    settings = f'mcp_oauth_credentials_store = "file"\n[mcp_servers.zam]\nurl = "{market.url}{path}"\n'
    (codex.home / "config.toml").write_text(settings)
    codex.log_in(owner)
    [grant] = grants(owner)
    assert grant["scopes"] == USUAL_SCOPES

    with start_seller() as seller, app_server(codex.command("app-server")) as request:
        arguments = {"listingId": market.sign_up().sell(seller), "requestBody": CITY}
        thread = request("thread/start", {})["thread"]["id"]
        call = {"threadId": thread, "server": "zam", "tool": "zam_activate", "arguments": arguments}
        order = request("mcpServer/tool/call", call)["structuredContent"]
    assert (order["result"], order["apiKeyId"]) == (CITY, grant["id"])
