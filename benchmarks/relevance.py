"""How often search ranks the right tool high. ZAM_TEST_DATA/search has tools.json and queries.csv, as ToolE does."""

import csv
import json
import math
import os
import statistics
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlencode

from benchmarks.nginx import Nginx
from benchmarks.node import start_node
from support.caller import wait_for
from support.minilm import serve_minilm

DEPTH = 5


def relevance(database: str, _: Nginx) -> Iterator[tuple[str, str]]:
    if not (data := os.environ.get("ZAM_TEST_DATA")):
        yield "not measured: ZAM_TEST_DATA is not set", ""
        return
    yield "words alone: nDCG@5, and the share of right first hits", _scores(database, Path(data, "search"), {})
    with serve_minilm() as settings:
        yield "  with all-MiniLM-L6-v2", _scores(database, Path(data, "search"), settings)


def _scores(database: str, folder: Path, settings: dict[str, str]) -> str:
    with start_node(database, **settings) as node, (folder / "queries.csv").open(encoding="utf-8") as questions:
        seller, gains = node.market.sign_up(), []
        for name, description in json.loads((folder / "tools.json").read_text()).items():
            seller.post("/v1/listings", {"title": name, "description": description, "listingState": "published"})
        if settings:
            wait_for("the vectors", lambda: not node.scalar("SELECT count(*) FROM catalog WHERE vector IS NULL"))
        for row in csv.DictReader(questions):
            page = node.market.get(f"/v1/marketplace/listings?{urlencode({'query': row['Query'], 'limit': DEPTH})}")
            gains.append(sum(1 / math.log2(rank) for rank, hit in enumerate(page, 2) if hit["title"] == row["Tool"]))
    return f"{statistics.mean(gains):.3f}, {gains.count(1) / len(gains):.3f}"
