"""Every display is accounted for: in the summary, in the JSON report and under GitHub Actions."""

import json
import re
from pathlib import Path

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.running.input_files import read_paths

PAPER = r"""\[ 1 = 2 \]
% peakonsym: none N=1..3
% peakonsym: with functions: q
% peakonsym: assume
\[ \dot q = q \]
\[ S = q^2 \]
\[ \dot S = 2 S \]
\[ S = S, \quad \dot S = N S \]
\[ q e^{-t} = q(0) \]
% peakonsym: skip
\[ \int q \, dt = q \]
\[ \limsup q = 0, \quad q = q \]
% peakonsym: off
$$ 3 = 4 $$
\input{figure.pdf_tex}
"""
CH = "% peakonsym: ch N=2\n"


def test_each_display_has_one_status(cli, tmp_path):
    (tmp_path / "paper.tex").write_text(PAPER)
    report = json.loads(cli("check", "paper.tex", "--json").stdout)
    assert [(each["location"]["line"], each["status"]) for each in report["displays"]] == [
        (1, "outside"),
        (5, "hypothesis"),
        (6, "definition"),
        (7, "proved"),
        (8, "refuted"),
        (9, "undecided"),
        (11, "skipped"),
        (12, "unreadable"),
        (14, "outside"),
    ]
    assert [each["location"]["line"] for each in report["warnings"]] == [15]


def test_github_gets_one_annotation_for_a_claim_and_the_whole_table(cli, tmp_path):
    (tmp_path / "paper.tex").write_text(PAPER)
    result = cli("check", "paper.tex", GITHUB_ACTIONS="true", GITHUB_STEP_SUMMARY="summary.md")
    counts = (
        "9 displays: 1 proved, 1 refuted, 1 undecided, 1 definition, 1 hypothesis, 1 skipped, "
        "1 unreadable, 2 outside any scope"
    )
    assert result.returncode == 2 and counts in result.stdout
    commands = [line for line in result.stdout.splitlines() if line.startswith("::")]
    assert [line.partition(",title")[0] for line in commands] == [
        "::error file=paper.tex,line=8",
        "::error file=paper.tex,line=9",
        "::error file=paper.tex,line=12",
        "::warning file=paper.tex,line=15",
    ]
    sizes = "refuted at N = 1, 3; proved at N = 2"
    summary = (tmp_path / "summary.md").read_text()
    assert sizes in commands[0] and sizes in summary and counts in summary
    rows = [line.split(" | ")[0] for line in summary.splitlines() if line.startswith("| paper")]
    assert rows == [f"| paper.tex:{line}" for line in (1, 5, 6, 7, 8, 8, 9, 11, 12, 14, 15)]


def test_the_manuals_example_gives_the_summary_that_it_shows(cli, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "manuscripts.md").read_text("utf-8")
    example, summary = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)[:2]
    (tmp_path / "paper.tex").write_text(example)
    result = cli("check", "paper.tex")
    assert result.returncode == 0 and summary in result.stdout


def test_a_claim_that_needs_an_unreadable_definition_is_listed(check_latex):
    lines = [r"S = \frac{m_1}{\kappa_*}", r"\dot S = 0", "2S = 5", r"\dot m_1 + \dot m_2 = 0"]
    verdicts = check_latex(CH + "".join(f"\\[ {line} \\]\n" for line in lines))
    assert [each.verdict for each in verdicts] == ["error", "undecided", "undecided", "proved"]
    assert all("not checked: it needs line 2" in str(each) for each in verdicts[1:3])


def test_a_missing_file_is_an_error_only_if_a_claim_could_depend_on_it(tmp_path):
    claim, path = CH + "\\[ \\dot m_1 + \\dot m_2 = 0 \\]\n% peakonsym: off\n", tmp_path / "a.tex"
    after = read_latex(claim + r"\input{\jobname.bbl} \input{appendix}", path)
    assert (len(after.claims), len(after.errors), len(after.warnings)) == (1, 0, 2)
    before = read_latex("\\documentclass{article} \\input{macros}\n" + claim, path)
    assert "may depend on it" in before.errors[0].name


def test_a_label_ends_with_its_subequations():
    text = "\\begin{subequations} \\label{old}\n% peakonsym: off\n\\end{subequations}\n"
    (claim,) = read_latex(CH + text + CH + r"\[ m_1 = m_2 \]").claims
    assert not claim.location.label


def test_a_manuscript_with_no_scope_is_sent_to_proofread(tmp_path):
    (tmp_path / "a.tex").write_text(r"\[ g = \sum_{j=0}^\infty g_j z^j \]")
    (error,) = [error for document in read_paths([tmp_path / "a.tex"]) for error in document.errors]
    assert f"peakonsym proofread {tmp_path / 'a.tex'}" in error.details[0]
