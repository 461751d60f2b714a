"""Substitute into formulas without SymPy's simplification, which would turn x/x into 1."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy
from sympy import Expr, Symbol

Series = sympy.Sum | sympy.Product


def series(kind: Any, term: Expr, bound: Symbol, low: Expr | int, high: Expr | int) -> Expr:
    """A `Sum` or `Product` whose term is kept exactly as it is given."""
    result = sympy.Expr.__new__(kind, term, sympy.Tuple(bound, low, high))
    result.is_commutative = True
    return result


def parts_of(total: Expr) -> tuple[Expr, Symbol, Expr, Expr]:
    """The term, index and two ends of a series. Several ranges are read as nested series."""
    term = total.function
    *inner, outer = total.limits
    for limit in inner:
        term = series(total.func, term, *limit)
    return term, *outer


def rebuilt(node: Any, change: Callable[[Any], Any]) -> Any:
    """The same node with each argument changed. It must not be a series."""
    arguments = tuple(map(change, node.args))
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    if isinstance(node, sympy.Piecewise | sympy.Tuple):
        return sympy.Basic.__new__(node.func, *arguments)
    if isinstance(node, sympy.And | sympy.Or | sympy.Not):
        return node.func(*arguments)
    return node.func(*arguments, evaluate=False)


def fresh_index(bound: Symbol, taken: set[Any]) -> Symbol:
    """The index itself, or one with a longer name if its own is taken."""
    names = {one.name for one in taken}
    while bound.name in names:
        bound = Symbol(f"{bound.name}_", integer=True)
    return bound


def substitute(node: Any, values: Mapping[Symbol, Expr]) -> Any:
    """Replace free symbols. The index of a series is renamed if a new value mentions it."""
    if not node.args:
        return values.get(node, node)
    if not isinstance(node, Series):
        return rebuilt(node, lambda part: substitute(part, values))
    term, bound, low, high = parts_of(node)
    inner = {name: value for name, value in values.items() if name != bound}
    taken = set().union(*(value.free_symbols for value in inner.values()))
    if bound in taken:
        inner[bound] = fresh_index(bound, taken | term.atoms(Symbol))
    ends = (substitute(end, values) for end in (low, high))
    return series(node.func, substitute(term, inner), inner.get(bound, bound), *ends)


def plain(index: Expr) -> Expr:
    """An index in SymPy's normal form."""
    return sympy.expand(index.doit())
