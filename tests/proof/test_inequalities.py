"""Assumptions, inequalities, sign and the trigonometric functions, each with a false twin."""

import pytest
import sympy
from sympy import Abs, Rational, atanh, cos, cosh, exp, log, pi, sign, sin, sqrt, tan, tanh

from peakonsym._errors import InputError
from peakonsym.equations.symbols import t
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.fixed_n.rules.assumptions import scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity
from peakonsym.proof.fixed_n.rules.models import Parameters
from peakonsym.proof.fixed_n.rules.sign_cases import prove
from peakonsym.proof.identity import decide
from peakonsym.proof.system import Inequality, System

p, q, r, s = sympy.symbols("p q r s", positive=True)
x, y, z = sympy.symbols("x y z", real=True)
ONE, HUGE, TINY = sympy.S.One, sympy.Integer(10**40), Rational(1, 10**30)


def system_of(given):
    triples = [(sympy.S(a), relation, sympy.S(b)) for a, relation, b in given]
    return System(assumptions=tuple(Inequality(*one, " ".join(map(str, one))) for one in triples))


def check(left, relation, right, *given):
    return decide(left, right, name="claim", relation=relation, system=system_of(given))


def exact_prover_accepts(left, relation, right, *given):
    """With no search for a counterexample to stop it."""
    sides = [sympy.S(left), sympy.S(right)]
    scope = scope_of(sides, None, system=system_of(given), relation=relation)
    try:
        prove(Identity(scope, "the claim", *sides), Parameters)
    except (OutsideError, InputError):
        return False
    return True


with sympy.evaluate(False):
    CHAIN = [(x, "<", y), (y, "<", z)]
    THIN = [(x, "<=", y), (y, "<=", x)]
    # A root that is |√p − 1|, and two factors that are zero for p > 1 and for p < 1.
    ROOT = sqrt(p + 1 - 2 * sqrt(p))
    H, K = ROOT - sqrt(p) + 1, p + 1 - 2 * sqrt(p) - ROOT * (sqrt(p) - 1)
    F = H**2 + K**2 * (sqrt(p) + 1) ** 2
    G = H**2 * (ROOT * sqrt(p) + ROOT + 100) + K**2 * (sqrt(p) + 1) ** 2 / p**2
    LOW = 101 - p + (p - 1) ** 2 / p**2
    TRUE = [
        (Abs(x - z), "=", z - x, *CHAIN),
        (exp(x - z), "<", 1, *CHAIN),
        (0, "<", exp(x - y), *CHAIN),
        (exp(x) + exp(y), "<", 2 * exp(z), *CHAIN),
        (sign(exp(x) - exp(z)), "=", -1, *CHAIN),
        (p, "<", q, (log(p), "<", log(q))),
        (x, "<", y, (exp(x), "<", exp(y))),
        (0, "<", x, (2, "<", exp(x))),
        (log(p), "<", log(q), (p, "<", q)),
        (sqrt(p), "<", sqrt(q), (p, "<", q)),
        (1 / q, "<", 1 / p, (p, "<", q)),
        (p, "<", q, (p**2, "<", q**2)),
        (p * q, "<", 1, (p, "<", 1), (q, "<", 1)),
        (p**2, "<", p, (p, "<", 1)),
        (2, "<", p + q, (1, "<", p * q)),
        (2 * x, "<", t, (x, "<", y), (x, "<", z), (y + z, "<", t)),
        (x**3, "<", y**3, (x, "<", y)),
        (0, "<", x, (0, "<", x * y), (0, "<", y)),
        (2 * sqrt(p * q), "<=", p + q),
        (2 * sqrt(p * q), "<", p + q, (p, "<", q)),
        (3 * (p * q * r) ** Rational(1, 3), "<=", p + q + r),
        (4 * p * q * r * s, "<=", p**4 + q**4 + r**4 + s**4),
        (Rational(3, 2), "<=", p / (q + r) + q / (p + r) + r / (p + q)),
        (x * y + y * z + z * x, "<=", x**2 + y**2 + z**2),
        (0, "<", x**2 + x + 1),
        (0, "<", x**4 - x + 1),
        (3 * x**2 * y**2, "<=", x**4 * y**2 + x**2 * y**4 + 1),
        (Abs(x + y), "<=", Abs(x) + Abs(y)),
        (1 + x, "<=", exp(x)),
        (1 + p, "<", exp(p)),
        (log(p), "<=", p - 1),
        (log(1 + p), "<", p),
        (1, "<=", cosh(x)),
        (tanh(x), "<", 1),
        (0, "<=", (p - q) * (log(p) - log(q))),
        (3, "<", pi),
        (2 * sin(x) * cos(x), "<=", 1),
        (2 * x * y, "<", 1, (x**2 + y**2, "<", 1)),
        (pi**sympy.E, "<", exp(pi)),
        (x, "=", y, *THIN),
        (exp(x) + x**2, "=", exp(y) + y**2, *THIN),
        (sign(x - y), "=", 0, *THIN),
        (Abs(x - y), "=", y - x, (x, "<=", y)),
        (sqrt(y - x) ** 2, "=", y - x, (x, "<=", y)),
        (x * sign(x), "=", Abs(x)),
        (sign(x) ** 3, "=", sign(x)),
        (sign(x - y), "=", -sign(y - x)),
        (sign(x * y), "=", sign(x) * sign(y)),
        (sign(x - x) + Abs(x - x), "=", 0),
        (Abs(p - 1000), "=", p - 1000, (1000, "<", p), (p, "<", 1000 + TINY)),
        (p, "<", 6, ((p - 5) ** 2, "<", TINY)),
        (1, "<", p, (200, "<", log(p))),
        (1, "<", x, (HUGE, "<", exp(x)), (exp(x), "<", HUGE + 1)),
        (sin(x) ** 2 + cos(x) ** 2, "=", 1),
        (sin(x + y), "=", sin(x) * cos(y) + cos(x) * sin(y)),
        (cos(3 * x), "=", 4 * cos(x) ** 3 - 3 * cos(x)),
        (tan(x / 2), "=", sin(x) / (1 + cos(x))),
        (sin(x + pi / 3), "=", sin(x) / 2 + sqrt(3) * cos(x) / 2),
        (cos(x + 7 * pi), "=", -cos(x)),
        (4 * cos(pi / 5), "=", 1 + sqrt(5)),
        (sin(x) * cos(y), "<=", 1),
        (0, "<", sin(x), (0, "<", x), (x, "<", pi)),
        (sqrt(1 - sin(x) ** 2), "=", Abs(cos(x))),
        (tanh(atanh(x)), "=", x, (-1, "<", x), (x, "<", 1)),
        (p ** (x - 1) * p, "=", p**x),
        ((1 - exp(x - y)) ** z, "=", (exp(y) - exp(x)) ** z * exp(-y * z), *CHAIN),
        ((p**2 - 3000000000**2) / (p - 3000000000), "=", p + 3000000000),
    ]
    FALSE = [
        (Abs(F) + Abs(G) + Abs(LOW), "=", F + G + LOW),
        (Abs(x - z), "=", z - x, (x, "<", y), (z, "<", y)),
        (2 * sqrt(p * q), "<", p + q),
        (1 + x, "<", exp(x)),
        (0, "<", (p - 7) ** 2),
        (TINY, "<", (p - 1000) ** 2),
        (x, "<", y, (x, "<=", y)),
        (x, "<", z, (x, "<=", y), (y, "<=", z)),
        (x**2, "<", y**2, (x, "<", y)),
        (0, "<=", x, (0, "<=", x * y), (0, "<=", y)),
        (Abs(x), "=", x, (0, "<=", x * (y - z) ** 2)),
        (sign(y - x), "=", 1, (x, "<=", y)),
        (sign(p - 7) ** 2, "=", 1),
        (Abs(p - HUGE), "=", HUGE - p),
        (Abs(x - y), "=", 1, *THIN),
        (p, "<", 1000 + TINY / 2, (1000, "<", p), (p, "<", 1000 + TINY)),
        (0, "<", sin(pi)),
        (sin(x), "<", 1),
        (0, "<", sin(x), (0, "<", x), (x, "<", 4)),
        (sqrt(1 - sin(x) ** 2), "=", cos(x)),
        (sin(x / 2), "=", sqrt((1 - cos(x)) / 2)),
        (exp(x), "<=", 1 + x + x**2 / 2),
    ]
    NEEDS_PI = [(sin(x), "<", 1)]  # false only where x is irrational


