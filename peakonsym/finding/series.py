"""Step 2. The logarithm of each coordinate as a series in the ε, one total degree at a time.

This is Hirota's perturbation method, with the sites in place of a field.
"""

from functools import cache
from typing import Any

from peakonsym.algebra.exact.graded import Exponential, Exponents, Pieces
from peakonsym.equations.symbols import dt
from peakonsym.finding.leading import LeadingMotion
from peakonsym.finding.monomials import Vector


class PerturbationSeries:
    """`logs[i]` has the pieces of ln z_i, less its leading motion.

    An unknown that may cross 0 is seldom a product, but often the derivative of the logarithm of
    one. Where it tends to a multiple of a rate, `potentials[i]` has the pieces of its integral.
    """

    def __init__(self, leading: LeadingMotion, ring: Pieces) -> None:
        system = leading.regime.system
        self.ring, self.order, self._monomials = ring, 0, leading.monomials
        self.logs = [[ring.piece({})] for _ in system.coordinates]
        self.potentials: dict[int, list[Any]] = {}
        self._factors = {
            vector: Exponential(ring, order) for vector, (_, order) in leading.monomials.items()
        }
        self._weights = [
            {v: ring.scalar(value) * ring.scalar(leading.monomials[v][0]) for v, value in r.items()}
            for r in system.rates
        ]
        self._integrands = {}
        for at, each in enumerate(system.coordinates):
            is_first_order = all(other.unknown != dt(each.unknown) for other in system.coordinates)
            if each.kind == "free" and each.member and is_first_order:
                if (speed := leading.speed_of(at)) is None:
                    continue
                self._integrands[at] = Exponential(ring), ring.scalar(leading.speeds[speed[0]].rate)
                self.potentials[at] = [ring.piece({})]
        decays = [*map(ring.scalar, leading.decays)]

        def inverse_rate(order: Exponents) -> Any:
            return 1 / sum(
                (k * rate for k, rate in zip(order, decays, strict=True)), ring.number(0)
            )

        self._inverse_rate = cache(inverse_rate)

    def reach(self, order: int) -> None:
        while self.order < order:
            self._extend()

    def _extend(self) -> None:
        """The decaying monomials come first. They give the survivors, and both give the rest."""
        ring, degree = self.ring, self.order + 1
        terms, survivors = {}, []
        for vector, (_, order) in self._monomials.items():
            if not any(order):
                survivors.append(vector)
            elif (lower := degree - sum(order)) >= 0:
                factor = self._factors[vector]
                if lower:
                    factor.extend(self._along(vector, [log[lower] for log in self.logs]))
                terms[vector] = ring.dot([ring.piece({order: ring.number(1)})], factor.pieces[-1:])
        direct = [self._integral(weights, terms) for weights in self._weights]
        for vector in survivors:
            self._factors[vector].extend(self._along(vector, direct))
        terms = {vector: self._factors[vector].pieces[-1] for vector in survivors}
        for log, weights, first in zip(self.logs, self._weights, direct, strict=True):
            parts = first, self._integral(weights, terms)
            log.append(ring.combined((ring.number(1), part) for part in parts))
        for at, (factor, rate) in self._integrands.items():
            factor.extend(self.logs[at][-1])
            self.potentials[at].append(self._integral({(): rate}, {(): factor.pieces[-1]}))
        self.order = degree

    def _along(self, vector: Vector, pieces: list[Any]) -> Any:
        pairs = zip(vector, pieces, strict=True)
        return self.ring.combined((self.ring.number(k), piece) for k, piece in pairs if k)

    def _integral(self, weights: dict[Vector, Any], terms: dict[Vector, Any]) -> Any:
        """Integrating in t divides the coefficient of a monomial in the ε by its rate of decay."""
        ring = self.ring
        total = ring.combined(
            (w, terms[vector]) for vector, w in weights.items() if vector in terms
        )
        return ring.piece({at: c * self._inverse_rate(at) for at, c in ring.terms(total).items()})
