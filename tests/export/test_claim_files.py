"""Export an author's own formulas: what is checked first, and what the LaTeX and the Python say."""

import math
import re
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from peakonsym._api.exporting import render
from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym.export.latex import LatexOptions
from peakonsym.export.manifest import read_manifest
from peakonsym.export.own.request import OwnExport
from tests.export.test_round_trip import all_proved, read_back
from tests.export_python.support import run

SAMPLES = Path(__file__).parents[2] / "derivations" / "own_systems"
TODA = """
equation: none
N: 2..4
symbols: z[1..N], c[1..N]
assume: z[i] < z[i+1] for i = 1..N-1
tau[k,n] := sum(prod(z[i]^n*c[i]*exp(z[i]*t), i in I)*prod((z[i] - z[j])^2, i < j in I), \
I in subsets(1..N, k))
q[k] := ln(tau[k,0]/tau[k-1,0])
dt(dt(q[k])) = exp(q[k+1] - q[k]) - exp(q[k] - q[k-1]) for k = 2..N-1
sum(dt(q[k]), k = 1..N) = sum(z[i], i = 1..N)
"""
KDV = """
equation: none
symbols: k[1..2]
reals: phi[1..2]
fields: w
eta[i] := k[i]*x - k[i]^3*t + phi[i]
A := ((k[1] - k[2])/(k[1] + k[2]))^2
f := 1 + exp(eta[1]) + exp(eta[2]) + A*exp(eta[1] + eta[2])
u := 2*dx(dx(ln(f)))
dt(u) + 6*u*dx(u) + dx(dx(dx(u))) = 0
"""
HEAT = """
equation: none
reals: x
symbols: D, c1, c2
g := exp(-D*t)*sin(x)
u := c1*dx(g) + c2*dt(dt(dt(g))) + dx(dt(g))
dt(u) = D*dx(dx(u))
"""
SPRING = """
equation: none
N: 2
functions: q[1..N]
F[k] := -q[k]^3
dt(dt(q[k])) := F[k] - dt(q[k])
V := sum(q[k]^4/4, k = 1..N)
"""
HOSTILE = r'''
# */ and % and """ and \end{document}
equation: none
symbols: lambda, end[1..2], int, e, a1
reals: np, exp2, def, class
None := lambda*end[1]*exp(int*t) + e*end[2] - np   # 100% */ """
a[k] := a1*k
import[k] := def*end[k]^2/3 + class*pi + exp2 + a[k]
dt(None) = lambda*int*end[1]*exp(int*t)  # \ """
'''
BUILT_IN = """
equation: ch
N: 2
gap := x[2] - x[1]
exp(gap) > 1
"""
GROWTH = "equation: none\nsymbols: c\nq := exp(c*t)\n"


@pytest.fixture
def export(tmp_path):
    def write(text, names, n=None, form="latex", plain=False, name="mine.claims", **options):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        how = {"format": form, "plain": plain, "options": LatexOptions(**options)}
        return render(OwnExport(claims=Path(name), base=tmp_path, names=names, n=n, **how))

    return write


CASES = {
    "toda": (TODA, "q[1..N]", 3),
    "kdv": (KDV, "u", None),
    "heat": (HEAT, "u", None),
    "spring": (SPRING, "V", None),
    "hostile": (HOSTILE, "None, import[1..2]", None),
    "built-in": (BUILT_IN, "gap, m", None),
}
MORE_CASES = {
    name: ((SAMPLES / f"{name}.claims").read_text("utf-8"), names, 3)
    for name, names in {
        "ch_in_moments": "q, p",
        "nonisospectral_ch": "x, m",
        "two_component_mch": "x, y",
        "b_family": "P",
        "calogero_francoise": "H",
    }.items()
}


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=name, marks=[pytest.mark.slow] * (name not in ("toda", "hostile")))
        for name, case in (CASES | MORE_CASES).items()
    ],
)
def test_the_latex_reads_back_and_fits_its_page(case, export, typeset):
    for options in ({}, {"expand": True, "columns": 2}):
        text = export(*case, standalone=True, **options)
        all_proved(read_back(text), at_least=1)
        assert "Overfull" not in typeset(text)


