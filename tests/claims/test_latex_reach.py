"""How far a range, a condition or a limit reaches, and notations that have a second usual sense."""

import pytest

SCOPE = """% peakonsym: none N=3 k=1..N
% peakonsym: with reals: x, z, c, a[1..N]
% peakonsym: with functions: q[1..N], p[1..N]
"""
TWO = "(k - 1)(k - 2) = 0"  # which holds only for k = 1, 2
P, R, E = "proved", "refuted", "error"


@pytest.fixture
def outcomes(check_latex):
    def check(*displays):
        text = " ".join(rf"\[ {each} \]" for each in displays)
        return sorted(each.verdict for each in check_latex(SCOPE + text))

    return check


@pytest.mark.parametrize(
    ("display", "expected"),
    [
        (TWO + r", \quad a_k = a_k, \quad k = 1, 2", [P, P]),
        (TWO + r". \quad k = 1, 2", [P]),
        (TWO + r". \quad a_k = a_k, \quad k = 1, 2", [P, R]),
        (TWO + r", \text{ while } a_k = a_k \text{ for } k = 1, 2", [P, R]),
        (TWO + r", \text{ hence } a_k = a_k, \quad k = 1, 2", [P, R]),
        (TWO + r" \quad \forall k, \quad a_k = a_k, \quad k = 1, 2", [P, R]),
        (TWO + r" \quad (k \ge 1), \quad a_k = a_k \quad (k = 1, 2)", [P, R]),
        (r"a_j = a_j, \text{ while } j = j + 0, \quad j = 1, \dots, N", [P, P]),
        (r"a_j = a_1. \quad a_j = a_j, \quad j = 1", [E, P]),
        (r"a_j = a_j, \quad j = 1. \quad a_j = a_1", [E, P]),
        (r"|t| = t, \text{ while } \sqrt{t^2} = t \text{ for } t > 0", [P, R]),
        (r"|t| = t, \text{ hence } \sqrt{t^2} = t \text{ for } t > 0", [P, R]),
        (r"|t| = t \text{. For } t > 0, \quad t = t", [E, P]),
        (r"z = O(z^2). \quad 1/z = o(1), \quad z \to \infty", [E, P]),
    ],
)
def test_what_limits_a_formula_stays_with_its_assertion(outcomes, display, expected):
    assert outcomes(display) == expected


@pytest.mark.parametrize(
    ("display", "expected"),
    [
        (r"\frac{1}{1 - z} \sim 1 + z + 2 z^2, \quad z \to 0", E),
        (r"\frac{z}{1 - z} \sim z (1 + 5 z), \quad z \to 0", E),
        (r"\frac{1}{1 - z} \sim \sum_{n=0}^N n! z^n, \quad z \to 0", E),
        (r"z^2 - 1 \sim 2 (z - 1), \quad z \to 1", P),
        (r"(1 + c^2) z + 1 \sim (1 + c^2) z, \quad z \to \infty", P),
        (r"e^{-t} \to 5 e^{-t}, \quad t \to \infty", E),
        (r"e^{-t} + c \to c, \quad t \to \infty", P),
        (r"\lim_{z \to +0} |z|/z = 1", P),
        (r"\lim_{z \to -0} |z|/z = 1", R),
        (r"\int_0^1 \int_0^2 dx \, dz \, x = 2 x", E),
    ],
)
def test_a_limit_has_one_sense(outcomes, display, expected):
    assert outcomes(display) == [expected]


def test_a_signed_zero_is_a_side(outcomes):
    assert outcomes(r"f(z) = \sgn z", "f(+0) = f(-0)", "f(+0) = -f(-0)") == [P, R]


def test_a_bracket_of_two_unknown_letters_defines_nothing_unless_it_is_a_formula(outcomes):
    assert P not in outcomes(r"\{H, K\} = 0", r"\{q_1, p_1\} = 0")
    assert P not in outcomes(r"\{H, K\} = H K", r"\{q_1, q_1\} = q_1^2")


@pytest.mark.parametrize(
    "displays",
    [
        [r"c = c, \quad i = z + c", "i^2 = (z + c)^2"],
        ["z + c =: i", "i^2 = (z + c)^2"],
        ["i(z) = z + c", "2 i(c) = 4 c"],
        [r"\mu(z) = z", "d = c", r"d \mu(z) = 1 \, d z"],
        ["u(x, t) = x^2 + t", "2 [u_x(c, t)] = 4 c", "[u_x]^2 = 4 x^2", "[u + 1](c) = c u + c"],
    ],
)
def test_a_manuscript_s_own_letters_and_brackets_keep_their_meaning(outcomes, displays):
    assert set(outcomes(*displays)) == {P}


