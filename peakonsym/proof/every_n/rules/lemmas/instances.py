"""Prove a kernel's lemmas, and write out their instances as polynomials in the sums."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Expr, Function, Lambda

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations import symbols
from peakonsym.equations.lemmas import bracket
from peakonsym.equations.record import SumFamily
from peakonsym.proof.every_n.rules.lemmas.bilinear import (
    Balanced,
    BilinearTerm,
    Counts,
    RelativeSum,
    count_nodes,
)
from peakonsym.proof.every_n.rules.lemmas.kernel_lemmas import (
    BRACKET,
    PRODUCT,
    WEIGHT,
    LemmaTerm,
    Multiple,
    Point,
    Statement,
    shifted,
    statements,
)
from peakonsym.proof.every_n.rules.sums.generators import Total
from peakonsym.proof.every_n.rules.sums.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import Form, Unproved, variable
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

_LETTERS = {Kernel.HANKEL: symbols.delta, Kernel.PFAFFIAN: symbols.U, Kernel.CAUCHY: symbols.J}
_INDICES = {
    2: (symbols.k, symbols.r),
    3: (symbols.n, symbols.r, symbols.k),
    4: (symbols.i, symbols.j, symbols.r, symbols.s),
}


class Atom(NamedTuple):
    """The sum at a point, differentiated `order` times: `second` times by D2, and else by D."""

    point: Point
    order: int = 0
    second: int = 0


# A polynomial in the sums. Each key is a sorted product of atoms, and the power of the weight w.
Relation = Mapping[tuple[tuple[Atom, ...], int], int]


class Part(NamedTuple):
    """coefficient × the product of `sums` × the lemma, shifted and differentiated `order` times."""

    coefficient: int
    sums: tuple[Point, ...]
    lemma: "Lemma"
    shift: Point
    order: int = 0


@dataclass(frozen=True, eq=False)
class Lemma:
    """An identity among one kernel's sums, for all sizes and labels and every number of nodes.

    It says that its `terms` add up to 0, or else that its `parts` do. A lemma of the second sort
    follows from earlier ones. Reading `small_cases` proves the lemma, or raises `Unproved`.
    """

    number: int
    kernel: Kernel
    terms: tuple[LemmaTerm, ...] = ()
    parts: tuple[Part, ...] = ()

    @cached_property
    def indices(self) -> tuple[sympy.Symbol, ...]:
        return _INDICES[len(self.terms[0].first if self.terms else self.parts[0].shift)]

    @property
    def has_level(self) -> bool:
        return len(self.indices) > 2 * self.kernel.kinds

    @cached_property
    def small_cases(self) -> tuple[Counts, ...]:
        """The numbers of nodes for which the lemma was expanded. Theorem 1 gives the rest."""
        if self.parts:
            for part in self.parts:
                _ = part.lemma.small_cases
            if len({_grades(atoms) for atoms, _ in relation_of(self)}) != 1:
                raise Unproved(f"{self} is not homogeneous")
            return ()
        identity = _as_balanced(self)
        if len({term.balance for term in identity.terms}) != 1:
            raise Unproved(f"{self} is not a balanced bilinear identity")
        decision = identity.decide()
        if decision.failures:
            raise Unproved(f"{self} is false: it fails with {count_nodes(decision.failures[0])}")
        return decision.small_cases

    @cached_property
    def expression(self) -> Expr:
        """What the lemma says is 0. Here bracket(f, g) is Df g − f Dg."""
        letter = symbols.H if self.has_level else _LETTERS[self.kernel]

        def at(point: Point) -> Expr:
            return letter(*(index + by for index, by in zip(self.indices, point, strict=True)))

        def written(term: LemmaTerm) -> Expr:
            f, g = at(term.first), at(term.second)
            if term.hirota in (PRODUCT, BRACKET):
                return f * g if term.hirota == PRODUCT else bracket(f, g)
            return Function("hirota")(*term.hirota, f, g)

        def multiple(part: Part) -> Expr:
            moved = {index: index + by for index, by in zip(self.indices, part.shift, strict=True)}
            earlier = Function(f"lemma_{part.lemma.number}")(*moved.values())
            return part.coefficient * sympy.Mul(*map(at, part.sums)) * earlier

        terms = [term.coefficient * written(term) for term in self.terms]
        return sympy.Add(*terms, *map(multiple, self.parts))

    def __str__(self) -> str:
        return f"lemma {self.number}: {self.expression} = 0"


@dataclass(frozen=True)
class LemmaInstance:
    """A lemma for one family of sums, at the base `values`, and differentiated as an `Atom` is."""

    lemma: Lemma
    family: str
    values: tuple[Form, ...]
    order: int = 0
    second: int = 0

    @property
    def scope(self) -> dict[sympy.Symbol, Form]:
        return dict(zip(self.lemma.indices, self.values, strict=True))


def make_lemmas(kernel: Kernel, stated: Iterable[Statement]) -> tuple[Lemma, ...]:
    lemmas: list[Lemma] = []
    for number, statement in enumerate(stated, start=1):
        terms = tuple(one for one in statement if isinstance(one, LemmaTerm))
        parts = tuple(
            Part(one.coefficient, one.sums, lemmas[one.number - 1], one.shift)
            for one in statement
            if isinstance(one, Multiple)
        )
        lemmas.append(Lemma(number, kernel, terms, parts))
    return tuple(lemmas)


@cache
def lemmas_of(kernel: Kernel, has_levels: bool = False) -> tuple[Lemma, ...]:
    """The kernel's lemmas. Each is proved when a proof first uses it."""
    return make_lemmas(kernel, statements(kernel, has_levels))


