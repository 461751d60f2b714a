import os
import shutil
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


@pytest.fixture
def require_tool():
    """Skip a test whose outside program is missing. .ci/run installs them, and forbids the skip."""

    def require(program):
        if shutil.which(program) is None:
            stop = pytest.fail if os.environ.get("PEAKONSYM_REQUIRE_TOOLS") else pytest.skip
            stop(f"{program} is not installed")

    return require
