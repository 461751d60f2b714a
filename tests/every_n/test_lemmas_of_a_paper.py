"""Claims for every N that need no closed form, each beside a twin with a slip in it."""

import random
from itertools import product
from pathlib import Path

import pytest

import peakonsym as ps
from peakonsym.claims.every_n.elementary.prover import prove
from peakonsym.claims.every_n.elementary.terms.integers import Affine, OutOfReach, Zone
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.checker import with_earlier
from peakonsym.claims.running.deciding import decide_claim

SAMPLES = sorted(Path(__file__).with_name("lemma_data").glob("*.claims"))
PLAIN = "equation: none\nN: all\nreals: z, w, b, g[0..N], h[0..N]\nsymbols: p[0..N], l[0..N]\n"
SITES = """functions: x[1..N], m[1..N]
assume: x[k] < x[k+1]  for k = 1..N-1
E[k,j] := exp(-abs(x[k] - x[j]))
u(x) := sum(m[j]*exp(-abs(x - x[j])), j = 1..N)
ux[k] := -sum(m[j]*sign(x[k] - x[j])*E[k,j], j = 1..N)
H := sum(m[i]*m[j]*E[i,j], i = 1..N, j = 1..N)/2
L := matrix(m[j]*exp(-abs(x[i] - x[j])/2), i = 1..N, j = 1..N)
S[k] := identity(2) + z*m[k]*[[-1, -exp(-x[k])], [exp(x[k]), 1]]
T[0] := identity(2)
T[k] := S[k]*T[k-1]  for k = 1..N
bracket(f, e) := sum(partial(f, x[k])*partial(e, m[k]) - partial(f, m[k])*partial(e, x[k]), k = 1..N)
"""  # noqa: E501
B_FAMILY = SITES + "dt(x[k]) := u(x[k])\ndt(m[k]) := (1 - b)*m[k]*ux[k]\n"
CH = SITES + "dt(x[k]) := partial(H, m[k])\ndt(m[k]) := -partial(H, x[k])\n"
NOVIKOV = SITES + "dt(x[k]) := u(x[k])^2\ndt(m[k]) := -m[k]*u(x[k])*ux[k]\n"
CALOGERO = SITES + "dt(x[k]) := m[k]\ndt(m[k]) := sum(2/(x[k] - x[j])^3, j = 1..N except k)\n"
VOLTERRA = "functions: a[1..N]\na[0] := 0\na[N+1] := 0\ndt(a[k]) := a[k]*(a[k+1] - a[k-1])\n"
RING = """functions: q[1..N]
q[0] := q[N]
q[N+1] := q[1]
dt(dt(q[k])) := exp(q[k-1] - q[k]) - exp(q[k] - q[k+1])
"""
FIBONACCI = "F[0] := 0\nF[1] := 1\nF[k] := F[k-1] + F[k-2]\n"
STRING = """v[0](y) := 0
s[0](y) := 1
v[k](y) := v[k-1](y) + l[k-1]*s[k-1](y)  for k = 1..N+1
s[k](y) := s[k-1](y) - y*g[k]*v[k](y)  for k = 1..N
"""
FRACTION = "c[N] := l[N]\nc[k] := l[k] + 1/c[k+1]  for k = 0..N-1\n"
LAGRANGE = (
    "sum(g[k]^2, k = 1..N)*sum(h[k]^2, k = 1..N) - sum(g[k]*h[k], k = 1..N)^2"
    " = sum((g[i]*h[j] - g[j]*h[i])^2, i < j in 1..N)\n"
)
TRANSFER = """V[k] := [[-1/z, sum(m[j]*exp(-x[j]), j = k+1..N)], [-sum(m[j]*exp(x[j]), j = 1..k), 0]]
dt(S[k]) = V[k]*S[k] - S[k]*V[k-1]  for k = 1..N
dt(T[k]) = V[k]*T[k] - T[k]*V[0]  for k = 0..N
"""  # noqa: E501

