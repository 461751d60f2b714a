"""An author's own system in a manuscript: the four comments, and what must never be proved."""

from pathlib import Path

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex

DATA = Path(__file__).parents[1] / "data"
OWN = "% peakonsym: none N=3 k=1..N\n"
TODA = OWN + (
    "% peakonsym: with functions: a[1..N-1], b[1..N]\n% peakonsym: assume\n"
    r"\[ \dot a_k = a_k (b_{k+1} - b_k), \quad k = 1, \dots, N-1 \]"
    "\n% peakonsym: assume\n"
    r"\[ \dot b_k - 2 (a_k^2 - a_{k-1}^2) = 0, \qquad a_0 = a_N = 0 \]"
)
JACOBI = r"""\[ L = \begin{pmatrix}
  b_1 & a_1 & & \\ a_1 & b_2 & \ddots & \\ & \ddots & \ddots & a_{N-1} \\
  & & a_{N-1} & b_N \end{pmatrix}, \quad B = \begin{pmatrix} 0 & a_1 & \cdots & 0 \\
  -a_1 & 0 & \ddots & \vdots \\ \vdots & \ddots & \ddots & a_{N-1} \\ 0 & \cdots & -a_{N-1} & 0
  \end{pmatrix} \]"""
NODES = OWN + "% peakonsym: with reals: y[1..N], z\n"
PDE = (
    "% peakonsym: none\n% peakonsym: with fields: u\n% peakonsym: assume\n"
    r"\[ u_t - u_{xxt} + 3 u u_x = 2 u_x u_{xx} + u u_{xxx} \]"
)
CH = "% peakonsym: ch N=2\n"

# Each manuscript is true with the first text in place of @, and false with the second.
TWINS = [
    (TODA + JACOBI + r"\[ \dot L = @ \]", "[B, L]", "[L, B]"),
    (TODA + r"\[ H = \sum_k b_k^2 + @ \sum_{k=1}^{N-1} a_k^2 = \text{const} \]", "2", "3"),
    (
        NODES + r"\[ \begin{vmatrix} 1 & y_1 & \cdots & y_1^{N-1} \\ \vdots & \vdots & & \vdots \\"
        r"1 & y_N & \cdots & y_N^{N-1} \end{vmatrix} = \prod_{i<j} (@) \]",
        "y_j - y_i",
        "y_i - y_j",
    ),
    (
        NODES + r"\[ \begin{vmatrix} 1 & z & \dots & z^k \\ 1 & y_1 & \dots & y_1^k \\"
        r"\vdots & & & \vdots \\ 1 & y_k & \dots & y_k^k \end{vmatrix}"
        r"= (y_1 - z) \cdots (y_k - z) \prod_{1 \le i < j \le @} (y_j - y_i) \]",
        "k",
        "N",
    ),
    (
        NODES + r"\[ e_k = \sum_{1 \le i_1 < \dots < i_k \le N} y_{i_1} \cdots y_{i_k}, \quad"
        r"(1 + y_1 z) \cdots (1 + y_N z) = @ + e_1 z + \dots + e_N z^N \]",
        "1",
        "2",
    ),
    (
        "% peakonsym: ch N=3 k=1..N\n"
        r"\[ V(z_1, \dots, z_n) = \prod_{i>j} (z_i - z_j) \] \[ \delta_k^0 ="
        r"\sum_{1 \le i_1 < \dots < i_k \le N} V(\lambda_{i_1}, \dots, \lambda_{i_k})^@"
        r"a_{i_1} \cdots a_{i_k} \]",
        "2",
        "4",
    ),
    (
        "% peakonsym: dp N=3 k=1..N\n"
        r"\[ U_k = \sum_{|I|=k} \Psi_I \prod_{i \in I} a_i, \quad"
        r"\Psi_I = \prod_{i<j \in I} \frac{(\lambda_i - \lambda_j)^2}{@} \]",
        r"\lambda_i + \lambda_j",
        r"\lambda_i \lambda_j",
    ),
    (
        NODES + r"\[ G = \begin{pmatrix} 1 & z \\ 0 & 1 \end{pmatrix}, \quad X = G G \]"
        r"\[ z X_{11} + X_{12} = @ z \]",
        "3",
        "2",
    ),
    (
        NODES + "% peakonsym: with r := 2\n% peakonsym: with q[i] := i\n" r"\[ q_{r+1} = @ \]",
        "3",
        "2",
    ),
    (
        NODES + r"\begin{figure} \begin{subfigure}{1cm} \caption{At t = 1} \end{subfigure}"
        r"\end{figure} \[ z (1 + z) = z @ z^2 \]",
        "+",
        "-",
    ),
    (NODES + r"\[ S_z = z + 1 \] \[ S_1 = @ \]", "2", "1"),
    (
        "% peakonsym: none\n% peakonsym: with fields: u\n% peakonsym: with reals: z\n"
        "% peakonsym: assume\n"
        r"\[ u_t + @ u u_x + u_{xxx} = 0 \] \[ U = \begin{pmatrix} 0 & 1 \\ z - u & 0 \end{pmatrix}"
        r"\] \[ V = \begin{pmatrix} u_x & -4z - 2u \\ u_{xx} - (4z + 2u)(z - u) & -u_x"
        r"\end{pmatrix} \] \[ U_t - V_x + [U, V] = 0 \]",
        "6",
        "5",
    ),
    (NODES + r"\[ s_k^n = y_k^n + 1 \] \[ s_1^2 - s_1^0 = y_1^2 - @ \]", "1", "2"),
    (
        NODES + r"\[ c_k = \begin{cases} 1 & k \text{ even} \\ -1 & k \text{ odd} \end{cases} \]"
        r"\[ c_k = (-1)^{@} \]",
        "k",
        "k+1",
    ),
    (NODES + r"\[ r_\pm = z \pm 1, \quad r_+ r_- = z^2 @ 1 \]", "-", "+"),
    (NODES + r"\[ |z| = z, \quad z @ 0 \]", ">", "<"),
    (NODES + r"\[ P(w) = w^3, \quad P'(2) = @ \]", "12", "0"),
    (PDE + r"\[ m_t + (um)_x + @ u_x m = 0, \qquad m = u - u_{xx} \]", "", "2"),
    (
        CH + r"\[ H(x_1, x_2, m_1, m_2) = \frac12 \sum_{i,j} m_i m_j e^{-|x_i - x_j|} \]"
        r"\[ \dot m_1 = @ \frac{\partial H}{\partial x_1} \]",
        "-",
        "",
    ),
    (CH + r"\[ H = \sum_{i,j=1}^N m_i m_j e^{@|x_i-x_j|} \] \[ \dot H = 0 \]", "-", "-2"),
    (CH + "% peakonsym: inline\n" r"Write $S = m_1 @$ for $x$. \[ \dot S = 0 \]", "+ m_2", ""),
    (CH + r"\[ m_k^0 = m_k(0) \] \[ m_1 + m_2 = m_1^0 + @ m_2^0 \]", "", "2"),
    (CH + r"\[ \dot m_1 = m_1 m_2 \sgn(@) e^{x_1-x_2} \]", "x_1 - x_2", "x_2 - x_1"),
    (CH + r"\[ \frac{{\rm d}x_1}{{\rm d}t} = @ \]", "m_1 + m_2 e^{x_1-x_2}", r"\frac{x_1}{t}"),
    (
        "% peakonsym: none symbols=p,q\n"
        r"\[ \det\left( \begin{array} [c]{cc} p & 1 \\ 1 & q \end{array} \right) = pq @ 1 \]",
        "-",
        "+",
    ),
    (
        "% peakonsym: none symbols=t_0,p\n" r"\[ \frac{d}{dt} e^{p(t-t_0)} = @ e^{p(t-t_0)} \]",
        "p",
        "t_0",
    ),
    ("% peakonsym: mch N=3..4\n" r"\[ c(t) = c(0) @ \]", "", "+ 1"),
    ("% peakonsym: mch N=2\n" r"\[ \dot x_1 = @ m_1 m_2 e^{-|x_1-x_2|} \]", "2", "3"),
]


