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
