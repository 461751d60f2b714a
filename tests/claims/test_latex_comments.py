"""The comments that connect displays, and what stays readable beside a fault."""

import pytest

SCOPE = "% peakonsym: none N=2 k=1..N\n"
RICCATI = r"""% peakonsym: with functions: h
% peakonsym: with reals: s
% peakonsym: assume
\begin{equation}\label{ode} \dot h = 1 - h^2 \end{equation}
"""


@pytest.fixture
def words(check_latex):
    return lambda text: [verdict.verdict for verdict in check_latex(SCOPE + text)]


def test_a_solution_is_tested_and_later_displays_use_it(check_latex):
    text = r"""\[ \ddot h = -2 h \dot h \]
% peakonsym: solves ode
\begin{equation}\label{wave} h = \tanh(t - s) \end{equation}
\[ h \cosh(t - s) = \sinh(t - s) \]
"""
    before, solution, after = check_latex(SCOPE + RICCATI + text)
    assert before and solution and after
    assert (solution.name, solution.location.label) == ("dt(h) = 1 - h^2", "wave")


def test_a_wrong_solution_is_refuted_and_a_second_one_replaces_the_first(words):
    solves = "% peakonsym: solves ode\n\\[ h = {} \\]\n"
    text = solves.format(r"\tanh(2t)") + solves.format(r"\coth t") + r"\[ h \tanh t = 1 \]"
    assert words(RICCATI + text) == ["refuted", "proved", "proved"]


def test_a_solution_does_not_reach_the_displays_before_it(words):
    text = "\\[ h \\cosh t = \\sinh t \\]\n% peakonsym: solves ode\n\\[ h = \\tanh t \\]"
    assert words(RICCATI + text) == ["refuted", "proved"]


@pytest.mark.parametrize(("rate", "verdict"), [("", "proved"), ("2", "refuted")])
def test_words_can_announce_an_explicit_solution(check_latex, rate, verdict):
    (found,) = check_latex(SCOPE + RICCATI + rf"One solution is \[ h = \tanh({rate} t - s) . \]")
    assert (found.name, found.verdict) == ("dt(h) = 1 - h^2", verdict)


@pytest.mark.parametrize(("part", "expected"), [("", ["error", "proved"]), (" [1]", ["proved"])])
def test_an_equation_that_is_still_assumed_tests_no_solution(words, part, expected):
    text = rf"""% peakonsym: with functions: f, h
% peakonsym: assume
\[ \dot f = f, \quad \dot h = f \label{{pair}} \]
% peakonsym: solves pair{part}
\[ f = e^t \]"""
    assert sorted(words(text)) == expected


def test_a_solution_cannot_use_the_ode_that_it_is_tested_on(words):
    text = "% peakonsym: solves ode\n\\[ g = \\tanh t \\]"
    assert "error" in words(RICCATI + text)


@pytest.mark.parametrize("comment", ["solves od", "solves ode [2]", "uses od", "solves", "label"])
def test_a_citation_that_leads_nowhere_is_an_error(words, comment):
    assert "error" in words(RICCATI + f"% peakonsym: {comment}\n\\[ h = \\tanh t \\]")


def test_a_claim_comment_sees_the_definitions_and_the_earlier_hypotheses(words):
    text = r"""% peakonsym: with reals: p
\[ S_k = k p \]
% peakonsym: claim S[k] = k*p
% peakonsym: claim abs(p) = p
% peakonsym: assume
\[ p > 0 \]
% peakonsym: claim abs(p) = p
"""
    assert words(text) == ["proved", "refuted", "proved"]


@pytest.mark.parametrize(("factor", "verdict"), [(2, "proved"), (3, "refuted")])
def test_a_scope_uses_a_part_of_a_display_from_elsewhere(check_latex, factor, verdict):
    text = rf"""% peakonsym: none N=1
% peakonsym: with functions: q
% peakonsym: uses below [1]
% peakonsym: with $E = q^2$
\[ \dot E = {factor} E \]
% peakonsym: off
% peakonsym: given
% peakonsym: label below
\[ \dot q = q, \qquad \dot r = w \]
"""
    assert [each.verdict for each in check_latex(text)] == [verdict]


