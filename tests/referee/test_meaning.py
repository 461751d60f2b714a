"""The referee alone: true claims hold, their twins fail, and the verdict says what it found."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

import peakonsym as ps
from peakonsym.algebra.exact.signs import Signs
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.claims.running.refereeing import opinion_of, refereed
from peakonsym.equations.selection import make_train
from peakonsym.language.plain import parse_expression
from peakonsym.proof import candidate
from peakonsym.proof.fixed_n import judge
from peakonsym.proof.fixed_n.rules.sign_cases import Expansion
from peakonsym.referee.examination import values_at

OWN = "equation: none; symbols: p, q; reals: b, w; "
FAMILY = "equation: none; N: 3; symbols: z[1..N]; "
FLOW = "equation: none; functions: f, g; dt(dt(f)) := -sin(f); "
SPACE = "equation: none; reals: x, b; u(x) := exp(x - b); M(f) := f - dx(dx(f)); "

TWINS = [
    (OWN, "sign(b - b) + sum(p, i = 3..1) = 0", "sign(b)^2 = 1"),
    (OWN, "b^2 >= 0", "b^2 > 0"),
    (OWN, "abs(p + 500) = p + 500", "abs(500 - p) = 500 - p"),
    (OWN, "sign(p + 77) = 1", "sign(p - 77)^2 = 1"),
    (OWN, "sqrt(b^2) = abs(b)", "(b^2)^(1/2) = b"),
    (OWN + "assume: p < q; ", "2*p < p + q", "q < 300*p"),
    (OWN + "assume: 1000 < p < 1000.001; ", "p^2 > 10^6", "p < 1000.0009"),
    (OWN + "assume: b <= w; ", "exp(b) <= exp(w)", "b != w"),
    (OWN, "b*p > 0 if b > 0", "b*p > 0 if b >= 0"),
    (OWN, "asin(p/(1 + p)) + acos(p/(1 + p)) = pi/2", "atan(b) + atan(1/b) = pi/2"),
    (OWN, "[[1, p], [0, 1]]^(-2) = [[1, -2*p], [0, 1]]", "det([[p, q], [b, w]]) = p*w + q*b"),
    (OWN + "F[0] := 1; F[k] := k*F[k-1]; G[2*j] := j*p; ", "F[4]*G[6] = 72*p", "F[3] = 5"),
    (FAMILY, "sum(z[I[1]], I in subsets(1..N, 2)) = 2*z[1] + z[2]", "prod(z[i], i = 1..N) > 1"),
    (FLOW, "dt(dt(dt(f))) = -cos(f)*dt(f)", "dt(dt(f)^2/2 + cos(f)) = 0"),
    (
        FLOW + "L := t*dt(f)^2; ",
        "dt(partial(L, dt(f))) = 2*dt(f) - 2*t*sin(f)",
        "partial(L, f) = 1",
    ),
    (FLOW + "R(v) := dt(v) + t*v; ", "R(R(g)) = dt(dt(g)) + 2*t*dt(g) + (1 + t^2)*g", "R(g) = t*g"),
    (FLOW + "G(v, t) := dt(v*t); ", "G(g, t) = g", "G(g, t) = g + t*dt(g)"),
    (SPACE + "m(x) := M(u(x)); ", "m(b) = 0", "m(0) = exp(-b)"),
    (SPACE + "D(f) := dx(f); v(x) := D(x); ", "v(1) = 1", "v(1) = 0"),
    (
        "equation: none; fields: u; dt(u) := 6*u*dx(u) - dx(dx(dx(u))); ",
        "dt(u^2) = dx(4*u^3 - 2*u*dx(dx(u)) + dx(u)^2)",
        "dt(u^2) = dx(4*u^3 - 2*u*dx(dx(u)))",
    ),
    (
        "equation: ch; N: 2; reals: x; u := sum(m[k]*exp(-abs(x - x[k])), k = 1..N); ",
        "u > 0",
        "sign(x - x[1])^2 = 1",
    ),
    ("equation: ch; N: 2; ", "a[1] = a[1](0)*exp(t/lambda[1])", "a[1] = a[1](0)"),
    ("equation: ch; N: 2; ", "delta[2,0] > 0", "lambda[1] < lambda[2]"),
    ("equation: none; N: all; F[k] := k; ", "F[sum(1, i = 1..N)] = N", "sum(1, i = N..3) = 4 - N"),
    ("equation: mch; N: 3; ", "x[1] < x[3]", "x[k](t+1/100) < x[k+1](t+1/100) for k = 1..N-1"),
    (
        "equation: mch; N: all; ",
        "x[k] < x[k+1] for k = 1..N-1",
        "x[k](t+1/100) < x[k+1](t+1/100) for k = 1..N-1",
    ),
]


@pytest.mark.parametrize(("before", "true", "false"), TWINS, ids=[twin[1] for twin in TWINS])
def test_a_true_claim_holds_and_its_twin_fails(opinions, before, true, false):
    right, wrong = opinions(f"{before}{true}; {false}")
    assert (right.outcome, wrong.outcome) == ("held", "failed")
    assert right.points > 0 and wrong.failure.refutes


@pytest.mark.parametrize(
    "setting",
    [
        *(f"equation: {name}; N: 5" for name in ("ch", "dp", "novikov", "gx", "mch")),
        "equation: gx; layout: vuuuvvu",
        "equation: novikov; multiplicities: 3, 1",
        "equation: dp; N: 3; antiresonant: yes",
    ],
)
def test_its_own_closed_forms_solve_its_own_odes(opinions, setting):
    names = "X[k] := x[k]; M[k] := m[k]; W2[k] := 2*m[k]"
    right, wrong = opinions(f"{setting}; {names}; solves(X, M); solves(X, W2)")
    assert (right.outcome, wrong.outcome) == ("held", "failed")


@pytest.mark.parametrize("equation", ["ch", "dp", "novikov", "gx", "mch"])
def test_its_closed_forms_are_those_of_the_provers(equation):
    train = make_train(equation, 3)
    point = {symbol: sympy.Rational(at + 2, 3) for at, symbol in enumerate(train.symbols)}
    (claim,) = read_claims(f"equation: {equation}\nN: 3\nx[1] = x[1]").claims
    formulas = [parse_expression(f"{name}[{k}]") for name in "xm" for k in (1, 2, 3)]
    found = values_at(claim, 3, formulas, {str(s): Fraction(str(v)) for s, v in point.items()})
    for ball, stated in zip(found, (*train.positions, *train.amplitudes), strict=True):
        assert math.isclose(float(ball), train.written_out(stated).xreplace(point).evalf())


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("equation: none; functions: q; R(v, t) := dt(v^2); R(q, t) = 0", "rejected"),
        (FAMILY + "H(z) := sum(z[k]^2, k = 1..N); H(5) = H(1)", "rejected"),
        ("equation: none; N: all; symbols: z[1..4]; z[N] > 0", "rejected"),
        ("equation: ch; N: 2; assume: m[k] < 0 for k = 1..N; m[1] > 0", "unsatisfied"),
        ("equation: mch; N: 2; assume: x[1] > x[2]; x[1] < x[2]", "unsatisfied"),
        ("equation: ch; N: 1; x[k] < x[k+1] for k = 1..N-1", "empty"),
        ("equation: ch; N: 60; delta[30,0] > 0", "unknown"),
        (OWN + "ln(-p) = 0", "unknown"),
    ],
)
def test_what_it_cannot_test_is_never_called_held(opinions, text, outcome):
    assert [each.outcome for each in opinions(text)] == [outcome]


def test_an_unknown_at_two_times_gives_no_counterexample(opinions):
    (opinion,) = opinions(FLOW + "H := dt(f)^2/2 - cos(f); H = H(0)")
    assert opinion.outcome == "failed" and not opinion.failure.refutes


def test_it_names_the_kinks_that_a_derivative_meets(opinions):
    wave = "equation: none; reals: x; symbols: c; u := c*exp(-abs(x - 17*c*t)); "
    crossed, apart = opinions(wave + "u = dx(dx(u)); u = dx(dx(u)) if x > 17*c*t")
    assert (crossed.kinks, apart.kinks) == (("x - 17*c*t",), ())


def decided(text):
    (claim,) = read_claims(text.replace("; ", "\n")).claims
    return decide_claim(claim, claim.setting.sizes[0]).verdict


def test_a_veto_is_a_field_and_shows_a_point_that_keeps_to_the_assumptions(monkeypatch):
    monkeypatch.setattr(judge, "prove", lambda *_: Expansion((), ()))
    verdict = decided(OWN + "assume: p < q; q < 300*p")
    assert (verdict.verdict, verdict.is_fault) == ("undecided", True)
    assert verdict.referee.outcome == "failed" and "fault of the program" in verdict.reason
    values = dict(part.split(" = ") for part in verdict.details[1].split(" with ")[1].split(", "))
    assert Fraction(values["q"]) >= 300 * Fraction(values["p"]) > 0


def test_a_verdict_says_how_far_the_referee_got():
    proved = decided("equation: ch; N: all; delta[k,0] > 0 for k = 0..N")
    assert proved and proved.referee.sizes == tuple(range(1, 9)) and "referee" not in str(proved)
    open_one = decided(OWN + "sin(b)^2 <= b^2*exp(sin(b)^4) + cos(exp(b))^6/9")
    assert open_one.verdict == "undecided" and open_one.referee.points > 2
    assert f"held at {open_one.referee.points} points, which is no proof" in str(open_one)
    unseen = decided(OWN + "sign(ln(2*p*q) - ln(2*p) - ln(q) + ln(3) + ln(5) - ln(15)) = 0")
    assert unseen and "the referee could not evaluate the claim" in str(unseen)


def test_the_answer_to_a_question_is_read_back_and_tested():
    (claim,) = read_claims("equation: ch\nN: 2\ndt(a[k]) = ? for k = 1..N").claims
    verdict = decide_claim(claim, 2).verdict
    assert verdict and verdict.referee.outcome == "held"
    slip = replace(verdict, reason=verdict.reason.replace("lambda[2]", "lambda[1]"))
    assert refereed(claim, 2, slip, opinion_of(claim, 2)).is_fault


def test_a_counterexample_that_only_the_referee_finds_is_reported():
    verdict = decided("equation: none; N: all; symbols: p; cases(0 if N = 7, p)*sqrt(N) > 0")
    assert (verdict.verdict, verdict.counterexample.n) == ("refuted", 7)


def test_a_candidate_is_tried_at_extreme_points_since_it_has_no_syntax_tree(monkeypatch):
    monkeypatch.setattr(Signs, "in_this_case", lambda self, value: int(value.constant < 0) * 2 - 1)
    monkeypatch.setattr(
        candidate, "run_jobs", lambda jobs, _: [j.function(*j.arguments) for j in jobs]
    )
    c, t = sympy.Symbol("c", positive=True), sympy.Symbol("t")
    assert ps.verify_candidate("ch", x=[(500 - c) * t], m=[sympy.Abs(500 - c)]).is_fault
