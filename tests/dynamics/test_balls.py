"""The ball arithmetic under the dynamics, against exact rationals."""

import random
from fractions import Fraction
from itertools import product

import pytest

from peakonsym.algebra.numeric.balls import (
    Imprecise,
    ball,
    decimal,
    precision,
    real,
    real_polynomial,
)
from peakonsym.algebra.numeric.balls import require as require_digits
from peakonsym.algebra.numeric.roots import RootFinder
from peakonsym.algebra.sums.in_balls import GradedSums
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum


def measure(rng, orders, spread, mirror=()):
    """Each node's weights are about 10^spread times those of some other node."""
    nodes = [Fraction(n, 7) for n in rng.sample(range(1, 60), len(orders))]
    scales = [Fraction(10) ** (spread * n) for n in rng.sample(range(-9, 9), len(orders))]
    weights = [
        tuple(scale * rng.choice([-3, 2, 5, 7]) for _ in range(order))
        for scale, order in zip(scales, orders, strict=True)
    ]
    return Measure(tuple(nodes), tuple(weights), mirror)


@pytest.mark.parametrize("spread", [0, 100])
@pytest.mark.parametrize(
    ("kernel", "shapes", "mirror"),
    [
        (Kernel.HANKEL, [(1, 1, 1, 1, 1)], ()),
        (Kernel.HANKEL, [(2, 1, 2)], ()),
        (Kernel.PFAFFIAN, [(1, 1, 1, 1, 1)], ()),
        (Kernel.PFAFFIAN, [(3, 1, 2)], ()),
        (Kernel.PFAFFIAN, [(1, 1, 1, 1)], (Fraction(2, 3),)),
        (Kernel.PFAFFIAN, [(1, 1, 1)], (Fraction(2, 3), Fraction(-5))),
        (Kernel.CAUCHY, [(1, 1, 1), (1, 1)], ()),
    ],
)
def test_graded_sums_are_right_and_sharp_whatever_the_weights(kernel, shapes, mirror, spread):
    rng = random.Random(1)
    measures = tuple(measure(rng, orders, spread, mirror) for orders in shapes)
    with precision(160):
        sums = GradedSums(kernel, [each.map(ball) for each in measures])
        for sizes in product(*(range(1, each.size + 1) for each in measures)):
            for labels in {(-1, 2)[: len(sizes)], (1, 0)[: len(sizes)]}:
                exact = SubsetSum(kernel, measures, sizes, labels).from_moments()
                assert sums(sizes, labels).overlaps(ball(exact))
                if max(sizes) - min(sizes) <= 1:
                    assert sums(sizes, labels).rel_accuracy_bits() > 60


def test_a_zero_pivot_is_passed_by_expansion():
    with precision(1024):
        signed = Measure((real(1), real(2)), ((real(1),), (real(-1),)))
        assert GradedSums(Kernel.HANKEL, [signed])((2,), (0,)) == -1


def test_roots_in_nested_clusters():
    tiny = Fraction(1, 10**100)
    roots = [Fraction(-3), 1 - tiny, Fraction(1), 1 + tiny**2, Fraction(10**50)]
    finder = RootFinder()

    def coefficients():
        return (
            real_polynomial.from_roots([*map(ball, roots)]) * real_polynomial([4, 0, 1])
        ).coeffs()

    with precision(128), pytest.raises(Imprecise):
        finder(coefficients())
    with precision(4096):
        found = finder(coefficients())
        reals = sorted((root for root in found if isinstance(root, real)), key=real.mid)
        assert all(a.overlaps(ball(b)) for a, b in zip(reals, roots, strict=True))
        assert [float(root.imag) for root in found if not isinstance(root, real)] == [2, -2]


def test_printed_digits_are_within_the_promise():
    rng = random.Random(0)
    with precision(200):
        for _ in range(300):
            digits = rng.randint(1, 20)
            exact = Fraction(rng.randint(-(10**25), 10**25), 10 ** rng.randint(0, 50))
            allowed = max(1, abs(exact)) / Fraction(10) ** digits
            value = ball(exact + allowed / 160) + real(0, ball(allowed / 150))
            assert abs(Fraction(decimal(require_digits(value, digits), digits)) - exact) < allowed
        with pytest.raises(Imprecise):
            require_digits(real(1, 1e-6), 6)
