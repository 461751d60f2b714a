"""The text of a generated module, and the rewriting behind it."""

import ast
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import example, given
from hypothesis import strategies as st

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations.dp.closed_form import V, W
from peakonsym.equations.novikov import EQUATION as NOVIKOV
from peakonsym.equations.novikov.closed_form import Z
from peakonsym.equations.symbols import U, j
from peakonsym.export.python.positive import bimoment_label, regrouped
from peakonsym.export.python.printer import WIDTH, Body
from tests.export_python.support import VERDICT, module_of, run, text_of, to_python, train_of

KINDS = [
    *(f"{name} {n}" for name in ("ch", "dp", "novikov", "mch") for n in (1, 4, 11)),
    *("gx 2", "gx 7", "gx v", "gx vuuuuuuvvvuu", "novikov 3,1", "dp 2,", "dp 3 antiresonant"),
]
PROJECT = str(Path(__file__).parents[2] / "pyproject.toml")


@pytest.mark.parametrize("settings", [["--isolated"], ["--config", PROJECT]])
def test_modules_are_clean_under_ruff(settings, tmp_path):
    for words in KINDS:
        (tmp_path / f"{train_of(words).name}.py").write_text(text_of(words), encoding="ascii")
    awkward = to_python(train_of("ch 1"), VERDICT, 'export -o "a b/' + "λ–\\" * 90 + '"')
    (tmp_path / "awkward.py").write_text(awkward, encoding="ascii")
    for command in (["check"], ["format", "--diff"]):
        arguments = [sys.executable, "-m", "ruff", *command, "--no-cache", *settings, tmp_path]
        result = subprocess.run(arguments, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout + result.stderr


def test_a_module_needs_numpy_alone():
    for words in KINDS:
        statements = list(ast.walk(ast.parse(text_of(words))))
        names = [node.module for node in statements if isinstance(node, ast.ImportFrom)]
        names += [node.names[0].name for node in statements if isinstance(node, ast.Import)]
        assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy"}


def test_the_text_does_not_depend_on_the_hash_seed():
    chosen = ["mch 11", "gx vuuuuuuvvvuu"]
    script = f"from tests.export_python.support import *; print(*map(text_of, {chosen}), end='')"
    result = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(PROJECT).parent,
        env=os.environ | {"PYTHONHASHSEED": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert result.stdout == " ".join(map(text_of, chosen))


def test_the_docstring():
    text = " ".join(module_of("dp 4").__doc__.split())
    for expected in ("Degasperis-Procesi", "m_t + ", "(3.41)", "lam : 4 numbers", "come back"):
        assert expected in text
    assert "Verdict: proved" in text
    assert "peakonsym export dp -n 4 --format python" in text
    assert "come back" in " ".join(module_of("mch 4").__doc__.split())
    assert "sigma[1] < tau[1]" in module_of("gx uuv").__doc__


def test_only_checked_formulas_are_written():
    train = train_of("ch 1")
    sampled = run(to_python(train, replace(VERDICT, verdict="sampled"), "")).__doc__
    assert "Verdict: sampled" in sampled
    assert "proved" not in sampled
    for outcome, error in (("refuted", RefutedError), ("undecided", UndecidedError)):
        with pytest.raises(error):
            to_python(train, replace(VERDICT, verdict=outcome), "")


@given(st.text(max_size=300))
@example('"""; raise SystemExit #\\')
@example("C:\\new\\N{x} {{ 1 }}\n" + "x" * 200 + " ")
@pytest.mark.slow
def test_the_command_stays_text(command):
    tree = ast.parse(to_python(train_of("mch 1"), VERDICT, command))
    assert ast.get_docstring(tree, clean=False).endswith(f"run\n\n    {command}\n")


def test_the_formulas_come_from_the_statement():
    train = train_of("ch 2")
    form = train.equation.closed_form
    equation = replace(train.equation, closed_form=replace(form, amplitude=3 * form.amplitude))
    tripled = run(to_python(replace(train, equation=equation), VERDICT, ""))
    parameters = {"lam": [1, 2], "a": [3, 4]}
    expected = 3 * module_of("ch 2").amplitudes(1, **parameters)
    np.testing.assert_allclose(tripled.amplitudes(1, **parameters), expected, rtol=1e-14)


def test_long_formulas_are_split_into_parts_of_the_same_value():
    names = sympy.symbols("variable_:40")
    signed = sum((-2) ** at * name for at, name in enumerate(names))
    formula = -(signed**2) / (3 * sympy.prod(names)) - 1 / (names[0] - signed)
    body = Body({}).returning([formula], [])
    assert max(map(len, body.splitlines())) <= WIDTH
    values = {str(name): Fraction(at + 2, 7) for at, name in enumerate(names)}
    expected = formula.xreplace({name: sympy.Rational(values[str(name)]) for name in names})
    exec(f"def formula():\n{body}", values)
    assert values["formula"]() == [expected]


def test_regrouping_keeps_the_value():
    for site in train_of("gx uuuuvvv").sites:
        difference = regrouped(site.amplitude) / site.amplitude
        atoms = sorted(difference.atoms(sympy.Function, sympy.Symbol), key=str)
        assert difference.xreplace({a: sympy.prime(at + 1) for at, a in enumerate(atoms)}) == 1


def test_w_and_z_are_proved_to_be_bimoment_sums():
    assert [bimoment_label(NOVIKOV, name) for name in (V, W, Z)] == [None, 1, 0]


@pytest.mark.parametrize(
    "wrong",
    [
        U(j, 0) * V(j) + U(j + 1, 0) * V(j - 1),
        U(j, 0) * V(j) - U(j - 1, 0) * V(j + 1),
        U(j, 0) * V(j) - U(j + 1, 0) * U(j - 1, 2),
        U(j, 0) * V(j) - U(j + 1, 0) * V(j),
        # These two differ from W_k only from k = 2 and k = 3 on.
        U(j, 0) * V(j) - U(j + 1, 0) * V(j - 1) + U(j + 2, 0) * V(j - 2),
        U(j, 0) * V(j) - U(j + 1, 0) * V(j - 1) + U(j + 3, 0) * V(j - 3),
    ],
)
def test_a_sum_is_rewritten_only_if_that_is_proved(wrong):
    named = {**NOVIKOV.closed_form.named, W: sympy.Lambda(j, wrong)}
    equation = replace(NOVIKOV, closed_form=replace(NOVIKOV.closed_form, named=named))
    text = to_python(replace(train_of("novikov 2"), equation=equation), VERDICT, "")
    assert "over_two_subsets(k, 0)" in text
    assert "over_two_subsets(k, 1)" not in text
    assert "over_two_subsets(k, 1)" in text_of("novikov 2")