def with_premises(lemmas: Iterable[Lemma]) -> list[Lemma]:
    """The lemmas and those from which they are derived, in the order of their numbers."""
    found = set(lemmas)
    for lemma in list(found):
        found.update(with_premises(part.lemma for part in lemma.parts))
    return sorted(found, key=lambda lemma: (lemma.kernel.name, lemma.has_level, lemma.number))


@cache
def relation_of(lemma: Lemma, order: int = 0, second: int = 0) -> Relation:
    """The lemma as a polynomial in the sums and their derivatives, after differentiating it."""
    total: Counter[tuple[tuple[Atom, ...], int]] = Counter()
    for atoms, power, number in _monomials(lemma, order, second):
        total[tuple(sorted(atoms)), power] += number
    return {monomial: number for monomial, number in total.items() if number}


def _monomials(lemma: Lemma, order: int, second: int) -> Iterator[tuple[list[Atom], int, int]]:
    if order:
        along = int(second > 0)
        for (atoms, power), number in relation_of(lemma, order - 1, second - along).items():
            for at, atom in enumerate(atoms):
                moved = Atom(atom.point, atom.order + 1, atom.second + along)
                yield [*atoms[:at], moved, *atoms[at + 1 :]], power, number
        return
    for coefficient, f, g, (a, b) in lemma.terms:
        number, power = coefficient.as_coeff_exponent(WEIGHT)
        if not number.is_Integer:
            raise Unproved(f"a coefficient of {lemma} is not an integer times a power of {WEIGHT}")
        for i, j in product(range(a + 1), range(b + 1)):
            count = (-1) ** (i + j) * math.comb(a, i) * math.comb(b, j)
            pair = [Atom(f, a + b - i - j, b - j), Atom(g, i + j, j)]
            yield pair, int(power), count * int(number)
    for part in lemma.parts:
        for (atoms, power), number in relation_of(part.lemma, part.order).items():
            factors = [atom._replace(point=shifted(atom.point, part.shift)) for atom in atoms]
            yield [*factors, *map(Atom, part.sums)], power, part.coefficient * number


def _grades(atoms: tuple[Atom, ...]) -> Point:
    """The number of sums in a product, and the total of each size and label."""
    return len(atoms), *map(sum, zip(*(atom.point for atom in atoms), strict=True))


def _as_balanced(lemma: Lemma) -> Balanced:
    """The lemma's terms, for sums of which nothing is known but the kernel."""
    kinds, weight = lemma.kernel.kinds, Function("w")
    divisor = Lambda((symbols.z, symbols.j), 1 + symbols.z * weight(symbols.j))
    system = SumSystem(
        sums={Function("f"): SumFamily(lemma.kernel, divisor if lemma.has_level else None)},
        poles=(symbols.N,) * kinds,
        positive=frozenset({weight}),
    )
    reader = RegionEvaluator(system, {})
    base = Total("f", tuple(map(variable, range(len(lemma.indices)))))
    scope = {WEIGHT: reader(weight(symbols.j), {symbols.j: base.arguments[-1]})}

    def factor(point: Point) -> RelativeSum:
        return RelativeSum(point[:kinds], point[kinds : 2 * kinds], sum(point[2 * kinds :]))

    terms = (
        BilinearTerm(reader(coefficient, scope), (factor(f), factor(g)), hirota)
        for coefficient, f, g, hirota in lemma.terms
    )
    return Balanced(reader, base, tuple(terms))