@pytest.mark.parametrize(("text", "true", "false"), TWINS, ids=range(len(TWINS)))
def test_a_true_manuscript_is_proved_and_its_twin_refuted(check_latex, text, true, false):
    verdicts = check_latex(text.replace("@", f" {true} "))
    assert verdicts and all(verdicts), list(map(str, verdicts))
    verdicts = check_latex(text.replace("@", f" {false} "))
    outcomes = {verdict.verdict for verdict in verdicts}
    assert outcomes - {"proved"} == {"refuted"}, list(map(str, verdicts))


def test_two_peakons_are_proved_as_they_stand(check_latex):
    text = (DATA / "two_peakons.tex").read_text()
    assert [verdict.verdict for verdict in check_latex(text)] == ["proved"] * 6
    assert "refuted" in [each.verdict for each in check_latex(text.replace("p_i \\sum", "-\\sum"))]


def test_the_toda_lattice_is_proved_for_every_n_as_it_stands(check_latex):
    text = (DATA / "toda.tex").read_text()
    assert [(each.verdict, each.n) for each in check_latex(text)] == [("proved", "all")] * 3
    twin = text.replace("} - e^{q_k", "} + e^{q_k").replace("+ z_N ,", "+ z_N + 1,")
    twin = twin.replace("(z_i - z_j)^2", "(z_i + z_j)^2")
    assert [each.verdict for each in check_latex(twin)] == ["refuted"] * 3


def test_the_order_of_the_sites_is_a_condition_where_it_is_needed(check_latex):
    text = r"\[ \dot x_1 = 2 m_1 m_2 e^{-|x_1-x_2|} = 2 m_1 m_2 e^{x_1-x_2} \]"
    first, _ = check_latex(f"% peakonsym: mch N=2\n{text}")
    assert first and "in order" in first.conditions[0]


