"""Each misprinted formula of docs/errata.md: refuted as printed, and proved as corrected."""

from dataclasses import dataclass

import pytest
import sympy
from sympy import Rational

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.dynamics.long_time.asymptotics import asymptotics
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import delta
from peakonsym.inverse.method.transfer import multiply_out
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde
from peakonsym.proof.identity import decide
from tests.survey.collision_series import CollisionSeries


@dataclass(frozen=True)
class Misprint:
    """`claims` has a gap, {}, which is filled with either reading."""

    claims: str
    printed: str
    corrected: str


ORTHONORMAL = """
    equation: ch
    N: 2
    symbols: z, w
    entry[0,j](p) := p^j
    entry[i,j](p) := alpha[i-1+j]  for i = 1..N
    Q[r](p) := det(entry[i,j](p), i = 0..r, j = 0..r)/sqrt(Delta[r,0]*Delta[r+1,0])
    slope[0,j] := j*z^(j-1)
    slope[i,j] := alpha[i-1+j]  for i = 1..N
    dQ[r] := det(slope[i,j], i = 0..r, j = 0..r)/sqrt(Delta[r,0]*Delta[r+1,0])
    at0[r] := Delta[r,1]/sqrt(Delta[r,0]*Delta[r+1,0])
    c[n] := sqrt(Delta[n,0]*Delta[n+2,0])/Delta[n+1,0]
    d[n] := sum(a[k]*lambda[k]*Q[n](lambda[k])^2, k = 1..N)
    kernel[n](p) := sum(Q[i](z)*Q[i](p), i = 0..n)
"""

# A[r,i], B[r,i] and C[r,i] stand before λ^i in the first row of the leftmost 2r − 1 factors.
CUBIC_STRING = """
    equation: dp
    N: 1..2
    unit[0] := 1
    unit[i] := 0
    A[1,i] := unit[i]
    B[0,i] := 0
    C[0,i] := 0
    A[r,i] := A[r-1,i] - g[N+2-r]*C[r-1,i-1]  for r = 2..N+1
    B[r,i] := B[r-1,i] + l[N+1-r]*A[r,i]  for r = 1..N+1
    C[r,i] := C[r-1,i] + l[N+1-r]*B[r-1,i] + l[N+1-r]^2/2*A[r,i]  for r = 1..N+1
    moment[i] := sum(lambda[k]^i*a[k], k = 1..N)
    cauchy[i,j,k,p] := lambda[k]^(i+1)*lambda[p]^j*a[k]*a[p]/(lambda[k] + lambda[p])
    I[i,j] := unit[j]*moment[i] + sum(cauchy[i,j,k,p], k = 1..N, p = 1..N)
"""

