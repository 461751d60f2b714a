"""The plugin: its time limit, in each way that a configuration file writes it, and its lemmas."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

NATIVE = pytest.mark.skipif(pytest.version_tuple < (9,), reason="[tool.pytest] needs pytest 9")


@pytest.mark.parametrize(
    ("table", "value", "expected"),
    [
        pytest.param("tool.pytest", "0.001", "time limit of 0.001 s", marks=NATIVE),
        pytest.param("tool.pytest", '"0.001"', "time limit of 0.001 s", marks=NATIVE),
        pytest.param("tool.pytest", "60", "1 passed", marks=NATIVE),
        ("tool.pytest.ini_options", '"soon"', "must be a positive number of seconds"),
    ],
)
def test_the_time_limit_is_read(tmp_path, table, value, expected):
    (tmp_path / "pyproject.toml").write_text(f"[{table}]\npeakonsym_timeout = {value}\n")
    (tmp_path / "one.claims").write_text("equation: none\n1 = 1\n")
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "peakonsym.claims.pytest_plugin"],
        cwd=tmp_path,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert expected in result.stdout


@pytest.mark.slow
def test_a_claim_that_is_selected_alone_still_has_its_lemmas(tmp_path):
    sample = Path(__file__).parent / "every_n" / "lemma_data" / "derivative_burgers.claims"
    shutil.copy(sample, tmp_path)
    options = ["-p", "peakonsym.claims.pytest_plugin", "-k", "line and 15"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options],
        cwd=tmp_path,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert "1 passed, 4 deselected" in result.stdout
