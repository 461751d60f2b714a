"""The kinds of number that the prover evaluates in."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy

from peakonsym.algebra.any_ring.duals import Dual
from peakonsym.algebra.exact.modular import Modular, ModularDual, Size, random_prime
from peakonsym.algebra.numeric.balls import precision
from peakonsym.algebra.numeric.reals import NotCertainError, Real

HALF = Fraction(1, 2)


def formula(x, y):
    return (x * x * 3 - y) ** 3 / (x * y + 2) + 1 / (y - 5) - x**-2


@pytest.fixture(autouse=True)
def working_precision():
    with precision(200):
        yield


def test_dual_numbers_give_the_derivative_over_the_rationals_and_modulo_a_prime():
    x, prime = sympy.Symbol("x"), 2**61 - 1
    slope = formula(x, x**2).diff(x).subs(x, 3)
    assert formula(Dual(Fraction(3), 1), Dual(Fraction(9), 6)).slope == slope
    modular = formula(ModularDual(3, 1, prime), ModularDual(9, 6, prime)).slope
    assert modular.value == (Modular(slope.p, prime) / Modular(slope.q, prime)).value


def test_sizes_bound_the_degree_and_the_coefficients():
    x, y = sympy.symbols("x y")
    size = formula(Size(1), Size(1))
    for value, bound in [
        (formula(x, y), size),
        (formula(x, y).diff(x) * x / y, size.derivative(Size(2))),
    ]:
        for part in sympy.fraction(sympy.cancel(value)):
            polynomial = sympy.Poly(part, x, y)
            assert polynomial.total_degree() <= bound.bound
            assert polynomial.l1_norm() <= 2**bound.bound


def test_a_random_prime_has_its_length_and_follows_the_seed():
    primes = [random_prime(130, random.Random(seed)) for seed in (1, 1, 2)]
    assert primes[0] == primes[1] != primes[2]
    assert all(sympy.isprime(prime) and prime.bit_length() == 130 for prime in primes)


def test_logarithms_and_roots_of_rationals_stay_exact():
    two, three = Real.of(2), Real.of(3)
    assert ((three.log() - two.log()) * 2).exp().fraction == Fraction(9, 4)
    assert (Real.of(8) ** HALF - two**HALF * 2).is_zero
    assert (-(two**HALF)).text(5) == "-sqrt(2) ≈ -1.4142"
    assert ((three**HALF).log() + 1).text(5) == "1 + ln(3)/2 ≈ 1.5493"


def test_the_digits_of_a_ball_are_right():
    value = (Real.of(2) ** HALF + Real.of(3).log()).exp()
    with mpmath.workdps(50):
        assert value.text(30) == f"≈ {mpmath.nstr(3 * mpmath.exp(mpmath.sqrt(2)), 30)}"


def test_a_ball_around_zero_is_neither_zero_nor_a_divisor():
    e = Real.of(1).exp()
    almost = e * e - Real.of(2).exp()
    assert not almost.is_zero
    assert not almost.is_nonzero
    for operation in (lambda: 1 / almost, almost.log, almost.sign, lambda: (-e) ** HALF):
        with pytest.raises(NotCertainError):
            operation()
