"""Sellers' host names, through the system's resolver files. The cases are in `namespaced/dns_cases.py`."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_names_resolve_as_they_do_for_curl():
    # No database outside the namespace can be reached, and the cases do not depend on the engine.
    environment = {name: value for name, value in os.environ.items() if name != "ZAM_TEST_DATABASE_URL"}
    command = [HERE / "fuzzing/isolated", sys.executable, "-m", "pytest", "namespaced/dns_cases.py"]
    assert subprocess.run(command, cwd=HERE, env=environment, check=False).returncode == 0
