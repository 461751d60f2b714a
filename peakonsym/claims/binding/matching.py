"""Find the case of a definition, or the ODE, that applies to given indices."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.claims.binding.indexing import Indexer, Values, in_normal_form
from peakonsym.claims.binding.names import written
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.language.places import ReadError
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Name, Node

Match = tuple[Definition, Values]  # a case, and the values that it gives its variables


def matches(indexer: Indexer, cases: Sequence[Definition], indices: Sequence[Expr]) -> list[Match]:
    fitting = ((case, match(indexer, case, indices)) for case in cases)
    return [(case, values) for case, values in fitting if values is not None]


def select(indexer: Indexer, cases: Sequence[Definition], indices: Sequence[Expr]) -> Match:
    """The case with the fewest variables wins, and among those, one with a range or a condition."""
    ranked = sorted(matches(indexer, cases, indices), key=lambda pair: rank(pair[0]))
    name = written(cases[0].head.name, indices)
    if not ranked:
        raise InputError(f"no definition covers {name}")
    if len(ranked) > 1 and rank(ranked[0][0]) == rank(ranked[1][0]):
        first, second = (case.location.line for case, _ in ranked[:2])
        raise InputError(f"{name} is defined both on line {first} and line {second}")
    return ranked[0]


def rank(case: Definition) -> tuple[int, bool]:
    return case.generality, not (case.ranges or case.conditions)


def match(indexer: Indexer, case: Definition, indices: Sequence[Expr]) -> Values | None:
    """The values of the case's variables, or None if it does not apply to these indices."""
    values: dict[str, Expr] = {}
    for pattern, name, index in zip(case.head.indices, case.variables, indices, strict=True):
        if name:
            is_bare = pattern == Name(name)
            solution = index if is_bare else solve(indexer, pattern, name, index, values)
            if not solution.is_integer:
                _require_number(solution)
                return None
            values[name] = solution
        elif (gap := sympy.expand(indexer.index(pattern, values) - index)) != 0:
            _require_number(gap)
            return None
    for span in case.ranges:
        if not values[span.index].is_Integer:
            raise NeedsNumberError("a definition has a range")
        if int(values[span.index]) not in indexer.span(span, values):
            return None
    return values if indexer.holds(case.conditions, values) else None


def solve(indexer: Indexer, pattern: Node, name: str, index: Expr, values: Values) -> Expr:
    """The value of the variable `name` at which a linear pattern equals the index."""
    unknown = sympy.Dummy(integer=True)
    line = in_normal_form(indexer.scalar(pattern, {**values, name: unknown}))
    slope = line.diff(unknown)
    if not slope.is_Rational or slope == 0:
        raise ReadError(f"this index must be linear in {name}", pattern.place)
    return sympy.expand(unknown + (index - line) / slope)


def _require_number(evidence: Expr) -> None:
    if not evidence.is_Rational:
        raise NeedsNumberError("which case of a definition applies varies")
