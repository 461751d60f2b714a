"""Scalar formulas whose indices are linear in N and in other indices.

| kind | label | indices | parts |
|---|---|---|---|
| number | its value | | |
| count | | an index that is used as a number | |
| name | a declared name, t or pi, and how it was declared | its indices | |
| +, * | | | the operands |
| ^ | | | the base and the exponent |
| call | a function's name | | its argument |
| if | the signs of some tests | their gaps | the value if all hold, and the value if not |
| sum | the index | its ends | the general term |
| prod | the index, and a row and a column | its ends | the entries of a square matrix |
| recursion | a `Defined` | its indices | its arguments |
| folded | a `Defined` | its indices | |
| rate | | | a term whose derivative in t cannot be written out |
| keep | which derivative, if any | | a value, and a term that must have its indices in range |
| undefined | what is wrong | | |

No constructor drops a part that may have no value, so 0*(1/z) stays as it is.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from peakonsym.claims.every_n.elementary.terms.integers import (
    Affine,
    IndexTest,
    OutOfReach,
    Zone,
    unknown,
    whole,
)

ENTIRE = frozenset({"exp", "sin", "cos", "sinh", "cosh"})
EVERYWHERE_DEFINED = ENTIRE | {"abs", "sign", "tanh", "asinh", "atan"}
SEQUENCES = frozenset({"sum", "prod", "recursion", "folded"})
ATOMS = SEQUENCES | {"name", "rate"}
_LARGEST = 400_000  # operations in one term
_LARGEST_EXPONENT = 64  # of a number that is raised at once
_serial = itertools.count()


class Defined(NamedTuple):
    """A name that is not written out. `entry` is its row and column, if it is a matrix."""

    name: str
    entry: tuple[int, int] | None = None
    is_total: bool = False  # whether its definition has no operation that can lack a value


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree. `letter` is the author's name for the index of a sum or product."""

    kind: str
    label: Any = None
    indices: tuple[Affine, ...] = ()
    parts: tuple["Tree", ...] = ()
    letter: str = ""
    size: int = field(init=False, repr=False)
    _hash: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", 1 + sum(part.size for part in self.parts))
        object.__setattr__(self, "_hash", hash(self._key))
        if self.size > _LARGEST:
            raise OutOfReach("written out, it is too long")

    @property
    def _key(self) -> tuple[Any, ...]:
        return self.kind, self.label, self.indices, self.parts

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return False
        return self is other or (self._hash == other._hash and self._key == other._key)

    @property
    def bound(self) -> str | None:
        return self.label[0] if self.kind in ("sum", "prod") else None

    @property
    def low(self) -> Affine:
        return self.indices[0]

    @property
    def high(self) -> Affine:
        return self.indices[1]

    @property
    def tests(self) -> list[IndexTest]:
        return list(map(IndexTest, self.indices, self.label))

    @cached_property
    def variables(self) -> frozenset[str]:
        inner = frozenset[str]().union(*(part.variables for part in self.parts)) - {self.bound}
        return inner.union(name for index in self.indices for name in index.variables)

    @cached_property
    def height(self) -> int:
        """A bound index is named by this number, so that equal sums are equal trees."""
        own = int(self.bound[1:]) if self.bound else 0
        return max([own, *(part.height for part in self.parts)])

    @cached_property
    def is_total(self) -> bool:
        """Whether it has a value at all values of the declared names."""
        if self.kind in ("undefined", "folded") or self.is_partial:
            return False
        if self.kind == "rate":
            return self.parts[0].kind in ("name", "rate") and self.parts[0].is_total
        is_own = self.kind != "recursion" or self.label.is_total
        return is_own and all(part.is_total for part in self.parts)

    @property
    def is_partial(self) -> bool:
        """Whether its own operation has a value only for some operands."""
        if self.kind == "^":
            return natural(self.parts[1]) is None and not is_plainly_positive(self.parts[0])
        return self.kind == "call" and self.label not in EVERYWHERE_DEFINED


def number(value: Fraction | int) -> Tree:
    return Tree("number", Fraction(value))


ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)


def is_plainly_positive(term: Tree) -> bool:
    if term.kind == "name":
        return bool(term.label[1] == "symbols")
    return (term.kind, term.label) == ("call", "exp") or (term.kind == "number" and term.label > 0)


