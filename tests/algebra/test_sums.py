import itertools
import math
from fractions import Fraction

import pytest
import sympy

from peakonsym.algebra.exact.rational import Field
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum


def simple(nodes, weights):
    return Measure(tuple(map(Fraction, nodes)), tuple((Fraction(weight),) for weight in weights))


FIRST, SECOND = simple([1, 3, 4, 9, 11], [2, 5, 1, 7, 3]), simple([2, 5, 6, 13], [3, 1, 4, 2])


@pytest.mark.parametrize("kernel", Kernel)
def test_the_matrix_of_moments_gives_the_sum_over_subsets(kernel):
    measures = (FIRST, SECOND)[: kernel.kinds]
    for sizes in itertools.product(range(5), repeat=kernel.kinds):
        total = SubsetSum(kernel, measures, sizes, (-1, 2)[: kernel.kinds])
        assert total.from_moments() == sum(map(math.prod, total.factors())) > 0


@pytest.mark.parametrize("size", [-1, 6])
def test_a_sum_of_an_impossible_size_is_zero(size):
    total = SubsetSum(Kernel.HANKEL, (FIRST,), (size,), (0,))
    assert total.from_moments() == 0
    assert total.terms() == ()


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_double_node_is_the_limit_of_two_simple_ones(size):
    y, z, a, b, c, gap = sympy.symbols("y z a b c gap")
    field = Field([y, z, a, b, c, gap])

    def value(measure):
        return field(sympy.Add(*SubsetSum(Kernel.PFAFFIAN, (measure,), (size,), (-1,)).terms()))

    apart = value(Measure((y, y + gap, z), ((a - b / gap,), (b / gap,), (c,))))
    assert field(apart.as_expr().subs(gap, 0)) == value(Measure((y, z), ((a, b), (c,))))
    assert field(apart.as_expr().subs(gap, 0)) != value(Measure((y, z), ((b, a), (c,))))
