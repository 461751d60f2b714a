"""Step 1: the transfer matrices in the sites' symbols, and their partial products."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.exact.polynomial_ring import Ring
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.equations.spectral import WeylFunction, Y
from peakonsym.equations.symbols import l, m, numbered, phi, x, z
from peakonsym.equations.train import Train
from peakonsym.inverse.method.liouville import Liouville, Number, transform

Matrix = list[list[Any]]  # of polynomials


@dataclass(frozen=True)
class TransferFactor:
    """One transfer matrix. `site` counts from 1 at the left, and is None for a gap."""

    name: str
    matrix: ImmutableMatrix
    site: int | None = None


@dataclass(frozen=True)
class Transfer:
    """The product L_N G_N ... L_1 G_1 L_0, or T_N ... T_1 if there are no gaps.

    The lengths are independent symbols. That they add up to 2 enters through `in_sites` alone.
    """

    train: Train
    liouville: Liouville

    def __reduce__(self) -> tuple[Any, ...]:
        return Transfer, (self.train, self.liouville)  # without the polynomials

    @cached_property
    def lengths(self) -> tuple[Symbol, ...]:
        count = 0 if self.train.equation.spectral.gap is None else self.train.n + 1
        return tuple(Symbol(f"l_{gap}", positive=True) for gap in range(count))

    def masses(self, site: int) -> dict[Symbol, Symbol]:
        """The site's own symbol for each symbol of a site's matrix."""
        stated = self.train.equation.spectral.masses
        return {mass: Symbol(f"{mass.name}_{site}", real=True) for mass in stated}

    @property
    def letters(self) -> dict[str, str]:
        """The name of each component's site matrix."""
        spectral = self.train.equation.spectral
        return dict(zip(spectral.sites, "TS" if spectral.gap is None else "GH", strict=False))

    def factors(self, twin: bool = False) -> list[TransferFactor]:
        """The factors as they are written, so with the rightmost site first."""
        spectral, components = self.train.equation.spectral, self.train.equation.components
        roles = dict(zip(components, components[::-1] if twin else components, strict=True))
        factors = []
        for site in range(self.train.n + 1):
            if site:
                role = roles[self.train.layout[site - 1]]
                matrix = spectral.sites[role].xreplace(self.masses(site))
                factors.append(TransferFactor(f"{self.letters[role]}_{site}", matrix, site))
            if spectral.gap is not None:
                factors.append(
                    TransferFactor(f"L_{site}", spectral.gap.xreplace({l: self.lengths[site]}))
                )
        return factors[::-1]

    @cached_property
    def ring(self) -> Ring:
        masses = [[*self.masses(site + 1).values()] for site in range(self.train.n)]
        return Ring([z, *self.lengths, *sympy.flatten(masses)])

    def partial(self, count: int, twin: bool = False) -> Matrix:
        """The product of the first `count` factors; the identity if count ≤ 0."""
        return self._partials[twin][max(count, 0)]

    def product(self, twin: bool = False) -> Matrix:
        return self._partials[twin][-1]

    def vector(self, twin: bool = False) -> list[Any]:
        """The propagated vector at the right end."""
        return [_dot(row, self.train.equation.spectral.start) for row in self.product(twin)]

    def quotient(self, function: WeylFunction) -> tuple[Any, Any]:
        """A Weyl function's numerator and denominator, in lowest terms unless one of them is 0."""
        if function not in self._quotients:
            entries = dict(zip(phi, self.vector(function.twin), strict=False))
            parts = [
                self.ring.substituted(each, entries) for each in function.ratio.as_numer_denom()
            ]
            self._quotients[function] = self.ring.coprime(*parts) if all(parts) else tuple(parts)
        return self._quotients[function]

    def as_expr(self, polynomial: Any) -> Expr:
        """A polynomial of the ring, collected by powers of λ."""
        parts = enumerate(self.ring.coefficients(polynomial, z))
        return sympy.Add(*(self.ring.as_expr(part) * z**power for power, part in parts))

    def string(self, sites: Sequence[tuple[Any, Any]], number: Number) -> dict[Symbol, Any]:
        """The value of each length and mass, given each site's (X, M) in some field."""
        data = [self.liouville.to_string(site, number) for site in sites]
        values = {
            symbol: own[mass]
            for site, own in enumerate(data, 1)
            for mass, symbol in self.masses(site).items()
        }
        if self.lengths:
            ends = [number(-1), *(own[Y] for own in data), number(1)]
            values |= {gap: ends[at + 1] - ends[at] for at, gap in enumerate(self.lengths)}
        return values

    @cached_property
    def coordinates(self) -> tuple[tuple[Symbol, Symbol], ...]:
        """The symbols X_k and M_k of each site."""
        return tuple(zip(numbered("X", self.train.n), numbered("M", self.train.n), strict=True))

    @cached_property
    def field(self) -> Field:
        """The rational functions of the sites' coordinates."""
        return Field(sympy.flatten(self.coordinates))

    def in_sites(self, polynomial: Any) -> RationalFunction:
        """A short polynomial in the lengths and masses, as a function of the coordinates."""
        return self._in_sites(self.ring.as_expr(polynomial))

    def in_peakons(self, expression: Expr) -> Expr:
        """An expression in the coordinates, written in the x_k and m_k."""
        power = self.train.equation.closed_form.power
        values: dict[Symbol, Expr] = {}
        for site, (position, amplitude) in enumerate(self.coordinates, 1):
            x_k, m_k = (Symbol(f"{name}_{site}", real=True) for name in (x, m))
            values |= {
                position: sympy.exp(power * x_k),
                amplitude: m_k * sympy.exp((1 - power) * x_k),
            }
        return expression.xreplace(values)

    @cached_property
    def _in_sites(self) -> Evaluator:
        sites = [(self.field(first), self.field(second)) for first, second in self.coordinates]
        return Evaluator(self.field.number, self.string(sites, self.field.number).__getitem__)

    @cached_property
    def _quotients(self) -> dict[WeylFunction, tuple[Any, Any]]:
        return {}

    @cached_property
    def _partials(self) -> dict[bool, list[Matrix]]:
        spectral, partials = self.train.equation.spectral, {}
        for twin in {function.twin for function in spectral.weyl}:
            products = [self._polynomials(sympy.eye(len(spectral.start)))]
            for factor in self.factors(twin):
                columns = self._polynomials(factor.matrix.T)
                products.append([[_dot(row, column) for column in columns] for row in products[-1]])
            partials[twin] = products
        return partials

    def _polynomials(self, matrix: sympy.MatrixBase) -> Matrix:
        return [[self.ring(entry) for entry in row] for row in matrix.tolist()]


def multiply_out(train: Train) -> Transfer:
    return Transfer(train, transform(train.equation))


def _dot(row: Sequence[Any], column: Sequence[Any]) -> Any:
    return sum(first * second for first, second in zip(row, column, strict=True))