@pytest.mark.parametrize(
    ("case", "right", "wrong"),
    [
        ("toda", "(z_1 - z_3)^2", "(z_1 + z_3)^2"),
        ("kdv", "f_x &= (k_1 + k_2)", "f_x &= (k_1 - k_2)"),
        ("spring", r"F_2 - \dot{q}_2", r"F_2 + \dot{q}_2"),
    ],
)
def test_a_misprint_in_the_latex_is_refuted(case, right, wrong, export):
    text = export(*CASES[case], expand=True)
    assert right in text
    assert "refuted" in {verdict.verdict for verdict in read_back(text.replace(right, wrong))}


def test_the_formulas_keep_the_authors_names(export):
    compact, expanded = (export(*CASES["toda"], expand=expand) for expand in (False, True))
    assert r"q_2(t) &= \ln \frac{\tau_{2,0}}{\tau_{1,0}}" in compact
    assert r"\sum_{I \in \binom{[3]}{k}}" in compact
    assert r"\sum" not in expanded
    assert r"u(x, t) = 2 \left( \frac{f_{xx}}{f} - \frac{f_x^2}{f^2} \right)" in export(
        *CASES["kdv"]
    )
    assert "c_1 g_x + c_2 g_{ttt}" in export(*CASES["heat"])
    assert r"\ddot{q}_1 &=" in export(*CASES["spring"])


@pytest.mark.parametrize("plain", [False, True])
def test_the_toda_module_follows_an_integration_of_the_lattice(plain, export):
    q = run(export(TODA, "q[1..N]", 4, "python", plain)).q
    data = {"z": [0.5, 1, 1.75, 2], "c": [1, 2, 0.5, 3]}
    with mpmath.workdps(40):
        speeds = [mpmath.diff(lambda t, k=k: q(t, **data)[k], mpmath.mpf(0)) for k in range(4)]

    def lattice(_, state):
        forces = np.exp(np.diff(state[:4]))
        return [*state[4:], *np.diff([0, *forces, 0])]

    start, times = [*q(0, **data), *map(float, speeds)], np.array([0, 1.5, 4])
    path = solve_ivp(lattice, (0, 4), start, "DOP853", times, rtol=1e-12, atol=1e-12)
    np.testing.assert_allclose(q(times, **data), path.y[:4].T, atol=1e-9)
    assert q(np.zeros((2, 5)), **data).shape == (2, 5, 4)


def test_the_default_module_does_not_overflow(export):
    q = run(export(TODA, "q[1..N]", 2, "python")).q
    expected = [3e4 + math.log(5), 1e4 + math.log(4 * 2)]  # the particles are far apart by then
    np.testing.assert_allclose(q(1e4, z=[1, 3], c=[2, 5]), expected, rtol=1e-15)


def test_derivatives_have_their_textbook_values(export):
    x, t = np.linspace(-3, 3, 7), 0.25
    solitons = run(export(KDV, "u", form="python")).u
    found = solitons(x, t, k=[2, 4], phi=[math.log(3)] * 2)
    above = 3 + 4 * np.cosh(2 * x - 8 * t) + np.cosh(4 * x - 64 * t)
    below = 3 * np.cosh(x - 28 * t) + np.cosh(3 * x - 36 * t)
    np.testing.assert_allclose(found, 12 * above / below**2, rtol=1e-9)  # from 6 sech² x at t = 0
    heat = run(export(HEAT, "u", form="python")).u(x, t, D=2, c1=3, c2=5)
    np.testing.assert_allclose(heat, np.exp(-2 * t) * (np.cos(x) - 40 * np.sin(x)), rtol=1e-14)


