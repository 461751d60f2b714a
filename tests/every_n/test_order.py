"""The order of the sites and the positive amplitudes, as part of the verdict on a closed form."""

import random
from dataclasses import replace
from itertools import pairwise, product

import pytest
import sympy
from sympy import Eq, Piecewise, Rational, S

from peakonsym.equations import EQUATIONS
from peakonsym.equations.gx.closed_form import CONSTRAINT
from peakonsym.equations.record import n_next
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import G, N, delta, i, k, n, p
from peakonsym.proof.every_n import prove_every_layout, prove_every_n
from peakonsym.proof.every_n.prover import order_of
from peakonsym.proof.requests import Goal
from peakonsym.proof.verdict import ODE_CONDITIONS
from peakonsym.proof.verification import check_train, settle
from tests.every_n.mutants import with_form

CH, DP, NOVIKOV, GX, MCH = (EQUATIONS[name] for name in ("ch", "dp", "novikov", "gx", "mch"))


def sites_at_random(train, rng, *, constrained=True):
    """X and M at each site, in exact numbers, from the sums written out term by term."""
    while True:
        numbers = rng.sample(range(1, 400), len(train.symbols))
        point = {one: Rational(at, 37) for one, at in zip(train.symbols, numbers, strict=True)}
        if all(point[low] < point[high] for low, high in train.constraints) == constrained:
            break
    pairs = ((site.position, site.amplitude) for site in train.sites)
    return [[train.written_out(part).xreplace(point) for part in pair] for pair in pairs]


def are_in_order(sites):
    positions = [0, *(position for position, _ in sites)]
    return all(a < b for a, b in pairwise(positions)) and all(mass > 0 for _, mass in sites)


@pytest.mark.parametrize("equation", [CH, DP, NOVIKOV, GX], ids=lambda one: one.name)
def test_the_order_is_a_result_and_no_longer_a_condition(equation):
    verdict = prove_every_n(equation)
    assert verdict.is_ordered and "for all t" in verdict.reason and "other signs" in verdict.reason
    assert not set(ODE_CONDITIONS) & set(verdict.conditions)
    assert "the eigenvalues are positive and distinct" in verdict.conditions
    assert any("constraints" in line for line in verdict.conditions) == (equation is GX)
    assert any("sign, by" in line for line in verdict.explanation)
    assert check_train(make_train(equation, 50)).is_ordered
    assert are_in_order(sites_at_random(make_train(equation, 4), random.Random(0)))


@pytest.mark.parametrize(
    "train",
    [
        make_train(MCH, 3),
        make_train(NOVIKOV, multiplicities=(2,)),
        make_train(DP, 2, antiresonant=True),
    ],
    ids=lambda train: train.name,
)
def test_the_order_stays_a_condition_elsewhere(train):
    verdict = check_train(train)
    assert verdict and not verdict.is_ordered and ODE_CONDITIONS[0] in verdict.conditions


def test_a_sampled_verdict_says_nothing_of_the_order():
    assert not settle(Goal(CH, make_train(CH, 3), "sampled", seed=1)).is_ordered


def test_antipeakons_solve_the_odes_but_are_not_positive():
    form = CH.closed_form
    tails = tuple(-tail for tail in form.tails)
    verdict = prove_every_n(with_form(CH, amplitude=-form.amplitude, tails=tails, rate=-1))
    assert verdict and not verdict.is_ordered and verdict.conditions == ODE_CONDITIONS


@pytest.mark.parametrize(
    "equation",
    [CH, *(pytest.param(one, marks=pytest.mark.slow) for one in (DP, NOVIKOV, GX))],
    ids=lambda one: one.name,
)
@pytest.mark.parametrize("where", [Eq(k, 2), Eq(k, N) & (N > 1), Eq(k, 4)], ids=str)
def test_one_site_out_of_place_or_negative_is_noticed(equation, where):
    form = equation.closed_form
    moved = form.position * Piecewise((2, where), (1, True))
    negative = form.amplitude * Piecewise((-1, where), (1, True))
    assert order_of(with_form(equation, position=moved), "usual") is None
    assert order_of(with_form(equation, amplitude=negative), "usual") is None


def test_a_denominator_that_can_vanish_is_noticed_although_it_cancels():
    gap = delta(k, 0) - delta(k - 1, 1)
    for factor, is_proved in ((gap, False), (gap + 2 * delta(k - 1, 1), True)):
        one = (factor**2).expand() / factor**2
        equation = with_form(CH, amplitude=CH.closed_form.amplitude * one)
        verdict = prove_every_n(equation)
        assert verdict and verdict.is_ordered == is_proved


@pytest.mark.parametrize("layout", ["uv", "uuv", "uvv", "uuvvu", "vvuuvv", "uuu"])
def test_a_layout_is_in_order_exactly_under_its_constraints(layout):
    train, rng = make_train(GX, layout=layout), random.Random(layout)
    assert order_of(GX, train.groups) is not None
    assert are_in_order(sites_at_random(train, rng))
    assert not are_in_order(sites_at_random(train, rng, constrained=False))
    assert order_of(with_form(GX, constraint=None), train.groups) is None


def test_the_verdict_on_one_layout_includes_its_order():
    assert check_train(make_train(GX, layout="uuv")).is_ordered
    still = check_train(make_train(GX, layout="uu"))
    assert still.is_ordered and "stands still" in still.reason


@pytest.mark.slow
def test_every_layout_is_in_order():
    assert prove_every_layout(GX).is_ordered
    rng = random.Random(0)
    for letters in product("uv", repeat=5):
        assert are_in_order(sites_at_random(make_train(GX, layout="u" + "".join(letters)), rng))


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"applies": CONSTRAINT.applies & sympy.Ne(i, 4)},
        {"applies": CONSTRAINT.applies & ((i < n) | (n_next < 3))},
        {"applies": CONSTRAINT.applies & (p < G)},
        {"low": CONSTRAINT.high, "high": CONSTRAINT.low},
        {"growing": S.Zero},
        {"growing": -CONSTRAINT.growing},
    ],
)
def test_every_layout_needs_each_constraint_and_a_true_hint(change):
    assert order_of(with_form(GX, constraint=replace(CONSTRAINT, **change)), "every") is None