@pytest.mark.parametrize(("value", "verdict"), [(6, "proved"), (5, "refuted")])
def test_a_display_adds_no_case_to_a_name_that_is_cited(words, value, verdict):
    text = "% peakonsym: with $F_0 = 1$\n% peakonsym: with $F_k = k F_{k-1}$\n"
    assert words(text + f"\\[ F_3 = {value} \\]") == [verdict]


@pytest.mark.parametrize(("side", "verdict"), [("b^2 - 4", "proved"), ("b^2 + 4", "refuted")])
def test_an_assumed_equality_is_a_constraint(words, side, verdict):
    text = "% peakonsym: with reals: b, r\n% peakonsym: assume\n\\[ r^2 - b r + 1 = 0 \\]"
    assert words(text + rf"\[ (2r - b)^2 = {side} \]") == [verdict]


@pytest.mark.parametrize(("factor", "verdict"), [(6, "proved"), (3, "refuted")])
def test_a_field_may_have_two_equations(words, factor, verdict):
    text = "% peakonsym: with fields: g\n% peakonsym: assume\n\\[ g_x = g^2, \\quad g_t = 3g^2 \\]"
    assert words(text + rf"\[ g_{{xt}} = {factor} g^3 \]") == [verdict]


@pytest.mark.parametrize(("sign", "verdict"), [("-", "proved"), ("+", "refuted")])
def test_a_substitution_beside_a_formula_is_its_condition(check_latex, sign, verdict):
    text = rf"\[ 2 s^2 {sign} 1 = \cosh 2\phi, \qquad s = \cosh\phi \]"
    (found,) = check_latex(SCOPE + "% peakonsym: with reals: s, phi\n" + text)
    assert found.verdict == verdict and "s = cosh(phi)" in found.name


@pytest.mark.parametrize(("side", "verdict"), [("b^2", "proved"), ("b^2 + c", "refuted")])
def test_a_root_of_unknown_sign_is_taken_where_it_exists(words, side, verdict):
    text = rf"\[ R = \sqrt{{b^2 + c}} \] \[ R^2 - c = {side} \]"
    assert words("% peakonsym: with reals: b, c\n" + text) == [verdict]


@pytest.mark.parametrize(("value", "verdict"), [("a_0 + a_1", "proved"), ("a_1", "refuted")])
def test_a_node_at_zero_counts_in_the_moment_of_order_zero(words, value, verdict):
    text = r"""% peakonsym: with reals: a[0..1], z[1..1]
% peakonsym: with z[0] := 0
\[ M_n = \sum_{j=0}^1 z_j^n a_j \]"""
    assert words(text + rf"\[ M_0 = {value} \]") == [verdict]


def test_only_the_numbered_formulas_are_assumed(words):
    text = "% peakonsym: with functions: q\n% peakonsym: assume [1]\n"
    assert words(text + r"\[ \dot q = q, \quad \ddot q = q, \quad \ddot q = 2q \]") == [
        "proved",
        "refuted",
    ]


@pytest.mark.parametrize(("claim", "verdict"), [("c + c = 2c", "proved"), ("h = 1", "undecided")])
def test_an_unreadable_hypothesis_stops_only_claims_that_share_a_name(words, claim, verdict):
    text = (
        f"% peakonsym: with reals: c, h\n\\[ {claim} \\]\n% peakonsym: assume\n\\[ h \\perp 1 \\]"
    )
    assert words(text) == [verdict, "error"]


def test_a_row_defines_its_name_beside_an_unreadable_row_unless_that_continues_it(words):
    rows = r"\begin{align} K &= \cos 3t%s \\ %s \end{align} \[ \ddot K = -9 K \]"
    assert sorted(words(rows % (",", r"S &= \unknown K"))) == ["error", "proved"]
    assert "proved" not in words(rows % ("", r"& \unknown K"))


@pytest.mark.parametrize(("sign", "verdict"), [("+", "proved"), ("-", "refuted")])
def test_an_argument_x_is_the_space_variable(words, sign, verdict):
    assert words(rf"\[ w_t {sign} w_x = 0 \] \[ w(x,t) = \tanh(x - t) \]") == [verdict]


