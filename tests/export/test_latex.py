"""What the LaTeX exports say, and the options that shape them."""

import re
from dataclasses import replace

import pytest
import sympy

import peakonsym as ps
from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.export.checks import require
from peakonsym.export.latex import LatexOptions, general_to_latex, to_latex
from peakonsym.export.latex.notation import Notation
from peakonsym.export.latex.printer import latex
from peakonsym.export.latex.prose import sentence
from peakonsym.export.request import checked_latex, checked_python
from peakonsym.proof.verdict import Sampling, Verdict

PROVED = Verdict(name="test", equation=None, n=None, verdict="proved")
x, y, t = sympy.symbols("x y t")


def squeezed(text):
    """Without spacing, alignment and line breaks."""
    return re.sub(r"\\notag|\\\\\*?|\\q?quad|\\,|\\times|[&\s]", "", text)


def export(equation, n=None, **options):
    return to_latex(make_train(equation, n), PROVED, LatexOptions(**options))


@pytest.mark.parametrize(
    ("equation", "n", "formula"),
    [
        (
            "ch",
            2,
            r"= \ln \frac{2 (\lambda_1-\lambda_2)^2 a_1 a_2}{\lambda_1^2 a_1 + \lambda_2^2 a_2}",
        ),
        ("ch", 3, r"m_1(t) = \frac{\delta_3^0 \delta_2^2}{\delta_3^1 \delta_2^1}"),
        (
            "ch",
            3,
            r"\delta_2^n = (\lambda_1-\lambda_2)^2 \lambda_1^n \lambda_2^n a_1 a_2 + ",
        ),
        ("dp", 3, r"m_2(t) = \frac{(U_2)^2 (V_1)^2}{W_2 W_1}"),
        ("dp", 3, r"+ \lambda_3 a_3^2 + \frac{4 \lambda_1 \lambda_2}{\lambda_1+\lambda_2} a_1 a_2"),
        ("novikov", 2, r"m_1(t) = \frac{\sqrt{Z_2 W_1}}{U_2 U_1}"),
        (
            "novikov",
            2,
            r"Z_1 = \frac{a_1^2}{\lambda_1} + \frac{a_2^2}{\lambda_2} + \frac{4}",
        ),
        ("mch", 2, r"= \ln \frac{a_1}{\lambda_1 m_1 (1 + \lambda_1 m_2^2)}"),
    ],
)
def test_expanded_formulas_have_the_surveys_order_and_signs(equation, n, formula):
    assert squeezed(formula) in squeezed(export(equation, n, expand=True))


@pytest.mark.parametrize(
    ("equation", "formulas"),
    [
        (
            "ch",
            [
                r"x_{N+1-k}(t) = \ln \frac{2 \delta_k^0}{\delta_{k-1}^2}",
                r"\delta_k^n = \sum_{|I|=k} \Psi_I \prod_{i \in I} \lambda_i^n a_i",
                r"\Psi_I = \prod_{i<j \in I} (\lambda_i - \lambda_j)^2",
            ],
        ),
        (
            "novikov",
            [
                r"m_{N+1-k}(t) = \frac{\sqrt{Z_k W_{k-1}}}{U_k U_{k-1}}",
                r"W_k = U_k V_k - U_{k+1} V_{k-1}",
                r"\prod_{i<j \in I} \frac{(\lambda_i - \lambda_j)^2}{\lambda_i + \lambda_j}",
            ],
        ),
        (
            "mch",
            [
                r"\frac{F_k F_{k-1}}{m_{N+1-k} G_k G_{k-1}} \text{for even} k",
                r"F_k = \widetilde{H}_{(k+1)/2}^0[k] \text{for odd} k",
                r"H_n^r[k] + \frac{c H_{n-1}^r[k]}{\prod_{j=1}^k m_{N+1-j}^2} \text{for odd} N",
                r"\frac{\lambda_i^r}{\prod_{j=1}^k (1 + \lambda_i m_{N+1-j}^2)} a_i",
                r"a_i(t) = a_i(0) e^{2t/\lambda_i}",
            ],
        ),
        (
            "gx",
            [
                r"\frac{2 J_k^{00}}{J_{k-2}^{11}} \text{if} 1 < k < N",
                r"For $N = 2$, they must satisfy $\sigma_1 < \tau_1$",
                r"\ln\bigl( 2 (J_2^{00} + \tau_1 J_1^{00}) \bigr) \text{if} k = 1",
                r"J_{\lfloor (p+1)/2 \rfloor,\lfloor p/2 \rfloor}^{rs} \text{for even} N",
                r"\Psi_{IK} \prod_{p \in I} \lambda_p^r a_p \prod_{q \in K} \mu_q^s b_q",
                r"\prod_{p \in I, q \in K} \frac{1}{\lambda_p + \mu_q}",
            ],
        ),
    ],
)
def test_the_formulas_for_every_n(equation, formulas):
    text = squeezed(general_to_latex(EQUATIONS[equation], PROVED, LatexOptions()))
    assert [formula for formula in formulas if squeezed(formula) not in text] == []


