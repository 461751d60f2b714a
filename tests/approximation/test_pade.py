import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from peakonsym.approximation.pade import (
    Cramer,
    Interpolation,
    Monomial,
    OrderCondition,
    PadeSystem,
    Series,
    Unknown,
    linear_system,
)

z = sympy.Symbol("z")


def solve(polynomials, conditions):
    cramer = Cramer(linear_system(polynomials, conditions))
    return [
        [Fraction(cramer.numerator(p.name, j)) / cramer.determinant for j in range(p.degree + 1)]
        for p in polynomials
    ]


def stieltjes(moment):
    return Series(-1, lambda power: moment(-power - 1))


@pytest.mark.parametrize("n", [2, 4, 6])
def test_pade_denominators_of_the_uniform_measure_are_legendre_polynomials(n):
    f = stieltjes(lambda k: Fraction(1 + (-1) ** k, k + 1))
    polynomials = [Unknown("Q", n, at_zero=1), Unknown("P", n - 1)]
    Q, _ = solve(polynomials, [OrderCondition({"Q": f, "P": Monomial(-1, 0)}, -n - 1)])
    legendre = sympy.Poly(sympy.legendre(n, z) / sympy.legendre(n, 0), z)
    assert legendre.all_coeffs()[::-1] == Q


def test_the_pade_approximant_of_exp_agrees_with_mpmath():
    f = Series(0, lambda power: Fraction(1, math.factorial(-power)))  # exp(1/λ)
    polynomials = [Unknown("Q", 3, at_zero=1), Unknown("P", 3)]
    Q, P = solve(polynomials, [OrderCondition({"Q": f, "P": Monomial(-1, 0)}, -4)])
    p, q = mpmath.pade([1 / mpmath.factorial(k) for k in range(7)], 3, 3)
    assert [float(c / Q[-1]) for c in (P + Q)[::-1]] == pytest.approx([*map(float, q + p)])


def test_a_normalised_numerator_fixes_the_scale_of_the_denominator():
    f = stieltjes(lambda k: 1 + 2**k)  # 1/(λ − 1) + 1/(λ − 2)
    polynomials = [Unknown("Q", 2), Unknown("P", 1, at_zero=-3)]
    assert solve(polynomials, [OrderCondition({"Q": f, "P": Monomial(-1, 0)}, -3)]) == [
        [2, -3, 1],
        [-3, 2],
    ]


def test_hermite_pade_gives_a_polynomial_orthogonal_to_two_measures():
    first = stieltjes(lambda k: Fraction(1, k + 1))  # dz on (0, 1)
    second = stieltjes(math.factorial)  # exp(−z) dz on (0, ∞)
    polynomials = [Unknown("Q", 4, at_zero=1), Unknown("P", 3), Unknown("R", 3)]
    minus = Monomial(-1, 0)
    conditions = [
        OrderCondition({"Q": first, "P": minus}, -3),
        OrderCondition({"Q": second, "R": minus}, -3),
    ]
    Q, _, _ = solve(polynomials, conditions)
    for shift in (0, 1):
        assert sum(q / (j + shift + 1) for j, q in enumerate(Q)) == 0
        assert sum(q * math.factorial(j + shift) for j, q in enumerate(Q)) == 0


@pytest.mark.parametrize("denominator", [1, 7])
def test_interpolation_recovers_a_rational_function(denominator):
    def f(at):
        return (3 - 2 * at) / (1 + at + 5 * at**2)

    conditions = [
        Interpolation({"Q": f(Fraction(n, denominator)), "P": -1}, n, denominator)
        for n in (1, 2, 3, 4)
    ]
    polynomials = [Unknown("Q", 2, at_zero=1), Unknown("P", 1)]
    assert solve(polynomials, conditions) == [[1, 1, 5], [3, -2]]
    assert linear_system(polynomials, conditions).scale == denominator**8


@given(st.lists(st.integers(-5, 5), min_size=20, max_size=20))
def test_cramer_agrees_with_gaussian_elimination(numbers):
    matrix, right = sympy.Matrix(4, 4, numbers[:16]), sympy.Matrix(numbers[16:])
    assume(matrix.det() != 0)
    unknowns = tuple(("Q", j) for j in range(4))
    cramer = Cramer(PadeSystem(unknowns, tuple(map(tuple, matrix.tolist())), tuple(right), {}))
    assert cramer.determinant == matrix.det()
    found = [cramer.numerator(*key) / cramer.determinant for key in unknowns]
    assert found == list(matrix.LUsolve(right))


def test_too_few_conditions_are_refused():
    condition = OrderCondition({"Q": stieltjes(math.factorial), "P": Monomial(-1, 0)}, -2)
    with pytest.raises(ValueError, match="1 equations for 2 unknowns"):
        Cramer(linear_system([Unknown("Q", 2, at_zero=1), Unknown("P", 1)], [condition]))
