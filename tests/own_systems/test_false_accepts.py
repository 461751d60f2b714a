"""False claims that hold at small N, so that only the argument for every N can turn them down."""

import random

import pytest
import sympy

from peakonsym.claims.every_n.deciding import proof_for_all
from peakonsym.claims.instance import Instance
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.expressions import rounding
from peakonsym.proof.verdict import Verdict

SPECTRUM = "symbols: z[1..N], c[1..N]; assume: z[i] < z[i+1] for i = 1..N-1; "
TAU = "T[k] := sum(prod({}, i in I)*prod((z[i] - z[j])^2, i < j in I), I in subsets(1..N, k)); "
FEWER = (
    "symbols: z[1..N-5], c[1..N-5]; assume: z[i] < z[i+1] for i = 1..N-6; "
    + TAU.format("c[i]").replace("1..N,", "1..N-5,")
    + "P := prod(c[i], i = 1..N-5)*prod((z[i] - z[j])^2, i = 1..N-5, j = i+1..N-5); "
)

# What comes before, a claim that is proved, and a false one that looks like it.
TWINS = {
    "a function that stands only inside a sum": (
        SPECTRUM + "functions: h; dt(h) := 2; " + TAU.format("c[i]*exp(h*z[i])"),
        "dt(T[N]) = 2*sum(z[i], i = 1..N)*T[N]",
        "dt(T[N]) = 0",
    ),
    "a field": (
        SPECTRUM + "fields: u; reals: b; " + TAU.format("c[i]"),
        "dt(b*T[N]) = 0",
        "dt(u*T[N]) = 0",
    ),
    "an order below its first index": (
        "symbols: g; f[j] := g*(j + 10)^2; ",
        "f[0] < f[k] for k = 1..N",
        "f[-k] < f[1] for k = 1..N",
    ),
    "a remainder of a remainder": (
        "f[j] := mod(j, 3); ",
        "f[4*f[k]] = f[k] for k = 1..N",
        "f[2*f[k]] = 2*f[k] for k = 1..N",
    ),
    "a rounded maximum": (
        "symbols: g; f[j] := g*floor(j/6); ",
        "6*f[max(6*k, 6*N)] = 6*N*g for k = 1..N",
        "sum(f[j], j = max(2*k, 2*N)..max(2*k, 2*N)) = N*g/3 for k = 1..N",
    ),
    "an assumption with no real value": (
        "reals: b; symbols: g; ",
        "g > 0 if sqrt(b)^2 < 3",
        "g > 0 if sqrt(b)^2 < 0",
    ),
    "an index in an exponent": (
        "reals: b; assume: b^(2*N) < 1; ",
        "N*b^2 + 3 > 0",
        "N*b + 3 > 0",
    ),
    "a maximum of even numbers": (
        "",
        "cases(1 if max(2*N, 6)/6 = 1/3, 0) = 0",
        "cases(1 if max(2*N, 6)/6 = 4/3, 0) = 0",
    ),
    "a product over no nodes": (FEWER, "P = T[N-5] if N >= 5", "P = T[N-5] if N >= 4"),
}


@pytest.mark.parametrize(("before", "true", "false"), TWINS.values(), ids=TWINS)
def test_the_argument_itself_turns_a_false_claim_down(before, true, false):
    document = read_claims(f"equation: none; N: all; {before}{true}; {false}".replace("; ", "\n"))
    assert not document.errors
    assert [bool(proof_for_all(claim)) for claim in document.claims] == [True, False]


def test_rounding_keeps_the_values_of_nested_formulas():
    chance, (k, n) = random.Random(0), sympy.symbols("k n", integer=True)

    def formula(depth):
        """One formula twice: in symbols, and as a function of integers."""
        a, b, c = chance.choice((1, 2, 4, 6, -2)), chance.randint(0, 2), chance.choice((2, 3, 5, 6))
        if not depth:
            return a * k + 2 * b * n + b, lambda i, j: a * i + 2 * b * j + b
        (f, f_at), (g, g_at) = formula(depth - 1), formula(0)
        return chance.choice(
            [
                (rounding.Mod(a * f, c), lambda *at: a * f_at(*at) % c),
                (rounding.floor(a * f / c), lambda *at: a * f_at(*at) // c),
                (rounding.ceiling(f / c), lambda *at: -(-f_at(*at) // c)),
                (rounding.Max(2 * f, 2 * g), lambda *at: 2 * max(f_at(*at), g_at(*at))),
                (rounding.Min(2 * f, 2 * g), lambda *at: 2 * min(f_at(*at), g_at(*at))),
            ]
        )

    for written, value in (formula(2) for _ in range(80)):
        for i, j in ((5, 4), (-7, 2), (2, 11)):
            assert written.doit().xreplace({k: sympy.S(i), n: sympy.S(j)}) == value(i, j), written


def decided(text, n):
    (claim,) = read_claims(text.replace("; ", "\n")).claims
    return decide_claim(claim, n).verdict


def test_a_proof_for_every_n_does_not_overrule_a_fault(monkeypatch):
    text = "equation: ch; N: 2; x[N-1] < x[N] if N > 1"
    for is_fault, outcome in ((False, "proved"), (True, "undecided")):
        stuck = Verdict(name="", equation=None, n=2, verdict="undecided", is_fault=is_fault)
        monkeypatch.setattr(Instance, "decide", lambda *_, stuck=stuck, **__: stuck)
        assert decided(text, 2).verdict == outcome


@pytest.mark.parametrize("n", [2, "all"])
def test_an_added_member_of_a_built_in_family_can_be_undecided(n):
    claim = "sin(a[0]*t)^2 <= (a[0]*t)^2*exp(sin(t)^4) + cos(exp(t))^6/9"
    assert decided(f"equation: ch; N: {n}; a[0] := 1/2; {claim}", n).verdict == "undecided"