SYMBOLS = "% peakonsym: none symbols=p,q,P,Q,z,w\n"
MISREADINGS = [
    (SYMBOLS + r"\[ H = p^2 + 7 e^{q} \] \[ \dot H = 0 \]", "functions:"),
    (SYMBOLS + r"\[ p q = \text{const} \]", "functions:"),
    (SYMBOLS + r"\[ P(z) Q(w) - P(w) Q(z) = 0 \]", "ambiguous"),
    (SYMBOLS + r"\[ P(z+1) Q(w+1) - P(w+1) Q(z+1) = 0 \]", "ambiguous"),
    (CH + r"\[ \frac{\partial}{\partial \lambda_1} (a_1(0) e^{t/\lambda_1}) = 0 \]", "ambiguous"),
    (CH + r"\[ m_1^0 = m_2^0 \]", "ambiguous"),
    (
        "% peakonsym: ch N=2 symbols=\\sgn\n" r"\[ \sgn(x_1 - x_2) + \sgn(x_2) = \sgn(x_1) \]",
        "never a",
    ),
    (OWN + "% peakonsym: with reals: Re, p\n" r"\[ \operatorname{Re}(p + 1) = 1 \]", "an operator"),
    ("% peakonsym: ch N=2 symbols=d\n" r"\[ \frac{dx_1}{dt} = \frac{x_1}{t} \]", "ambiguous"),
    ("% peakonsym: ch N=2 symbols=d\n" r"\[ dx_1/dt = x_1/t \]", "ambiguous"),
    ("% peakonsym: ch N=2 symbols=\\partial\n" r"\[ \partial m_1 = m_1 \partial \]", "never a"),
    (CH + r"Write $S = m_1$. \[ S = 1/\lambda_1 \] \[ \dot S = 0 \]", "may be a claim"),
    ("With $S := m_1$,\n" + CH + r"\[ S = 1/\lambda_1 \] \[ \dot S = 0 \]", "may be a claim"),
    (CH + "% peakonsym: skip\n" r"\[ S = \int u \] \[ S = 1, \dot S = 0 \]", "may be a claim"),
    (CH + "% peakonsym: assume\n" r"\[ \dot m_1 = 0 \] \[ m_1 = m_1(0) \]", "built in"),
    (SYMBOLS + "% peakonsym: with S = p\n" r"\[ p = p \]", "takes a setting or a definition"),
    ("% peakonsym: with reals: p\n" + OWN + r"\[ p = p \]", "outside any scope"),
]


@pytest.mark.parametrize(("text", "message"), MISREADINGS, ids=range(len(MISREADINGS)))
def test_a_misreading_is_never_proved(check_latex, text, message):
    verdicts = check_latex(text)
    assert not any(verdicts)
    assert message in "\n".join(map(str, verdicts))


def test_an_inequality_is_assumed_only_from_its_display_on(check_latex):
    text = NODES + "\\[ |z| = z \\]\n% peakonsym: assume\n\\[ z > 0 \\] \\[ |z| = z \\]"
    before, after = check_latex(text)
    assert (before.verdict, after.verdict, after.conditions) == ("refuted", "proved", ("z > 0",))


def test_a_factor_of_an_assumed_derivative_must_not_vanish(check_latex):
    text = NODES + "% peakonsym: with functions: q[1..N]\n% peakonsym: assume\n"
    (verdict,) = check_latex(text + r"\[ 2 y_k \dot q_k = 0 \] \[ \dot q_1 = 0 \]")
    assert verdict and verdict.conditions == ("y[k] != 0 for k = 1..N",)


def test_inline_formulas_are_read_up_to_the_empty_line():
    text = SYMBOLS + "$p = 1$\n% peakonsym: inline\n$p = 2$ and\n\\(p = 3\\)\n\n$p = 4$"
    assert [claim.name for claim in read_latex(text).claims] == ["p = 2", "p = 3"]


@pytest.mark.parametrize(
    ("formula", "offered", "withheld"),
    [
        (r"\dot p = 1", "functions: p", "symbols"),
        (r"p_1^2 + 1 = 2, \quad \dot p_1 = 1", "functions: p[1..N]", "symbols"),
        (r"u_x = u_t", "fields: u", "symbols"),
        (r"f(t + 1) = 1", "with f(z) :=", "symbols"),
        (r"0 = P(N)", "with P(z) :=", "symbols"),
        (r"0 = \mathrm{erf}(t + 1)", "with erf(z) :=", "symbols"),
        (r"d t = 0", "derivative", "symbols"),
        (r"0 = \Delta t", "increment", "symbols"),
        (r"0 = O(t^2)", "order term", "symbols"),
        (r"0 = b + 1", "reals:", "fields"),
    ],
)
def test_advice_leads_to_no_misreading(formula, offered, withheld):
    message = read_latex(f"{OWN}\\[ {formula} \\]").errors[0].name
    assert offered in message and withheld not in message
