"""Authors' own systems under `N: all`, in other letters, index conventions and scalings."""

from pathlib import Path

import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim

SAMPLES = Path(__file__).parents[2] / "derivations" / "own_systems"
DATA = Path(__file__).parent / "data"
slow = pytest.mark.slow


def verdicts(text, n="all"):
    document = read_claims(text)
    assert document.claims and not document.errors
    return [decide_claim(claim, n).verdict for claim in document.claims]


def outcomes(text, n="all"):
    return [each.verdict for each in verdicts(text, n)]


# A file, a piece of it, and what that piece is replaced with in its broken twin.
@pytest.mark.parametrize(
    ("path", "right", "wrong"),
    [
        (SAMPLES / "toda.claims", "q[k] - q[k-1])  for", "q[k] - q[1])  for"),
        (SAMPLES / "ch_in_moments.claims", "sum(1/z[i]", "sum(1/z[1]"),
        (SAMPLES / "two_component_mch.claims", "j = k..N)", "j = k+1..N)"),
        pytest.param(SAMPLES / "nonisospectral_ch.claims", "2*ahead[k]", "ahead[k]", marks=slow),
        (DATA / "b_toda.claims", "/(x[i] + x[j])", "/(x[i] + x[j])^2"),
        pytest.param(DATA / "damped_ch.claims", "exp(s/z[i])", "exp(t/z[i])", marks=slow),
        pytest.param(DATA / "volterra.claims", "mu[i]^2*t", "mu[i]*t", marks=slow),
        pytest.param(DATA / "c_toda.claims", "2*sigma[n]", "sigma[n]", marks=slow),
        pytest.param(DATA / "cauchy.claims", "exp(t/y[j])", "exp(-t/y[j])", marks=slow),
        pytest.param(DATA / "dp_subsets.claims", "2*p[k]*sum", "p[k]*sum", marks=slow),
        pytest.param(DATA / "five_equations.claims", "lambda[i]^2", "lambda[i]^3", marks=slow),
        pytest.param(DATA / "flaschka.claims", "rho[j]^2", "rho[j]", marks=slow),
        pytest.param(DATA / "gx_odes.claims", "x[k] < x[k+1]", "x[k] + 1 < x[k+1]", marks=slow),
        pytest.param(DATA / "hunter_saxton.claims", "(-1)^(k*n)", "(-1)^n", marks=slow),
        pytest.param(DATA / "novikov_pfaffians.claims", "U[k]^2", "U[k]", marks=slow),
    ],
    ids=lambda one: one.stem if isinstance(one, Path) else "",
)
def test_a_system_is_proved_for_every_n_and_its_twin_refuted(path, right, wrong):
    text = path.read_text(encoding="utf-8")
    assert set(outcomes(text)) == {"proved"}
    twin = read_claims(text.replace(right, wrong)).claims
    assert any(decide_claim(claim, "all").verdict.verdict == "refuted" for claim in twin)


TODA = """equation: none
N: all
symbols: z[1..N], c[1..N]
assume: z[i] < z[i+1] for i = 1..N-1
w[i,k] := {weight}
T[k] := sum(prod(w[i,k], i in I)*prod({kernel}, i < j in I), I in subsets({nodes}, k))
dt(dt(T[k]))*T[k] - dt(T[k])^2 = {right} for k = 1..N-1
"""
USUAL = {
    "weight": "c[i]*exp(z[i]*t)",
    "kernel": "(z[i] - z[j])^2",
    "nodes": "1..N",
    "right": "T[k+1]*T[k-1]",
}


@slow
@pytest.mark.parametrize(
    "change",
    [
        {"kernel": "(z[i] - z[j])^4"},
        {"kernel": "(z[i] + z[j])^2"},
        {"kernel": "(z[i] - z[j])^2*(1 + floor(j/7))"},
        {"weight": "c[i]*exp(z[i]*t*(1 + floor(i/7)))"},
        {"weight": "c[i]*exp(z[i]*t)*(1 + floor(k/7))"},
        {"weight": "c[i]*exp(z[min(i, 7)]*t)"},
        {"nodes": "1..N - floor(k/7)"},
        {"right": "T[k+1]*T[k-1]*cases(2 if k = 11, 1)"},
        {"right": "T[k+1]*T[k-1]*cases(2 if k = N - 1 and N > 10, 1)"},
    ],
    ids=lambda change: next(iter(change.values())),
)
def test_a_look_alike_is_not_proved_even_if_it_holds_at_small_n(change):
    assert outcomes(TODA.format(**USUAL | change)) != ["proved"]


def test_the_explanation_says_what_was_recognised():
    (verdict,) = verdicts(TODA.format(**USUAL))
    assert verdict and any("Recognised" in line for line in verdict.explanation)
    assert any("Theorem 9" in premise for premise in verdict.rests_on)


def test_undecided_names_the_missing_step_and_the_sizes_that_were_proved():
    text = TODA.format(**USUAL).replace("assume: z[i] < z[i+1] for i = 1..N-1\n", "")
    (verdict,) = verdicts(text)
    assert verdict.verdict == "undecided"
    assert "not shown to be distinct" in verdict.reason
    assert "proved at N = 2, 3" in verdict.reason


@slow
def test_assumptions_that_fail_from_some_n_on_prove_nothing():
    text = TODA.format(**USUAL).replace("N-1\n", "N-1\nassume: N*z[1] < 20*z[1]\n", 1)
    assert outcomes(text) == ["undecided"]


@pytest.mark.parametrize("n", [4, 7])
def test_one_n_may_follow_from_the_proof_for_every_n(n):
    (verdict,) = verdicts(TODA.format(**USUAL), n)
    assert verdict and verdict.n == n and "the proof for every N" in verdict.rests_on
    late = TODA.format(**USUAL | {"right": "T[k+1]*T[k-1]*cases(2 if k = 6, 1)"})
    assert outcomes(late, n) == ["proved" if n == 4 else "refuted"]
