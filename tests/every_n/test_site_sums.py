"""Claims with sums over sites, under the built-in equations and in authors' own systems."""

import random
from dataclasses import replace

import pytest
from sympy import Abs, Eq, Piecewise, Product, S, Sum, cosh, exp, floor, sign, symbols

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.lemmas import NODES
from peakonsym.equations.lemmas import amplitude as m
from peakonsym.equations.lemmas import position as x
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import N, U, delta, dt
from peakonsym.expressions.trees import series
from peakonsym.proof.every_n.identities import decide_claim
from peakonsym.proof.every_n.rules.sums.sum_system import Flow
from tests.every_n import own_systems
from tests.every_n.built_in import every_n as decide
from tests.every_n.direct_values import holds_at
from tests.every_n.mutants import variants

i, j, k = symbols("i j k", integer=True)
SITES, lam = {k: (1, N)}, NODES[0]


def peak(a, b):
    return exp(-Abs(x(a) - x(b)))


def total(term, index=j):
    return Sum(term, (index, 1, N))


def wave(at, sites=lambda j: j, count=N):
    """u and u_x at a site."""
    term = m(sites(j)) * peak(at, sites(j))
    return Sum(term, (j, 1, count)), -Sum(sign(x(at) - x(sites(j))) * term, (j, 1, count))


u, u_x = wave(k)
HAMILTONIAN = total(total(m(i) * m(j) * peak(i, j)), i)
PAIRS = total(Sum(m(i) * m(j) * peak(i, j), (j, i + 1, N)), i)
MCH = 2 * m(k) * total(Piecewise((0, Eq(j, k)), (m(j) * peak(k, j), True))) + 4 * Sum(
    Sum(m(i) * m(j) * peak(i, j), (j, k + 1, N)), (i, 1, k - 1)
)
ODD = {k: (1, floor((N + 1) / 2))}
gx_u, gx_u_x = wave(2 * k - 1, lambda j: 2 * j - 1, floor((N + 1) / 2))
gx_v, gx_v_x = wave(2 * k - 1, lambda j: 2 * j, floor(N / 2))
slow = pytest.mark.slow

TRUE = {
    "CH position": ("ch", dt(x(k)), u, SITES),
    "CH amplitude": ("ch", dt(m(k)), -m(k) * u_x, SITES),
    "CH momentum": ("ch", total(m(j)), total(1 / lam(i), i), {}),
    "CH Hamiltonian": ("ch", HAMILTONIAN, total(lam(i) ** -2, i), {}),
    "CH Hamiltonian is conserved": ("ch", dt(HAMILTONIAN) + m(1), m(1), {}),
    "CH Hamiltonian by pairs": ("ch", total(m(j) ** 2) + 2 * PAIRS, total(lam(i) ** -2, i), {}),
    "CH second constant": (
        "ch",
        total(Sum(m(i) * m(j) * (1 - exp(x(i) - x(j))), (j, i + 1, N)), i),
        total(1 / lam(i), i) ** 2 / 2 - total(lam(i) ** -2, i) / 2,
        {},
    ),
    "CH product of the nodes": ("ch", Product(lam(i), (i, 1, N)), delta(N, 1) / delta(N, 0), {}),
    "CH partial momentum": (
        "ch",
        Sum(m(j), (j, N + 1 - k, N)),
        dt(delta(k, 1)) / delta(k, 1),
        {k: (0, N)},
    ),
    "CH with cosh": (
        "ch",
        total(m(j) * cosh(x(j))),
        delta(1, -1) + delta(N - 1, 3) / delta(N, 1) / 4,
        {},
    ),
    "DP position": ("dp", dt(x(k)), u, SITES),
    "DP amplitude": ("dp", dt(m(k)), -2 * m(k) * u_x, SITES),
    "DP momentum": ("dp", total(m(j)), total(1 / lam(i), i), {}),
    "DP product": ("dp", Product(U(j, 1) / U(j - 1, 1), (j, 1, k)), U(k, 1), SITES),
    "Novikov position": ("novikov", dt(x(k)), u**2, SITES),
    "Novikov double sum": (
        "novikov",
        dt(x(k)),
        total(total(m(i) * m(j) * peak(k, i) * peak(k, j)), i),
        SITES,
    ),
    "Novikov amplitude": ("novikov", dt(m(k)), -m(k) * u * u_x, SITES),
    "Novikov energy": ("novikov", HAMILTONIAN, total(1 / lam(i), i), {}),
    "mCH position": ("mch", dt(x(k)), MCH, SITES),
    "GX position": ("gx", dt(x(2 * k - 1)), gx_u * gx_v, ODD),
    "GX amplitude": (
        "gx",
        dt(m(2 * k - 1)),
        m(2 * k - 1) * (gx_u * gx_v_x - 2 * gx_u_x * gx_v),
        ODD,
    ),
}
SLOW = ("GX", "mCH", "Novikov double", "CH Hamiltonian by pairs")


