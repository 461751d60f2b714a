"""The search, with the checker, the survey's formulas and numerical integration as its judges."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from peakonsym._errors import InputError
from peakonsym.algebra.exact.graded import PRIME, residue
from peakonsym.algebra.exact.power_products import powers_in
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.finding import search
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.lattice import Lattice
from peakonsym.finding.sources import proposal_for_file, proposal_for_pde

slow = pytest.mark.slow

CH, DP, NOVIKOV = "m_t + u*m_x + 2*u_x*m", "m_t + u*m_x + 3*u_x*m", "m_t + u^2*m_x + 3*u*u_x*m"
MCH = "m_t + ((u^2 - u_x^2)*m)_x"
TWO_MCH = "m_t + ((u - u_x)*(v + v_x)*m)_x; n_t + ((u - u_x)*(v + v_x)*n)_x"
TWO_NOVIKOV = "m_t + (u*v*m)_x + u_x*v*m; n_t + (u*v*n)_x + u*v_x*n"
GX = "m_t + (m_x*u + 3*m*u_x)*v; n_t + (n_x*v + 3*n*v_x)*u"

LATTICES = {
    name: "equation: none\n" + text.replace("; ", "\n")
    for name, text in {
        "toda": "functions: q[1..N]; dt(dt(q[k])) := "
        "cases(exp(q[k+1] - q[k]) if k < N, 0) - cases(exp(q[k] - q[k-1]) if k > 1, 0)",
        "volterra": "functions: w[1..2*N-1]; w[0] := 0; w[2*N] := 0; "
        "dt(w[k]) := w[k]*(w[k+1] - w[k-1]) for k = 1..2*N-1",
        "bogoyavlensky": "functions: w[1..3*N-2]; v[k] := cases(w[k] if 1 <= k <= 3*N - 2, 0); "
        "dt(w[k]) := w[k]*(v[k+1] + v[k+2] - v[k-1] - v[k-2])",
        "flaschka": "functions: a[1..N-1], b[1..N]; a[0] := 0; a[N] := 0; "
        "dt(a[k]) := a[k]*(b[k+1] - b[k]); dt(b[k]) := 2*(a[k]^2 - a[k-1]^2)",
        "negative": "functions: a[1..N-1], b[1..N]; a[0] := 0; a[N] := 0; "
        "dt(a[k]) := a[k]*(b[k+1] - b[k]); dt(b[k]) := a[k-1] - a[k]",
        "scaled toda": "symbols: g, h; functions: q[0..N-1], p[0..N-1]; "
        "F[k] := cases(g*exp(h*(q[k] - q[k+1])) if 0 <= k < N-1, 0); "
        "dt(q[k]) := p[k]/3; dt(p[k]) := F[k-1] - F[k]",
        "toda in distances": "functions: r[1..N-1]; V[k] := cases(exp(-r[k]) if 0 < k < N, 0); "
        "dt(dt(r[k])) := 2*V[k] - V[k+1] - V[k-1]",
        "toda with its ends": "reals: g; functions: z[1..N]; dt(dt(z[1])) := -g*exp(z[1] - z[2]); "
        "dt(dt(z[n])) := g*(exp(z[n-1] - z[n]) - exp(z[n] - z[n+1])) for n = 2..N-1; "
        "dt(dt(z[N])) := g*exp(z[N-1] - z[N])",
        "riccati": "functions: y; dt(y) := 1 - y^2",
        "top": "functions: a, b; dt(a) := -a*b; dt(b) := a^2",
        "hamiltonian": "functions: q[1..N], p[1..N]; "
        "H := sum(p[k]^2/2, k = 1..N) + sum(exp(q[k] - q[k+1]), k = 1..N-1); "
        "dt(q[k]) := partial(H, p[k]); dt(p[k]) := -partial(H, q[k])",
        "kac-van moerbeke": "functions: a[1..2*N-1]; a[0] := 0; a[2*N] := 0; "
        "dt(a[k]) := a[k]*(a[k-1]^2 - a[k+1]^2)",
        "two families": "functions: A[1..N], B[1..N-1]; B[0] := 0; B[N] := 0; "
        "dt(A[k]) := 3*A[k]*(B[k] - B[k-1]); dt(B[k]) := B[k]*(A[k+1] - A[k])/2",
        "modified volterra": "functions: w[1..2*N]; w[0] := 0; w[2*N+1] := 0; "
        "dt(w[k]) := w[k]^2*(w[k+1] - w[k-1])",
        "relativistic": "functions: d[1..N], c[1..N-1]; c[0] := 0; c[N] := 0; "
        "dt(d[k]) := d[k]*(c[k] - c[k-1]); dt(c[k]) := c[k]*(d[k+1] - d[k] + c[k+1] - c[k-1])",
        "any length": "functions: w[1..N]; w[0] := 0; w[N+1] := 0; "
        "dt(w[k]) := w[k]*(w[k+1] - w[k-1])",
        "peakons with abs": "functions: q[1..N], p[1..N]; assume: q[k] < q[k+1] for k = 1..N-1; "
        "dt(q[k]) := sum(p[j]*exp(-abs(q[k] - q[j])), j = 1..N); "
        "dt(p[k]) := p[k]*sum(p[j]*sign(q[k] - q[j])*exp(-abs(q[k] - q[j])), j = 1..N)",
        "logistic": "symbols: r, K; functions: y; dt(y) := r*y*(1 - y/K)",
    }.items()
}


def propose(system, n, shared=False, layout=None):
    if system in LATTICES:
        return proposal_for_file(LATTICES[system], "lattice.claims", n, lambda step: None)
    return proposal_for_pde(system, n, shared, layout, lambda step: None)


def verdicts(text):
    document = read_claims(text)
    assert not document.errors
    return {decide_claim(c, c.setting.sizes[0]).verdict.verdict for c in document.claims}


def case(*values, quick=False):
    return pytest.param(*values, marks=() if quick else slow, id="-".join(map(str, values))[:50])


@pytest.mark.parametrize(
    ("system", "n", "unknowns"),
    [
        case("bogoyavlensky", 2, 4, quick=True),
        case("logistic", None, 1, quick=True),
        case(MCH, 3, 6, quick=True),
        case(GX, 3, 6, quick=True),
        case(CH + "; m = u_xx", 2, 4, quick=True),
        case(DP + "; m = u_xx", 3, 6),
        case("bogoyavlensky", 3, 7),
        case("riccati", None, 1),
        case("top", None, 2),
        case("negative", 3, 5),
        case("hamiltonian", 3, 6),
        case("toda in distances", 3, 4),
        case("any length", 4, 4),
        case(MCH, 4, 8),
        case(GX, 5, 10),
        case(CH, 5, 10),
    ],
)
def test_a_solution_at_one_size_is_proved(system, n, unknowns):
    proposal = propose(system, n)
    assert proposal.ranks == {n: unknowns}
    assert verdicts(replace(proposal.draft, conditions=()).text()) == {"proved"}


@pytest.mark.parametrize(
    ("pde", "n"), [case(TWO_NOVIKOV, 2, quick=True), case(TWO_NOVIKOV, 3), case(TWO_MCH, 4)]
)
def test_shared_sites_and_a_broken_twin(pde, n):
    draft = replace(propose(pde, n, shared=True).draft, conditions=())
    assert verdicts(draft.text()) == {"proved"}
    assert "refuted" in verdicts(draft.text().replace("x[2] := ", "x[2] := 1 + "))


@slow
@pytest.mark.parametrize("layout", ["uuv", "uvv", "uvvu"])
def test_geng_xue_in_other_layouts(layout):
    assert verdicts(replace(propose(GX, None, layout=layout).draft, conditions=()).text()) == {
        "proved"
    }


@pytest.mark.parametrize(
    "system",
    [
        case("toda", quick=True),
        *map(case, [CH, NOVIKOV, "m_t = 5*(u*m_x + 3*u_x*m)/3; m = u - 2*u_xx"]),
        *map(case, ["m_t + a*((u*m)_x + u_x*m); m = u - alpha^2*u_xx", "volterra", "flaschka"]),
        *map(case, ["scaled toda", "toda in distances", "kac-van moerbeke", "two families"]),
        *map(case, ["modified volterra", "relativistic", "peakons with abs"]),
        *map(case, ["toda with its ends", CH + " + k*m_x"]),
    ],
)
def test_a_solution_for_every_size_is_proved_with_its_order(system):
    proposal = propose(system, "all")
    assert (proposal.stride, proposal.draft.n) == ("N", "all")
    assert verdicts(proposal.draft.text()) == {"proved"}


@slow
@pytest.mark.parametrize(("system", "stride"), [(TWO_MCH, "2*N"), ("any length", "2*N-1")])
def test_a_pattern_for_every_other_size_says_so(system, stride):
    proposal = propose(system, "all")
    text = replace(proposal.draft, conditions=()).text()
    assert f"taken with {stride} for its N" in text
    assert verdicts(text) == {"proved"}


@pytest.mark.parametrize(
    ("name", "pde", "shift"),
    [case("ch", CH, " + ln(2)", quick=True), case("dp", DP, ""), case("novikov", NOVIKOV, "")],
)
def test_the_formulas_are_those_of_the_survey(name, pde, shift):
    """Under the built-in equation, with its λ and a, they are (2.70), (3.41) and (4.15)."""
    _, *lines = propose(pde, 3).draft.solution
    own = "\n".join(lines)
    for letter in ("delta", "x", "m", "U", "V", "W", "Z"):
        own = own.replace(f"{letter}[", f"{letter}{letter}[")
    claims = f"x[k] = xx[k]{shift} for k = 1..N\nm[k] = mm[k] for k = 1..N"
    text = f"equation: {name}\nN: 3\n{own}\n{claims}"
    assert verdicts(text) == {"proved"}


@pytest.mark.parametrize(
    ("pde", "n", "words"),
    [
        ("m_t + u*m_x + 4*u_x*m", 2, "not rational up to degree 24"),
        ("m_t + u*m_x + b*u_x*m", 2, "all values of b at once; give a value"),
        (f"{CH} + ((u^2 - u_x^2)*m)_x", 2, r"series of x\[1\] is no root of a rational"),
        (MCH, "all", "no pattern was recognised. The search found a solution at N = 2 and 3"),
    ],
)
def test_a_failure_says_how_far_the_search_went(pde, n, words):
    with pytest.raises(NotFoundError, match=words) as caught:
        propose(pde, n)
    assert "integrable" not in str(caught.value)


@pytest.mark.parametrize(
    ("lines", "error", "words"),
    [
        ("functions: y; dt(y) := sin(y)", NotFoundError, "the function sin of an unknown"),
        ("functions: y; dt(y) := t*y", NotFoundError, "contain t itself"),
        ("functions: y; dt(y) := y*exp(y)", NotFoundError, "both in an exponent and outside"),
        ("functions: y, z; dt(y) := y*z", InputError, "the function z has no ODE"),
        ("functions: y, z; dt(y) := y", InputError, "the function z has no ODE"),
        ("N: 2; functions: y[1..N]; dt(y[1]) := y[1]", InputError, r"y\[2\] has no ODE"),
        ("reals: b; assume: b = 3; functions: y; dt(y) := b*y", InputError, "as in b := 3"),
        ("symbols: y", InputError, "has no ODE"),
        ("functions: y[1..N]; dt(y[k]) := y[k]", InputError, "N is missing"),
        ("functions: y; dt(y) := y +", InputError, "own.claims:3"),
    ],
)
def test_a_system_out_of_reach_is_told_why(lines, error, words):
    text = "equation: none\n" + lines.replace("; ", "\n")
    with pytest.raises(error, match=words):
        proposal_for_file(text, "own.claims", None, lambda step: None)


def test_the_jacobian_notices_a_missing_constant(monkeypatch):
    shapes = search.shapes
    monkeypatch.setattr(
        search, "shapes", lambda *given: [replace(each, fixed=(0,)) for each in shapes(*given)]
    )
    with pytest.raises(NotFoundError, match="only 0 independent constants"):
        search.search(Lattice(LATTICES["logistic"]), None)


def test_a_series_is_recognised_as_a_root_but_not_from_too_few_terms():
    slopes = [0, *(residue(Fraction(-(2**k), 2) + 3 * 5**k) for k in range(1, 7))]
    assert powers_in(slopes) == {(1, PRIME - 2): Fraction(1, 2), (1, PRIME - 5): -3}
    assert powers_in(slopes[:-1]) is None
    assert powers_in(slopes[:-1], [(1, PRIME - 2)]) == powers_in(slopes)


@slow
def test_no_stored_closed_form_is_needed():
    script = f"""
import sys
for name in ("ch", "dp", "novikov", "gx", "mch"):
    sys.modules["peakonsym.equations." + name] = None  # so that importing it fails
from peakonsym._api.finding import _conclude
from peakonsym.finding.sources import proposal_for_pde
draft = proposal_for_pde({DP!r}, 3, False, None, lambda step: None).draft
verdict, _, exports = _conclude(draft.text(), "dp.claims", draft.names, 3)
print(verdict.verdict, *exports)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "proved .tex .py\n", result.stderr
