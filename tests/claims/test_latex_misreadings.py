"""Displays that a mathematician reads one way, and that a careless reader would read another."""

import time

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.running.checker import report_on
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.claims.running.reporting import summary

OWN = """% peakonsym: none N=3 k=1..N n=1..3
% peakonsym: with reals: z, w, y[1..N], c[0..N], zbar
% peakonsym: with symbols: a, b
% peakonsym: with functions: q[1..N], p[1..N], s
"""
FIELDS = "% peakonsym: none\n% peakonsym: with fields: u, v\n"


def shown(display, scope=OWN):
    return rf"{scope}\begin{{align}} {display} \end{{align}}"


def then(*displays):
    return OWN + " ".join(rf"\[ {display} \]" for display in displays)


# Each manuscript is true with the first text in place of @, and false with the second.
TWINS = [
    (shown(r"j + z @ k + z, \quad j = k, \dots, 1"), r"\le", r"\ge"),
    (shown(r"2^k @ 4, \quad k = N, N - 1, \dots, 3, 2"), r"\ge", ">"),
    (shown(r"2^k @ 2^N, \quad k = 1, 2, \dots, N - 1, N"), r"\le", "<"),
    (shown(r"2^k @ 2^N, \quad k = \overline{1, N}"), r"\le", "<"),
    (shown(r"k^2 + z^2 > 0, \quad k = @ 1, 2, 3, \dots"), "", "0,"),
    (shown(r"k^2 + z^2 > 0, \quad k @ 0"), ">", r"\ge"),
    (shown(r"\sum_{j \in \{N, \dots, 1\}} y_j = @"), "y_1 + y_2 + y_3", "0"),
    (shown(r"\sum_i \frac{y_i^2}{\prod_{j (\ne i)} (y_i - y_j)} = @"), "1", "0"),
    (shown(r"\sum_k c_k = @ c_1 + c_2 + c_3"), "", "c_0 +"),
    (shown(r"y_k + \dots + y_1 = y_1 + \dots + @"), "y_k", "y_N"),
    (shown(r"1 + 2 + \dots + (N - 1) = \frac{N (N @ 1)}{2}"), "-", "+"),
    (shown(r"z = z, \quad \binom{N}{k} @ 1"), r"\ge", "<"),
    (shown(r"y_k = y_k, \quad k^2 @ k"), r"\ge", r"\le"),
    (shown(r"y_k = y_k, \quad \sum_{j=1}^k j @ k"), r"\ge", r"\le"),
    (shown(r"y_k = y_k, \quad @ z^2 \le k"), "-", ""),
    (shown(r"|y_i^{j-1}|_{i,j=1}^2 = @"), "y_2 - y_1", "y_1 - y_2"),
    (shown(r"z^2 = z z, \text{ hence } @ > 0"), "a", "z"),
    (shown(r"1 - z @ 0 \quad \text{if } |z| < 1"), ">", "<"),
    (shown(r"k^2 < @, \quad k \ge 1 \\ y_k = y_k, \quad k = 1, 2"), "10", "5"),
    (shown(r"y_k = @, \\ c_k = c_1, \quad k = 1"), "y_k", "y_1"),
    (shown(r"z + z &= 2z & w + w &= 2w \\ & & &= @"), "w + w", "z + z"),
    (shown(r"\underbrace{z^2}_{@ 0} = z z"), r"\ge", "<"),
    (shown(r"\underbrace{z - z}_{\mathclap{= @}} = 0"), "0", "1"),
    (shown(r"\underbrace{z - z}_{\equiv @} = 0"), "0", "1"),
    (shown(r"(z \pm w)^2 = z^2 @ 2 z w + w^2"), r"\pm", r"\mp"),
    (shown(r"\sin(k + 1) \, z = @ \sin(k + 1)"), "z", "w"),
    (shown(r"\frac{d}{dt} \sin a t = @ \cos a t"), "a", "b"),
    (shown(r"\ln 2 (a + b) = \ln 2 + \ln(a + @)"), "b", "a"),
    (shown(r"(-1)^{(k + 1)} = @ (-1)^k"), "-", ""),
    (shown(r"\left[ \frac{k (k + 1)}{2} \right]^2 = \sum_{j=1}^k j^@"), "3", "2"),
    (shown(r"2 (z - \\ w) = 2 z @ 2 w"), "-", "+"),
    (shown(r"(z, w) - (z, @) = \mathbf{0}"), "w", "z"),
    (then("S(z) = z^2", "R(z) = S + 1", "R(2) - R(1) = @"), "3", "0"),
    (then("S = z^2", "R(z) = S + 1", "R'(z) = @"), "2 z", "0"),
    (shown(r"\partial^2_{xx} u = @", FIELDS), "u_{xx}", "u_{xxxx}"),
    (shown(r"\partial^2_{xt} u = @", FIELDS), "u_{xt}", "u_{xxtt}"),
    (shown("e^u_x = @ e^u", FIELDS), "u_x", ""),
    (shown("{u^2}_x = @ u_x", FIELDS), "2 u", "u_x"),
    (shown(r"\sum_{i, j \ne k} y_i y_j = (y_2 + y_3) (y_2 + y_3 @), \quad k = 1"), "", "+ y_1"),
    (shown(r"\sum_{i, j < k} y_i y_j = (\sum_{i @ k} y_i) \sum_{j < k} y_j"), "<", r"\le"),
    (shown(r"\sum_{i, j > 1} y_i y_j = (y_2 + y_3) (y_2 + y_3 @)"), "", "+ y_1"),
    (shown(r"\sum_{i, j \ne i} y_i y_j = @ \sum_{i < j} y_i y_j"), "2", ""),
    ("% peakonsym: ch N=2\n" r"\[ \lambda_1 = \text{const} = \lambda_@ \]", "1", "2"),
    (OWN + "% peakonsym: assume\n" r"\[ z > 0, \text{ hence } @ > 0 \]", "z^3", "w"),
    (shown(r"(\sin u)_x = @ u_x \cos u", FIELDS), "", "-"),
]


