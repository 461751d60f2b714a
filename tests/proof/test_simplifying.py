"""The simplifier gives the form that a reader expects, and only what the prover confirms."""

import pytest
import sympy
from sympy import Abs, Rational, cos, cosh, exp, log, sign, sin, sinh, sqrt, tanh

from peakonsym.proof.simplifying import forms, simplified
from peakonsym.proof.system import Inequality, System

p, q = sympy.symbols("p q", positive=True)
a, b, r, s = sympy.symbols("a b r s", real=True)
part = sympy.Function("part")(1)
ORDERED = System(assumptions=(Inequality(a, "<", b, "a < b"),))
WEAKLY = System(assumptions=(Inequality(a, "<=", b, "a <= b"),))

CASES = [
    (lambda: sin(r - r) + p * cos(a - a), p),
    (lambda: Abs(r - s) / (s - r), -sign(r - s)),
    (lambda: Abs(a - b) * sign(a - b) + sign(b - a), a - b + 1),
    (lambda: sqrt((a - b) ** 2), b - a),
    (lambda: cos(p * (r - s)) + cos(p * (s - r)), 2 * cos(p * (r - s))),
    (lambda: sin(r - s) + sin(s - r), 0),
    (lambda: (r - s) ** 2 + (s - r) ** 2, 2 * (r - s) ** 2),
    (lambda: (part**2 - 1) / (part - 1), part + 1),
    (lambda: sin(r) ** 2 + cos(r) ** 2, 1),
    (lambda: cosh(r) + sinh(r), exp(r)),
    (lambda: sinh(r) / cosh(r), tanh(r)),
    (lambda: (exp(2 * r) - 1) / (exp(r) + 1), exp(r) - 1),
    (lambda: exp(r) * exp(-s) * exp(s / 2), exp(r - s / 2)),
    (lambda: log(r * s) + log(s * r), 2 * log(r * s)),
    (lambda: log(p * q) - log(p), log(q)),
    (lambda: log(10**20), 20 * log(10)),
    (lambda: p * (1 - r**2), p * (1 - r**2)),
]


def written(formula):
    with sympy.evaluate(False):
        return formula()


@pytest.mark.parametrize(("formula", "expected"), CASES, ids=[str(case[1]) for case in CASES])
def test_the_form_is_short_and_has_the_same_values(formula, expected):
    given = written(formula)
    found = simplified(given, ORDERED)
    assert str(found) == str(expected)
    point = dict(
        zip(
            (p, q, a, b, r, s, part),
            (Rational(n, 7) for n in (3, 5, -4, 2, -9, -2, 11)),
            strict=True,
        )
    )
    assert complex(found.subs(point)) == pytest.approx(complex(given.subs(point)))


def test_a_sign_is_kept_unless_the_assumptions_settle_it():
    assert simplified(sign(b - a), WEAKLY) == sign(b - a)
    assert simplified(Abs(a - b), WEAKLY) == b - a
    assert simplified(Abs(a - b)) == Abs(a - b)


@pytest.mark.parametrize(
    "formula", [lambda: Abs(r) + Abs(r) * s, lambda: log(r**2), lambda: sign(r) ** 2]
)
def test_a_wrong_suggestion_is_dropped(formula, monkeypatch):
    wrong = [r + r * s, 2 * log(r), sympy.S.One, r]
    monkeypatch.setattr(forms.Suggestions, "of_arithmetic", lambda *_: iter(wrong))
    monkeypatch.setattr(forms.Suggestions, "of_function", lambda *_: iter(wrong))
    assert simplified(given := written(formula)) == given