MISPRINTS = {
    "(2.58) vanishing": Misprint(
        "equation: ch\nN: 1..4\nDelta[{}, 0] = 0", printed="N + 1", corrected="N + 2"
    ),
    "(2.83)": Misprint(
        ORTHONORMAL + "z*Q[n](z) = d[n]*Q[n](z) {} (c[n]*Q[n+1](z) + c[n-1]*Q[n-1](z))"
        " for n = 1..N-1",
        printed="+",
        corrected="-",
    ),
    "Christoffel-Darboux": Misprint(
        ORTHONORMAL + "{}c[n]*(Q[n+1](z)*Q[n](w) - Q[n](z)*Q[n+1](w))/(z - w) = kernel[n](w)"
        " for n = 0..N-1",
        printed="+",
        corrected="-",
    ),
    "(2.85)": Misprint(
        ORTHONORMAL + "{}c[n]*(dQ[n+1]*Q[n](z) - Q[n+1](z)*dQ[n]) = kernel[n](z) for n = 0..N-1",
        printed="+",
        corrected="-",
    ),
    "(2.87)": Misprint(
        ORTHONORMAL + "g[k] + g[k+1] = {}d[N-k]/(c[N-k]*at0[N+1-k]*c[N-k-1]*at0[N-k-1])"
        " for k = 1..N-1",
        printed="-",
        corrected="+",
    ),
    "before (3.9)": Misprint(
        """
        equation: none
        symbols: z, m, X, A, B, C
        psi := A*X + B + C/X
        (A - z*m*psi/X)*X + (C - z*m*psi*X)/X - (A*X + C/X) = -{}*z*m*psi
        """,
        printed="1",
        corrected="2",
    ),
    "(3.28)": Misprint(
        CUBIC_STRING + "sum((I[i,j] + {}*unit[i+j])*B[r,j], j = 0..r-1) = unit[i] + moment[i]"
        " for r = 1..N+1, i = 0..r-1",
        printed="0",
        corrected="1/2",
    ),
    "(3.34) and (3.35)": Misprint(
        """
        equation: gx
        N: 5
        I[i,j] := sum(lambda[r]^i*mu[s]^j*a[r]*b[s]/(lambda[r] + mu[s]), r = 1..2, s = 1..2)
        first(w) := det([[I[0,0], 1], [I[1,0], w]])
        second(w) := det([[I[0,0], I[0,1]], [1, w]])
        sum({}(lambda[r])*a[r]*b[s]/(lambda[r] + mu[s]), r = 1..2, s = 1..2) = 0
        """,
        printed="second",
        corrected="first",
    ),
    "after (6.28)": Misprint(
        """
        equation: mch
        N: 2..4
        symbols: z
        q[0] := 0
        p[0] := 1
        q[k] := q[k-1] + h[k]*p[k-1]  for k = 1..N
        p[k] := p[k-1] - z*g[k]*q[k-1]  for k = 1..N
        w[j] := q[floor(j/2)]/p[floor((j+1)/2)]
        w[2*k] = h[k] + (1 + z*g[k]*h[k])*w[2*k-{}]  for k = 1..N
        """,
        printed="2",
        corrected="1",
    ),
    "the Lax matrix of section 7.1": Misprint(
        """
        equation: ch
        N: 2..3
        dt(det(m[j]*exp(-{}*(x[max(i,j)] - x[min(i,j)])), i = 1..N, j = 1..N)) = 0
        """,
        printed="1",
        corrected="1/2",
    ),
    "after (7.4)": Misprint(
        """
        equation: none
        symbols: p, q, r
        T[i,j] := {} + i - j
        X[i,j] := q
        X[1,1] := p
        X[2,2] := r
        sum(T[i,j]*X[j,i], i = 1..2, j = 1..2) = sum(X[i,j], i = 1..2, j = 1..2)
        """,
        printed="1 - abs(i - j)",
        corrected="1",
    ),
}


def outcomes(text):
    document = read_claims(text)
    assert not document.errors
    (claim,) = document.claims
    return {decide_claim(claim, n).verdict.verdict for n in claim.setting.sizes}


@pytest.mark.parametrize("place", MISPRINTS)
def test_the_printed_form_is_refuted(place):
    misprint = MISPRINTS[place]
    assert outcomes(misprint.claims.format(misprint.printed)) == {"refuted"}


@pytest.mark.parametrize("place", MISPRINTS)
def test_the_corrected_form_is_proved(place):
    misprint = MISPRINTS[place]
    assert outcomes(misprint.claims.format(misprint.corrected)) == {"proved"}


def test_the_first_mass_is_in_no_second_column_up_to_r_equal_n():
    """After (3.28): two strings that differ in g_1 alone have the same X_2, ..., X_2N."""
    transfer = multiply_out(make_train("dp", 3))
    columns = [row[1] for r in range(1, 4) for row in transfer.partial(2 * r)]
    (g_1,) = transfer.masses(1).values()
    assert not any(transfer.as_expr(entry).has(g_1) for entry in columns)


