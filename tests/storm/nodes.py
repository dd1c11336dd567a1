"""The zam processes, and a way to ask whichever of them is up."""

import asyncio
import random
import signal
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from support.caller import Json
from support.market import BINARY, LISTENING

from .waiting import PATIENCE_SECONDS, StormError, until
from .wire import LOOPBACK, NO_ANSWER, Client, Message, request

RETRY_SECONDS = 0.1


class Node:
    def __init__(self, log: Path, settings: dict[str, str], binary: str | Path = BINARY) -> None:
        self.binary = binary
        self.log = log
        self.settings = settings
        #: None while it is down, since its old port may by then be another program's.
        self.client: Client | None = None
        self.disk_errors = 0

    async def start(self) -> None:
        # setpriv ends the node if the harness dies. Python ignores SIGXFSZ, and so does a child whose signals are not
        # restored: a write past its file size limit then fails, as on a full disk. That is also why its log is a pipe.
        self.process = await asyncio.create_subprocess_exec(
            *("setpriv", "--pdeathsig", "KILL", self.binary, "serve"),
            cwd=self.log.parent,
            env=self.settings,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
            restore_signals=False,
        )
        self._following = asyncio.create_task(self._follow())
        await until("a node to listen", lambda: self.client or self._following.done())
        self.expect_alive()

    async def _follow(self) -> None:
        assert self.process.stdout
        with self.log.open("ab", buffering=0) as log:
            async for line in self.process.stdout:
                log.write(line)
                self.disk_errors += b"disk I/O error" in line
                if url := line.decode().partition(LISTENING)[2]:
                    self.client = Client(urlsplit(url.strip()).port or 0)
        if self.client:
            self.client.close()
        self.client = None

    def expect_alive(self) -> None:
        if self._following.done():
            raise StormError(f"a node ended by itself; see {self.log}")

    async def stop(self, how: signal.Signals) -> int:
        """Gives the exit status."""
        with suppress(ProcessLookupError):
            self.process.send_signal(how)
        await until(f"a node to end on {how.name}", self._following.done)
        return await self.process.wait()

    def is_busy(self) -> bool:
        return self.client is not None and self.client.in_flight > 0

    def is_frozen(self) -> bool:
        return "\nState:\tT" in Path(f"/proc/{self.process.pid}/status").read_text()


class Fleet:
    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes

    def url(self) -> str:
        """Of the first node, which must be up."""
        assert self.nodes[0].client
        return f"http://{LOOPBACK}:{self.nodes[0].client.port}"

    async def attempts(self, encoded: bytes, patience: float) -> AsyncIterator[tuple[float, Message | None]]:
        """Sends to any node, again and again. Yields the time of each attempt, and its answer if one came."""
        give_up = time.monotonic() + PATIENCE_SECONDS
        while (asked_at := time.monotonic()) < give_up:
            if clients := [node.client for node in self.nodes if node.client]:
                try:
                    reply = await random.choice(clients).send(encoded, patience)
                except NO_ANSWER:
                    reply = None
                # After SIGCONT, a node times out the connections made while it was stopped, with 408.
                yield asked_at, None if reply and reply.status == 408 else reply
            await asyncio.sleep(RETRY_SECONDS)
        raise StormError(f"no node served {encoded.splitlines()[0]!r} in {PATIENCE_SECONDS} s")

    async def retry_until_ok(self, method: str, path: str, token: str, body: Json = None) -> Message:
        """For a request that is safe to repeat, and must succeed."""
        async for _, reply in self.attempts(request(method, path, token, body), patience=30):
            if reply and reply.status < 300:
                return reply
            if reply and reply.status < 500 and reply.status != 429:
                break
        raise StormError(f"{method} {path} answered {reply}")

    async def read(self, path: str, token: str) -> Json:
        return (await self.retry_until_ok("GET", path, token)).json()

    async def read_all(self, path: str, token: str) -> AsyncIterator[Json]:
        page = f"{path}?limit=200"
        while page:
            reply = await self.retry_until_ok("GET", page, token)
            for item in reply.json():
                yield item
            query = urlsplit(reply.header("link").partition(">")[0].removeprefix("<")).query
            page = query and f"{path}?{query}"
