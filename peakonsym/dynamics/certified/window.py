"""Certify that no collision happens in a window of time, by bounding each term of each sum.

If the velocity is a function of the waves alone, sites can collide only when a factor of some X or
M vanishes. Each factor is a sum of exponentials in t. Once it is divided by its largest term, it
changes only as fast as the terms that are nearly as large. So this bound can cover a long time even
while Geng–Xue amplitudes grow exponentially, when a bound from the ODEs allows only short steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations, product

import sympy
from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator, power
from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    ball,
    current_precision,
    is_complex,
    real,
)
from peakonsym.algebra.sums.subsets import SubsetSum
from peakonsym.dynamics.certified.rates import has_continuous_velocity
from peakonsym.dynamics.certified.trajectory import Trajectory

_MAX_NODES = 13  # the terms number about 2 to this power


@dataclass(frozen=True)
class _Drift:
    """A function of the time s into the window that stays within size · exp(rate s)."""

    size: Ball
    rate: Ball

    def __mul__(self, other: "_Drift") -> "_Drift":
        return _Drift(self.size * other.size, self.rate + other.rate)

    def __pow__(self, exponent: int) -> "_Drift":
        return _Drift(power(self.size, exponent), self.rate * exponent)

    def __truediv__(self, other: "_Drift") -> "_Drift":
        return self * other**-1

    def __rtruediv__(self, one: int) -> "_Drift":
        return self**-1


class Windows:
    """The bound needs a few simple eigenvalues, and `applies` says whether it can be used."""

    def __init__(self, trajectory: Trajectory) -> None:
        self._trajectory, formulas, train = trajectory, trajectory.formulas, trajectory.train
        simple = all(measure.is_simple for measure in train.measures)
        few = sum(measure.size for measure in train.measures) <= _MAX_NODES
        self.applies = simple and few and has_continuous_velocity(train.equation)
        factors = chain(*map(sympy.Mul.make_args, formulas.positions + formulas.amplitudes))
        self._factors = list(dict.fromkeys(factor.as_base_exp()[0] for factor in factors))
        self._known: dict[tuple[Expr, int], list[_Drift]] = {}

    def is_clear(self, time: Fraction, length: float) -> bool:
        """Whether no factor vanishes between the time and this much later."""
        start, span = ball(time), real(0).union(real(length))
        # Shortly before a late collision, the terms cancel to about length / time.
        bits = 40 + int(abs(time / Fraction(length))).bit_length()

        def add(terms: Sequence[_Drift]) -> _Drift:
            rate = max(terms, key=lambda term: term.size.abs_upper()).rate.real.mid()
            return _Drift(sum(term.size * growth(term.rate - rate) for term in terms), rate)

        def growth(rate: Ball) -> Ball:
            return (rate * span).exp() if is_complex(rate) else (rate * length).exp().union(real(1))

        def leaf(atom: Expr) -> _Drift:
            if atom.is_Symbol:
                return _Drift(self._trajectory.parameters().values[atom], real(0))
            terms = [_Drift(t.size * (t.rate * start).exp(), t.rate) for t in self._terms(atom)]
            if not all(term.size.rel_accuracy_bits() > bits for term in terms):
                raise Imprecise
            return add(terms)

        evaluate = Evaluator(lambda n: _Drift(real(n), real(0)), leaf, add)
        sizes = (evaluate(factor).size for factor in self._factors)
        return all(size.is_finite() and size.real != 0 for size in sizes)

    def _terms(self, atom: Expr) -> list[_Drift]:
        """The terms of a subset sum, from t = 0."""
        if (key := (atom, current_precision())) not in self._known:
            formulas, pace = self._trajectory.formulas, self._trajectory.formulas.pace
            sizes, labels, level = formulas.arguments(atom)
            measures = self._trajectory.frame(Fraction(0)).measures(level)
            total = SubsetSum(formulas.family.kernel, measures, sizes, labels)
            rates = ([pace / node for node in measure.nodes] for measure in measures)
            choices = product(*map(combinations, rates, sizes))  # in the order of `factors`
            self._known[key] = [
                _Drift(math.prod(factors), sum(chain(*choice)))
                for factors, choice in zip(total.factors(), choices, strict=True)
            ]
        return self._known[key]