@pytest.mark.parametrize(
    "title", [pytest.param(one, marks=[slow] * one.startswith(SLOW)) for one in TRUE]
)
def test_claims_under_the_built_in_equations_and_their_twins(title):
    name, left, right, ranges = TRUE[title]
    verdict = decide(name, left, right, ranges)
    assert verdict.verdict == "proved"
    assert bool(verdict.conditions) == (name in ("mch", "gx"))  # there the order is assumed
    assert decide(name, left, 2 * right, ranges).verdict == "refuted"


def test_the_explanation_shows_the_tail_that_was_found():
    verdict = decide(*TRUE["CH momentum"])
    assert "T(j) = -D(delta(N - j, 1))/delta(N - j, 1)" in "\n".join(verdict.explanation)
    assert any(line.startswith("Theorem 8") for line in verdict.rests_on)


@pytest.mark.parametrize(
    ("term", "smallest"),
    [
        (Piecewise((2 * m(j), Eq(j, 1)), (m(j), True)), 1),
        (Piecewise((2 * m(j), Eq(j, N) & (N > 1)), (m(j), True)), 2),
        (Piecewise((2 * m(j), Eq(j, 7)), (m(j), True)), 7),
        (m(j) * (1 + delta(7, 0)), 7),
        (m(j) * (1 + delta(j - N, 0)), 1),
    ],
    ids=str,
)
def test_a_sum_with_one_wrong_term_is_refuted(term, smallest):
    verdict = decide("ch", series(Sum, term, j, 1, N), total(1 / lam(i), i), {})
    assert verdict.counterexample.n == smallest


@pytest.mark.parametrize(
    ("left", "missing"),
    [
        (total(m(j) ** 3), "no tail is found for Sum(amplitude(j)**3"),
        (Sum(1 / lam(i), (i, 2, N)), "does not run over all the nodes"),
        (total(1 / (1 + lam(i)), i), "not a combination of powers"),
        (total(exp(lam(i)), i), "not a combination of powers"),
    ],
    ids=str,
)
def test_undecided_names_the_missing_step(left, missing):
    verdict = decide("ch", left * m(1), left, {k: (N + 40, 2 * N)})
    assert verdict.verdict == "undecided" and missing in verdict.reason


def test_a_reversed_range_is_empty():
    """From k + 2 to N is no range at all for k = N, so the tail's change is not its value."""
    tail = dt(delta(N - k - 1, 1)) / delta(N - k - 1, 1)
    rest = Sum(m(j), (j, k + 2, N))
    assert decide("ch", rest, tail, {k: (0, N - 1)})
    assert decide("ch", Sum(m(j), (j, 1, k - 2)), S.Zero, {k: (1, 2)})
    assert not decide("ch", Sum(m(j), (j, 3, k)), -m(2), {k: (1, 1), i: (2, N)})


@pytest.mark.parametrize("make", own_systems.SYSTEMS, ids=lambda make: make.__name__)
@pytest.mark.slow
def test_own_systems_and_their_twins(make):
    for claim in make():
        assert holds_at(claim, 3)
        assert decide_claim(claim, name="claim").verdict == "proved"
        twin = replace(claim, left=claim.left + 1)
        assert decide_claim(twin, name="twin").verdict == "undecided"


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        ({"flow": Flow(S(3))}, "does not follow"),
        ({"flow": Flow(inverted=True)}, "does not follow"),
        ({"flow": Flow(S.One, S.One)}, "does not follow"),
        ({"flow": Flow(S.One, S.One, inverted=True)}, "the nodes drift"),
        ({"poles": (N + 1,)}, "does not follow"),
        ({"sums": {own_systems.f: SumFamily(Kernel.PFAFFIAN)}}, ""),
    ],
    ids=str,
)
def test_the_whole_system_is_read(change, missing):
    claim = own_systems.two_component_mch()[0]
    verdict = decide_claim(replace(claim, system=replace(claim.system, **change)), name="claim")
    assert verdict.verdict == "undecided" and missing in verdict.reason


@slow
@pytest.mark.parametrize("make", own_systems.SYSTEMS, ids=lambda make: make.__name__)
def test_a_mutant_that_is_proved_holds_numerically(make):
    rng, rejected = random.Random(make.__name__), 0
    for claim in make():
        for side, expression in (("left", claim.left), ("right", claim.right)):
            mutants = variants(expression)
            for changed in rng.sample(mutants, min(3, len(mutants))):
                mutant = replace(claim, **{side: changed})
                if decide_claim(mutant, name="mutant"):
                    assert all(holds_at(mutant, n) for n in (1, 2, 3, 4)), mutant
                else:
                    rejected += 1
    assert rejected
