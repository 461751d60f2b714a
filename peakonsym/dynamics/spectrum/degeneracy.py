"""Decide exactly whether the spectrum of initial data is degenerate, and how.

With rational positions, each exp(x) is a power of one number q = exp(1/D), which is transcendental
by Lindemann's theorem. So polynomials in λ share a root exactly when they do with q indeterminate.
A random q modulo a prime can only add shared roots, and so proves the usual case that there are
none. If it finds some, the same count over the rationals confirms them.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, combinations, count, pairwise
from typing import Any

from peakonsym._errors import UndecidedError
from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.exact.univariate import ModularRing, RationalRing
from peakonsym.algebra.numeric.balls import Ball, ball
from peakonsym.algebra.numeric.irrationals import Irrational
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.dynamics.inputs.initial import InitialData
from peakonsym.dynamics.spectrum.transfer import weyl_quotients
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import z
from peakonsym.equations.train import Train

_MAX_TERMS = 200_000  # a bound on the size of the polynomials that confirm a degeneracy


class UncoveredError(UndecidedError):
    """The closed form does not cover the spectrum of these initial data."""


@dataclass(frozen=True)
class Degeneracy:
    """How many eigenvalues are of each special sort.

    `factors` is given for repeated eigenvalues: each is a function that returns the coefficients of
    a polynomial with simple roots at the current precision, then its degree and multiplicity.
    """

    missing: int = 0  # gone to infinity
    repeated: int = 0
    opposite: int = 0  # λ for which −λ is an eigenvalue too, where the kernel divides by their sum
    silent: int = 0  # with residue 0
    singular: int = 0  # at a zero of the divisor of the weights
    factors: tuple[tuple[Callable[[], list[Ball]], int, int], ...] = ()


def find_degeneracy(data: InitialData) -> Degeneracy:
    """Raises UncoveredError, naming the degeneracy, if the closed form does not cover it."""
    train = make_train(
        data.equation, layout=data.layout if data.equation.has_layouts else None, n=len(data.x)
    )
    unit = Fraction(1, math.lcm(*(place.rational.denominator for place in data.x)))
    powers = [int(place.rational / unit) for place in data.x]
    for seed in count():
        with contextlib.suppress(ZeroDivisionError):
            suspected, _ = _profile(data, train, ModularRing(seed), [[power] for power in powers])
            break
    if suspected == Degeneracy():
        return suspected
    for steps, exponents in _lattices(powers):
        ring = RationalRing(len(steps))
        found, denominators = _profile(data, train, ring, exponents)
        if len(steps) == 1 or found == suspected:
            _refuse_uncovered(train, found, "has")
            numbers = (*data.m, *(place.rational for place in data.x))
            if found.repeated and any(isinstance(number, Irrational) for number in numbers):
                raise UncoveredError("a repeated eigenvalue is covered only for rational data")
            logarithms = [unit * step for step in steps]
            factors = _factors(ring, denominators[0], logarithms) if found.repeated else ()
            return replace(found, factors=factors)
    _refuse_uncovered(train, suspected, "appears, modulo a large prime, to have")
    raise UncoveredError(
        f"the spectrum appears to have {_describe(suspected)}, but the data are too long to "
        "confirm that exactly: give the positions with fewer digits, or give spectral data"
    )


def _lattices(powers: list[int]) -> list[tuple[list[int], list[list[int]]]]:
    """Ways to write each exp(x) as a monomial in indeterminates q^step, with short polynomials.

    With a single indeterminate, the count of shared roots is exact. With one for each size of gap,
    the count can only be too low. The count modulo a prime can only be too high, so if those two
    agree, they are right.
    """
    lattices = []
    step = math.gcd(*powers) or 1
    if (max(powers) - min(powers)) // step * len(powers) ** 3 <= _MAX_TERMS:
        lattices.append(([step], [[power // step] for power in powers]))
    gaps = [left - right for right, left in pairwise(reversed(powers))]
    sizes = list(dict.fromkeys(gaps))
    if math.prod(4 * gaps.count(size) + 1 for size in sizes) * len(powers) <= _MAX_TERMS:
        columns = [accumulate([gap == size for gap in gaps], initial=0) for size in sizes]
        lattices.append((sizes, [[*map(int, row)] for row in zip(*columns, strict=True)][::-1]))
    return lattices


def _profile(
    data: InitialData, train: Train, ring: Any, exponents: Sequence[Sequence[int]]
) -> tuple[Degeneracy, list[Any]]:
    """The degeneracies in one ring, and the polynomials whose roots are the eigenvalues."""
    sites = [
        (ring.monomial(powers) * ring.number(place.factor), ring.number(amplitude))
        for powers, place, amplitude in zip(exponents, data.x, data.m, strict=True)
    ]
    quotients = weyl_quotients(data.equation, data.layout, sites, ring.number, ring.z)
    tops, bottoms = ([*map(ring.polynomial, parts)] for parts in zip(*quotients, strict=True))
    pairs = zip(train.measures, bottoms, strict=True)
    if missing := sum(kind.size - max(ring.degree(bottom), 0) for kind, bottom in pairs):
        return Degeneracy(missing=missing), bottoms

    def shared(first: Any, second: Any) -> int:
        return ring.degree(first.gcd(second))

    (family,) = data.equation.closed_form.sums.values()
    opposed = [(bottoms[0], bottoms[0])] if family.kernel is Kernel.PFAFFIAN else []
    divisors = []
    if family.divisor is not None:
        masses = zip((site.amplitude for site in train.sites), data.m, strict=True)
        evaluate = Evaluator(ring.number, {z: ring.z, **{s: ring.number(m) for s, m in masses}}.get)
        divisors = [evaluate(train.resolve(family.divisor(z, j + 1))) for j in range(train.n)]
    return Degeneracy(
        repeated=sum(shared(bottom, ring.derivative(bottom)) for bottom in bottoms),
        opposite=sum(shared(f, ring.reflected(g)) for f, g in opposed or combinations(bottoms, 2)),
        silent=sum(map(shared, tops, bottoms)),
        singular=sum(shared(bottoms[0], ring.polynomial(divisor)) for divisor in divisors),
    ), bottoms


def _factors(
    ring: RationalRing, polynomial: Any, logarithms: list[Fraction]
) -> tuple[tuple[Callable[[], list[Ball]], int, int], ...]:
    def coefficients(factor: Any) -> Callable[[], list[Ball]]:
        return lambda: ring.coefficients(factor, [ball(value).exp() for value in logarithms])

    parts = ring.squarefree(polynomial)
    return tuple((coefficients(factor), ring.degree(factor), order) for factor, order in parts)


def _refuse_uncovered(train: Train, found: Degeneracy, verb: str) -> None:
    equation = train.equation
    repeated = equation.repeated_eigenvalues and found == Degeneracy(repeated=found.repeated)
    pairs = found.opposite // 2
    paired = equation.antiresonance and found == Degeneracy(opposite=2 * pairs, silent=found.silent)
    if not (repeated or (paired and pairs <= found.silent <= 2 * pairs) or found == Degeneracy()):
        raise UncoveredError(
            f"the spectrum {verb} {_describe(found)}, which the closed form of {equation.name} "
            "does not cover"
        )


def _describe(found: Degeneracy) -> str:
    pairs = (found.opposite + 1) // 2
    antiresonance = "an antiresonant pair" if pairs == 1 else f"{pairs} antiresonant pairs"
    sorts = {
        "an eigenvalue at infinity": found.missing,
        "a repeated eigenvalue": found.repeated,
        f"{antiresonance} of eigenvalues, whose sum is 0": found.opposite,
        "an eigenvalue with 1 + λ m² = 0 at some site": found.singular,
        "a residue that is 0": found.silent and not (found.opposite or found.singular),
    }
    return " and ".join(sort for sort, present in sorts.items() if present)
