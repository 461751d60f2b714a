"""Read and rewrite SymPy trees as they stand. SymPy's own methods would turn x/x into 1."""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import UndecidedError
from peakonsym.equations.symbols import dt, dx
from peakonsym.language.functions import TABLE, Function

_LONGEST_CONSTANT = 1_000_000  # bits

Series = sympy.Sum | sympy.Product
# New values for free symbols, or a function that gives a part's new value and None for the rest.
Replacements = Mapping[Any, Expr] | Callable[[Any], Any]

# The name, in the table of functions, of each SymPy function that can stand in a tree.
NAMES = {getattr(sympy, entry.sympy): name for name, entry in TABLE.items() if entry.sympy}
NAMES[sympy.log] = "ln"


class OutsideError(UndecidedError):
    """The claim is outside what one method can decide."""


def entry_of(node: Basic) -> Function | None:
    """What the table says about the function at the top of a tree, if there is one."""
    return TABLE.get(NAMES.get(node.func, ""))


def nodes_of(
    expressions: Iterable[Expr], more: Callable[[Basic], Iterable[Expr]] = lambda node: ()
) -> Iterator[Basic]:
    """Each distinct subexpression once. `more` names further expressions that a node depends on."""
    waiting, seen = list(expressions), set()
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += (*node.args, *more(node))
            yield node


def with_arguments(node: Any, arguments: Sequence[Any]) -> Any:
    """The operation at the top of a tree, on other arguments. Nothing is evaluated."""
    if isinstance(node, Series):
        return reduce(lambda term, span: series(node.func, term, *span), arguments)
    if isinstance(node, sympy.Piecewise | sympy.Tuple):
        return Basic.__new__(node.func, *arguments)
    if isinstance(node, sympy.And | sympy.Or | sympy.Not):
        return node.func(*arguments)
    return node.func(*arguments, evaluate=False)


def rebuilt(node: Any, change: Callable[[Any], Any], build: Callable = with_arguments) -> Any:
    """The same node with each argument changed."""
    arguments = tuple(map(change, node.args))
    return node if all(map(operator.is_, arguments, node.args)) else build(node, arguments)


def substitute(tree: Any, values: Replacements, build: Callable = with_arguments) -> Any:
    """Replace parts of a tree, and make each node above them anew with `build`.

    A shared part is visited once. If the values are a mapping, the index of a series is not
    replaced, and it is renamed if a new value mentions it.

    >>> from sympy.abc import x, y
    >>> substitute(x / y, {y: x})
    x/x
    """
    leaf = values if callable(values) else partial(_free_value, values, build)
    known: dict[Any, Any] = {}

    def visit(part: Any) -> Any:
        if part not in known:
            replacement = leaf(part)
            known[part] = rebuilt(part, visit, build) if replacement is None else replacement
        return known[part]

    return visit(tree)


def _free_value(values: Mapping[Any, Expr], build: Callable, node: Any) -> Expr | None:
    if not isinstance(node, Series):
        return values.get(node)
    term, bound, low, high = parts_of(node)
    inner = {name: value for name, value in values.items() if name != bound}
    taken = set().union(*(value.free_symbols for value in inner.values()))
    if bound in taken:
        inner[bound] = fresh_index(bound, taken | term.atoms(Symbol))
    ends = (substitute(end, values, build) for end in (low, high))
    return series(node.func, substitute(term, inner, build), inner.get(bound, bound), *ends)


def symbols_in(expressions: Iterable[Expr]) -> set[Symbol]:
    return {node for node in nodes_of(expressions) if isinstance(node, Symbol)}


def functions_in(expressions: Iterable[Expr]) -> set[Expr]:
    return {node for node in nodes_of(expressions) if isinstance(node, AppliedUndef)}


def difference(first: Expr, second: Expr) -> Expr:
    return sympy.Add(first, sympy.Mul(-1, second, evaluate=False), evaluate=False)


@lru_cache(maxsize=4096, typed=True)
def rational(expression: Expr) -> Fraction | None:
    """The value of a tree of rational numbers, such as an unevaluated exponent, or else None."""
    if expression.is_Float:  # even 1.0 may be what rounding has left of 1 + 1e-30
        raise OutsideError(f"the float {expression} is not exact; write it with sympy.Rational")
    if expression.is_Rational:
        return Fraction(expression.p, expression.q)
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow):
        return None
    parts = []
    for argument in expression.args:
        if (part := rational(argument)) is None:
            return None
        parts.append(part)
    if not expression.is_Pow:
        return reduce(operator.add if expression.is_Add else operator.mul, parts)
    base, exponent = parts
    length = max(base.numerator.bit_length(), base.denominator.bit_length()) * abs(exponent)
    if exponent.denominator > 1 or length > _LONGEST_CONSTANT or (not base and exponent <= 0):
        return None
    return base**exponent.numerator


def scaled(expression: Expr) -> tuple[Fraction, list[Expr]]:
    """The product of the rational factors of an expression, and its other factors."""
    factors = [(factor, rational(factor)) for factor in sympy.Mul.make_args(expression)]
    scale = reduce(operator.mul, (n for _, n in factors if n is not None), Fraction(1))
    return scale, [factor for factor, number in factors if number is None]


@lru_cache(maxsize=4096, typed=True)
def linear_form(expression: Expr) -> dict[Expr, Fraction]:
    """The expression as a rational combination of parts that are not sums. Equal parts cancel.

    >>> from sympy.abc import x, y
    >>> linear_form(difference(x + 2 * y, x))
    {y: Fraction(2, 1)}
    """
    form: dict[Expr, Fraction] = {}
    if expression.is_Add:
        for part, count in (item for term in expression.args for item in linear_form(term).items()):
            form[part] = form.get(part, 0) + count
    else:
        scale, rest = scaled(expression)
        if len(rest) == 1 and expression.is_Mul:
            form = {part: scale * count for part, count in linear_form(rest[0]).items()}
        elif len(rest) > 1:
            form = {sympy.Mul(*rest, evaluate=False): scale}
        else:
            form = {rest[0] if rest else sympy.S.One: scale}
    return {part: count for part, count in form.items() if count}


@lru_cache(maxsize=4096, typed=True)
def is_plainly_zero(expression: Expr) -> bool:
    """Whether the expression is zero by its shape, as x_k − x_k is, wherever it is defined."""
    if expression.is_Mul:
        return any(map(is_plainly_zero, expression.args))
    if expression.is_Pow:
        return (rational(expression.exp) or 0) > 0 and is_plainly_zero(expression.base)
    if expression.is_Add:
        return all(map(is_plainly_zero, linear_form(expression)))
    entry = entry_of(expression)
    if (entry and entry.parity < 0) or expression.func in (dt, dx, sympy.Abs):
        return is_plainly_zero(expression.args[0])
    return expression == 0


def shorten(expression: Expr, length: int = 70) -> str:
    """The start of an expression, for a message. A large one is not printed at all."""
    if next(itertools.islice(sympy.preorder_traversal(expression), 200, None), None) is not None:
        return "a long expression" + (f" in {expression.func}" if expression.is_Function else "")
    text = sympy.sstr(expression)
    return text if len(text) <= length else text[: length - 3] + "..."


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


def fresh_index(bound: Symbol, taken: set[Any]) -> Symbol:
    """The index itself, or one with a longer name if its own is taken."""
    names = {one.name for one in taken}
    while bound.name in names:
        bound = Symbol(f"{bound.name}_", integer=True)
    return bound


def plain(index: Expr) -> Expr:
    """An index in SymPy's normal form."""
    return sympy.expand(index.doit())
