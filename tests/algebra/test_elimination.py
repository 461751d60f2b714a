import itertools
from fractions import Fraction

import pytest

from peakonsym.algebra.exact.rational import Field, FieldDerivation
from peakonsym.algebra.sums.at_point import SumsAtPoint
from peakonsym.algebra.sums.bimoments import FreeBimoments
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.moments import FreeMoments, beta, obeys_the_rules
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.selection import make_train

SIMPLE = Measure((1, 3, 4, 9), ((2,), (5,), (1,), (7,))).map(Fraction)
OTHER = Measure((2, 5, 6), ((3,), (1,), (4,))).map(Fraction)
REPEATED = Measure((2, 7), ((3, -1, 4), (5,))).map(Fraction)
MIRRORED = Measure((2, 7), ((3,), (5,)), (11,)).map(Fraction)
ONE_KIND = [(Kernel.HANKEL, SIMPLE), *((Kernel.PFAFFIAN, m) for m in (SIMPLE, REPEATED, MIRRORED))]


def expected(kernel, measures, sizes, labels):
    return SubsetSum(kernel, measures, sizes, labels).from_moments()


@pytest.mark.parametrize(
    ("kernel", "measures"),
    [*((kernel, (measure,)) for kernel, measure in ONE_KIND), (Kernel.CAUCHY, (SIMPLE, OTHER))],
)
def test_elimination_agrees_with_expansion(kernel, measures):
    sums = SumsAtPoint(kernel, measures)
    for labels in itertools.product((-2, 1), repeat=kernel.kinds):
        for sizes in itertools.product(*(range(m.size, -1, -1) for m in measures)):
            assert sums(sizes, labels) == expected(kernel, measures, sizes, labels)


def test_a_divisor_applies_from_its_level_on():
    sums = SumsAtPoint(Kernel.HANKEL, [SIMPLE], lambda z, level: 1 + level * z)
    divided = SIMPLE.times(lambda z, order: 1 / ((1 + z) * (1 + 2 * z)))
    assert sums([3], [1], 2) == expected(Kernel.HANKEL, (divided,), (3,), (1,)) != sums([3], [1], 1)


@pytest.mark.parametrize(("kernel", "measure"), ONE_KIND)
def test_free_moments_give_sums_inside_and_outside_their_window(kernel, measure):
    moments = FreeMoments(kernel, measure.size, 0)
    moments.attach(Field(moments.generators))
    point = {name: moments.true_value([measure], name) for name in moments.generators}
    for size, label in [(1, -2), (2, -2), (2, measure.size), (3, -1), (measure.size, 1)]:
        assert moments.of(SubsetSum(kernel, (measure,), (size,), (label,))).at(point) == expected(
            kernel, (measure,), (size,), (label,)
        )
    assert not moments.of(SubsetSum(kernel, (measure,), (measure.size + 1,), (-1,)))
    assert moments.value(beta(-2)).at(point) == measure.moment(-2)


def test_free_bimoments_give_sums_inside_and_outside_their_window():
    measures = (
        Measure((1, 4), ((2,), (5,))).map(Fraction),
        Measure((2, 7), ((3,), (1,))).map(Fraction),
    )
    moments = FreeBimoments(2)
    moments.attach(Field(moments.generators))
    point = {name: moments.true_value(measures, name) for name in moments.generators}
    for sizes in itertools.product(range(3), repeat=2):
        for labels in [(0, 0), (-2, 0), (1, -1), (2, 3)]:
            value = moments.of(SubsetSum(Kernel.CAUCHY, measures, sizes, labels)).at(point)
            assert value == expected(Kernel.CAUCHY, measures, sizes, labels)


def test_the_rules_of_moments_are_checked_for_the_measure_and_its_flow():
    train = make_train("dp", multiplicities=(2, 1))
    field = Field(train.symbols)
    measure = train.measures[0].map(field)
    rates = {residue: field(rate) for residue, rate in train.flow.items()}
    assert obeys_the_rules(measure, FieldDerivation(field, rates), -1, 3)
    first = train.parameters["a"][0]
    as_if_simple = {**rates, first: field(first / train.parameters["lam"][0])}
    assert not obeys_the_rules(measure, FieldDerivation(field, as_if_simple), -1, 3)
