import json
import runpy
from dataclasses import replace

import pytest
import sympy
import typer

import peakonsym as ps
from peakonsym.cli import deriving
from peakonsym.cli.commands.derive import command
from peakonsym.cli.terminal import Terminal
from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.inverse.explicit import written_out
from peakonsym.inverse.steps import equal
from peakonsym.proof.workers import pool as worker


def test_it_shows_the_steps_and_writes_the_files(cli, tmp_path):
    result = cli("derive", "Camassa-Holm", "-n", 2, "--out", "new/folder", COLUMNS="80")
    assert result.returncode == 0
    for text in ("1. The transfer product", "4. The solution", "proved: ch_2", "folder/ch_2.py"):
        assert text in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert r"\ln" in (tmp_path / "new/folder/ch_2.tex").read_text()
    module = runpy.run_path(str(tmp_path / "new/folder/ch_2.py"))
    assert module["positions"](0.0, lam=[1, 2], a=[0.25, 0.25])[1] == pytest.approx(0, abs=1e-14)


@pytest.fixture
def run(monkeypatch, capsys):
    """The command with no worker process: its exit code and its output."""

    def run_here(jobs, limits, progress):
        return [job.function(*job.arguments) for job in jobs]

    def call(equation, n, out=None, json=False):
        with pytest.raises(typer.Exit) as end:
            command(equation, n and str(n), out, json)
        return end.value.exit_code, capsys.readouterr().out

    monkeypatch.setattr(worker, "run_jobs", run_here)
    return call


def test_the_help_states_the_limit(cli):
    assert f"up to {deriving.MAX_N}." in cli("derive", "--help").stdout


def test_json(run):
    code, output = run("mch", 1, json=True)
    document = json.loads(output)
    (result,) = document["results"]
    assert (code, document["format"]) == (0, 1)
    assert [result[key] for key in ("equation", "n", "verdict")] == ["mch", 1, "proved"]
    assert result["rests_on"] and result["x"] == ["log(m_1*F(1))"] and len(result["steps"]) == 4


@pytest.mark.parametrize("as_json", [False, True])
def test_a_failed_step_exits_1_and_leaves_old_files(run, monkeypatch, tmp_path, as_json):
    ch = EQUATIONS["ch"]
    wrong = replace(ch.spectral, gap=ch.spectral.gap**2)
    monkeypatch.setitem(EQUATIONS, "ch", replace(ch, spectral=wrong))
    (tmp_path / "ch_2.tex").write_text("old")
    code, output = run("ch", 2, tmp_path, as_json)
    assert code == 1 and "refuted" in output and "step 2 (the Weyl functions) fails" in output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    assert not as_json or json.loads(output)["results"][0]["verdict"] == "refuted"


def test_a_time_limit_exits_3(capsys, tmp_path):
    with pytest.raises(typer.Exit) as end:
        command("dp", "7", tmp_path, json=True, timeout=0.2)
    assert end.value.exit_code == 3
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["verdict"] == "undecided" and "time limit" in result["reason"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("equation", "n", "cause"),
    [
        ("kdv", "2", "ch, dp, novikov, gx, mch"),
        ("ch", "0", "positive integer"),
        ("ch", "2.5", "positive integer"),
        ("ch", "8", "limit of 7"),
        ("gx", "1", "N ≥ 2"),
        ("ch", None, "N is missing"),
    ],
)
def test_bad_input_is_refused_before_any_work(run, monkeypatch, equation, n, cause):
    monkeypatch.delattr(deriving, "derive_train")
    with pytest.raises(ValueError, match=cause):
        run(equation, n)


def test_a_folder_that_cannot_be_written_is_refused_before_any_work(run, monkeypatch, tmp_path):
    monkeypatch.delattr(deriving, "derive_train")
    (tmp_path / "file").touch()
    with pytest.raises(ValueError, match="cannot write"):
        run("dp", 7, tmp_path / "file")


@pytest.mark.parametrize("name", EQUATIONS)
def test_a_terminal_without_unicode_gets_ascii(derive, name):
    terminal = Terminal(80, "ascii")
    text = "\n".join(b for step in derive(name, 3).steps for b in terminal.items(step.items))
    assert text.isascii() and "?" not in text and "lambda" in text


def test_signs_and_brackets_survive_printing():
    a, b, c = sympy.symbols("a b c")
    cases = {
        sympy.Mul(-1, a + b, evaluate=False): "-(a + b)",
        a - c * (a - b): "a - c*(a - b)",
        -3 * c * (a + b): "-3*c*(a + b)",
    }
    for expression, text in cases.items():
        assert list(Terminal(80, "ascii").items([equal("f", expression)])) == [f"    f = {text}"]


def test_a_long_sum_is_broken_between_its_terms():
    terms = sympy.symbols("a_10:40")
    lines = list(Terminal(40, "ascii").items([equal("f", terms[0] - sum(terms[1:]))]))
    assert len(lines) > 1 and max(map(len, lines)) <= 40
    assert "".join(lines).count(" - ") == 29


@pytest.mark.parametrize("name", ["ch", "dp", "novikov", "gx", "mch"])
def test_the_written_out_solution_is_the_closed_form(name):
    train, solution = make_train(name, 2), ps.solution(name, 2)
    point = {symbol: sympy.Rational(at + 2, 3) for at, symbol in enumerate(train.symbols)}
    shown = {}
    for item in written_out(train):
        if not isinstance(item, str):
            shown[item.lhs] = item.rhs.xreplace(point).xreplace(shown)
    exact = [*solution.x, *solution.m][: len(shown)]
    expected = [float(each.xreplace({**point, solution.t: 0})) for each in exact]
    assert len(shown) == (2 if name == "mch" else 4)
    assert [*map(float, shown.values())] == pytest.approx(expected)


def test_a_small_derivation_ends_with_the_solution(cli):
    lines = cli("derive", "ch", "-n", 1, PYTHONIOENCODING="ascii").stdout.splitlines()
    assert "    x_1(t) = ln(2*a_1)" in lines
    assert lines[-1] == "Here a_1 = a_1(0) exp(t/lambda_1)."