def test_a_derivative_that_no_ode_gives_is_an_argument(export):
    text = SPRING + "E := V + sum(dt(q[k])^2/2, k = 1..N)\n"
    assert run(export(text, "E", form="python")).E(0.0, q=[1, 2], q_t=[3, 5]) == 17 / 4 + 17
    all_proved(read_back(export(text, "E")), at_least=2)


def test_the_formulas_come_out_simplified(export):
    def sample(name, *dropped):
        lines = (SAMPLES / f"{name}.claims").read_text("utf-8").splitlines(keepends=True)
        return "".join(line for line in lines if not line.startswith(dropped))

    ordered = export(sample("calogero_francoise"), "H", 2).partition(r"\begingroup")[2]
    assert r"\frac{\lambda + s (1 - r^2)}{2} (p_1^2 + p_2^2)" in ordered
    assert "(0)" not in ordered and "vert" not in ordered and "q_1 - q_2" not in ordered
    unordered = export(sample("calogero_francoise", "assume", "dt(H", "dt(sum", "dt(tr"), "H", 2)
    assert r"\operatorname{sgn}(q_" in unordered and "rvert}{" not in unordered
    family = export(sample("b_family"), "P", 2)
    assert "E_{1,2} = e^{x_1-x_2}" in family and "E_{1,1}" not in family
    assert r"For $N = 2$, and $x_k < x_{k+1}$ for $k = 1, \dots, N - 1$," in family
    assert r"\dot{x}_2 &= m_1 E_{1,2} + m_2" in family
    periodic = export(sample("periodic_peakon"), "q")
    assert r"m t \coth\left( \frac{L}{2} \right) + q_0" in periodic
    all_proved(read_back(periodic), at_least=1)


@pytest.mark.slow
def test_an_export_for_every_n_proves_the_claims_about_its_displays(export, typeset):
    every = TODA.replace("N: 2..4", "N: all").replace("tau[k-1,0])", "tau[k-1,0]) for k = 1..N")
    text = export(every.rpartition("sum(dt")[0], "q", "N", standalone=True)
    assert r"q_k = \ln \frac{\tau_{k,0}}{\tau_{k-1,0}} \quad (k = 1, \dots, N)" in text
    assert "with tau" not in text and "Overfull" not in typeset(text)
    all_proved(read_back(text), at_least=1)
    assert not any(read_back(text.replace("(z_i - z_j)^2", "(z_i + z_j)^2")))


def test_for_every_n_a_special_case_is_given_in_comments_too(export):
    text = export("equation: none\nN: all\nq[k] := k*t\nq[1] := 0\ndt(q[1]) = 0\n", "q", "all")
    assert "q_1 &= 0" in text and "with q[1] := 0" in text
    all_proved(read_back(text), at_least=1)
    with pytest.raises(InputError, match="only as LaTeX"):
        export(TODA, "q", "N", "python")


def test_a_function_called_x_is_a_parameter(export):
    text = "equation: none\nfunctions: x, p\nH := x^2 + p^3\n"
    assert run(export(text, "H", form="python", plain=True)).H(0.0, x=3, p=2) == 17


def test_names_and_comments_stay_text(export):
    name = 'a """ % */ \\ λ.claims'
    module = run(export(*CASES["hostile"], "python", name=name))
    data = {"lambda_": 2, "end": [3, 5], "int": 0.5, "e": 7, "np_": -1, "a1": 10}
    data |= {"exp2": 4, "def_": 6, "class_": 2}
    assert module.None_(2, **data) == pytest.approx(6 * math.e + 36)
    assert module.import_(0, **data) == pytest.approx([32 + 2 * math.pi, 74 + 2 * math.pi])
    header = export(*CASES["hostile"], name=name).partition(r"\begingroup")[0]
    assert all(line.startswith("%") for line in header.splitlines())


