"""Step 3: the approximation problems, checked on the product and turned into linear systems."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.approximation import pade
from peakonsym.equations.odes import M, X
from peakonsym.equations.spectral import Approximation, Entry
from peakonsym.equations.symbols import N, r, z
from peakonsym.inverse.method.stages import Stage
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.inverse.method.weyl import Functions, as_quotient, is_reflected

require = Stage.APPROXIMATION.require


@dataclass(frozen=True)
class LevelProblem:
    """A stated problem at one level. `sites` are those in its partial product, from the right."""

    stated: Approximation
    level: int
    sites: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.stated.title} at r = {self.level}"

    def integer(self, expression: Expr | int) -> int:
        return int(S(expression).xreplace({r: S(self.level)}))

    def entry(self, transfer: Transfer, entry: Entry) -> Any:
        """The entry of the partial transfer product that the unknown polynomial stands for."""
        partial = transfer.partial(self.integer(self.stated.factors), self.stated.twin)
        return entry.sign * partial[entry.place[0]][entry.place[1]]

    @property
    def unknowns(self) -> list[pade.Unknown]:
        return [
            pade.Unknown(entry.symbol.name, self.integer(entry.degree), entry.at_zero)
            for entry in self.stated.entries
        ]


def pose_problems(transfer: Transfer, functions: Functions) -> tuple[LevelProblem, ...]:
    """Every level of every problem, each proved to be solved by the product's entries."""
    problems = tuple(_levels(transfer))
    for problem in problems:
        polynomials = {e.symbol: problem.entry(transfer, e) for e in problem.stated.entries}
        _check_shapes(transfer, problem, polynomials)
        _check_orders(transfer, functions, problem, polynomials)
        _check_vanishing(transfer, functions, problem, polynomials)
    return problems


def _levels(transfer: Transfer) -> Iterator[LevelProblem]:
    for stated in transfer.train.equation.spectral.approximations:
        first, last, step = (int(S(end).subs(N, transfer.train.n)) for end in stated.levels)
        factors = transfer.factors(stated.twin)
        for level in range(first, last + 1, step):
            count = int(stated.factors.subs(r, level))
            require(
                count <= len(factors), f"{stated.title} needs {count} of {len(factors)} factors"
            )
            yield LevelProblem(stated, level, tuple(f.site for f in factors[:count] if f.site))


def _check_shapes(
    transfer: Transfer, problem: LevelProblem, polynomials: dict[Symbol, Any]
) -> None:
    for unknown, polynomial in zip(problem.unknowns, polynomials.values(), strict=True):
        coefficients = transfer.ring.coefficients(polynomial, z) or [0]
        name, degree = f"in {problem}, {unknown.name}", len(coefficients) - 1
        require(degree == unknown.degree, f"{name} has degree {degree}, not {unknown.degree}")
        require(unknown.at_zero in (None, coefficients[0]), f"{name}(0) is not {unknown.at_zero}")


def _check_orders(
    transfer: Transfer, functions: Functions, problem: LevelProblem, polynomials: dict[Symbol, Any]
) -> None:
    for form, stated in problem.stated.orders:
        numerator, denominator = as_quotient(transfer, functions, form, polynomials)
        found = transfer.ring.degree(numerator, z) - transfer.ring.degree(denominator, z)
        order = problem.integer(stated)
        require(
            not numerator or found <= order,
            f"in {problem}, {form} has order {found} at infinity, not {order}",
        )


def _check_vanishing(
    transfer: Transfer, functions: Functions, problem: LevelProblem, polynomials: dict[Symbol, Any]
) -> None:
    ring = transfer.ring
    for form, point in problem.stated.vanishing:
        numerator, denominator = as_quotient(transfer, functions, form, polynomials)
        for site in problem.sites:
            own = point.xreplace(transfer.masses(site))
            root = ring((z - own).as_numer_denom()[0])
            require(
                ring.divides(root, numerator) and not ring.divides(root, denominator),
                f"in {problem}, {form} is not 0 at {z} = {own}",
            )


def known_point(transfer: Transfer, point: Expr, site: int) -> Expr:
    """The point at which a site makes the polynomials interpolate, in the parameters.

    The inverse problem can use the point only if it does not depend on the unknown positions.
    """
    value = sympy.cancel(point.xreplace(transfer.liouville.forward))
    known = transfer.liouville.conserves_amplitudes and not value.has(X)
    require(known, f"the interpolation point {point} is not a constant of motion")
    return value.xreplace({M: amplitude(transfer, site)})


def amplitude(transfer: Transfer, site: int) -> Symbol:
    """The parameter that is a conserved amplitude."""
    return sympy.flatten([transfer.train.parameters["m"]])[site - 1]


@dataclass(frozen=True)
class OrderTerm:
    """One term of an order condition: ±λ^power times one of the unknown polynomials.

    If the term names a Weyl function, that function at λ or at −λ is a further factor.
    """

    polynomial: str
    sign: Any
    power: int
    function: str | None = None
    reflected: bool = False


def terms(problem: LevelProblem, form: Expr) -> Iterator[OrderTerm]:
    for entry in problem.stated.entries:
        if (factor := form.diff(entry.symbol)) == 0:
            continue
        atoms = list(factor.atoms(AppliedUndef))
        sign, power = (factor / sympy.Mul(*atoms[:1])).as_coeff_exponent(z)
        require(sign in (1, -1), f"in {problem}, {form} is not of the supported kind")
        function = (atoms[0].name, is_reflected(atoms[0])) if atoms else (None, False)
        yield OrderTerm(entry.symbol.name, int(sign), int(power), *function)
