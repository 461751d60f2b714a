"""Prove an equation's lemmas, and find their instances among the sums that a goal contains."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from operator import sub

import sympy
from sympy import Expr, Symbol

from peakonsym.equations.lemmas import bracket
from peakonsym.equations.record import Equation
from peakonsym.proof.every_n.bilinear import Counts, balanced_parts
from peakonsym.proof.every_n.generators import Generators, Total
from peakonsym.proof.every_n.region_evaluator import RegionEvaluator, constants_of
from peakonsym.proof.every_n.regions import ZERO, Form, Unproved, always, variable

Point = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Lemma:
    """A proved identity. Its sums have the arguments `indices` plus one of the `offsets`."""

    number: int
    expression: Expr
    family: str
    indices: tuple[Symbol, ...]
    offsets: tuple[Point, ...]
    has_level: bool
    small_cases: tuple[Counts, ...]

    def __str__(self) -> str:
        return f"lemma {self.number}: {self.expression} = 0"


@dataclass(frozen=True)
class Instance:
    """A lemma with values for its indices."""

    lemma: Lemma
    values: tuple[Form, ...]

    @property
    def scope(self) -> dict[Symbol, Form]:
        return dict(zip(self.lemma.indices, self.values, strict=True))

    @property
    def totals(self) -> list[Total]:
        return [
            Total(self.lemma.family, tuple(map(Form.plus, self.values, offset)))
            for offset in self.lemma.offsets
        ]

    @property
    def is_valid(self) -> bool:
        """A lemma holds for all sizes and labels, but only for levels from 0 on."""
        lowest = min(offset[-1] for offset in self.lemma.offsets)
        return not self.lemma.has_level or always(ZERO, self.values[-1].plus(lowest))


@cache
def prove_lemmas(equation: Equation) -> tuple[Lemma, ...]:
    """Check what the theorems assume of the sums, and decide every stated lemma."""
    form = equation.closed_form
    if form.power not in (1, 2):
        raise Unproved("the tails are rational only in the coordinates exp(x) and exp(2x)")
    for function, family in form.sums.items():
        if family.kernel.kinds != len(form.poles):
            raise Unproved(f"{function} has other kinds of node than the spectrum")
        if divisor := family.divisor:
            reader = RegionEvaluator(equation, {}, frozenset(divisor.variables[:1]))
            positive = reader.is_constant(divisor.expr, strictly_positive=True)
            if not (positive and _is_plain(equation, divisor.expr)):
                raise Unproved(f"the divisor of {function} is not a positive polynomial")
    identities = enumerate(equation.lemmas.identities, start=1)
    return tuple(_prove(equation, number, expression) for number, expression in identities)


def _prove(equation: Equation, number: int, expression: Expr) -> Lemma:
    def rejected(why: str) -> Unproved:
        return Unproved(f"lemma {number}, {expression} = 0, {why}")

    atoms = list(expression.atoms(*equation.closed_form.sums))
    split = [[argument.as_coeff_Add() for argument in atom.args] for atom in atoms]
    indices = tuple(rest for _, rest in split[0]) if split else ()
    if not (
        _is_plain(equation, expression)
        and len({atom.func for atom in atoms}) == 1
        and all(name.is_Symbol and indices.count(name) == 1 for name in indices)
        and all(tuple(rest for _, rest in row) == indices for row in split)
        and all(offset.is_Integer for row in split for offset, _ in row)
    ):
        raise rejected("is not stated for all values of its indices")
    offsets = tuple(sorted(tuple(int(offset) for offset, _ in row) for row in split))
    lowest = map(min, zip(*offsets, strict=True))
    forms = [variable(place).minus(low) for place, low in enumerate(lowest)]
    reader = RegionEvaluator(equation, {}, frozenset())
    value = reader(expression, dict(zip(indices, forms, strict=True)))
    parts = balanced_parts(reader, reader.field.expand(value.powers))
    if parts is None or len(parts) != 1:
        raise rejected("is not a balanced bilinear identity")
    decision = parts[0].decide()
    if decision.failures:
        raise rejected(f"is false: it fails with {count_nodes(decision.failures[0])}")
    family = atoms[0].name
    has_level = reader.frame.families[family].divisor is not None
    return Lemma(number, expression, family, indices, offsets, has_level, decision.small_cases)


def _is_plain(equation: Equation, expression: Expr) -> bool:
    """Whether it is a polynomial with no case distinction, and so the same for all indices."""
    functions = {bracket, *equation.closed_form.sums, *constants_of(equation)}
    return all(
        part.is_Add
        or part.is_Mul
        or part.is_Rational
        or part.is_Symbol
        or (part.is_Pow and part.exp.is_Integer and part.exp.p > 0)
        or part.func in functions
        for part in sympy.preorder_traversal(expression)
    )


def count_nodes(case: Counts) -> str:
    return " + ".join(map(str, case)) + (" node" if case == (1,) else " nodes")


def instances(lemmas: Sequence[Lemma], totals: Iterable[Total], missing: int) -> Iterator[Instance]:
    """The instances that have all of their sums among `totals`, but for exactly `missing`."""
    lattices: dict[tuple[str, tuple], list[Point]] = {}
    for total in totals:
        slopes = tuple(argument.slopes for argument in total.arguments)
        point = tuple(int(argument.constant) for argument in total.arguments)
        lattices.setdefault((total.name, slopes), []).append(point)
    for (family, slopes), points in lattices.items():
        for lemma in (lemma for lemma in lemmas if lemma.family == family):
            votes = Counter(
                tuple(map(sub, point, offset)) for point in points for offset in lemma.offsets
            )
            for shift in (at for at, n in votes.items() if n == len(lemma.offsets) - missing):
                if (instance := Instance(lemma, tuple(map(Form, shift, slopes)))).is_valid:
                    yield instance


def bridging(frame: Generators, lemmas: Sequence[Lemma], totals: Sequence[Total]) -> list[Total]:
    """Further sums: those that two instances tie to the given ones, and nearby trivial ones."""
    known, levels = set(totals), {total.arguments[-1] for total in totals}
    ties: Counter[Total] = Counter()
    for missing in (1, 2, 3):
        for instance in instances(lemmas, totals, missing):
            new = [total for total in instance.totals if total not in known]
            if instance.lemma.has_level and any(one.arguments[-1] not in levels for one in new):
                continue
            if all(frame.trivial_value(total) is not None for total in new):
                ties.update(2 * new)
            elif missing == 1:
                ties.update(new)
    return [total for total, number in ties.items() if number > 1]