@pytest.mark.parametrize(("factor", "verdict"), [(4, "proved"), (3, "refuted")])
def test_an_equation_for_a_defined_momentum_is_one_for_the_field(words, factor, verdict):
    text = rf"""% peakonsym: with fields: u
% peakonsym: with m := u - dx(dx(u))
% peakonsym: assume
\[ m_t + u m_x + 3 u_x m = 0 \]
\[ u_t - u_{{xxt}} + {factor} u u_x = 3 u_x u_{{xx}} + u u_{{xxx}} \]"""
    assert words(text) == [verdict]


@pytest.mark.parametrize(("value", "verdict"), [("1 + z^2", "proved"), ("z^2", "refuted")])
def test_a_recursion_between_vectors_defines_their_entries(words, value, verdict):
    text = rf"""% peakonsym: with reals: z
\[ (A_0, B_0) = (1, 0) \]
\[ \begin{{pmatrix}} A_k \\ B_k \end{{pmatrix}} = \begin{{pmatrix}} z & 1 \\ 1 & 0 \end{{pmatrix}}
   \begin{{pmatrix}} A_{{k-1}} \\ B_{{k-1}} \end{{pmatrix}}, \quad k = 1, \dots, N \]
\[ A_2 + 0 = {value} \]"""
    assert words(text) == [verdict]


@pytest.mark.parametrize("name", ["S", "S_k", "S(z)"])
def test_a_chain_may_end_with_the_name_that_it_defines(words, name):
    text = rf"""% peakonsym: with reals: z
\begin{{align}} (z + 1)^2 &= z^2 + 2z + 1 \\ &= z^2 + z + z + 1 =: {name}. \end{{align}}
\[ {name} - 1 = z^2 + 2z \] \[ {name} = z \]"""
    assert words(text) == ["proved", "proved", "proved", "refuted"]


def test_a_chain_that_starts_with_a_new_name_may_end_with_another(words):
    text = "% peakonsym: with reals: z\n" + r"\[ F = z + z = 2z =: G \] \[ F + G = 4z \]"
    assert words(text) == ["proved", "proved"]


def solving(equations, solution):
    return rf"""% peakonsym: with functions: f, h
% peakonsym: with reals: c
% peakonsym: assume
\[ {equations} \label{{system}} \]
% peakonsym: solves system
\[ {solution} \]"""


def test_a_solution_must_give_each_function_whose_ode_it_claims(words):
    system = r"\dot f = f, \quad \dot h = f"
    assert words(solving(system, r"f = e^t, \quad h = e^t + c")) == ["proved", "proved"]
    assert sorted(words(solving(system, "f = e^t"))) == ["error", "proved"]


@pytest.mark.parametrize("constraint", ["f(0) = 1", "f > 0"])
@pytest.mark.parametrize(("factor", "verdict"), [("", "proved"), ("c", "refuted")])
def test_a_solution_cannot_assume_the_constraint_it_is_tested_on(
    words, constraint, factor, verdict
):
    text = solving(rf"\dot f = f, \quad {constraint}", f"f = {factor} e^t")
    assert words(text) == ["proved", verdict]


def test_a_display_cannot_be_its_own_hypothesis(words):
    text = "% peakonsym: with reals: a\n% peakonsym: uses own\n\\[ a^2 = 2a \\label{own} \\]"
    assert "error" in (found := words(text)) and "proved" not in found


@pytest.mark.parametrize("comment", ["", "% peakonsym: assume\n"])
@pytest.mark.parametrize(("sign", "verdict"), [("-", "proved"), ("+", "refuted")])
def test_a_poisson_bracket_must_be_antisymmetric(check_latex, comment, sign, verdict):
    text = rf"""% peakonsym: none N=2 i=1..N j=1..N
% peakonsym: with functions: q[1..N]
{comment}\[ \{{q_i, q_j\}} = q_i {sign} q_j \]
\[ \{{q_1, q_2^2\}} = 2 q_2 (q_1 {sign} q_2) \]"""
    assert [each.verdict for each in check_latex(text)] == [verdict, "proved"]
