"""Fixtures for any test in this folder."""

from collections.abc import Iterator
from pathlib import Path

import pytest

from support.market import Market, start_market
from support.seller import MockSeller, start_seller
from support.stripe_market import StripeMarket, start_stripe_market
from support.wheel import build_wheel, install


@pytest.fixture
def market() -> Iterator[Market]:
    with start_market() as started:
        yield started


@pytest.fixture
def seller() -> Iterator[MockSeller]:
    with start_seller() as started:
        yield started


@pytest.fixture(scope="module")
def shared_stripe_market() -> Iterator[StripeMarket]:
    # The most detailed log is the likeliest to hold a secret.
    with start_stripe_market(ZAM_LOG="trace") as started:
        yield started


@pytest.fixture
def stripe_market(shared_stripe_market: StripeMarket) -> StripeMarket:
    """The tests of one file share it, each with wallets of its own."""
    shared_stripe_market.stripe.mend()
    shared_stripe_market.state.available = 1_000_000
    return shared_stripe_market


@pytest.fixture(scope="session")
def sdk_wheel(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return build_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="session")
def sdk_python(sdk_wheel: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The Python of an environment that has only the SDK's wheel, and what that declares."""
    return install(sdk_wheel, tmp_path_factory.mktemp("environment"))
