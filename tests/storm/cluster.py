"""The throwaway PostgreSQL that scripts/with-postgres started for this storm, and its synchronous standby."""

import asyncio
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from support.caller import wait_for
from support.postgres import Cluster, execute, on_ports, start_standby

#: The limit is on the offset of a write, so this leaves room to log the failure.
LOG_ROOM_BYTES = 16_384
#: A standby soon finds its primary again after a restart, and the log that it still needs is kept.
REPLICATION = {"wal_retrieve_retry_interval": "100ms", "wal_keep_size": "512MB"}


class Servers:
    def __init__(self, url: str, primary: Cluster, standby: Cluster) -> None:
        self._url, self.primary, self.standby = url, primary, standby

    def _url_of_primary(self) -> str:
        return on_ports(self._url, self.primary.port)

    def server(self) -> int:
        return int((self.primary.folder / "postmaster.pid").read_text().split()[0])

    def workers(self) -> list[int]:
        server = self.server()
        return [int(pid) for pid in Path(f"/proc/{server}/task/{server}/children").read_text().split()]

    async def restart(self, mode: str) -> None:
        await asyncio.to_thread(self.primary.control, "restart", f"--log={self.primary.log}", f"--mode={mode}")

    async def refuse_writes(self) -> None:
        """Lasts until those workers end. The server itself is spared, so that it can recover."""
        limit, owner = self.primary.log.stat().st_size + LOG_ROOM_BYTES, self.primary.folder.stat()
        for pid in self.workers():
            # A failure is a worker that has ended meanwhile.
            command = ["prlimit", f"--pid={pid}", f"--fsize={limit}"]
            await asyncio.to_thread(subprocess.run, command, user=owner.st_uid, group=owner.st_gid, capture_output=True)

    def disk_errors(self) -> int:
        return self.primary.log.read_bytes().count(b"File too large")

    def newest_order(self) -> object:
        return execute(self._url_of_primary(), "SELECT id FROM orders ORDER BY id DESC LIMIT 1")

    def await_standby(self) -> None:
        """Once this returns, no commit is acknowledged before the standby has it, and it has all earlier ones."""
        url = self._url_of_primary()
        configure(url, {"synchronous_standby_names": "*"})
        [(position,)] = execute(url, "SELECT pg_current_wal_lsn()")
        caught_up = f"SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync' AND flush_lsn >= '{position}'"
        wait_for("the standby to catch up", lambda: execute(url, caught_up))

    def promote(self) -> None:
        """The primary dies, and the standby goes on alone."""
        self.primary.crash()
        self.primary, self.standby = self.standby, self.primary
        self.primary.control("promote")
        configure(self._url_of_primary(), {"synchronous_standby_names": ""})

    def rebuild_standby(self) -> None:
        shutil.rmtree(self.standby.folder)
        self.standby.follow(self._url_of_primary())
        self.await_standby()


def configure(url: str, settings: dict[str, str]) -> None:
    execute(
        url, *(f"ALTER SYSTEM SET {name} = '{value}'" for name, value in settings.items()), "SELECT pg_reload_conf()"
    )


@contextmanager
def with_standby(url: str) -> Iterator[Servers]:
    configure(url, REPLICATION)
    with start_standby(url) as standby:
        servers = Servers(url, Cluster.at(url), standby)
        servers.await_standby()
        yield servers
