"""Search in a large catalog, which is made through the API from words of very different frequency."""

import http.client
import itertools
import json
import random
import statistics
import time
from collections.abc import Callable, Iterator
from urllib.parse import urlencode, urlsplit

from benchmarks.nginx import Nginx
from benchmarks.node import Node, start_node
from benchmarks.wrk import RUNS, send, spread

SIZES = [10_000, 100_000]
LISTINGS_PER_SELLER = 500
SEARCHES = 200
TOP_PRICE = 10_000
SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprtvz" for vowel in "aou"]
# The words are in order of frequency, which follows Zipf's law.
# The first is in nearly every listing and the 5,000th in about one of 2,000.
WORDS = random.Random(1).sample(["".join(parts) for parts in itertools.product(SYLLABLES, repeat=3)], 20_000)
WEIGHTS = list(itertools.accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))


def search(database: str, _: Nginx) -> Iterator[tuple[str, str]]:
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
        "the start of a word": lambda: {"query": rare()[:3]},
        "a common word, by price": lambda: {"query": common(), "sort": "price"},
        "a middling word, by price": lambda: {"query": middling(), "sort": "price"},
        "a common word, in the cheaper half": lambda: {"query": common(), **cheaper},
        "a common word, in the cheapest 1%": lambda: {"query": common(), **cheapest},
        "a common word, by price, in the cheapest 1%": lambda: {"query": common(), "sort": "price", **cheapest},
    }
    # Each run draws new queries, since a repeated search would find its pages cached.
    runs = [{kind: [make() for _ in range(SEARCHES)] for kind, make in makers.items()} for _ in range(RUNS)]
    with start_node(database) as node:
        for size in SIZES:
            _fill(node, size, chance)
            count = node.scalar("SELECT count(*) FROM catalog")
            timed = [{kind: _p95_ms(node, queries) for kind, queries in run.items()} for run in runs]
            for kind in makers:
                yield f"{count:,} listings, {kind}: p95 ms", spread([run[kind] for run in timed], 1)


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
            seconds=2 if size < 50_000 else 5,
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
