"""Continued fractions and (bi)orthogonal polynomials, against their defining properties."""

from fractions import Fraction
from functools import cache, partial

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from peakonsym.algebra.exact.rational import Field
from peakonsym.algebra.sums.measures import Measure
from peakonsym.approximation import biorthogonal, orthogonal
from peakonsym.approximation.continued_fractions import stieltjes_coefficients, stieltjes_fraction

positive = st.fractions(Fraction(1, 4), 9, max_denominator=4)
measures = st.dictionaries(positive, positive, min_size=1, max_size=4).map(
    lambda points: Measure(tuple(points), tuple((weight,) for weight in points.values()))
)


def integral(measure, function):
    return sum(
        a * function(node) for node, (a,) in zip(measure.nodes, measure.weights, strict=True)
    )


@given(measures, positive)
def test_the_fraction_is_the_stieltjes_transform(measure, z):
    found = stieltjes_coefficients(measure.moment, 2 * measure.size)
    assert min(found) > 0
    assert stieltjes_fraction(found, z) == integral(measure, lambda node: 1 / (z + node))
    assert stieltjes_fraction(found[:-1], z) != stieltjes_fraction(found, z)


def test_the_fraction_in_symbols():
    symbols = sympy.symbols("z p q a b")
    z, p, q, a, b = map(Field(symbols), symbols)
    found = stieltjes_coefficients(Measure((p, q), ((a,), (b,))).moment, 4)
    assert stieltjes_fraction(found, z) == a / (z + p) + b / (z + q)


@given(measures)
def test_the_polynomials_are_orthogonal(measure):
    pi = cache(partial(orthogonal.monic_polynomial, cache(measure.moment)))
    for i in range(measure.size):
        products = [
            integral(measure, lambda z, i=i, j=j: pi(i, z) * pi(j, z)) for j in range(i + 1)
        ]
        assert products == [0] * i + [orthogonal.norm(measure.moment, i)]


@given(measures, positive)
def test_the_recurrence_and_christoffel_darboux(measure, z):
    pi, w, kernel = cache(partial(orthogonal.monic_polynomial, cache(measure.moment))), -z - 1, 0
    for n in range(measure.size):
        d, c_squared = orthogonal.recurrence(measure.moment, n)
        assert z * pi(n, z) == pi(n + 1, z) + d * pi(n, z) + c_squared * pi(max(n - 1, 0), z)
        kernel += pi(n, z) * pi(n, w) / orthogonal.norm(measure.moment, n)
        assert orthogonal.christoffel_darboux(measure.moment, n, z, w) == kernel


@pytest.mark.parametrize("degree", range(5))
def test_factorial_moments_give_laguerre_polynomials(degree):
    z = sympy.Symbol("z")
    expected = (-1) ** degree * sympy.factorial(degree) * sympy.laguerre(degree, z)
    assert sympy.expand(orthogonal.monic_polynomial(sympy.factorial, degree, z) - expected) == 0
    assert orthogonal.recurrence(sympy.factorial, degree) == (2 * degree + 1, degree**2)


@settings(max_examples=10)
@given(measures, measures)
def test_the_cauchy_polynomials_are_biorthogonal(alpha, beta):
    bimoment, size = cache(partial(alpha.bimoment, beta)), min(alpha.size, beta.size, 3)
    minors = [biorthogonal.bimoment_determinant(bimoment, k) for k in range(size + 1)]
    assert min(minors) > 0

    def pairing(i, j):
        left = partial(biorthogonal.left_polynomial, bimoment, i)
        right = partial(biorthogonal.right_polynomial, bimoment, j)
        return integral(alpha, lambda x: left(x) * integral(beta, lambda y: right(y) / (x + y)))

    for i in range(size):
        expected = [minors[i] * minors[i + 1] * (i == j) for j in range(size)]
        assert [pairing(i, j) for j in range(size)] == expected
