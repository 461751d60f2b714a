"""Arbitrary functions, as one symbol for each derivative at each point.

Such values are independent, since a smooth function can have any derivatives at finitely many
points. An equation for fields holds everywhere, so its derivatives are constraints among them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, combinations_with_replacement

import sympy
from sympy import Expr, S, Symbol

from peakonsym.equations.symbols import t, x
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import (
    FieldValue,
    contains,
    depending_on,
    is_entire,
    slope,
    worded,
)
from peakonsym.expressions.trees import OutsideError, difference, entry_of, nodes_of
from peakonsym.language import limits
from peakonsym.proof.analysis.constraints import is_not_zero
from peakonsym.proof.analysis.knowledge import Knowledge, OpenSignError
from peakonsym.proof.system import Inequality


@dataclass(frozen=True)
class FieldEquation:
    """`zero` is 0 for all values of the variables."""

    zero: Expr
    variables: tuple[Symbol, ...]


@dataclass(frozen=True)
class Consequences:
    """Values that are 0. If they are not `complete`, the equations may say more than these do."""

    zeros: Sequence[Expr]
    complete: bool


def values_in(trees: Iterable[Expr]) -> list[FieldValue]:
    return [part for part in nodes_of(trees) if isinstance(part, FieldValue)]


def rank_of(value: FieldValue) -> tuple[int, ...]:
    """Higher derivatives come first, and then those by later variables, such as t."""
    return sum(value.orders), *reversed(value.orders)


def consequences(
    equations: Sequence[FieldEquation],
    needed: Sequence[FieldValue],
    knowledge: Knowledge,
    is_nonzero: Callable[[Expr], bool],
) -> Consequences:
    """The derivatives of the equations, at each point where a field is needed.

    They go up to the order of those values, and far enough to compare two equations.
    """
    orders = [max(sum(each.orders) for each in values_in([one.zero])) for one in equations]
    top = max([sum(sorted(orders)[-2:]), *(sum(each.orders) for each in needed)])
    zeros, complete = list[Expr](), True
    for equation, order in zip(equations, orders, strict=True):
        variables, derived = equation.variables, dict[tuple[Symbol, ...], Expr]({(): equation.zero})
        count = top - order
        if not all(map(is_nonzero, _edges(equation))):
            count, complete = 0, False
        for by in (
            w for n in range(count) for w in combinations_with_replacement(variables, n + 1)
        ):
            derived[by] = knowledge.algebra.tree(knowledge.algebra(slope(derived[by[:-1]], by[-1])))
        everywhere = _places(equation, needed)
        complete &= len(everywhere) < 2  # an equation can tie the values at two points
        places = [at for at in everywhere if any(old != new for old, new in at.items())]
        if places and not (is_entire(equation.zero, variables) and not _positive(variables)):
            places, complete = [], False
        zeros += derived.values()
        zeros += [arithmetic.substitute(v, at.get) for at in places for v in derived.values()]
        complete &= all(_is_plain(each, variables) for each in values_in([equation.zero]))
        if len(zeros) > limits.FIELD_EQUATIONS:
            raise OutsideError(
                f"with their derivatives, the equations of the fields are past the limit of "
                f"{limits.FIELD_EQUATIONS}"
            )
    return Consequences(zeros, complete)


def _positive(variables: Sequence[Symbol]) -> bool:
    return any(variable.is_positive for variable in variables)


def _edges(equation: FieldEquation) -> Iterator[Expr]:
    """What must not be 0 for the equation to have derivatives wherever it has a value."""
    for part in depending_on(equation.zero, equation.variables):
        entry = entry_of(part)
        if part.func in (sympy.Abs, sympy.sign) or (part.is_Pow and not part.exp.is_Integer):
            yield part.args[0]
        elif entry and entry.domain.is_closed:
            yield from (gap.value for gap in entry.domain.gaps(arithmetic.Formal(part.args[0])))


def singularities(equations: Sequence[FieldEquation], field: FieldValue) -> list[Expr]:
    """The known functions whose zeros are singular points of the equations, at a field's point."""
    edges = [edge for one in equations for edge in (*_edges(one), *_divisors(one))]
    known = [edge for edge in edges if not values_in([edge])]
    places = [at for one in equations for at in _places(one, [field])]
    moved = ((edge, at) for at in places for edge in known if contains(edge, at))
    return [arithmetic.substitute(edge, at.get) for edge, at in moved]


