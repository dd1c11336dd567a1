"""Search in a large catalog, which is made through the API from words of very different frequency."""

import http.client
import itertools
import json
import random
import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from benchmarks.nginx import Nginx
from benchmarks.node import INPUT, Node, start_node
from benchmarks.wrk import RUNS, send, spread
from support.caller import wait_for

LISTINGS = 100_000
LISTINGS_PER_SELLER = 500
SEARCHES = 100
TOP_PRICE = 10_000
SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprtvz" for vowel in "aou"]
# The words are in order of frequency, which follows Zipf's law.
# The first is in nearly every listing and the 5,000th in about one of 2,000.
WORDS = random.Random(1).sample(["".join(parts) for parts in itertools.product(SYLLABLES, repeat=3)], 20_000)
WEIGHTS = list(itertools.accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))


def search(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    chance = random.Random(2)

    def common() -> str:
        return chance.choice(WORDS[:20])

    def middling() -> str:
        return WORDS[int(20 * 100 ** chance.random())]

    def rare() -> str:
        return chance.choice(WORDS[5000:])

    cheaper, cheapest = ({"maxPriceMillicents": str(TOP_PRICE // part)} for part in (2, 100))
    makers: dict[str, Callable[[], dict[str, str]]] = {
        "a common word": lambda: {"query": common()},
        "two common words": lambda: {"query": f"{common()} {common()}"},
        "a middling word": lambda: {"query": middling()},
        "a rare word": lambda: {"query": rare()},
        "a rare and a common word": lambda: {"query": f"{rare()} {common()}"},
        "a sentence of 12 words": lambda: {"query": " ".join(chance.choices(WORDS, cum_weights=WEIGHTS, k=12))},
        "a typo": lambda: {"query": f"{middling()[:-1]}x"},
        "no query, by popularity": lambda: {"sort": "popular"},
        "a common word, by tag": lambda: {"query": common(), "tag": common()},
        "the start of a word": lambda: {"query": rare()[:3]},
        "a common word, by price": lambda: {"query": common(), "sort": "price"},
        "a middling word, by price": lambda: {"query": middling(), "sort": "price"},
        "a common word, in the cheaper half": lambda: {"query": common(), **cheaper},
        "a common word, in the cheapest 1%": lambda: {"query": common(), **cheapest},
        "a common word, by price, in the cheapest 1%": lambda: {"query": common(), "sort": "price", **cheapest},
    }

    def p95_ms(kind: str) -> str:
        # Each run draws new queries, since a repeated search would find its pages cached.
        return spread([_p95_ms(node, [makers[kind]() for _ in range(SEARCHES)]) for _ in range(RUNS)], 1)

    with start_node(database) as node:
        Path(node.folder, "zam-data").mkdir(exist_ok=True)
        _fill(node, LISTINGS, chance)
        node.stop()
        shutil.rmtree(Path(node.folder, "zam-data/search"), ignore_errors=True)
        yield "index lost: seconds until ready, and until a search", _restart(node, f"{nginx.seller}/run")
        node.stop()
        yield "restart: the same", _restart(node, f"{nginx.seller}/run")
        for kind in makers:
            yield f"{LISTINGS:,} listings, {kind}: p95 ms", p95_ms(kind)
        yield "MB resident", f"{node.megabytes('VmRSS'):.0f}"

        node.stop()
        vector = "decode(repeat(md5(seq::text), 24), 'hex')" if node.is_postgres else "randomblob(384)"
        with node.database() as connection:
            connection.execute(f"UPDATE catalog SET embedded_with = 'random', vector = {vector}")
        node.settings |= {"ZAM_EMBEDDINGS_URL": f"{nginx.seller}/v1", "ZAM_EMBEDDINGS_MODEL": "random"}
        yield "with 384 dimensions: restart", _restart(node, f"{nginx.seller}/run")
        for kind in ["a common word", "a sentence of 12 words"]:
            yield f"  {kind}: p95 ms", p95_ms(kind)
        yield "  MB resident", f"{node.megabytes('VmRSS'):.0f}"


def _restart(node: Node, endpoint: str) -> str:
    """An order is placed before the first search, to show that it does not wait for the index."""
    began = time.perf_counter()
    ready = node.start()
    assert node.buyers(1)[0].buy(node.listing(endpoint), INPUT)["orderState"] == "completed"
    ordered = time.perf_counter() - began
    wait_for("a search", lambda: node.market.send("GET", "/v1/marketplace/listings").ok)
    return f"{ready:.2f}, {time.perf_counter() - began:.2f} (an order after {ordered:.2f})"


def _fill(node: Node, size: int, chance: random.Random) -> None:
    def words(count: int) -> list[str]:
        return chance.choices(WORDS, cum_weights=WEIGHTS, k=count)

    def listing() -> str:
        text = {"title": " ".join(words(3)), "description": " ".join(words(25)), "tags": words(2)}
        price = {"amountMillicents": chance.randint(1, TOP_PRICE)}
        return json.dumps({**text, "price": price, "listingState": "published"})

    while (missing := size - node.scalar("SELECT count(*) FROM catalog")) > 0:
        count = min(missing + 1, 10_000)
        keys = [node.market.sign_up().token or "" for _ in range(1 + count // LISTINGS_PER_SELLER)]
        plan = [(keys[number % len(keys)], listing()) for number in range(count)]
        send(
            f"{node.market.url}/v1/listings",
            plan,
            connections=8,
            seconds=2,
            per_second=count / 2,
        )
    if node.is_postgres:
        with node.database() as connection:
            connection.execute("VACUUM ANALYZE")


def _p95_ms(node: Node, queries: list[dict[str, str]]) -> float:
    return statistics.quantiles(_milliseconds(node, queries), n=20)[-1]


def _milliseconds(node: Node, queries: list[dict[str, str]]) -> Iterator[float]:
    connection = http.client.HTTPConnection(urlsplit(node.market.url).netloc)
    for query in queries:
        began = time.perf_counter()
        connection.request("GET", f"/v1/marketplace/listings?{urlencode(query)}")
        reply = connection.getresponse()
        body = reply.read()
        assert reply.status == 200, body
        yield 1000 * (time.perf_counter() - began)
