"""Serves the fake until it is stopped, and prints the variables that point `zam serve` at it as one line of JSON.

Each line of its input is the URL of a market, which gets the events from then on.
"""

import argparse
import json
import signal
import sys
from contextlib import suppress

from support.stripe_fake import start_stripe


def main() -> int:
    parser = argparse.ArgumentParser("python -m support.stripe_fake", description=__doc__)
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument("--market", help="the URL of the market that gets the events")
    parser.add_argument("--balance", type=int, default=0, help="the cents that transfers can draw on at first")
    asked = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with start_stripe(port=asked.port) as fake, suppress(KeyboardInterrupt):
        fake.state.available, fake.webhooks.market = asked.balance, lambda: asked.market
        print(json.dumps(fake.settings()), flush=True)
        for line in sys.stdin:
            asked.market = line.strip()
        signal.pause()
    for violation in (violations := fake.violations()):
        print(violation, file=sys.stderr)
    return 1 if violations else 0


if __name__ == "__main__":
    sys.exit(main())
