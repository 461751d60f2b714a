"""The decider, against sums that are added up term by term at sizes past its small cases."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Lambda, Rational, Symbol

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations import EQUATIONS
from peakonsym.equations.dp.closed_form import V, W
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import J, N, U, delta, j, k
from peakonsym.proof.every_n import bimoment_labels
from peakonsym.proof.every_n.prover import proof_of_claim
from peakonsym.proof.every_n.rules.lemmas import bimoments, lattice
from peakonsym.proof.every_n.rules.lemmas.instances import lemmas_of, make_lemmas, relation_of
from peakonsym.proof.every_n.rules.lemmas.kernel_lemmas import LemmaTerm, shifted
from peakonsym.proof.every_n.rules.sums.regions import (
    Form,
    Unproved,
    at_most,
    cover,
    floor,
    variable,
)
from tests.every_n.built_in import claim_under
from tests.every_n.mutants import with_form

CH, DP = EQUATIONS["ch"], EQUATIONS["dp"]


KERNELS = {"ch": Kernel.HANKEL, "dp": Kernel.PFAFFIAN, "gx": Kernel.CAUCHY, "mch": Kernel.HANKEL}


def _residual(lemma, order, rng):
    """The differentiated lemma at sizes near 4 among 7 nodes, with each sum added up directly."""
    kinds, weights = lemma.kernel.kinds, [rng.randint(1, 9) for _ in range(3)]
    count = 7 if kinds == 1 else 4
    pools = [[Fraction(n) for n in rng.sample(range(1, 60), count)] for _ in range(kinds)]
    residues = {(kind, node): rng.randint(1, 9) for kind in range(kinds) for node in pools[kind]}
    base = (count // 2 + 1,) * kinds + (1,) * kinds + (2,) * lemma.has_level

    @cache
    def value(atom):
        at, total = shifted(atom.point, base), 0
        for choice in product(*(combinations(pools[kind], at[kind]) for kind in range(kinds))):
            nodes = [(kind, node) for kind in range(kinds) for node in choice[kind]]
            parts = [lemma.kernel.pair(y, z, a == b) for (a, y), (b, z) in combinations(nodes, 2)]
            parts += [residues[kind, node] * node ** at[kinds + kind] for kind, node in nodes]
            for weight in weights[1 : at[-1] + 1] if lemma.has_level else ():
                parts += [1 / (1 + weight * node) for _, node in nodes]
            first, second = (sum(node**-power for _, node in nodes) for power in (1, 2))
            total += math.prod(parts) * first ** (atom.order - atom.second) * second**atom.second
        return total

    terms = relation_of(lemma, order).items()
    return sum(
        n * weights[2] ** power * math.prod(map(value, atoms)) for (atoms, power), n in terms
    )


@pytest.mark.parametrize("name", KERNELS)
def test_every_lemma_is_proved_and_holds_past_its_small_cases(name):
    rng = random.Random(name)
    for lemma in lemmas_of(KERNELS[name], name == "mch"):
        assert lemma.small_cases or lemma.parts
        assert _residual(lemma, rng.randint(0, 1), rng) == 0


def test_the_small_cases_are_computed():
    sizes = [lemma.small_cases for lemma in lemmas_of(Kernel.PFAFFIAN)[:3]]
    assert sizes == [((1,), (3,)), ((0,), (2,), (4,)), ((0,), (2,), (4,))]


@pytest.mark.parametrize("name", KERNELS)
def test_a_lemma_with_one_wrong_coefficient_is_rejected(name):
    rng = random.Random(name)
    for lemma in rng.sample(
        [one for one in lemmas_of(KERNELS[name], name == "mch") if one.terms], 4
    ):
        first, *rest = lemma.terms
        wrong = replace(lemma, terms=(first._replace(coefficient=2 * first.coefficient), *rest))
        assert _residual(wrong, 0, rng) != 0
        with pytest.raises(Unproved, match="is false"):
            _ = wrong.small_cases


def _product(coefficient, first, second):
    return LemmaTerm(Rational(coefficient), first, second, (0, 0))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ([_product(1, (3, 0), (-3, 0))], "fails with 6 nodes"),
        ([_product(1, (5, 0), (-5, 0))], "10 nodes, too many"),
        ([_product(1, (0, 0), (0, 2)), _product(-1, (0, 1), (0, 1))], "fails with 2 nodes"),
        ([_product(1, (0, 0), (0, 0)), _product(-1, (0, 1), (0, 1))], "not a balanced"),
        ([_product(1, (0, 0), (0, 0)), _product(-1, (0, 0), (1, 0))], "not a balanced"),
    ],
)
def test_what_is_no_lemma(terms, message):
    with pytest.raises(Unproved, match=message):
        _ = make_lemmas(Kernel.HANKEL, [tuple(terms)])[0].small_cases


def test_a_proof_that_uses_a_false_lemma_is_not_accepted(monkeypatch):
    """The false lemma would turn this false claim into 0 = 0."""
    terms = (
        _product(1, (1, 0), (-1, 2)),
        _product(-1, (0, 0), (0, 2)),
        _product(2, (0, 1), (0, 1)),
    )
    monkeypatch.setattr(lattice, "lemmas_of", lambda *_: make_lemmas(Kernel.HANKEL, [terms]))
    for cached in ("_uses", "_choices_for"):
        monkeypatch.setattr(lattice, cached, getattr(lattice, cached).__wrapped__)
    left = delta(k + 1, 0) * delta(k - 1, 2) + 2 * delta(k, 1) ** 2
    with pytest.raises(Unproved, match="is false"):
        proof_of_claim(claim_under("ch", left, delta(k, 0) * delta(k, 2), {k: (1, N)}))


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


@pytest.mark.parametrize("gaps", bimoments.pfaffian_products(U, k, k))
def test_a_wrong_product_of_pfaffian_sums_is_not_taken_for_a_cauchy_sum(gaps, monkeypatch):
    prove, true = bimoments.prove_pfaffian_products.__wrapped__, bimoments.pfaffian_products
    prove()
    for change in (lambda f: 2 * f, lambda f: f.subs({U(k, 1): U(k, 2), U(k + 1, 1): U(k + 1, 2)})):
        wrong = change(true(U, k, k**0)[gaps])
        monkeypatch.setattr(bimoments, "pfaffian_products", lambda *_, f=wrong: {gaps: f})
        with pytest.raises(Unproved, match="Cauchy sum"):
            prove()


def test_w_is_the_bimoment_sum_at_a_point():
    train, rng = make_train(DP, 6), random.Random(3)
    point = {symbol: Rational(rng.randint(1, 10**6)) for symbol in train.symbols}
    gx = make_train("gx", 13)
    total = gx.subset_sum(J(3, 3, 1, 1))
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