@pytest.mark.parametrize(
    ("preamble", "text", "expected"),
    [
        (r"\usepackage{changes}", r"\replaced[id=a]{\[ c = c \]}{old}", [P]),
        (r"\usepackage{changes}", r"\replaced{\[ c = 2 c \]}{\[ c = c \]}", [E, R]),
        (r"\usepackage{changes}", r"\replaced{\replaced{a}{b}}{\[ c = c \]}", [E]),
        ("", r"\replaced{\[ c = c \]}{new}", [E]),  # some classes put the old text first
        (r"\usepackage{todonotes}", r"\todo[inline]{x} {\small \[ c = c \]}", [P]),
        (r"\usepackage{todonotes}", r"\todo[inline]{\[ c = c \]}", [E]),
    ],
)
def test_only_the_doubtful_argument_of_a_note_hides_a_display(
    check_latex, preamble, text, expected
):
    body = rf"\begin{{document}}{chr(10)}{SCOPE}{text}\end{{document}}"
    verdicts = check_latex(rf"\documentclass{{article}}{preamble}{body}")
    assert sorted(each.verdict for each in verdicts) == expected


ASSUME = "% peakonsym: assume\n"
ENERGY = r"\[ H = p_1^2 + t q_1 \]"
RATE = ASSUME + r"\[ \dot q_1 = 1, \quad t > 1 \]"
EARLY = r"\[ f(t) = e^{-t}, \quad 0 < t < 2 \]"
FIELD = "% peakonsym: with fields: u\n"


@pytest.mark.parametrize(
    ("before", "display", "expected"),
    [
        (ENERGY, r"\frac{dH}{dt} = \frac{\partial H}{\partial t}", E),
        (ENERGY, r"\frac{\partial H}{\partial t} = q_1", E),
        (ENERGY, r"H_t = q_1", E),
        (ENERGY, r"(H)_t = q_1", E),
        (ENERGY, r"\dot H = 2 p_1 \dot p_1 + q_1 + t \dot q_1", P),
        (r"\[ H = p_1^2 \]", r"\dot H = H_t", E),
        (r"\[ H = p_1(t)^2 \]", r"H_t = 2 p_1 \dot p_1", P),
        (r"\[ A = z t q_1 \]", r"\partial_t A = z q_1 + z t \dot q_1 + A - z \partial_z A", P),
        (FIELD + r"\[ w = u^2 + x \]", r"\frac{\partial w}{\partial x} = \frac{dw}{dx}", E),
        (FIELD + r"\[ w = t q_1 u \]", r"w_t = q_1 u + t \dot q_1 u + t q_1 u_t", P),
        (RATE, r"\dot q_1(0) = 1", E),
        (RATE + r"\[ w = 2 \dot q_1 \]", r"w(0) = 2", E),
        (RATE, r"q_1(0) \cdot \dot q_1 = q_1(0)", P),
        (r"\[ f(t) = t, \quad t > 1 \]", r"f(0) = 0", E),
        (r"\[ f(t) = e^{-t}, \quad t > 1 \]", r"\lim_{t \to \infty} f(t) = 0", P),
        (EARLY, r"f(0) = 1", P),
        (EARLY, r"\int_0^{1/2} f(t) \, dt = 1 - e^{-1/2}", P),
        (EARLY, r"\int_0^{5/2} f(t) \, dt = 1 - e^{-5/2}", E),
        (ASSUME + r"\[ \dot q_1 = 1, \quad |t| > 1 \]", r"\dot q_1(0) = 1", E),
        (r"\[ w = z, \quad z > 0 \]", r"\int_{-1}^1 w \, dz = 0", E),
        (r"\[ w = z, \quad z > 0 \]", r"\int_0^2 w \, dz = 2", P),
        (FIELD + ASSUME + r"\[ u_x = u, \quad x > 1 \]", r"\int_0^1 (u_x - u) dx = 0", E),
        (EARLY, r"\int_0^2 f(s) \, ds = 1 - e^{-2}", P),
        (EARLY, r"\int_0^3 f(s) \, ds = 1 - e^{-3}", E),
        (EARLY, r"\lim_{t \to \infty} f(t) = 0", E),
        (EARLY + r"\[ g = 2 f \]", r"\lim_{t \to 3} g = 2 e^{-3}", E),
        ("", r"k = 2 + 0 k \text{ for } k \le 2 \text{ and for } k \ge 2", E),
        ("", r"|z| = z \text{ if } z > 0 \text{ and if } z < 1", E),
        ("", r"(k - 1) a_k = 0 \text{ for } k = 1 \text{ and } k \text{ odd}", E),
        ("", r"|z| = z \text{ for } z > 0 \text{ and } z < 1", P),
        ("", r"|z c| = z c \text{ for } z > 0 \text{ and for } c > 0", P),
        ("", r"-c^2 < z^2 + 2, -z^2 - 5 < c^2", E),
        ("", r"-c^2 < z^2 + 2, \quad -z^2 - 5 < c^2", P),
        ("", r"-c^2 < z^2 + 2, -c^2 < z^2 + 1", P),
    ],
)
def test_partial_derivatives_bounds_and_joined_conditions(check_latex, before, display, expected):
    verdicts = check_latex(SCOPE + before + rf" \[ {display} \]")
    assert {each.verdict for each in verdicts} == {expected}


def test_a_boundary_value_of_a_field_is_not_differentiated(check_latex):
    text = SCOPE + FIELD + ASSUME + r"\[ u = 0, \quad x = 0 \] \[ u_x = 0 \]"
    assert sorted(each.verdict for each in check_latex(text)) == [E, "undecided"]