# A claim, in which {right|wrong} marks the slip that makes its twin.
QUICK = {
    "momentum": B_FAMILY + "dt(sum(m[k]{|^2}, k = 1..N)) = 0",
    "a product": B_FAMILY
    + "dt(prod(m[k], k = 1..N)*prod((1 - E[k,k+1])^(b {-|+} 1), k = 1..N-1)) = 0",
    "Hamilton": CH + "bracket(x[k], H) = {|-}u(x[k])  for k = 1..N",
    "neighbours": VOLTERRA + "dt(sum(a[k]^2/{2|3} + a[k]*a[k+1], k = 1..N)) = 0",
    "a ring": RING + "dt(sum(dt(q[k])^2/2 {+|-} exp(q[k] - q[k+1]), k = 1..N)) = 0",
    "by parts": "sum((g[k+1] - g[k])*sum(h[j], j = 1..k), k = 1..N-1)"
    " = g[N]*sum(h[j], j = 1..N) - sum(g[k]*h[k], k = 1..N{|-1})",
    "from the right": "sum(g[N+{1|0}-k], k = 1..N) = sum(g[k], k = 1..N)",
    "cubes": "sum(k^{3|2}, k = 1..N) = sum(k, k = 1..N)^2",
    "Cassini": FIBONACCI + "F[k+1]*F[k-1] - F[k]^2 = {|-}(-1)^k  for k = 1..N",
    "second order": "G[0] := 2\nG[1] := 3\nG[k] := 3*G[k-1] - 2*G[k-2]\nG[N] = 2^N + {1|N}",
    "geometric": "sum(z^k, k = {0|1}..N) = (z^(N+1) - 1)/(z - 1)",
    "poles": "sum(1/((z + k)*(z + k + 1)), k = 1..N) = 1/(z + 1) - 1/(z + N + {1|2})",
    "factorials": "sum(k*factorial(k), k = 1..N) = factorial(N + 1) - {1|N}",
    "Green": STRING + "v[k](z)*s[k](w) - v[k](w)*s[k](z)"
    " = (z {-|+} w)*sum(g[j]*v[j](z)*v[j](w), j = 1..k)  for k = 0..N",
    "a denominator": STRING + "s[N](z)/v[N+1](z) = 1/(l[N] + v[N](z)/s[N{|-1}](z))",
    "a continued fraction": FRACTION + "c[0] > l[0]*{0|2}",
    "Bernoulli": "prod(1 + p[k], k = 1..N) {>=|>} 1 + sum(p[k], k = 1..N)",
    "the triangle": "abs(sum(g[k], k = 1..N)) {<=|>=} sum(abs(g[k]), k = 1..N)",
    "positive terms": "sum(p[i]*p[j]*exp(g[i] - g[j]), i = 1..N, j = {1|2}..N) > 0",
}
LONG = {
    "involution": CH + "bracket(H, trace(L^3){|*m[1]}) = 0",
    "a ratio": CH + "dt(H/sum(m[k]{|^2}, k = 1..N)^2) = 0",
    "Novikov": NOVIKOV + "dt(H{| + sum(m[k], k = 1..N)}) = 0",
    "Calogero": CALOGERO
    + "dt(sum(m[k]^2/2, k = 1..N) + sum({1|2}/(x[i] - x[j])^2, i < j in 1..N)) = 0",
    "order": SITES + "E[i,j]*E[j,k] = E[i,k]  for i = 1..N, j = i..N, k = {j|i}..N",
    "a matrix recursion": SITES + "T[k] = prod(S[{k+1-j|j}], j = 1..k)  for k = 1..N",
    "Cauchy and Schwarz": LAGRANGE
    + "sum(g[k]^2, k = 1..N)*sum(h[k]^2, k = 1..N) {>=|<=} sum(g[k]*h[k], k = 1..N)^2",
    "a transfer matrix": CH + "assume: z != 0\n" + TRANSFER + "dt(entry(T[N], {1|2}, 1)) = 0",
}


def version(text, which):
    before, _, rest = text.partition("{")
    choice, _, after = rest.partition("}")
    return before + choice.split("|")[which] + after


def last_claim(text):
    document = read_claims(PLAIN + text)
    assert not document.errors
    return with_earlier(document.claims)[-1]


