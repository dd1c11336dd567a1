"""Waits for a condition, within a bound."""

import asyncio
import time
from collections.abc import Callable

#: Longer than anything in zam waits: an order may queue for 60 s.
PATIENCE_SECONDS = 120


class StormError(Exception):
    """The storm cannot go on."""


async def happens(condition: Callable[[], object], within: float, every: float = 0.01) -> bool:
    deadline = time.monotonic() + within
    while not condition():
        if time.monotonic() > deadline:
            return False
        await asyncio.sleep(every)
    return True


async def until(what: str, condition: Callable[[], object]) -> None:
    if not await happens(condition, PATIENCE_SECONDS):
        raise StormError(f"waited {PATIENCE_SECONDS} s in vain for {what}")
