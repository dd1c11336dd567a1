"""Fixtures for any test in this folder."""

from collections.abc import Iterator

import pytest

from support.market import Market, start_market
from support.seller import MockSeller, start_seller


@pytest.fixture
def market() -> Iterator[Market]:
    with start_market() as started:
        yield started


@pytest.fixture
def seller() -> Iterator[MockSeller]:
    with start_seller() as started:
        yield started