def verdict_on(text):
    return decide_claim(last_claim(text), "all").verdict


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(x, marks=pytest.mark.slow) for x in LONG)])
def test_a_true_claim_is_proved(name):
    assert prove(last_claim(version((QUICK | LONG)[name], 0)), 1, lambda _: None).is_finished


@pytest.mark.slow
@pytest.mark.parametrize("name", QUICK | LONG)
def test_its_twin_is_false_and_no_theorem_proves_it(name):
    text = version((QUICK | LONG)[name], 1)
    assert verdict_on(text).verdict == "refuted"
    with pytest.raises(OutOfReach):
        prove(last_claim(text), 1, lambda _: None)


@pytest.mark.slow
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_the_lemmas_of_whole_files_are_proved(path):
    verdicts = ps.check(path)
    assert len(verdicts) >= 3 and all(verdicts)


@pytest.mark.slow
def test_the_explanation_counts_the_sites():
    verdict = verdict_on(CH + "dt(H) = 0")
    assert verdict.conditions == ("x[k] < x[k+1] for k = 1..N-1",)
    assert "at most 3 sites, and the claim holds for N = 0..3" in verdict.explanation[0]


def test_a_verdict_names_the_line_that_it_uses():
    claim = "sum(g[k]^2, k = 1..N)*sum(h[k]^2, k = 1..N) >= sum(g[k]*h[k], k = 1..N)^2"
    assert any(each.startswith("line 5: ") for each in verdict_on(LAGRANGE + claim).rests_on)


def test_a_verdict_lists_its_own_conditions_and_the_kinks():
    text = "functions: m[1..N]\ndt(sum(abs(m[j]), j = 1..k)) = sum(sign(m[j])*dt(m[j]), j = 1..k)"
    verdict = verdict_on(text + " for k = 1..N if z > 0 and k > 1")
    assert verdict and verdict.skips_kinks
    assert verdict.conditions[0] == "z > 0" and "away from the peaks" in verdict.conditions[1]


@pytest.mark.parametrize(("bound", "outcome"), [("> 0", "proved"), ("< 20", "undecided")])
def test_a_hypothesis_with_a_sum_must_be_met_at_every_n(bound, outcome):
    given = f"assume: p[k] >= 1 for k = 1..N\nassume: sum(p[k], k = 1..N) {bound}\n"
    assert verdict_on(given + "sum(2^k, k = 1..N) = 2^(N+1) - 2").verdict == outcome


def test_a_matrix_of_built_in_names_is_no_scalar():
    text = "equation: ch\nN: all\nA := [[m[1], 1], [0, 1]]\nB := A*A\nC := transpose(A)\nB*C = C*B"
    with pytest.raises(OutOfReach):
        prove(read_claims(text).claims[0], 1, lambda _: None)


@pytest.mark.slow
def test_a_reason_is_in_the_names_of_the_author():
    term = "m[i]*m[j]*m[l]*exp(-(abs(x[i] - x[j]) + abs(x[j] - x[l]) + abs(x[l] - x[i]))/2)"
    claim = f"sum({term}, i = 1..N, j = 1..N, l = 1..N) = sum(1/lambda[k]^3, k = 1..N)"
    (verdict,) = ps.check(text=f"equation: ch\nN: all\n{claim}")
    assert "sum(m[i]*m[j]*m[l]*" in verdict.reason and "as at N = 2, i = 2" in verdict.reason
    assert not set("ν#_") & set(verdict.reason)


def test_a_zone_with_a_whole_point_is_never_called_empty():
    draw, empty = random.Random(7), 0
    for _ in range(300):
        rows = [[draw.randint(-3, 3) for _ in range(4)] for _ in range(5)]
        gaps = (Affine(tuple(p for p in zip("Nij", r, strict=False) if p[1]), r[3]) for r in rows)
        if Zone(frozenset(gaps)).is_empty:
            empty += 1
            for point in product(range(-4, 5), range(-4, 5), range(-4, 5), [1]):
                assert any(sum(map(int.__mul__, row, point)) < 0 for row in rows)
    assert 30 < empty < 270
