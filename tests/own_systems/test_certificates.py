"""`check --certificate`: Maxima replays an author's proofs, and rejects tampered ones."""

import re
from pathlib import Path

import pytest

from tests.every_n.replay import failure, run_command, tampered, verified

SAMPLES = Path(__file__).parents[2] / "derivations" / "own_systems"
DATA = Path(__file__).parent / "data"
# Maxima takes too long over the hundreds of regions of the Geng–Xue sums over sites.
SYSTEMS = [path for path in sorted(DATA.glob("*.claims")) if path.stem != "gx_odes"]
MARK = "/* THE STATEMENTS */"
slow = pytest.mark.slow


@pytest.mark.parametrize(
    "path",
    [
        SAMPLES / "toda.claims",
        pytest.param(SAMPLES / "ch_in_moments.claims", marks=slow),
        pytest.param(SAMPLES / "nonisospectral_ch.claims", marks=slow),
        pytest.param(SAMPLES / "two_component_mch.claims", marks=slow),
        *(pytest.param(path, marks=slow) for path in SYSTEMS),
    ],
    ids=lambda path: path.stem,
)
def test_maxima_replays_a_sample_and_not_its_tampered_copy(path, cli, tmp_path, require_tool):
    require_tool("maxima")
    result = cli("check", path, "--certificate", "my proof.mac")
    assert result.returncode == 0, result.stderr
    replayed = run_command(result.stderr.split("Replay it with: ")[1], tmp_path)
    assert replayed.returncode == 0, replayed.stdout
    shown = replayed.stdout.split("CERTIFICATE VERIFIED:")[1]
    lines = re.findall(r"\.claims:(\d+): proved:", result.stdout)
    assert set(re.findall(r"\.claims:(\d+)", shown)) == set(lines)
    script = (tmp_path / "my proof.mac").read_text(encoding="ascii")
    assert failure(tampered(script, "\nclaim(", "\nclaim(1 + "), tmp_path)


@slow
def test_maxima_notices_a_restatement_that_is_not_the_authors_text(cli, tmp_path, require_tool):
    require_tool("maxima")
    assert cli("check", SAMPLES / "toda.claims", "--certificate", "proof.mac").returncode == 0
    script = (tmp_path / "proof.mac").read_text(encoding="ascii")
    assert "compared with its source" in verified(script, tmp_path)
    assert failure(tampered(script, "exp((my_z", "exp(2*(my_z"), tmp_path)
    passed_over = re.sub(
        r"(?s)\nstart_case.*?check_goals", "\npass_over_empty_case", script.split(MARK)[1], count=1
    )
    assert "not empty" in failure(MARK.join([script.split(MARK)[0], passed_over]), tmp_path)


@pytest.mark.slow
def test_no_certificate_is_written_without_proofs_for_every_n(cli, tmp_path):
    claims = tmp_path / "some.claims"
    for text, code in (("N: all\nm[N] < 0", 1), ("N: 1\nm[N] > 0", 2)):
        claims.write_text(f"equation: ch\n{text}\n")
        assert cli("check", claims, "--certificate", "proof.mac").returncode == code
        assert not (tmp_path / "proof.mac").exists()
    assert "overwrite" in cli("check", claims, "--certificate", claims).stderr