@pytest.mark.parametrize("case", TRUE, ids=range(len(TRUE)))
def test_a_true_claim_is_proved_and_its_opposite_is_not(case):
    left, relation, right, *given = case
    verdict = check(*case)
    assert verdict.verdict == "proved", verdict
    assert verdict.conditions == tuple(one.text for one in system_of(given).assumptions)
    opposite = (right, {"=": "<", "<": "<=", "<=": "<"}[relation], left, *given)
    assert not exact_prover_accepts(*opposite)


@pytest.mark.parametrize("case", FALSE, ids=range(len(FALSE)))
def test_a_false_claim_fails_the_exact_prover_and_is_refuted_within_its_assumptions(case):
    assert not exact_prover_accepts(*case)
    verdict = check(*case)
    assert verdict.verdict == ("undecided" if case in NEEDS_PI else "refuted"), verdict
    if verdict.counterexample:
        values = verdict.counterexample.values
        point = {name: Rational(values.get(name.name, 1)) for name in (p, q, x, y, z)}
        for low, relation, high in case[3:]:
            assert sympy.Rel(*(sympy.S(side).subs(point) for side in (low, high)), relation)


@pytest.mark.parametrize(
    "given",
    [
        [(x, "<", y), (y, "<", z), (z, "<=", x)],
        [(p, "<", 0)],
        [(x, "<", x)],
        [(x**2 + 1, "<=", 0)],
        [(exp(x), "<", exp(y)), (y, "<", x)],
        [(p + q, "<", 1), (1, "<", p * q)],
    ],
    ids=str,
)
def test_contradictory_assumptions_are_an_error(given):
    with pytest.raises(InputError, match="nothing satisfies the assumptions"):
        check(ONE, "=", 2, *given)


def test_without_a_point_that_satisfies_the_assumptions_nothing_is_proved():
    verdict = check(ONE, "=", 1, (p**2, "<=", 2), (2, "<=", p**2))
    assert verdict.verdict == "undecided"
    assert "no values that satisfy the assumptions" in verdict.reason


def test_zero_to_the_power_zero_is_an_error():
    for base in (sympy.Add(p, -p, evaluate=False), (p + 1) ** 2 - p**2 - 2 * p - 1):
        with pytest.raises(InputError, match=r"0\^0"):
            check(sympy.Pow(base, 0, evaluate=False), "=", 1)
    assert check(sympy.Pow(p, 0, evaluate=False), "=", 1)
