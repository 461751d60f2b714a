import subprocess
import sys
from pathlib import Path

import pytest


def test_help_lists_the_commands_without_loading_sympy(cli):
    result = cli("--help", PYTHONPROFILEIMPORTTIME="1")
    assert result.returncode == 0
    assert "verify" in result.stdout
    assert "typer" in result.stderr
    assert "sympy" not in result.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_is_one_message():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "peakonsym", "--version"]
        result = subprocess.run(
            command, stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    assert result.returncode == 2
    assert result.stderr == "peakonsym: [Errno 28] No space left on device\n"
