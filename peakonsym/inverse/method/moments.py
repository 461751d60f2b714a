"""The spectral data as the inverse problem sees them: through moments and bimoments alone.

`MomentSymbols` makes them indeterminates, bound only by relations that hold for all measures. So an
identity between polynomials in them holds for the spectral data of every train. `ExactMoments`
computes them from given eigenvalues and residues.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, Protocol

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import UndecidedError
from peakonsym.algebra.exact.polynomial_ring import Ring
from peakonsym.algebra.sums.bimoments import Bimoments, as_determinant
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.symbols import z
from peakonsym.equations.train import Train


class MomentSource(Protocol):
    def number(self, expression: Expr) -> Any:
        """A polynomial in the parameters other than eigenvalues and residues."""

    def moment(self, kind: int, n: int) -> Any:
        """Σ λ^n a."""

    @property
    def bimoment(self) -> Callable[[int, int, int], Any]:
        """(kind, i, j) gives ΣΣ λ^i μ^j a b / (λ + μ), where μ is of the other kind, if any."""

    def stieltjes(self, point: Expr) -> Any:
        """Σ a / (point − λ), at an interpolation point."""


class ExactMoments:
    """Those of the given measures, in the field to which `number` takes their symbols."""

    def __init__(self, measures: Sequence[Measure], number: Callable[[Expr], Any]) -> None:
        self.number, self._zero = number, number(S.Zero)
        self._measures = [measure.map(number) for measure in measures]
        self.moment, self.bimoment = cache(self._moment), cache(self._bimoment)

    def _moment(self, kind: int, n: int) -> Any:
        return self._zero + self._measures[kind].moment(n)

    def _bimoment(self, kind: int, i: int, j: int) -> Any:
        return self._zero + self._measures[kind].bimoment(self._measures[-1 - kind], i, j)

    def stieltjes(self, point: Expr) -> Any:
        value = self.number(point)
        return self._zero + self._measures[0].times(lambda node, _: 1 / (value - node)).moment(0)


class MomentSymbols:
    """The moments, and the bimoments that `Bimoments` asks for, as generators of a polynomial ring.

    With interpolation points, the generators are the moments of the measure divided by a polynomial
    that vanishes at those points. This makes the values there polynomials too.
    """

    def __init__(self, train: Train, points: Sequence[Expr]) -> None:
        self._roots = {point: (z - point).as_numer_denom() for point in points}
        self._divisor = sympy.Mul(*(root for root, _ in self._roots.values()))
        self._kinds = len(train.measures)
        indices = range(-2, 2 * train.measures[0].size + len(points) + 5)
        self._moments = {
            (kind, n): sympy.Dummy(f"moment{kind}_{n}")
            for kind in range(self._kinds)
            for n in indices
        }
        wanted = indices[:: 3 - self._kinds] if train.equation.spectral.companions else ()
        self._diagonals = {total: sympy.Dummy(f"bimoment_{total}") for total in wanted}
        spectral = {s for m in train.measures for s in sympy.flatten((m.nodes, m.weights))}
        self.parameters = [symbol for symbol in train.symbols if symbol not in spectral]
        moments = [*self._diagonals.values(), *self._moments.values()]
        self.ring = self.number = Ring([z, *self.parameters, *moments])
        self.moment = cache(self.weighted)
        self.bimoment = Bimoments(
            self.moment, partial(self._generator, self._diagonals), self._kinds
        )

    def weighted(self, kind: int, n: int, weight: Expr = S.One) -> Any:
        """Σ λ^n weight(λ) a, for a weight with no poles but the interpolation points."""
        polynomial = weight * self._divisor
        if not polynomial.is_polynomial(z):
            raise UndecidedError(f"the weight {weight} has a pole that is no interpolation point")
        parts = enumerate(self.ring.coefficients(self.ring(polynomial), z))
        return sum(part * self._generator(self._moments, (kind, n + at)) for at, part in parts)

    def stieltjes(self, point: Expr) -> Any:
        root, scale = self._roots[point]
        return -self.ring(scale) * self.weighted(0, 0, 1 / root)

    def subset_sum(self, train: Train, atom: Expr) -> Any:
        """The determinant or Pfaffian of moments that a sum such as delta(2, 0) equals."""
        total, moments = train.subset_sum(atom), []
        for kind, (own, plain) in enumerate(zip(total.measures, train.measures, strict=True)):
            weight = (own.weights[0][0] / plain.weights[0][0]).xreplace({own.nodes[0]: z})
            if weight != 1 and total.kernel is not Kernel.HANKEL:
                raise UndecidedError("free bimoments cannot carry a weight")
            moments.append(partial(self.weighted, kind, weight=weight))
        return self.ring.one * as_determinant(total, moments, self.bimoment)

    def _generator(self, generators: Mapping[Any, Symbol], key: Any) -> Any:
        if key not in generators:
            raise UndecidedError("a moment is needed that the transfer product does not reach")
        return self.ring(generators[key])
