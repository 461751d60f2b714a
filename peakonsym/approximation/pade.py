"""Padé, Hermite–Padé and multi-point Padé problems, over any commutative ring.

A problem asks for polynomials of given degrees, some with a given value at 0, such that linear
combinations of them are small at infinity or vanish at given points. Each condition is linear in
the coefficients. `linear_system` collects the equations, and `Cramer` solves them without dividing.

The [1/1] Padé approximant at infinity of f = 2/λ + 3/λ² + ..., with Q(0) = 1:

>>> from fractions import Fraction
>>> f = Series(-1, lambda power: 1 - power)
>>> system = linear_system(
...     [Unknown("Q", 1, at_zero=1), Unknown("P", 0)],
...     [OrderCondition({"Q": f, "P": Monomial(-1, 0)}, -2)]
... )
>>> solved = Cramer(system)
>>> Fraction(solved.numerator("Q", 1), solved.determinant)
Fraction(-2, 3)
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Coefficient = tuple[str, int]  # a polynomial's name, and a power of λ
Form = dict[Coefficient | None, Any]  # an affine form; None is the key of its constant term


@dataclass(frozen=True)
class Unknown:
    """A polynomial of at most this degree. `at_zero`, if given, normalises it."""

    name: str
    degree: int
    at_zero: int | None = None


@dataclass(frozen=True)
class Series:
    """The Laurent series at infinity with coefficient(p) in front of λ^p, for every p ≤ top."""

    top: int
    coefficient: Callable[[int], Any]


@dataclass(frozen=True)
class Monomial:
    """The series sign λ^top."""

    sign: Literal[1, -1]
    top: int

    def coefficient(self, power: int) -> int:
        return self.sign if power == self.top else 0


@dataclass(frozen=True)
class OrderCondition:
    """Σ factor × polynomial = O(λ^order) as λ → ∞. The factors are listed by polynomial."""

    factors: Mapping[str, Series | Monomial]
    order: int


@dataclass(frozen=True)
class Interpolation:
    """Σ factor × polynomial = 0 at λ = numerator / denominator."""

    factors: Mapping[str, Any]
    numerator: Any
    denominator: Any = 1


@dataclass(frozen=True)
class PadeSystem:
    """matrix × unknowns = right. Every other coefficient is an affine form in the unknowns.

    To stay in the ring, interpolation rows were multiplied by powers of their points'
    denominators. `scale` is the product of these.
    """

    unknowns: tuple[Coefficient, ...]
    matrix: tuple[tuple[Any, ...], ...]
    right: tuple[Any, ...]
    others: Mapping[Coefficient, Form]
    scale: Any = 1


def linear_system(
    polynomials: Sequence[Unknown], conditions: Sequence[OrderCondition | Interpolation]
) -> PadeSystem:
    """The equations that are equivalent to the conditions, without those that read 0 = 0.

    The first polynomial is the denominator Q. A condition f Q ± λ^e P = O(λ^n) gives coefficients
    of P in terms of Q, and these are eliminated.
    """
    degrees = {each.name: each.degree for each in polynomials}
    others: dict[Coefficient, Form] = {
        (each.name, 0): {None: each.at_zero} for each in polynomials if each.at_zero is not None
    }
    forms, scale = [], 1
    for condition in conditions:
        if isinstance(condition, Interpolation):
            top = max(degrees[name] for name in condition.factors)
            forms.append(_at_point(condition, degrees, top))
            scale *= condition.denominator**top
            continue
        for power, form in _at_infinity(condition, degrees):
            pivot = _pivot(condition, power, polynomials[0].name)
            if pivot is None or pivot not in form:
                forms.append(form)
                continue
            if pivot in others:  # it is normalised, and that becomes an equation for Q
                forms.append(_substitute(form, others))
            sign = form.pop(pivot)
            others[pivot] = _substitute({key: -sign * c for key, c in form.items()}, others)
    everything = ((name, power) for name, degree in degrees.items() for power in range(degree + 1))
    unknowns = tuple(key for key in everything if key not in others)
    rows = [row for form in forms if (row := _substitute(form, others))]
    matrix = tuple(tuple(row.get(key, 0) for key in unknowns) for row in rows)
    return PadeSystem(unknowns, matrix, tuple(-row.get(None, 0) for row in rows), others, scale)


def _at_infinity(
    condition: OrderCondition, degrees: Mapping[str, int]
) -> Iterator[tuple[int, Form]]:
    """The coefficient of each power of λ that must vanish, from the highest down."""
    highest = max(series.top + degrees[name] for name, series in condition.factors.items())
    for power in range(highest, condition.order, -1):
        form: Form = {
            (name, own): series.coefficient(power - own)
            for name, series in condition.factors.items()
            for own in range(max(0, power - series.top), degrees[name] + 1)
        }
        yield power, form


def _at_point(condition: Interpolation, degrees: Mapping[str, int], top: int) -> Form:
    return {
        (name, power): factor * condition.numerator**power * condition.denominator ** (top - power)
        for name, factor in condition.factors.items()
        for power in range(degrees[name] + 1)
    }


def _pivot(condition: OrderCondition, power: int, denominator: str) -> Coefficient | None:
    """The choice depends on the problem's shape alone, so it is the same over every ring."""
    rest = [(name, series) for name, series in condition.factors.items() if name != denominator]
    if len(rest) == 1 and isinstance(rest[0][1], Monomial):
        return rest[0][0], power - rest[0][1].top
    return None


def _substitute(form: Form, known: Mapping[Coefficient, Form]) -> Form:
    total: Form = {}
    for key, factor in form.items():
        for inner, value in (known[key] if key and key in known else {key: 1}).items():
            total[inner] = total.get(inner, 0) + factor * value
    return {key: value for key, value in total.items() if value != 0}


class Cramer:
    """Cramer's rule for a square system: each coefficient is `numerator` / `determinant`.

    All the determinants are maximal minors of one matrix, and share their smaller minors. Nothing
    is divided, and the cost grows like 2^size.
    """

    def __init__(self, system: PadeSystem) -> None:
        self._system, self._size = system, len(system.unknowns)
        if len(system.matrix) != self._size:
            raise ValueError(f"{len(system.matrix)} equations for {self._size} unknowns")
        self._rows = [(*row, end) for row, end in zip(system.matrix, system.right, strict=True)]
        self._minors: dict[tuple[int, ...], Any] = {(): 1}
        self.determinant = self._minor(tuple(range(self._size)))

    def numerator(self, name: str, power: int) -> Any:
        """The coefficient of λ^power in the named polynomial, times the determinant."""
        key, unknowns = (name, power), self._system.unknowns
        if key in unknowns:
            place = unknowns.index(key)
            columns = tuple(column for column in range(self._size + 1) if column != place)
            return (-1) ** (self._size - 1 - place) * self._minor(columns)
        return sum(
            factor * (self.numerator(*inner) if inner else self.determinant)
            for inner, factor in self._system.others.get(key, {}).items()
        )

    def _minor(self, columns: tuple[int, ...]) -> Any:
        """The minor of these columns in the last rows."""
        if columns not in self._minors:
            row = self._rows[self._size - len(columns)]
            self._minors[columns] = sum(
                (-1) ** at * row[column] * self._minor(columns[:at] + columns[at + 1 :])
                for at, column in enumerate(columns)
                if row[column] != 0
            )
        return self._minors[columns]