def test_the_first_mass_comes_from_r_equal_n_plus_one():
    claim = "g[1] = -2*B[N+1,N]/(B[N,N-1]*l[0]*l[1])"
    assert outcomes(CUBIC_STRING + claim) == {"proved"}


def test_the_third_polynomial_has_no_degree_at_r_equal_one():
    """(3.27d) would give it the degree 0."""
    transfer = multiply_out(make_train("dp", 2))
    assert [transfer.as_expr(transfer.partial(2 * r)[2][1]) == 0 for r in (1, 2)] == [True, False]


@pytest.fixture(scope="module")
def collision():
    """The terms of m_1 and m_2 in 1/τ and 1 as they collide, and the third peakon's slope there."""
    train = make_train("ch", 3)
    instant = CollisionSeries(train, delta(2, 1))
    first, second, third = train.sites
    slope = instant.value(third.amplitude * first.position / third.position)
    return train, *(instant.series(site.amplitude, -1, 2) for site in (first, second)), slope


def verdicts_on(pairs):
    return {decide(*pair, name="the formula").verdict for pair in pairs}


def test_one_constant_in_both_amplitudes_is_refuted(collision):
    _, first, second, _ = collision
    assert decide(first[1], second[1], name="(2.89)").verdict == "refuted"


def test_constants_that_differ_by_the_slope_are_proved(collision):
    _, first, second, slope = collision
    assert verdicts_on([(first[0], -1), (second[0], 1), (first[1] - second[1], slope)]) == {
        "proved"
    }


def test_the_listed_collision_has_two_constants():
    train = make_train("ch", 3)
    data = dict(zip(train.symbols, map(sympy.Integer, (-1, 1, 2, 3, 1, 1)), strict=True))
    assert train.written_out(delta(1, 1)).xreplace(data) == 0
    instant = CollisionSeries(train, delta(1, 1))
    found = [instant.series(site.amplitude, -1, 2)[1].xreplace(data) for site in train.sites[1:]]
    assert found == [Rational(-51, 160), Rational(-3, 20)]


def slopes_of_gx(pairs, sign_in_v):
    """The slopes of ln m and ± ln n as t → ±∞, each beside the d_j of (5.21) for its site."""
    train = make_train("gx", 2 * pairs)
    lam, mu = ([1 / node for node in measure.nodes] for measure in train.measures)
    d = [(lam[(j + 1) // 2] - [*mu, 0][j // 2]) / 2 for j in range(2 * pairs - 1)]
    limits = asymptotics(train)
    for lines, expected in ((limits.past, [d[0], *d]), (limits.future, [*d[::-1], d[0]])):
        for at, (line, slope) in enumerate(zip(lines, expected, strict=True)):
            yield (sign_in_v if at % 2 else 1) * line.log_slope, slope


@pytest.mark.parametrize("pairs", [2, 3])
def test_equal_slopes_in_both_components_are_refuted(pairs):
    assert "refuted" in verdicts_on(slopes_of_gx(pairs, 1))


@pytest.mark.parametrize("pairs", [2, 3])
def test_opposite_slopes_in_the_second_component_are_proved(pairs):
    assert verdicts_on(slopes_of_gx(pairs, -1)) == {"proved"}


def test_the_listed_string_has_a_positive_mass():
    train = make_train("ch", 2)
    data = dict(zip(train.symbols, (1, 2, Rational(1, 4), Rational(1, 4)), strict=True))
    masses = (site.amplitude * (1 + site.position) ** 2 / site.position / 2 for site in train.sites)
    assert train.written_out(sum(masses)).subs(data) == Rational(51, 8)


def test_the_listed_lax_matrix_drifts():
    odes = derive_odes(read_pde("ch"), 2)
    (x1, m1), (x2, m2) = odes.unknowns
    drift = odes.rate_of(m1 * m2 * (1 - sympy.exp(2 * (x1 - x2))))
    assert drift.subs({x1: 0, x2: sympy.log(4), m1: 1, m2: 2}) == Rational(-9, 32)
