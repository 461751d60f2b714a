"""The decider, against sums that are added up term by term at sizes past its small cases."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Lambda, Piecewise, Rational, Symbol

from peakonsym.equations import EQUATIONS
from peakonsym.equations.dp.closed_form import V, W
from peakonsym.equations.lemmas import bracket
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import N, U, delta, dt, j, k, r
from peakonsym.proof.every_n import bimoment_labels
from peakonsym.proof.every_n.lemmas import prove_lemmas
from peakonsym.proof.every_n.regions import Form, Unproved, at_most, cover, floor, variable
from peakonsym.proof.identity import decide
from tests.every_n.mutants import with_form, with_lemmas

CH, DP = EQUATIONS["ch"], EQUATIONS["dp"]


def _holds_at(equation, expression, values, size):
    expression = expression.xreplace(values).replace(bracket, lambda f, g: dt(f) * g - f * dt(g))
    train = make_train(equation, size)
    return decide(expression, 0, train, name="lemma", sampled=True, seed=1).verdict != "refuted"


@pytest.mark.parametrize("name", ["ch", "dp", "gx", "mch"])
def test_proved_lemmas_hold_far_past_their_small_cases(name):
    equation, rng = EQUATIONS[name], random.Random(name)
    for lemma in prove_lemmas(equation):
        values = {index: rng.randint(3, 5) for index in lemma.indices}
        assert _holds_at(equation, lemma.expression, values, 14)


def test_the_small_cases_are_computed():
    sizes = [lemma.small_cases for lemma in prove_lemmas(DP)]
    assert sizes == [((1,), (3,)), ((0,), (2,), (4,)), ((0,), (2,), (4,))]


@pytest.mark.parametrize(
    ("lemma", "message"),
    [
        (delta(k + 3, r) * delta(k - 3, r), "fails with 6 nodes"),
        (delta(k + 5, r) * delta(k - 5, r), "10 nodes, too many"),
        (delta(k, r) * delta(k, r + 2) - delta(k, r + 1) ** 2, "fails with 2 nodes"),
        (delta(k, r) ** 2 - delta(k, r + 1) ** 2, "not a balanced"),
        (delta(k, r) ** 2 - delta(k, r) * delta(k + 1, r), "not a balanced"),
        (delta(k, r) ** 3, "not a balanced"),
        (delta(k, r) * delta(6, r), "not stated for all"),
        (delta(k, k) * delta(k + 1, k), "not stated for all"),
        (Piecewise((0, k >= 0), (delta(k, r) ** 2, True)), "not stated for all"),
        (CH.lemmas.identities[0] + (N - 3) * delta(k, r + 1) ** 2, "N is not a rational function"),
    ],
    ids=str,
)
def test_what_is_no_lemma(lemma, message):
    with pytest.raises(Unproved, match=message):
        prove_lemmas(with_lemmas(CH, identities=(lemma,)))


def test_bimoment_forms():
    assert bimoment_labels(EQUATIONS["novikov"]) == {"W": 1, "Z": 0}
    true = DP.closed_form.named[W].expr
    for wrong in (
        2 * true,
        -true,
        true + 2 * U(j + 1, 0) * V(j - 1),
        true + U(j + 2, 0) * V(j - 2),
    ):
        named = {**DP.closed_form.named, W: Lambda(j, wrong)}
        assert bimoment_labels(with_form(DP, named=named)) == {}


def test_w_is_the_bimoment_sum_at_a_point():
    train, rng = make_train(DP, 6), random.Random(3)
    point = {symbol: Rational(rng.randint(1, 10**6)) for symbol in train.symbols}
    gx = make_train("gx", 13)
    total = gx.subset_sum(gx.equation.lemmas.centre.func(3, 3, 1, 1))
    measure = train.measures[0].map(lambda symbol: Fraction(int(point[symbol])))
    cauchy = replace(total, measures=(measure, measure)).from_moments()
    assert train.written_out(W(3)).xreplace(point) == 2**3 * Rational(cauchy)


@given(st.integers(-6, 6), st.tuples(*[st.integers(-3, 3)] * 2), st.integers(1, 3))
def test_splitting_partitions_the_region(constant, slopes, period):
    """Each point lies in one part, and that part gives the answers that hold at the point."""
    a, b = Symbol("a"), Symbol("b")

    def task(region):
        form = Form(constant).plus(region[a], slopes[0]).plus(region[b], slopes[1])
        return region[a], region[b], floor(form.scaled(Fraction(1, period))), at_most(Form(0), form)

    def value(form, point):
        return form.constant + sum(
            slope * at for slope, at in zip(form.slopes, point, strict=False)
        )

    seen = []
    for (*forms, answer), _ in cover({a: variable(0), b: variable(1)}, task):
        points = product(range(8), repeat=2)
        seen += {(*(value(form, point) for form in forms), answer) for point in points}
    values = {(x, y): constant + slopes[0] * x + slopes[1] * y for x in range(8) for y in range(8)}
    expected = [(*point, value // period, value >= 0) for point, value in values.items()]
    assert sorted(one for one in seen if max(one[:2]) < 8) == expected
