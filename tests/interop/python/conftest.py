"""Fixtures for any test in this folder."""

from collections.abc import Iterator
from pathlib import Path

import pytest

from support.market import Market, start_market
from support.seller import MockSeller, start_seller
from support.wheel import build_wheel, install


@pytest.fixture
def market() -> Iterator[Market]:
    with start_market() as started:
        yield started


@pytest.fixture
def seller() -> Iterator[MockSeller]:
    with start_seller() as started:
        yield started


@pytest.fixture(scope="session")
def sdk_wheel(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return build_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="session")
def sdk_python(sdk_wheel: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The Python of an environment that has only the SDK's wheel, and what that declares."""
    return install(sdk_wheel, tmp_path_factory.mktemp("environment"))
