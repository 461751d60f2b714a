import os
import subprocess
import sys

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path):
    """Run the command line in an empty folder, as a user would. A traceback fails the test."""

    def run(*arguments, **environment):
        inherited = {name: value for name, value in os.environ.items() if name != "GITHUB_ACTIONS"}
        result = subprocess.run(
            [sys.executable, "-m", "peakonsym", *map(str, arguments)],
            cwd=tmp_path,
            env=inherited | environment,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert "Traceback" not in result.stderr, result.stderr
        return result

    return run
