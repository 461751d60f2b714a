"""Inequalities for every N. Each true one has a twin that fails at a small N, in exact numbers."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from sympy import (
    Abs,
    Eq,
    Function,
    Lambda,
    Piecewise,
    S,
    Symbol,
    cosh,
    exp,
    log,
    sign,
    sqrt,
    symbols,
)

from peakonsym.algebra.exact.relations import PRIME, dependencies, positive_combination
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations import EQUATIONS
from peakonsym.equations.lemmas import amplitude, position
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import N, dt
from peakonsym.proof.every_n.prover import proof_of_claim
from peakonsym.proof.every_n.rules.proofs import GeneralClaim, Ordered
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import Flow, SumSystem, system_of
from peakonsym.proof.system import Inequality

j, k = symbols("j k", integer=True)
g, h = symbols("g h", positive=True)
r = Symbol("r", real=True)
f, q, y = map(Function, "fqy")
ALL, SITES, GAPS = (((k, S(low), high),) for low, high in ((0, N), (1, N), (1, N - 1)))
PAIRS = ((k, S.One, N), (j, S.One, k - 1))

HANKEL = SumSystem(
    sums={f: SumFamily(Kernel.HANKEL)},
    definitions={
        q: Lambda(k, log(f(N + 1 - k, 0) / f(N - k, 2))),
        y: Lambda(k, log(f(k + 1, 0) / f(k, 2))),  # the same sites, counted from the right from 0
    },
    positive=frozenset({g, h}),
    real=frozenset({r}),
)
PFAFFIAN = SumSystem(sums={f: SumFamily(Kernel.PFAFFIAN)})
CAUCHY = SumSystem(sums={f: SumFamily(Kernel.CAUCHY)}, poles=(N, N))


def is_proved(system, left, relation, right, ranges=()):
    try:
        proof_of_claim(GeneralClaim(system, S(left), relation, S(right), ranges))
    except Unproved:
        return False
    return True


def assuming(*inequalities):
    stated = tuple(
        Inequality(S(low), relation, S(high), "") for low, relation, high in inequalities
    )
    return replace(HANKEL, assumptions=stated)


def values_of(system, gap, ranges):
    """The gap for N ≤ 4 at random rational points, with each sum added up term by term."""
    rng, ((_, low, high),), kernel = random.Random(0), ranges, system.sums[f].kernel
    for size in range(1, 5):
        measures = tuple(
            Measure(
                tuple(Fraction(node, 7) for node in rng.sample(range(1, 50), size)),
                tuple((Fraction(rng.randrange(1, 50), 9),) for _ in range(size)),
            )
            for _ in system.poles
        )

        def value(*arguments, measures=measures):
            numbers, kinds = tuple(map(int, arguments)), kernel.kinds
            total = SubsetSum(kernel, measures, numbers[:kinds], numbers[kinds:])
            return S.Zero if total.is_empty else S(sum(map(math.prod, total.factors())))

        for at in range(low, high.subs(N, size) + 1):
            yield gap.subs({k: at, N: size}).replace(f, value)


@pytest.mark.parametrize(
    ("system", "gap", "ranges"),
    [
        (HANKEL, f(k, 0) * f(k, 2) - f(k, 1) ** 2, GAPS),
        (HANKEL, f(k, 0) * f(k, 2) - f(k + 1, 0) * f(k - 1, 2), ALL),
        (HANKEL, f(k, 0) * f(k, 3) - f(k, 1) * f(k, 2), GAPS),
        (HANKEL, 2 * f(k, 0) * f(k, 2) - f(k, 1) ** 2 - f(k + 1, 0) * f(k - 1, 2), ALL),
        (HANKEL, f(k, 0) * f(k, 2) - 2 * f(k, 1) ** 2, GAPS),
        (HANKEL, f(k, 0) * f(k, 2) - f(k, 1) ** 2, SITES),
        (HANKEL, f(k, 0) * f(k, 2) - f(k, 1) ** 2, ((k, S.Zero, N - 1),)),
        (HANKEL, f(k + 1, 0) + f(k + 2, 5), SITES),
        (HANKEL, f(k + 1, 0) + f(k - 2, 5), ((k, S.One, N),)),
        (HANKEL, f(k + 1, 0) + f(k - 1, 5), SITES),
        (HANKEL, f(k, 0) - f(k, 1), SITES),
        (PFAFFIAN, f(k, 3) * f(k, 4) - f(k + 1, 3) * f(k - 1, 4), ALL),
        (PFAFFIAN, f(k, 3) * f(k, 4) - f(k + 1, 3) * f(k - 1, 4), ((k, S.Zero, N + 1),)),
        (PFAFFIAN, f(k, 0) * f(k, 1) - 9 * f(k + 1, 0) * f(k - 1, 1), ALL),
        (
            CAUCHY,
            f(k, k, 0, 0) * f(k, k, 1, 1) - f(k + 1, k + 1, 0, 0) * f(k - 1, k - 1, 1, 1),
            ALL,
        ),
    ],
    ids=lambda value: str(value) if hasattr(value, "free_symbols") else "",
)
def test_the_prover_agrees_with_exact_values(system, gap, ranges):
    values = list(values_of(system, gap, ranges))
    for relation, truth in (("<", min(values) > 0), ("<=", min(values) >= 0)):
        assert is_proved(system, 0, relation, gap, ranges) == truth


def test_a_square_is_not_negative_but_may_be_zero():
    square = (f(k, 0) - f(k, 1)) ** 2
    assert is_proved(HANKEL, 0, "<=", square, SITES)
    assert not is_proved(HANKEL, 0, "<", square, SITES)
    assert not is_proved(HANKEL, 0, "<", 1 / square, SITES)
    assert is_proved(HANKEL, 1, "<=", cosh(q(k)), SITES)
    assert not is_proved(HANKEL, 1, "<", cosh(q(k)), SITES)


def test_derivatives_follow_the_direction_of_the_flow():
    assert is_proved(HANKEL, 0, "<", dt(f(k, 0)), SITES)
    assert not is_proved(HANKEL, 0, "<", dt(f(k, 0)), ALL)
    assert is_proved(HANKEL, 0, "<", dt(q(k)), SITES)
    for rate, direction in ((-h, -1), (r, 0)):
        system = replace(HANKEL, flow=Flow(rate))
        for side in (1, -1):
            assert is_proved(system, 0, "<", side * dt(q(k)), SITES) == (side == direction)


@pytest.mark.parametrize(
    ("assumptions", "gap", "strict", "weak"),
    [
        ((), r * f(k, 0), False, False),
        ((), r**2 * f(k, 0), False, True),
        ((), r * f(k, 0) + f(k, 1), False, False),
        (((0, "<", r),), r * f(k, 0), True, True),
        (((0, "<=", r),), r * f(k, 0), False, True),
        (((r, "<", 0),), r * f(k, 0), False, False),
        (((h, "<", 1),), 2 - h, True, True),
        (((h, "<", 3),), 2 - h, False, False),
        (((h, "<", 1), (g, "<", h)), 1 - g, True, True),
        (((h, "<", 1), (h, "<", g)), 1 - g, False, False),
        (((h, "<", 1),), f(k, 0) * f(k, 2) - h * f(k, 1) ** 2, True, True),
        (((h, "<=", 1),), f(k, 0) * f(k, 2) - h * f(k, 1) ** 2, False, True),
        (((1, "<", h),), log(h), True, True),
        (((h, "<", 1),), 1 - sqrt(h), True, True),
        (((h, "<", 2),), 1 - sqrt(h), False, False),
    ],
    ids=str,
)
def test_constants_have_only_the_signs_that_are_assumed(assumptions, gap, strict, weak):
    system = assuming(*assumptions)
    assert is_proved(system, 0, "<", gap, SITES) == strict
    assert is_proved(system, 0, "<=", gap, SITES) == weak


def test_distant_sites_are_compared_through_their_neighbours():
    proof = proof_of_claim(GeneralClaim(HANKEL, q(j), "<", q(k), PAIRS))
    orders = [one.order for case in proof.cases for one in case.signs if isinstance(one, Ordered)]
    assert orders and all(order.proof is not None and order.direction == 1 for order in orders)
    assert not is_proved(HANKEL, q(k), "<", q(j), PAIRS)
    assert is_proved(HANKEL, q(1), "<=", q(N)) and not is_proved(HANKEL, q(1), "<", q(N))
    square = ((k, S.One, N), (j, S.One, N))
    assert is_proved(HANKEL, sign(q(k) - q(j)) * (q(k) - q(j)), "=", Abs(q(j) - q(k)), square)
    assert not is_proved(HANKEL, sign(q(k) - q(j)) ** 2, "=", 1, square)


def test_a_sequence_may_decrease_and_start_at_zero():
    pairs = ((k, S.Zero, N - 1), (j, S.Zero, k - 1))
    assert is_proved(HANKEL, sign(y(k) - y(j)), "=", -1, pairs)
    assert not is_proved(HANKEL, sign(y(k) - y(j)), "=", 1, pairs)


@pytest.mark.parametrize("wrong", [1, 6, N])
def test_one_pair_of_neighbours_out_of_order_spoils_the_order(wrong):
    moved = Lambda(
        k, q(k) + Piecewise((log(1000) * (-1 if wrong == N else 1), Eq(k, wrong)), (0, True))
    )
    system = replace(HANKEL, definitions={**HANKEL.definitions, y: moved})
    assert not is_proved(system, y(j), "<", y(k), PAIRS)


def test_roots_and_logarithms_in_novikov():
    system = system_of(EQUATIONS["novikov"])
    assert is_proved(system, exp(position(j)), "<", exp(position(k)), PAIRS)
    assert not is_proved(system, 2 * exp(position(j)), "<", exp(position(k)), PAIRS)
    assert is_proved(system, 0, "<", amplitude(k), SITES)
    assert not is_proved(system, 0, "<", position(k), SITES)


def test_the_order_of_modified_camassa_holm_is_not_proved():
    assert not is_proved(system_of(EQUATIONS["mch"]), position(k), "<", position(k + 1), GAPS)


def test_the_argument_of_a_logarithm_must_be_positive_at_the_last_index_too():
    gap = f(k, 0) * f(k, 2) - f(k, 1) ** 2
    split = log(f(k + 1, 0)) + log(f(k - 1, 2))
    assert is_proved(HANKEL, log(gap), "=", split, GAPS)
    assert not is_proved(HANKEL, exp(log(gap, evaluate=False), evaluate=False), "=", gap, SITES)


def test_relations_are_recovered_from_residues():
    rng = random.Random(1)
    pairs = [(rng.randrange(PRIME), rng.randrange(PRIME)) for _ in range(4)]
    rows = [[a, b, (3 * a - b * pow(7, -1, PRIME)) % PRIME] for a, b in pairs]
    assert dependencies(rows) == {2: {0: 3, 1: Fraction(-1, 7)}}
    assert dependencies(rows[:1]) is None


def test_a_positive_combination_is_exact_or_absent():
    columns = [{"x": 1, "y": 1}, {"y": 1}, {"x": 1, "y": -1}]
    assert positive_combination(columns, {"x": 3, "y": 1}) == {0: 2, 2: 1}
    assert positive_combination(columns, {"x": 1, "y": Fraction(-(10**15) - 1, 10**15)}) is None
