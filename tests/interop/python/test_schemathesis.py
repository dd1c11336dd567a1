"""schemathesis against the real server and the document that it serves. The run itself is in `fuzzing/`."""

import os
import subprocess
import sys
from pathlib import Path

from support.market import REPOSITORY

HERE = Path(__file__).parent


def test_no_request_gets_a_server_error_or_a_reply_that_the_document_does_not_describe():
    # No database outside the namespace can be reached, so PostgreSQL is started anew inside it.
    database = [REPOSITORY / "scripts/with-postgres"] if os.environ.get("ZAM_TEST_DATABASE_URL") else []
    command = [HERE / "fuzzing/isolated", *database, sys.executable, "-m", "fuzzing"]
    assert subprocess.run(command, cwd=HERE, check=False).returncode == 0