def _divisors(equation: FieldEquation) -> Iterator[Expr]:
    for part in depending_on(equation.zero, equation.variables):
        if part.is_Pow and part.exp.is_negative:
            yield part.base
        elif part.func is sympy.tan:
            yield arithmetic.apply("cos", part.args)
        elif entry := entry_of(part):
            yield from (gap.value for gap in entry.domain.gaps(arithmetic.Formal(part.args[0])))


def at_two_points(equations: Sequence[FieldEquation], knowledge: Knowledge) -> list[Expr]:
    """Consequences at fixed values of the variables, if the equations have those outside fields.

    At one point that is free to move, incompatible equations may be met by the choice of the point.
    """
    variables = [
        each
        for each in sorted({each for one in equations for each in one.variables}, key=str)
        if all(each in one.variables or not contains(one.zero, [each]) for one in equations)
    ]

    def hidden(part: Expr) -> Expr | None:
        return sympy.Dummy() if isinstance(part, FieldValue) else None

    if not any(contains(arithmetic.substitute(one.zero, hidden), variables) for one in equations):
        return []
    zeros = consequences(equations, [], knowledge, partial(is_proved_nonzero, knowledge)).zeros
    points = ({v: S(k) / (7 + 2 * n) for n, v in enumerate(variables)} for k in (2, 5))
    return [arithmetic.substitute(zero, point.get) for point in points for zero in zeros]


def _is_plain(value: FieldValue, variables: Sequence[Symbol]) -> bool:
    arguments = value.arguments
    return len(set(arguments)) == len(arguments) and set(arguments) <= set(variables)


def _places(equation: FieldEquation, needed: Sequence[FieldValue]) -> list[dict[Expr, Expr]]:
    """The values of the variables at which the equation speaks of a value that is needed."""
    own = {v.name: v for v in values_in([equation.zero]) if _is_plain(v, equation.variables)}
    pairs = ((own[each.name].arguments, each.arguments) for each in needed if each.name in own)
    return [dict(zip(*pair, strict=True)) for pair in dict.fromkeys(pairs)]


class FieldSymbols:
    """Call it with a tree, to replace the values of fields by symbols.

    Arguments that `knowledge` shows to be equal are one point.
    """

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._points: dict[str, list[tuple[Expr, ...]]] = {}
        self._symbols: dict[FieldValue, Symbol] = {}
        self.values: dict[Expr, FieldValue] = {}

    def __call__(self, tree: Expr) -> Expr:
        return arithmetic.substitute(tree, self._leaf)

    def _leaf(self, part: Expr) -> Expr | None:
        if not isinstance(part, FieldValue):
            return None
        arguments = tuple(map(self, part.arguments))
        points = self._points.setdefault(part.name, [])
        if (point := next((old for old in points if self._same(old, arguments)), None)) is None:
            points.append(point := arguments)
        if (key := FieldValue.of(part.name, part.orders, point)) not in self._symbols:
            name = self._name(key)
            while Symbol(name, real=True) in self.values:
                name += "*"
            self._symbols[key] = symbol = Symbol(name, real=True)
            self.values[symbol] = key
        compound = [each for each in arguments if each.args]
        symbol = self._symbols[key]
        return arithmetic.keeping(symbol, arithmetic.add(compound)) if compound else symbol

    def _same(self, first: Sequence[Expr], second: Sequence[Expr]) -> bool:
        pairs = zip(first, second, strict=True)
        return all(a == b or self._knowledge.is_zero(difference(a, b)) for a, b in pairs)

    def _name(self, value: FieldValue) -> str:
        if value.arguments == (x, t):
            in_x, in_t = value.orders
            return f"{'dx(' * in_x}{'dt(' * in_t}{value.name}{')' * (in_x + in_t)}"
        algebra = self._knowledge.algebra
        shown = ", ".join(worded(algebra(each).as_expr()) for each in value.arguments)
        return f"{value.name}{value.mark}({shown})"

    def apart(self, trees: Iterable[Expr]) -> list[Inequality]:
        """That the points of each field in these trees are distinct, as a counterexample needs."""
        inside = [self.values[part] for part in nodes_of(trees) if part in self.values]
        points = dict.fromkeys((value.name, value.arguments) for value in inside)
        return [
            is_not_zero(arithmetic.add(arithmetic.power(difference(*p), S(2)) for p in zip(a, b)))  # noqa: B905
            for (one, a), (other, b) in combinations(points, 2)
            if one == other
        ]


def is_proved_nonzero(knowledge: Knowledge, value: Expr) -> bool:
    try:
        return not knowledge.vanishes(value)
    except OpenSignError:
        return False
