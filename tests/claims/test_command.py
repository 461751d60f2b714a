"""`peakonsym check` and the pytest plugin, as a user runs them."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from peakonsym.claims.running.checker import check_paths
from peakonsym.claims.running.input_files import read_paths
from peakonsym.claims.running.reporting import annotation, verdict_text
from peakonsym.language.places import Location
from peakonsym.proof.verdict import Verdict, exit_code
from peakonsym.proof.workers.pool import Budget

DERIVATIONS = Path(__file__).parents[2] / "derivations"
TRUE = "equation: ch\nN: 1..2\nS := sum(1/λ[k], k = 1..N)\nsum(m[k], k = 1..N) − S = 0\n"
FALSE = "equation: ch\nN: 2\nexp(x[2]) = a[1] + a[2]\n"
PAPER = (
    "Größe\n% peakonsym: dp N=1\n\\begin{equation}\\label{eq:one}\nm_1 = 1/λ_1\n\\end{equation}\n"
)


def test_reports(cli, tmp_path):
    (tmp_path / "true.claims").write_text(TRUE, encoding="utf-8")
    (tmp_path / "false, really.claims").write_text(FALSE)
    (tmp_path / "paper.tex").write_text(PAPER, encoding="utf-8")
    (tmp_path / "notes.tex").write_text("\\input{missing} \\[ 1 = 2 \\]")
    result = cli("check", ".", "--json", "--junit", "report.xml", GITHUB_ACTIONS="true")
    assert result.returncode == 1
    report = json.loads(result.stdout)
    assert [(r["equation"], r["n"], r["verdict"]) for r in report["results"]] == [
        ("ch", 2, "refuted"),
        ("dp", 1, "proved"),
        ("ch", 1, "proved"),
        ("ch", 2, "proved"),
    ]
    assert report["results"][1]["location"] == {"file": "paper.tex", "line": 4, "label": "eq:one"}
    assert [(d["location"]["line"], d["checked"]) for d in report["definitions"]] == [(3, False)]
    example = report["results"][0]["counterexample"]
    assert int(example["right"]) == int(example["values"]["a_1"]) + int(example["values"]["a_2"])
    assert "constant multiple" in example["remark"]
    assert "::error file=false%2C really.claims,line=3," in result.stderr
    suite = ElementTree.parse(tmp_path / "report.xml").getroot()
    assert (suite.get("tests"), suite.get("failures")) == ("4", "1")


def test_explain_shows_the_reading_and_the_definitions(cli, tmp_path):
    (tmp_path / "true.claims").write_text(TRUE, encoding="utf-8")
    result = cli("check", "true.claims", "--explain", "--sampled")
    assert result.returncode == 0
    assert "read as: sum(m[k], k = 1..N) - S = 0" in result.stdout
    assert "true.claims:3: definition, not checked: S := " in result.stdout
    assert result.stdout.endswith("2 sampled, 1 definition not checked\n")


def test_bad_input_is_one_message(cli, tmp_path):
    (tmp_path / "bad.claims").write_text("equation: none\n9^9^9^9 = 1\n")
    result = cli("check", "bad.claims")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("bad.claims:2: error: the exponent is past the limit")
    assert cli("check", "bad.claims", "--junit", "bad.claims").returncode == 2
    assert "9^9" in (tmp_path / "bad.claims").read_text()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("empty.claims", b"equation: ch\n# no claim\n", "nothing to check"),
        ("plain.tex", b"\\[ 1 = 2 \\]", "nothing to check"),
        ("paper.pdf", b"%PDF", "must end in .claims or .tex"),
        ("binary.tex", b"\x89PNG\0\0\x1a\x81 and so on", "is not text"),
        ("absent.tex", None, "cannot read"),
        ("", None, "nothing to check"),
    ],
)
def test_a_run_that_checks_nothing_is_an_error(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    (verdict,) = check_paths([tmp_path / name])
    assert message in verdict.name and exit_code([verdict]) == 2


def test_an_included_file_is_checked_once_with_the_macros_of_its_manuscript(tmp_path):
    (tmp_path / "a.tex").write_text("% peakonsym: ch N=1\n\\[ m_1 = 1/\\la_1 \\]")
    (tmp_path / "main.tex").write_text("\\def\\la{\\lambda}\\input{a}")
    (document,) = read_paths([tmp_path, tmp_path / "a.tex"])
    assert [claim.name for claim in document.claims] == ["m[1] = 1/lambda[1]"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.claims", "# Größe\r\nEquation: None\r\n2\xa0· t = t – 1\r\n"),
        ("A.TEX", "Größe\r\n%\xa0Peakonsym: None\r\n\\[ 2\xa0· t = t – 1 \\]\r\n"),
    ],
)
def test_files_as_people_save_them(tmp_path, encoding, name, text):
    (tmp_path / name).write_bytes(text.encode(encoding))
    ((claim,),) = (document.claims for document in read_paths([tmp_path]))
    assert (claim.name, claim.location.line) == (
        "2 * t = t - 1" if "#" in text else "2*t = t - 1",
        3,
    )


def test_a_limit_ends_in_undecided(tmp_path):
    (tmp_path / "true.claims").write_text(TRUE, encoding="utf-8")
    verdicts = check_paths([tmp_path], Budget(timeout=0.001))
    assert exit_code(verdicts) == 3
    assert all("time limit" in verdict.reason and verdict.location for verdict in verdicts)


def test_a_users_text_cannot_issue_workflow_commands():
    place = Location("a:b.tex", 7)
    reason = "100%\r\n::add-mask::x ##[error]"
    verdict = Verdict(name="", equation=None, n=1, verdict="error", reason=reason, location=place)
    line = annotation(verdict)
    assert line.startswith("::error file=a%3Ab.tex,line=7,title=peakonsym%3A error::")
    assert "100%25%0A" in line and "\n" not in line
    assert "::add-mask" not in verdict_text(verdict, False)
    assert "##[" not in verdict_text(verdict, False)


def run_python(folder, *arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)


def test_the_plugin_makes_a_test_of_each_claim(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    (tmp_path / "mine.claims").write_text(TRUE + "m[1] = 0\nm[1] = lamda\n", encoding="utf-8")
    output = run_python(tmp_path, "-m", "pytest", "-p", "peakonsym.claims.pytest_plugin").stdout
    assert "2 failed, 1 passed" in output
    assert "mine.claims:5: refuted" in output and "mine.claims:6: error" in output


def test_the_plugin_loads_no_mathematics(tmp_path):
    code = "import sys, peakonsym.claims.pytest_plugin; print({'sympy', 'lark'} & {*sys.modules})"
    assert run_python(tmp_path, "-c", code).stdout == "set()\n"


@pytest.mark.slow
def test_the_projects_own_identities():
    verdicts = check_paths(sorted(DERIVATIONS.glob("*_identities.claims")))
    assert len(verdicts) > 50 and all(verdicts), [str(v) for v in verdicts if not v]
