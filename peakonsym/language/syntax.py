"""The syntax tree that both grammars produce. Nothing in it has been evaluated.

A difference is an `Add` with a `Negative` term, and a quotient is a `Multiply` with a `Reciprocal`
factor. Trees compare equal wherever they were written.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise

from peakonsym.language import limits
from peakonsym.language.places import NOWHERE, Place, ReadError

# The functions of analysis that are written as ordinary calls, and how many arguments each takes.
# They yield to a file's own names, as `inf` does.
ANALYSIS = dict.fromkeys(["O", "o", "dirac", "re", "im", "conj"], 1)
ANALYSIS |= {"kronecker": 2, "complex": 2, "degree": 2, "coeff": 3}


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
    """`index = low..high`, both ends included, without the values in `excluded`.

    An excluded node is an index, or the name of a subset, all of whose members are left out.
    """

    index: str
    low: Node
    high: Node
    excluded: tuple[Node, ...] = ()

    @property
    def indices(self) -> tuple[str, ...]:
        return (self.index,)


@dataclass(frozen=True)
class Interval(Node):
    """The set `low..high` of integers, with exclusions as in a `Range`."""

    low: Node
    high: Node
    excluded: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Subset(Node):
    """The set that an enclosing `Subsets` has named, with exclusions as in a `Range`."""

    name: Name
    excluded: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Members(Node):
    """`i in I`, or `i < j in I`: the indices run over the increasing tuples from a set."""

    indices: tuple[str, ...]
    pool: Interval | Subset


@dataclass(frozen=True)
class Subsets(Node):
    """`I in subsets(1..N, k)`. With no size, the index runs over the subsets of every size."""

    index: str
    pool: Interval | Subset
    size: Node | None = None

    @property
    def indices(self) -> tuple[str, ...]:
        return (self.index,)


Span = Range | Members | Subsets


@dataclass(frozen=True)
class Indexed(Node):
    """A "sum", "prod", "matrix", "det" or "pf" of `body` over the ranges, the first outermost."""

    operator: str
    body: Node
    ranges: tuple[Span, ...]


@dataclass(frozen=True)
class Matrix(Node):
    """A matrix that is written out if `operator` is "", and otherwise its "det" or "pf"."""

    operator: str
    rows: tuple[tuple[Node, ...], ...]


@dataclass(frozen=True)
class Approach(Node):
    """`z -> a`. The point may be `inf` or `-inf`, and `side` is "left", "right" or "" for both."""

    variable: Name
    point: Node
    side: str = ""


@dataclass(frozen=True)
class AtPoint(Node):
    """The "limit", "residue", "jump" or "mean" of `body`. Only a limit may have a side."""

    operator: str
    body: Node
    approach: Approach


@dataclass(frozen=True)
class Integral(Node):
    """`integral(body, variable = low..high)`. An end may be `inf` or `-inf`."""

    body: Node
    variable: Name
    low: Node
    high: Node


@dataclass(frozen=True)
class Question(Node):
    """The right side of `f = ?`."""


@dataclass(frozen=True)
class Relation(Node):
    """`sides[0] = sides[1] < ... for ranges if conditions`. With `defines`, the sign is `:=`.

    `signs` has one of =, !=, <, <=, > and >= for each link, and is filled with = if left out.
    A condition on indices selects cases. Any other is assumed, for this relation alone.

    With an `approach`, as in `f = g + O(h) as z -> inf`, it is a statement about the neighbourhood
    of a point, and a sign may also be ~. With `weakly`, the sides are distributions in x.
    """

    sides: tuple[Node, ...]
    ranges: tuple[Range, ...] = ()
    defines: bool = False
    signs: tuple[str, ...] = ()
    conditions: tuple["Relation", ...] = ()
    approach: Approach | None = None
    weakly: bool = False

    def __post_init__(self) -> None:
        if not self.signs:
            object.__setattr__(self, "signs", ("=",) * (len(self.sides) - 1))

    def links(self) -> list["Relation"]:
        """One relation with two sides for each sign of the chain."""
        pairs = zip(pairwise(self.sides), self.signs, strict=True)
        return [replace(self, sides=sides, signs=(sign,)) for sides, sign in pairs]


@dataclass(frozen=True)
class Branch(Node):
    """`value if conditions`, which compare indices. With no condition it means "otherwise"."""

    value: Node
    conditions: tuple[Relation, ...] = ()


@dataclass(frozen=True)
class Cases(Node):
    """`cases(p if mod(k, 2) = 0, q)`: the value of the first branch whose conditions hold.

    A manuscript's branches are not `ordered`: where the conditions of two hold, they must agree.
    """

    branches: tuple[Branch, ...]
    ordered: bool = field(default=True, compare=False)


def children(node: Node) -> Sequence[Node]:
    """The nodes directly below one, from left to right."""
    match node:
        case Name(_, parts) | Add(parts) | Multiply(parts) | Cases(parts):
            return parts
        case Number() | Question():
            return ()
        case Negative(operand) | Reciprocal(operand) | Derivative(operand):
            return (operand,)
        case Power(base, exponent):
            return base, exponent
        case Call(function, arguments):
            return function, *arguments
        case Range(_, low, high, excluded) | Interval(low, high, excluded):
            return low, high, *excluded
        case Subset(name, excluded):
            return name, *excluded
        case Members(_, pool):
            return (pool,)
        case Subsets(_, pool, size):
            return (pool,) if size is None else (pool, size)
        case Branch(value, conditions):
            return value, *conditions
        case Indexed(_, body, ranges):
            return body, *ranges
        case Matrix(_, rows):
            return [entry for row in rows for entry in row]
        case Approach(variable, point):
            return variable, point
        case AtPoint(_, body, approach):
            return body, approach
        case Integral(body, variable, low, high):
            return body, variable, low, high
        case Relation(sides, ranges):
            return *sides, *filter(None, [node.approach]), *ranges, *node.conditions
    raise TypeError(f"{node!r} is not part of a formula")


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += reversed(children(node))


def free_names(node: Node, bound: frozenset[str] = frozenset()) -> Iterator[Name]:
    """Every name in a tree, except the variables of its own sums, limits and integrals."""
    if isinstance(node, Name) and (node.indices or node.name not in bound):
        yield node
    if isinstance(node, Indexed):
        for span in node.ranges:
            yield from free_names(span, bound)
            bound |= set(span.indices)
        yield from free_names(node.body, bound)
    elif isinstance(node, AtPoint | Integral):
        variable, *points = (
            children(node.approach) if isinstance(node, AtPoint) else children(node)[1:]
        )
        assert isinstance(variable, Name)
        yield from free_names(node.body, bound if variable.indices else bound | {variable.name})
        for part in [variable, *points] if variable.indices else points:
            yield from free_names(part, bound)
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