@pytest.mark.parametrize(("text", "true", "false"), TWINS, ids=range(len(TWINS)))
def test_a_true_display_is_proved_and_its_twin_refuted(check_latex, text, true, false):
    verdicts = check_latex(text.replace("@", f" {true} "))
    assert verdicts and all(verdicts), list(map(str, verdicts))
    verdicts = check_latex(text.replace("@", f" {false} "))
    outcomes = {verdict.verdict for verdict in verdicts}
    assert outcomes - {"proved"} == {"refuted"}, list(map(str, verdicts))


REFUSED = [
    (shown(r"y_k + \dots + y_3 = 0, \quad k = 1, 2"), "steps up"),
    (shown(r"y_j = y_3, \quad j = k, \dots, 3"), "down to 3"),
    (shown(r"y_j = y_N, \quad j = N, \dots, k"), "down to k"),
    (shown(r"k^2 > 1, \quad k = N, N - 1, \dots"), "must rise"),
    (shown(r"k^2 = k, \quad k = 1 \text{ and } k = 3"), "both ranges"),
    (shown(r"\prod_{j=N}^{1} y_j = 1"), "down to 1"),
    (shown(r"\prod_{j=k}^{1} y_j = 1"), "down to 1"),
    (shown(r"\sum_j c_j = c_1 + c_2 + c_3"), "j = 0..N"),
    (OWN.replace("k=1", "k=0") + r"\[ \sum_k c_k = c_1 + c_2 + c_3 \]", "k = 0..N"),
    (shown(r"\sum_{|I| = 1} \prod_{i \in I} c_i = c_1 + c_2 + c_3"), "subsets of 0..N"),
    (shown(r"\sum_{i_1 < i_2} c_{i_1} c_{i_2} = 0"), "subsets of 0..N"),
    (shown(r"\sum_{i \ne j \ne l} y_i y_j y_l = 0"), "all differ"),
    (shown(r"\sum_{j < k, n} y_j = 0"), "these limits"),
    (shown(r"q_k(n + 1) - q_k(n - 1) = 0"), "ambiguous"),
    (shown(r"z &= z, \\ &+ 1 = 1"), "continues a sum"),
    (shown(r"1 \cdots 2k = 2k"), "includes k"),
    (shown(r"1 + 2 + \dots + N - 1 = 5"), "includes 1"),
    (shown(r"z = z, \quad k \le 2"), "condition on k"),
    (shown(r"z = z, \quad |w| \le C"), "undeclared name C"),
    (shown(r"\ln 2 \cdot a = \ln(2a)"), "ln(2)*a"),
    (shown(r"\ln a \, b = \ln(a b)"), "ln(a)*b"),
    (shown(r"0 = \cos s \dot s"), "cos(s)*dt(s)"),
    (shown(r"0 = \cos q_1 p_1"), "cos(q[1])*p[1]"),
    (shown(r"0 = \cos z e^w"), "cos(z)*exp(w)"),
    (shown(r"0 = \cos z (1 + w)"), "cos(z)*(1 + w)"),
    (shown(r"0 = \ln a (1 - \ln a)"), "ln(a)*(1 - ln(a))"),
    (shown(r"(\sin u)_x = \cos u u_x", FIELDS), "cos(u)*dx(u)"),
    (shown(r"\sin (k + 1) z = z \sin(k + 1)"), "sin((k + 1)*z)"),
    (shown(r"0 = 1/\sum_j y_j^2 \cdot a"), "ambiguous"),
    (shown(r"0 = \ln \sum_j y_j^2 \ln b"), "ambiguous"),
    (shown(r"0 = \frac{d}{dt} \sum_j p_j \sum_i q_i"), "ambiguous"),
    (shown(r"0 = \partial^3_{xt} u", FIELDS), "orders differ"),
    (shown(r"|z| = \pm z"), "one of them"),
    (shown(r"z \stackrel{z = 1}{=} 1"), "condition in the note"),
    (shown(r"\underbrace{z}_{w = 0} = z"), "a note on"),
    (shown(r"[k/2] = k/2"), "integer or fractional part"),
    (shown(r"[z^k] (1 + z)^N = z^k (1 + z)^N"), "a coefficient"),
    (shown(r"u[1] = u", FIELDS), "a label"),
    (shown(r"\dot{s^2} = 2 s \dot s"), "the power of the derivative"),
    (shown(r"\overline{z^2} = \overline{z}^2"), "of a power"),
    (shown(r"(z^3)^{(2)} = z^6"), "a derivative or a label"),
    (shown(r"y_k^{n+1} = y_k^{(n+1)}"), "a derivative or a label"),
    (then("Q(z) = z^3", "z^{3k+3} = Q^{(k+1)}(z)"), "a derivative or a label"),
    (then("Q(z) = z^3", "a^{-3} = Q^{-1}(a)"), "the inverse of Q"),
    (shown(r"(z w)^* = 1"), "only on a name"),
    (shown(r"c_{k+1n} = c_{n+1k}"), "two that meet"),
    (then("S = z^2", "R(z) = S + 1", "R(2) - R(1) = 0"), "cannot put a value for z"),
    (then("S = z^2", "R(z) = S + z", "R'(2) = 1"), "cannot put a value for z"),
    (then("S = z^2", "R(z) = S", "G(z) = R + 1", "G(2) = G(1)"), "cannot put a value for z"),
    (then("T_k = k^2", r"T_k = \text{const}"), "the same at each index"),
    (shown(r"2 (z - \\ - w) = 2 z + 2 w"), "the sign once"),
    (shown(r"z \pm \\ \pm w = z + w"), "the sign once"),
    (shown(r"(z \quad w) = (w \quad z)"), "a vector"),
    (shown(r"\left( \begin{gathered} z \\ w \end{gathered} \right) = z w"), "a vector"),
    (shown(r"z + z &= 2z & w &= w \\ &= w & &= w"), "the formula above it"),
    (shown(r"z + z &= 2z, \quad w^2 = w w \\ &= w^2"), "the formula above it"),
    (then("z = z", "+ w = w"), "continues a sum"),
    (then("z = z") + "\n% peakonsym: inline\n" r"since $w = w$, \[ = w \]", "continues a formula"),
    (
        shown(
            r"\begin{vmatrix} 1 & \cdots & 0 \\ \vdots & \ddots & \vdots \\ 0 & \cdots & 1"
            r"\end{vmatrix} = 1"
        ),
        "do not fix its size",
    ),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_doubtful_display_is_an_error(text, message):
    assert message in "\n".join(map(str, read_latex(text).errors))


@pytest.mark.parametrize(
    "formula",
    [
        r"(A B)^T = A^T B^T",
        r"\det(A + B) = 0",
        r"\mathbf p \times \mathbf q = \mathbf q \times \mathbf p",
        r"\vec p \cdot \vec q = 0",
        r"z^T = 1",
    ],
)
def test_a_matrix_or_a_vector_is_not_offered_as_a_scalar(formula):
    message = read_latex(shown(formula)).errors[0].name
    assert "matrix" in message and "reals" not in message and "functions" not in message


def test_a_row_of_operators_is_refused_without_writing_it_out():
    read_latex(shown("z = z"))  # builds the parser
    start = time.process_time()
    (error,) = read_latex(shown("0 = " + r"(1 - \partial_t)" * 28 + "t")).errors
    assert "past the limit" in error.name and time.process_time() - start < 0.5


@pytest.mark.parametrize(
    ("given", "ending"),
    [
        ("S = z", "1 definition"),
        (r"S = z, \quad \dot s = 1, \quad z > 0", "1 definition and 2 hypotheses"),
        ("z > 0", "1 hypothesis"),
    ],
)
def test_the_last_line_counts_hypotheses_apart(given, ending):
    manuscript = read_latex(f"{OWN}% peakonsym: assume\n\\[ {given} \\] \\[ z = z \\]")
    report = report_on(manuscript, [[decide_claim(claim, 3)] for claim in manuscript.claims])
    assert summary(report) == f"1 proved, {ending} not checked"


def verdicts_of(text):
    manuscript = read_latex(text)
    assert not manuscript.errors
    return [decide_claim(claim, 3).verdict.verdict for claim in manuscript.claims]


@pytest.mark.parametrize(
    "text",
    [
        then("u(z, t) = z t", r"\partial_t u(z, 0) = 0"),
        then("u(z, t) = z t", r"\frac{d u(z, a)}{dt} = 0"),
        then("P(z) = (z - s)^2", r"\dot P(s + 1) = 0"),
        then("u(z, t) = z t", r"\dot u(s, t) = s"),
        then("P(z) = z^2", r"\frac{dP}{dz}(z) = 2 z^2"),
        then("P(z) = z^2", r"\frac{dP}{dz}(2 a) = 4 a"),
        then(r"\frac{ds}{dt}(1) = \dot s"),
        shown(r"\frac{\partial u}{\partial x}(x) = u_x", FIELDS),
        then(r"0 < e^{a}, e^{-a} < 1"),
        then(r"1 \ge -a^2, b^2 > 0"),
    ],
)
def test_a_point_or_a_bound_with_two_readings_is_refused(text):
    manuscript = read_latex(text)
    assert not manuscript.claims and "ambiguous" in manuscript.errors[0].name


def test_a_bracket_that_is_no_point_multiplies_a_derivative():
    text = then(r"\frac{ds}{dt}(s + 1) = \dot s s + \dot s", r"\frac{ds}{dt}(s + 1) = \dot s")
    assert verdicts_of(text) == ["proved", "refuted"]


def test_a_dot_is_taken_before_the_time_is_put_in():
    text = then("u(z, t) = z t + t^2", r"\dot u(z, 0) = z", r"\dot u(z, 0) = 0")
    assert verdicts_of(text) == ["proved", "refuted"]


def test_a_dot_on_a_function_with_no_time_follows_its_argument():
    text = then("V(z) = z^2", r"\dot V(s) = 2 s \dot s", r"\dot V(s) = 0")
    assert verdicts_of(text) == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("scope", "given", "claim"),
    [
        (FIELDS, r"u_x = 0, \qquad x = 0", "u_{xx} = 0"),
        (OWN, r"\dot s = 0 \quad \text{for } t = 0", r"\ddot s = 0"),
    ],
)
def test_a_condition_at_one_point_is_no_ode(scope, given, claim):
    manuscript = read_latex(f"{scope}% peakonsym: assume\n\\[ {given} \\] \\[ {claim} \\]")
    assert not manuscript.claims and "cannot be assumed only at" in manuscript.errors[0].name
