"""The three formats of `odes`, and its command line."""

import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from peakonsym._errors import InputError
from peakonsym.claims.running.checker import check_paths
from peakonsym.export.odes import FORMATS
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde

B_FAMILY = "m_t + u*m_x + b*u_x*m"
CASES = [
    ("ch", {"n": 1}),
    ("novikov", {"n": 4}),
    ("mch", {"n": 3, "regularization": "weak"}),
    ("gx", {"layout": "uuvuv"}),
    ("gx", {"layout": "vv"}),
    ("dp", {"n": 3, "shocks": True}),
    ("gx", {"n": 3, "shocks": True}),
    ("-m_t = ((lambda*u + y*u_x + np)^3*m)_x + m/rhs + N*part1*u*m", {"n": 3}),
]


def written(form, text, **options):
    return FORMATS[form](derive_odes(read_pde(text), **options))


def load(source):
    module = {}
    exec(source, module)
    return module["rhs"]


@pytest.mark.parametrize(("text", "options"), CASES)
def test_the_module_agrees_with_the_odes_written_out(text, options):
    odes = derive_odes(read_pde(text), **options)
    rates, rng, n = odes.written_out(), np.random.default_rng(1), len(odes.layout)
    y, parameters = rng.uniform(-1, 1, len(rates)), rng.uniform(1, 2, len(odes.parameters))
    y[:n].sort()
    values = dict(zip([*rates, *odes.parameters], [*y, *parameters], strict=True))
    expected = [float(sympy.S(rate).subs(values)) for rate in rates.values()]
    rhs = load(FORMATS["python"](odes))
    np.testing.assert_allclose(rhs(0.0, y, *parameters), expected, rtol=1e-10, atol=1e-13)
    np.testing.assert_allclose(rhs(0.0, np.c_[y, y], *parameters)[:, 1], expected, atol=1e-10)


def test_the_module_integrates_to_the_known_solution():
    """(3.43) with λ = (1, 2) and a(0) = (1, 1), from the b-family at b = 3."""

    def exact(t):
        a1, a2 = np.exp(t), np.exp(t / 2)
        w = a1**2 + 2 * a2**2 + 8 / 3 * a1 * a2
        x = np.log([a1 * a2 / 3 / (a1 + 2 * a2), a1 + a2])
        return [*x, (a1 + 2 * a2) ** 2 / (2 * w), (a1 + a2) ** 2 / w]

    rhs = load(written("python", B_FAMILY, n=2))
    path = solve_ivp(rhs, (-5, 5), exact(-5), args=(3,), rtol=1e-11, atol=1e-12)
    np.testing.assert_allclose(path.y[:, -1], exact(5), rtol=1e-7)
    assert rhs(0, [0, 1, 1, 1], b=3)[3] == pytest.approx(2 / np.e)


def test_the_module_takes_far_or_unordered_sites_and_checks_its_input():
    rhs = load(written("python", "ch", n=2))
    assert rhs(0, [-1e4, 1e4, 1, 2]).tolist() == [1, 2, 0, 0]
    np.testing.assert_allclose(rhs(0, [1, 0, 3, 2])[[1, 0, 3, 2]], rhs(0, [0, 1, 2, 3]))
    with pytest.raises(ValueError, match="needs 4 entries"):
        rhs(0, [1, 2, 3])


def test_modules_are_clean_under_ruff(tmp_path):
    for at, (text, options) in enumerate([*CASES, ("gx", {"n": 200})]):
        (tmp_path / f"odes_{at}.py").write_text(written("python", text, **options))
    for check in (["check"], ["format", "--diff"]):
        command = [sys.executable, "-m", "ruff", *check, "--isolated", "--no-cache", tmp_path]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dp", "gx", "mch"])
def test_the_text_reads_as_claims_that_the_closed_form_satisfies(name, tmp_path):
    path = tmp_path / "odes.claims"
    path.write_text(f"equation: {name}\nN: 3\n" + written("text", name, n=3))
    assert [verdict.verdict for verdict in check_paths([path])] == ["proved"] * 6


def test_odes_too_long_to_write_out_are_refused():
    with pytest.raises(InputError, match="--format python"):
        written("text", "ch", n=1000)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_and_fits(tmp_path):
    body = "".join(written("latex", text, **options) for text, options in CASES[:-1])
    body += written("latex", "m_t + lambda*u*m_x + kappa2*u_x*m", n=6)
    page = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}} {body}"
    (tmp_path / "odes.tex").write_text(page + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "odes.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout
    assert r"Overfull \hbox" not in result.stdout


@pytest.mark.slow
def test_the_output_names_the_command_that_writes_it_again(cli):
    first = cli("odes", "m_t+u*m_x+b*u_x*m", "-n", 2, "--regularization", "weak")
    assert "dt(m[1]) = -m[1]*m[2]*(b - 1)*exp(x[1] - x[2])" in first.stdout
    assert cli(*shlex.split(first.stdout.splitlines()[0])[2:]).stdout == first.stdout


def test_a_refused_pde_leaves_the_file_alone(cli, tmp_path):
    assert cli("odes", "dp", "-n", 2, "-o", "model.py").returncode == 0
    before = (tmp_path / "model.py").read_text()
    assert "def rhs(t, y):" in before
    refuted = cli("odes", "u_t + 6*u*u_x + u_xxx", "-n", 2, "-o", "model.py")
    assert (refuted.returncode, refuted.stdout) == (1, "")
    assert "u_xxx cannot cancel" in refuted.stderr
    assert cli("odes", "dp", "-n", 2, "--format", "pdf", "-o", "model.py").returncode == 2
    assert (tmp_path / "model.py").read_text() == before
