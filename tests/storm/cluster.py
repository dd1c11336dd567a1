"""The throwaway PostgreSQL that scripts/with-postgres started for this storm. No other can be named here."""

import asyncio
import os
from pathlib import Path

from .waiting import StormError

#: The limit is on the offset of a write, so this leaves room to log the failure.
LOG_ROOM_BYTES = 16_384


class Cluster:
    def __init__(self) -> None:
        folder = Path(os.environ["ZAM_TEST_CLUSTER"])
        self.data, self.log = folder / "data", folder / "log"
        self.pg_ctl = Path(os.environ["PG_BIN"], "pg_ctl")

    async def _run_as_owner(self, *command: str | Path) -> bool:
        owner = self.data.stat()
        quiet = asyncio.subprocess.DEVNULL
        process = await asyncio.create_subprocess_exec(
            *command, user=owner.st_uid, group=owner.st_gid, cwd="/", stdout=quiet, stderr=quiet
        )
        return await process.wait() == 0

    def server(self) -> int:
        return int((self.data / "postmaster.pid").read_text().split()[0])

    def workers(self) -> list[int]:
        server = self.server()
        return [int(pid) for pid in Path(f"/proc/{server}/task/{server}/children").read_text().split()]

    async def restart(self, mode: str) -> None:
        options = "--wait", "--pgdata", self.data, "--log", self.log, "--mode", mode
        if not await self._run_as_owner(self.pg_ctl, "restart", *options):
            raise StormError(f"PostgreSQL did not restart: {self.log.read_text()[-2000:]}")

    async def refuse_writes(self) -> None:
        """Lasts until those workers end. The server itself is spared, so that it can recover."""
        limit = self.log.stat().st_size + LOG_ROOM_BYTES
        # A failure is a worker that has ended meanwhile.
        await asyncio.gather(
            *(self._run_as_owner("prlimit", f"--pid={pid}", f"--fsize={limit}") for pid in self.workers())
        )

    def disk_errors(self) -> int:
        return self.log.read_bytes().count(b"File too large")