def test_the_general_formula_is_printed_from_the_closed_form():
    form = EQUATIONS["ch"].closed_form
    mutant = replace(EQUATIONS["ch"], closed_form=replace(form, position=7 * form.position))
    assert r"\frac{14 \delta_k^0}" in general_to_latex(mutant, PROVED, LatexOptions())


def test_a_layout_states_its_constraints_and_whether_it_moves():
    moving, still = (to_latex(make_train("gx", layout=word), PROVED) for word in ("uuvv", "vv"))
    assert r"$\sigma_1 < \sigma_2$ and $\sigma_2 < \tau_2$" in moving
    assert "stands still" in still
    assert "stands still" not in moving


def test_the_parts_of_a_wide_fraction_are_named():
    train = make_train("gx", layout="uuvvu")
    assert "P_1 &=" in to_latex(train, PROVED, LatexOptions(columns=2))
    assert "E_1 &=" in to_latex(train, PROVED, LatexOptions(columns=2, rename=(("a", "P"),)))


def test_labels_are_stable_and_take_a_prefix():
    def labels(**options):
        return re.findall(r"\\label\{(.*?)\}", export("dp", 3, **options))

    assert labels() == ["dp-3:solution", "dp-3:sums", "dp-3:subsets", "dp-3:time"]
    assert labels(prefix="eq:", expand=True) == ["eq:solution", "eq:sums", "eq:time"]


