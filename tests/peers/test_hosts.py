"""Claude Code and Codex, each in a network namespace that has only loopback. The cases are in `hosts/cases.py`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.market import REPOSITORY

ISOLATED = REPOSITORY / "tests/interop/python/fuzzing/isolated"
CASES = Path(__file__).parent / "hosts/cases.py"


@pytest.mark.parametrize("host", ["claude", "codex"])
def test_a_host_connects(host):
    # No database outside the namespace can be reached.
    environment = {name: value for name, value in os.environ.items() if name != "ZAM_TEST_DATABASE_URL"}
    command = [ISOLATED, sys.executable, "-m", "pytest", "-p", "no:cacheprovider", CASES, "-k", f"test_{host}"]
    assert subprocess.run(command, env=environment, check=False).returncode == 0