def integer(term: Tree) -> int | None:
    return int(term.label) if term.kind == "number" and term.label.denominator == 1 else None


def natural(term: Tree) -> int | None:
    value = integer(term)
    return value if value is not None and value >= 0 else None


def count(index: Affine) -> Tree:
    return Tree("count", None, (index,)) if index.slopes else number(index.constant)


def as_index(term: Tree) -> Affine | None:
    value = integer(term)
    return term.indices[0] if term.kind == "count" else None if value is None else whole(value)


def plus(*terms: Tree) -> Tree:
    index, rest, others = whole(0), Fraction(0), []
    for term in _flat("+", terms):
        if (value := as_index(term)) is not None:
            index += value
        elif term.kind == "number":
            rest += term.label
        else:
            others.append(term)
    numbers = [count(index), number(rest)] if index.slopes else [number(rest + index.constant)]
    return _joined("+", [*others, *(each for each in numbers if each != ZERO)], ZERO)


def times(*factors: Tree) -> Tree:
    scale, others = Fraction(1), []
    for factor in _flat("*", factors):
        if factor.kind == "number":
            scale *= factor.label
        else:
            others.append(factor)
    if scale == 0 and all(factor.is_total for factor in others):
        return ZERO
    if len(others) == 1 and others[0].kind == "count" and scale.denominator == 1:
        return count(others[0].indices[0] * int(scale))
    return _joined("*", others if scale == 1 else [number(scale), *others], ONE)


def minus(left: Tree, right: Tree) -> Tree:
    return plus(left, times(MINUS_ONE, right))


def _flat(kind: str, terms: Iterable[Tree]) -> Iterator[Tree]:
    return (part for term in terms for part in (term.parts if term.kind == kind else [term]))


def _joined(kind: str, parts: Sequence[Tree], empty: Tree) -> Tree:
    return Tree(kind, parts=tuple(parts)) if len(parts) > 1 else parts[0] if parts else empty


def power(base: Tree, exponent: Tree) -> Tree:
    value = integer(exponent)
    if base.kind == "number" and value is not None and abs(value) <= _LARGEST_EXPONENT:
        if base == ZERO and value <= 0:
            return undefined("a power of 0")
        if max(abs(base.label.numerator), base.label.denominator).bit_length() < 256:
            return number(base.label**value)
    if value == 0:
        return keeping(ONE, base)
    return base if value == 1 else Tree("^", parts=(base, exponent))


def call(function: str, argument: Tree) -> Tree:
    return Tree("call", function, parts=(argument,))


def undefined(what: str) -> Tree:
    return Tree("undefined", what)


def keeping(value: Tree, unused: Tree, derivative: str | None = None) -> Tree:
    """`derivative` is "dt" or "partial" if the value is that derivative of the unused term."""
    is_plain = unused.size == 1 and unused.is_total
    return value if is_plain else Tree("keep", derivative, parts=(value, unused))


def choose(tests: Iterable[IndexTest], then: Tree, otherwise: Tree) -> Tree:
    open_tests = [test for test in dict.fromkeys(tests) if not test.truth]
    if any(test.truth is False for test in open_tests):
        return otherwise
    if not open_tests or then == otherwise:
        return then
    gaps, signs = zip(*open_tests, strict=True)
    return Tree("if", signs, gaps, (then, otherwise))


def fresh(letter: str) -> str:
    """A new variable. What stands before the # is how a message names it."""
    return f"{letter.partition('#')[0] or 'j'}#{next(_serial)}"


def total(index: str, low: Affine, high: Affine, body: Tree) -> Tree:
    return ZERO if body == ZERO else _closed("sum", index, (), (low, high), [body])


def product(
    index: str, low: Affine, high: Affine, entries: Sequence[Tree], at: tuple[int, ...] = (0, 0)
) -> Tree:
    """One entry of a product of square matrices, from left to right. A scalar has one entry."""
    return _closed("prod", index, at, (low, high), entries)


def _closed(
    kind: str, index: str, at: tuple[int, ...], ends: tuple[Affine, ...], parts: Sequence[Tree]
) -> Tree:
    name = f"#{1 + max(part.height for part in parts)}"
    closed = tuple(substituted(part, {index: unknown(name)}) for part in parts)
    return Tree(kind, (name, *at), ends, closed, index.partition("#")[0])


