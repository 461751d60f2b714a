"""The syntax tree that both grammars produce. Nothing in it has been evaluated.

A difference is an `Add` with a `Negative` term, and a quotient is a `Multiply` with a `Reciprocal`
factor. Trees compare equal wherever they were written.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from peakonsym.claims import limits
from peakonsym.claims.places import NOWHERE, Place, ReadError


@dataclass(frozen=True)
class Node:
    place: Place = field(default=NOWHERE, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Number(Node):
    """Never negative. A decimal is exact."""

    value: Fraction


@dataclass(frozen=True)
class Name(Node):
    """`N`, `x[k]` or `delta[k, n]`."""

    name: str
    indices: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Call(Node):
    """`exp(x)`, and also `a[k](0)`, the value of a function of time."""

    function: Name
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Add(Node):
    terms: tuple[Node, ...]


@dataclass(frozen=True)
class Negative(Node):
    operand: Node


@dataclass(frozen=True)
class Multiply(Node):
    factors: tuple[Node, ...]


@dataclass(frozen=True)
class Reciprocal(Node):
    operand: Node


@dataclass(frozen=True)
class Power(Node):
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Derivative(Node):
    """`u_xxt` has the variables "xxt". Only a PDE may contain one."""

    operand: Node
    variables: str


@dataclass(frozen=True)
class Range(Node):
    """`index = low..high`, both ends included, without the values in `excluded`."""

    index: str
    low: Node
    high: Node
    excluded: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Indexed(Node):
    """A "sum", "prod", "det" or "pf" of `body` over the ranges, the first of them outermost."""

    operator: str
    body: Node
    ranges: tuple[Range, ...]


@dataclass(frozen=True)
class Matrix(Node):
    """The "det" or "pf" of a matrix that is written out."""

    operator: str
    rows: tuple[tuple[Node, ...], ...]


@dataclass(frozen=True)
class Relation(Node):
    """`sides[0] = sides[1] = ... for ranges`. With `defines`, the sign is `:=`."""

    sides: tuple[Node, ...]
    ranges: tuple[Range, ...] = ()
    defines: bool = False


def children(node: Node) -> Sequence[Node]:
    """The nodes directly below one, from left to right."""
    match node:
        case Name(_, parts) | Add(parts) | Multiply(parts):
            return parts
        case Number():
            return ()
        case Negative(operand) | Reciprocal(operand) | Derivative(operand):
            return (operand,)
        case Power(base, exponent):
            return base, exponent
        case Call(function, arguments):
            return function, *arguments
        case Range(_, low, high, excluded):
            return low, high, *excluded
        case Indexed(_, body, ranges):
            return body, *ranges
        case Matrix(_, rows):
            return [entry for row in rows for entry in row]
        case Relation(sides, ranges):
            return *sides, *ranges
    raise TypeError(f"{node!r} is not part of a formula")


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += reversed(children(node))


def free_names(node: Node, bound: frozenset[str] = frozenset()) -> Iterator[Name]:
    """Every name in a tree, except the indices of its own sums and products."""
    if isinstance(node, Name) and (node.indices or node.name not in bound):
        yield node
    if isinstance(node, Indexed):
        for span in node.ranges:
            yield from free_names(span, bound)
            bound |= {span.index}
        yield from free_names(node.body, bound)
    else:
        for child in children(node):
            yield from free_names(child, bound)


def mentions(node: Node, name: str) -> bool:
    return Name(name) in free_names(node)


def check_depth(node: Node) -> None:
    """Refuse a tree so deep that a recursive function could not walk it."""
    level = [node]
    for _ in range(limits.TREE_DEPTH):
        if not (level := [child for parent in level for child in children(parent)]):
            return
    raise ReadError(f"nesting is past the limit of {limits.TREE_DEPTH} operations", level[0].place)


def number(text: str, place: Place = NOWHERE) -> Number:
    """The number that digits, with at most one decimal point, stand for."""
    if len(text) > limits.DIGITS:
        raise ReadError(f"this number is past the limit of {limits.DIGITS} digits", place)
    return Number(Fraction(text), place=place)


def call(function: str, *arguments: Node, place: Place = NOWHERE) -> Call:
    return Call(Name(function, place=place), arguments, place=place)


def add(terms: Sequence[Node]) -> Node:
    return terms[0] if len(terms) == 1 else Add(tuple(terms), place=terms[0].place)


def multiply(factors: Sequence[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Multiply(tuple(factors), place=factors[0].place)


def divide(numerator: Node, denominator: Node) -> Node:
    return multiply([numerator, Reciprocal(denominator, place=denominator.place)])
