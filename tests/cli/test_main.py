import os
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


def run_main(code, **environment):
    """Run the entry point with a stand-in for the command."""
    script = f"import sys, peakonsym.cli.main as cli\n{code}\ncli.main()\n"
    inherited = {k: v for k, v in os.environ.items() if k != "PYTHONIOENCODING"}
    return subprocess.run(
        [sys.executable, "-c", script, "trial"],
        capture_output=True,
        env=inherited | environment,
        check=False,
    )


@pytest.mark.parametrize("error", ["KeyError", "EOFError", "MemoryError"])
def test_an_unexpected_exception_is_not_a_refutation(error):
    command = f"@cli.app.command()\ndef trial(): raise {error}('lost')"
    result = run_main(command)
    assert result.returncode == 70
    assert b"internal error" in result.stderr and error.encode() in result.stderr
    assert b"Traceback" not in result.stderr
    assert b"Traceback" in run_main(command, PEAKONSYM_TRACEBACK="1").stderr


def test_output_is_readable_under_a_code_page():
    command = "@cli.app.command()\ndef trial(): print('\\u03bb_1 \\u2264 \\xe9')"
    redirected = run_main(f"sys.stdout.reconfigure(encoding='cp1252')\n{command}")
    assert redirected.stdout.decode("utf-8").strip() == "λ_1 ≤ é"
    chosen = run_main(command, PYTHONIOENCODING="cp1252")
    assert chosen.stdout.decode("cp1252").strip() == "lambda_1 <= é"