def test_a_rename_leaves_no_old_symbol_and_moves_an_index_aside():
    text = ps.solution("ch", 2).to_latex(rename={"λ": r"\zeta", "a": "i"})
    body = re.sub("(?m)^%.*", "", text)
    assert r"\lambda" not in body
    assert r"i_w(t) = i_w(0) \, e^{t/\zeta_w}" in body


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rename": "a:lambda"}, "would both be written"),
        ({"rename": "a:r,lambda:r"}, "would both be written"),
        ({"rename": "a:r,a:s"}, "renamed twice"),
        ({"rename": "a:e"}, "the exponential"),
        ({"rename": "mu:nu"}, "has no symbol mu"),
        ({"rename": {"a": r"\input{x}"}}, "not one Latin or Greek letter"),
        ({"rename": "a"}, "pairs such as"),
        ({"rename": 3}, "a mapping"),
        ({"prefix": "a}b"}, "label prefix"),
        ({"prefix": "a\n"}, "label prefix"),
        ({"columns": 3}, "1 or 2"),
        ({"expand": "no"}, "true or false"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(ps.InputError, match=cause):
        ps.solution("ch", 2).to_latex(**options)


def test_a_defined_name_cannot_become_one_that_check_has_built_in():
    with pytest.raises(ps.InputError, match="has built in"):
        ps.solution("mch", 2).to_latex(rename="F:g")


def test_limits_are_refused_before_any_work():
    with pytest.raises(ps.InputError, match="limit of 12"):
        ps.solution("ch", 13)
    with pytest.raises(ps.InputError, match="limit of 6"):
        ps.solution("dp", 7).to_latex(expand=True)
    with pytest.raises(ps.InputError, match="have characteristics"):
        ps.solution("mch", 2).to_latex(characteristics=True)


def test_the_header_gives_the_verdict():
    train = make_train("ch", 2)
    sampled = replace(PROVED, verdict="sampled", sampling=Sampling(5, "7", 9, -120))
    assert "% Verdict: proved." in checked_latex(train, LatexOptions())
    assert "% Verdict: sampled.\n% Sampling is not a proof. Seed 5" in to_latex(train, sampled)
    assert "proved" not in to_latex(train, sampled)


def test_a_wrong_formula_is_not_exported():
    form = EQUATIONS["ch"].closed_form
    mutant = replace(EQUATIONS["ch"], closed_form=replace(form, amplitude=2 * form.amplitude))
    with pytest.raises(RefutedError, match="nothing was exported"):
        checked_latex(make_train(mutant, 2), LatexOptions())
    with pytest.raises(RefutedError):
        checked_python(make_train(mutant, 2))
    with pytest.raises(UndecidedError):
        require(replace(PROVED, verdict="undecided"))


@pytest.mark.parametrize(
    "family", [{"n": 2}, {"multiplicities": (2,)}, {"n": 2, "antiresonant": True}]
)
def test_a_wrong_characteristic_is_not_exported(family):
    form, options = EQUATIONS["dp"].closed_form, LatexOptions(characteristics=True)
    assert r"\xi_2(t)" in checked_latex(make_train("dp", **family), options)
    mutant = replace(
        EQUATIONS["dp"], closed_form=replace(form, characteristic=2 * form.characteristic)
    )
    with pytest.raises((RefutedError, UndecidedError), match="characteristics"):
        checked_latex(make_train(mutant, **family), options)


def test_a_notebook_gets_one_display_with_no_document_commands():
    shown = ps.solution("novikov", 2)._repr_latex_()
    assert re.fullmatch(r"\$\$\\begin\{aligned\}[^$%]*\\end\{aligned\}\$\$", shown)
    assert set(re.findall(r"\\begin\{(\w+)", shown)) == {"aligned"}
    assert r"\sqrt{Z_2 W_1}" in shown
    assert r"\label" not in shown


def test_a_solution_offers_its_parameters_module_and_asymptotes():
    solution = ps.solution("gx", layout="uuv")
    used = set().union(*(each.free_symbols for each in solution.x + solution.m))
    assert used == {solution.t, *sympy.flatten(solution.parameters.values())}
    assert "def positions(" in solution.to_python()
    single = ps.solution("ch", 1)
    assert single.asymptotics().future[0].speed == 1 / single.parameters["lam"][0]


@pytest.mark.parametrize(
    ("expression", "tex"),
    [
        (sympy.Add(x, sympy.Mul(-1, x + y, evaluate=False), evaluate=False), "x - (x + y)"),
        (-x / (2 * y), r"-\frac{x}{2 y}"),
        ((x - y) ** -2, r"\frac{1}{(x - y)^2}"),
        (sympy.Pow(-2, x), "(-2)^x"),
        (sympy.Mul(3, 2**x), r"3 \cdot 2^x"),
        (sympy.Rational(1, 2) ** x, r"\left( \frac{1}{2} \right)^x"),
        (sympy.exp(-x / 2) * y, r"y \, e^{-x/2}"),
        (sympy.log(x) ** 2, r"(\ln x)^2"),
        (sympy.Function("dt")(sympy.Symbol("m_12")), r"\dot{m}_{12}"),
    ],
)
def test_the_printer_keeps_signs_and_brackets(expression, tex):
    assert latex(expression) == tex


@pytest.mark.slow
def test_export_writes_a_file_or_standard_output(cli, tmp_path):
    assert cli("export", "Novikov", "-n", "2", "-o", "out/n.py").returncode == 0
    assert "def amplitudes(" in (tmp_path / "out" / "n.py").read_text(encoding="utf-8")
    result = cli("export", "ch", "-n", "N", "--standalone")
    assert "% Verdict: proved." in result.stdout
    assert result.stdout.endswith("\\end{document}\n")


@pytest.mark.slow
def test_a_failed_export_leaves_the_old_file(cli, tmp_path):
    (tmp_path / "old.tex").write_text("old")
    assert cli("export", "ch", "-n", "3", "-o", "old.tex", "--timeout", "0.01").returncode == 3
    refused = cli("export", "ch", "-n", "N", "-o", "old.tex", "--expand")
    assert (refused.returncode, "need a number of sites" in refused.stderr) == (2, True)
    assert (tmp_path / "old.tex").read_text() == "old"


def test_a_rename_holds_in_the_appendix_and_cannot_clash_with_it():
    solution = ps.solution("ch", 2)
    appendix = solution.to_latex(derivation=True, rename="lambda:zeta").partition("Appendix")[2]
    assert r"\zeta_1" in appendix
    assert r"\lambda" not in appendix
    with pytest.raises(ps.InputError, match="which the derivation uses"):
        solution.to_latex(derivation=True, rename="a:g")


def test_a_sentence_is_escaped_and_its_formulas_are_typeset():
    text = sentence("Padé: 5% & Q̂(0) = 1, y_(k+1) ≤ 2r.", Notation())
    assert text == r"Pad\'e: 5\% \& $\hat{Q}(0) = 1$, $y_{k+1} \le 2r$."
