"""The author's own lines of the new claim file: each ODE becomes a claim."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from peakonsym.equations.symbols import dt
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.lattice import Lattice
from peakonsym.language import syntax
from peakonsym.language.plain import parse_expression, parse_relation
from peakonsym.language.printing import show
from peakonsym.language.records import Definition
from peakonsym.language.settings import Declaration
from peakonsym.language.syntax import Name, Node, Range, Relation
from peakonsym.pde.spelling import spelt


def declared(declaration: Declaration) -> str:
    """As after `symbols:`, with c[2] for c[2..2]."""
    extents = (each.low if each.low == each.high else each for each in declaration.extents)
    return show(Name(declaration.name, tuple(extents)))


def definitions_of(lattice: Lattice) -> list[str]:
    return [case.text for case in lattice.definitions if not _has_partial(case)]


def claims_of(lattice: Lattice, n: int | None) -> list[str]:
    """A derivative by an unknown has no meaning once that is defined, so it is carried out."""
    if not any(map(_has_partial, [*lattice.definitions, *lattice.odes])):
        return [show(claim) for case in lattice.odes for claim in _as_claims(case, lattice)]
    if n is None and lattice.needs_size:
        raise NotFoundError("for every N, the ODEs must be written without `partial`")
    rates = lattice.at(n).rates
    return [
        f"{spelt(dt(left))} = {spelt(right)}" for left, right in rates.items() if dt(left) != right
    ]


def from_size(least: int, line: str) -> str:
    """The same claim, for N from `least` on."""
    claim = parse_relation(line)
    return show(replace(claim, conditions=(*claim.conditions, parse_relation(f"N >= {least}"))))


def _has_partial(case: Definition) -> bool:
    return any(
        isinstance(n, syntax.Call) and n.function == Name("partial") for n in syntax.walk(case.body)
    )


def _as_claims(case: Definition, lattice: Lattice) -> Iterator[Relation]:
    """An ODE with no range holds for all the declared members that its left side can name."""
    left: Node = case.head
    for _ in range(case.order):
        left = syntax.call("dt", left)
    claim = Relation((left, case.body), case.ranges, conditions=case.conditions)
    bound = {"", *(each.index for each in case.ranges)}
    if bound.issuperset(case.variables):
        yield claim
        return
    for family in (each for each in lattice.families if each.key == case.key):
        triples = zip(case.variables, case.head.indices, family.extents, strict=True)
        ranges = [_range(*triple) for triple in triples if triple[0] not in bound]
        yield replace(claim, ranges=(*ranges, *case.ranges))


def _range(variable: str, index: Node, extent: syntax.Interval) -> Range:
    if index == Name(variable):
        return Range(variable, extent.low, extent.high)
    letter, value = Symbol(variable, integer=True), _polynomial(index)
    slope, offset = value.diff(letter), value.subs(letter, 0)
    low, high = (
        sympy.expand((_polynomial(end) - offset) / slope) for end in (extent.low, extent.high)
    )
    low, high = (low, high) if slope > 0 else (high, low)
    ends = (
        spelt(end).replace("ceiling(", "ceil(") for end in (sympy.ceiling(low), sympy.floor(high))
    )
    return Range(variable, parse_expression(next(ends)), parse_expression(next(ends)))


def _polynomial(node: Node) -> Expr:
    match node:
        case syntax.Number(value):
            return sympy.Rational(value)
        case Name(name, ()):
            return Symbol(name, integer=True)
        case syntax.Add(terms):
            return sympy.Add(*map(_polynomial, terms))
        case syntax.Multiply(factors):
            return sympy.Mul(*map(_polynomial, factors))
        case syntax.Negative(operand):
            return -_polynomial(operand)
    raise NotFoundError(
        f"the range of an ODE could not be found from {show(node)}; add one with `for`"
    )