@pytest.mark.parametrize("form", ["latex", "python"])
def test_the_header_says_what_was_checked(form, export):
    def header(*case):
        return " ".join(re.sub("(?m)^% ", "", export(*case, form=form)).split())

    toda = header(TODA, "q", 3)
    assert "Verdict: proved" in toda
    assert "z[i] < z[i+1] for i = 1..N-1" in toda
    assert "Lundmark" not in toda
    assert "Lundmark" in header(BUILT_IN, "gap")
    assert "Lundmark" not in header("equation: ch\nN: 2\nq := exp(t)\n", "q")
    assert "Verdict: not checked" in header(GROWTH, "q")
    partly = header(GROWTH + "p := c*t\ndt(q) = c*q\n", "p, q")
    assert "Not checked, since no claim uses all of it: p." in partly
    redefined = header(GROWTH + "dt(q) = c*q\nq := exp(2*c*t)\n", "q")
    assert "Not checked, since no claim uses all of it: q." in redefined


@pytest.mark.slow
def test_a_proof_for_every_n_serves_a_large_one(export):
    text = export(TODA.replace("N: 2..4", "N: all"), "q", 7)
    assert "Verdict: proved" in text
    assert r"q_7(t) &= \ln \frac{\tau_{7,0}}{\tau_{6,0}}" in text


@pytest.mark.parametrize("sizes", ["2", "all"])
def test_the_claims_are_checked_at_the_n_of_the_export(sizes, export):
    text = f"equation: none\nN: {sizes}\nq[k] := k*t\nq[N]*(N - 2) = 0\n"
    assert "Verdict: proved" in export(text, "q", 2)
    with pytest.raises(RefutedError, match="nothing was exported"):
        export(text, "q", 3)


@pytest.mark.parametrize(
    ("text", "names", "error", "cause"),
    [
        (GROWTH + "dt(q) = 2*c*q\n", "q", RefutedError, "refuted"),
        (GROWTH + "q >= 1 + c*t + (c*t)^2/2 + (c*t)^3/6\n", "q", UndecidedError, "undecided"),
        (GROWTH + "dt(q) = b\n", "q", InputError, "undeclared name b"),
        (GROWTH, "Q", InputError, "Q is not defined"),
        (GROWTH, "", InputError, "give the names to export"),
        (GROWTH + "L := [[q, 1], [1, q]]\n", "L", InputError, "is a matrix"),
        (SPRING + "P := q[1](0)\n", "P", InputError, "no formula gives"),
        (TODA, "q", InputError, "N is missing"),
    ],
)
def test_what_cannot_be_exported_is_refused(text, names, error, cause, export):
    with pytest.raises(error, match=cause):
        export(text, names)


def test_a_manifest_exports_a_claim_file(tmp_path):
    (tmp_path / "toda.claims").write_text(TODA, encoding="utf-8")
    entry = '[[export]]\nclaims = "toda.claims"\nnames = ["q[1..N]"]\nn = "2..3"\nexpand = true\n'
    (tmp_path / "peakonsym.toml").write_text(entry)
    files = read_manifest(tmp_path / "peakonsym.toml").files
    assert list(files) == ["toda_2.tex", "toda_2.py", "toda_3.tex", "toda_3.py"]
    assert r"\tau_{2,0} &= (z_1 - z_2)^2" in render(files["toda_2.tex"])


@pytest.mark.slow
def test_the_commands_write_nothing_once_a_claim_is_refuted(cli, tmp_path):
    (tmp_path / "peakonsym.toml").write_text('[[export]]\nclaims = "a.claims"\nnames = "q"\n')
    commands = [("export", "a.claims", "--names", "q", "-o", "a.py"), ("generate",)]
    for claim, code in (("dt(q) = q", 1), ("dt(q) = c*q", 0)):
        (tmp_path / "a.claims").write_text(GROWTH + claim)
        assert [cli(*command).returncode for command in commands] == [code, code]
        written = [(tmp_path / name).exists() for name in ("a.py", "generated/a.tex")]
        assert written == [code == 0] * 2
