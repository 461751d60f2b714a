"""Two whole notes with no comments, each with three misprints."""

import json
import re
import subprocess
from pathlib import Path

import pytest

import peakonsym as ps
from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.running.checker import check_documents
from peakonsym.proofreading import summary
from peakonsym.proofreading.annotation import annotated
from peakonsym.proofreading.page import page

DATA = Path(__file__).parents[1] / "data" / "proofreading"
EXPECTED = {
    "peakons": {
        "given": "pde odes sums",
        "proved": "long momentum first gap solution total",
        "suspect": "law constant positive",
    },
    "lattices": {
        "given": "eq:newton eq:flaschka eq:two eq:pair eq:hermite eq:kdv eq:other",
        "proved": "eq:toda eq:lax eq:trace eq:first eq:appell eq:soliton eq:energy",
        "suspect": "eq:second eq:main eq:darboux",
        "undecided": "eq:sum",
    },
}
REPAIRS = {
    "law": "the sign of u*dx(dx(u)) is changed",
    "constant": "the exponent 3 of 1 - E is 2",
    "positive": "the 2 in 2*lambda[1]*lambda[2] is 4",
    "eq:second": "a[j]^2 has the factor 2",
    "eq:main": "kappa*t has the factor 2",
    "eq:darboux": "the sum over k starts at 0, not 1",
}
AS_CHECKED = {"proved": "proved", "suspect": "refuted", "given": "hypothesis"}


@pytest.fixture(
    scope="module", params=["peakons", pytest.param("lattices", marks=pytest.mark.slow)]
)
def note(request, examine):
    paper, examined = examine(DATA / f"{request.param}.tex")
    return request.param, paper, examined, [each.finding for each in examined]


def test_each_display_has_its_status_and_each_suspect_its_repair(note):
    name, _, _, findings = note
    by_label = {finding.label: finding for finding in findings}
    for status, labels in EXPECTED[name].items():
        assert {label: by_label[label].status for label in labels.split()} == dict.fromkeys(
            labels.split(), status
        )
    for label in EXPECTED[name]["suspect"].split():
        assert by_label[label].repair.words == REPAIRS[label]
        assert by_label[label].counterexample.left != by_label[label].counterexample.right


def test_no_display_rests_on_a_suspect(note):
    name, _, _, findings = note
    suspects = {finding.line for finding in findings if finding.status == "suspect"}
    assert all(suspects.isdisjoint(finding.uses) for finding in findings)
    label, uses, n = ("gap", (14, 20), 2) if name == "peakons" else ("eq:lax", (25, 27), None)
    assert [(each.uses, each.n) for each in findings if each.label == label] == [(uses, n)]


def test_check_gives_the_same_verdicts_and_repairs_on_the_annotated_copy(note):
    _, paper, examined, findings = note
    copy = annotated(paper, examined)
    assert re.sub(r"(?m)^% peakonsym:.*\n", "", copy) == paper.text
    report = check_documents([read_latex(copy)])
    assert not [each for each in report.verdicts if each.verdict == "error"]
    wanted = [AS_CHECKED.get(finding.status, "skipped") for finding in findings]
    assert [display.status for display in report.displays] == wanted
    repairs = dict.fromkeys(each.repair for each in report.verdicts if each.repair)
    assert list(repairs) == [finding.repair for finding in findings if finding.repair]


def test_the_summary_starts_with_the_suspects_and_fits_a_screen(note):
    lines = list(summary.summary_lines(note[3]))
    assert ": suspect (" in lines[0] and len(lines) <= 30
    assert any(line.startswith(f"{len(note[3])} displays: 3 suspect") for line in lines)


def test_each_link_of_the_page_has_its_target(note):
    text = page(*note[1:3])
    links = set(re.findall(r'href="([^"]*)"', text))
    assert links and links <= {f"#{name}" for name in re.findall(r' id="([^"]*)"', text)}
    assert text.count("<article") == len(note[3]) and "src=" not in text


@pytest.mark.slow
def test_the_command_and_its_outputs(cli, tmp_path, require_tool):
    original = (DATA / "peakons.tex").read_text()
    (tmp_path / "a.tex").write_text(original)
    run = cli("proofread", "a.tex", "--json", "--html", "a.html", "--annotate", "b.tex")
    report = json.loads(run.stdout)
    assert (run.returncode, report["format"], len(report["displays"])) == (1, 1, 13)
    law = report["displays"][2]
    assert (law["file"], law["line"], law["label"], law["uses"]) == ("a.tex", 12, "law", [7, 8])
    assert law["repair"]["words"] == REPAIRS["law"] and "- u u_{xx}" in law["repair"]["latex"]
    assert cli("check", "b.tex").returncode == 1
    assert cli("proofread", "a.tex", "--annotate", "a.tex").returncode == 2
    assert cli("proofread", "missing.tex").returncode == 2
    assert (tmp_path / "a.tex").read_text() == original
    require_tool("pdflatex")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "b.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.slow
def test_the_python_function(tmp_path):
    (tmp_path / "a.tex").write_text(
        r"\[ (p + q)^2 = p^2 + 2pq + q^2 \] \[ (p - q)^2 = p^2 + 2pq + q^2 \]"
    )
    assert [finding.status for finding in ps.proofread(tmp_path / "a.tex")] == ["proved", "suspect"]
    with pytest.raises(ps.InputError):
        ps.proofread(3)