def general(series: Tree, index: Affine) -> list[Tree]:
    """The term of a sum, or the entries of the factor of a product, at one index."""
    return [substituted(part, {series.label[0]: index}) for part in series.parts]


def opened(series: Tree) -> tuple[str, list[Tree]]:
    """A new variable, and the general term in it."""
    index = fresh(series.letter)
    return index, general(series, unknown(index))


def reclosed(series: Tree, index: str, parts: Sequence[Tree]) -> Tree:
    if series.kind == "sum":
        return total(index, series.low, series.high, parts[0])
    return product(index, series.low, series.high, parts, series.label[1:])


def rebuilt(term: Tree, indices: Sequence[Affine], parts: Sequence[Tree]) -> Tree:
    """The same operation on other indices and operands."""
    match term.kind:
        case "+":
            return plus(*parts)
        case "*":
            return times(*parts)
        case "^":
            return power(*parts)
        case "count":
            return count(indices[0])
        case "rate" if parts[0].kind == "number":
            return ZERO
        case "if":
            return choose(map(IndexTest, indices, term.label), *parts)
    return replace(term, indices=tuple(indices), parts=tuple(parts))


def substituted(term: Tree, values: Mapping[str, Affine]) -> Tree:
    """With formulas in place of some free variables. They must not contain a bound one."""
    if term.variables.isdisjoint(values):
        return term
    parts = [substituted(part, values) for part in term.parts]
    return rebuilt(term, [index.at(values) for index in term.indices], parts)


@lru_cache(maxsize=16384)
def resolved(term: Tree, zone: Zone) -> Tree:
    """The same value throughout a zone, without the cases that the zone settles.

    It is for terms whose indices are known to be in range, so `keep` and `undefined` are dropped.
    """
    if term.kind == "undefined":
        return ZERO
    if term.kind == "keep":
        return resolved(term.parts[0], zone)
    if term.kind == "if":
        truths = {test: zone.truth(test) for test in term.tests}
        if False in truths.values():
            return resolved(term.parts[1], zone)
        tests = [test for test, truth in truths.items() if truth is None]
        if not tests:
            return resolved(term.parts[0], zone)
        return choose(tests, *(resolved(part, zone) for part in term.parts))
    if term.bound:
        index, parts = opened(term)
        if (inside := zone.over(index, *term.indices)).is_empty:
            return of_nothing(term)
        return reclosed(term, index, [resolved(part, inside) for part in parts])
    if not term.parts:
        return term
    return rebuilt(term, term.indices, [resolved(part, zone) for part in term.parts])


def of_nothing(series: Tree) -> Tree:
    """The value of a sum or product over an empty range."""
    return ONE if series.kind == "prod" and series.label[1] == series.label[2] else ZERO


def outside_atoms(terms: Iterable[Tree]) -> list[Tree]:
    """The distinct parts of some terms, down to their atoms. Operands come before operations."""
    found: dict[Tree, None] = {}

    def visit(term: Tree) -> None:
        if term not in found:
            for part in () if term.kind in ATOMS else term.parts:
                visit(part)
            found[term] = None

    for term in terms:
        visit(term)
    return list(found)


def atoms(terms: Iterable[Tree]) -> list[Tree]:
    return [part for part in outside_atoms(terms) if part.kind in ATOMS]


def everything_in(terms: Iterable[Tree]) -> set[Tree]:
    """All the parts of some terms. Those inside a sum may contain its bound index."""
    found, waiting = set[Tree](), list(terms)
    while waiting:
        if (term := waiting.pop()) not in found:
            found.add(term)
            waiting += term.parts
    return found


def with_atoms(term: Tree, change: Callable[[Tree], Tree]) -> Tree:
    """With each outermost atom changed."""
    done: dict[Tree, Tree] = {}
    for part in outside_atoms([term]):
        if part.kind in ATOMS:
            done[part] = change(part)
        else:
            parts = [done[each] for each in part.parts]
            is_same = all(map(operator.is_, parts, part.parts))
            done[part] = part if is_same else rebuilt(part, part.indices, parts)
    return done[term]


def under_rates(term: Tree) -> tuple[Tree, int]:
    """What stands inside the derivatives, and how many they are."""
    order = 0
    while term.kind == "rate":
        term, order = term.parts[0], order + 1
    return term, order
