"""Rebuild syntax trees, and treat an index such as N + 1 - k as a linear form."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from itertools import count
from typing import Any, TypeVar

from peakonsym.language import limits, syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.syntax import Name, Node

Tree = TypeVar("Tree", bound=Node)
ZERO, ONE = syntax.Number(Fraction(0)), syntax.Number(Fraction(1))


def with_children(node: Tree, change: Callable[[Node], Node]) -> Tree:
    """The same node, with `change` applied to each node directly below it."""

    def changed(value: Any) -> Any:
        if isinstance(value, Node):
            return change(value)
        return tuple(map(changed, value)) if type(value) is tuple else value

    return replace(node, **{part.name: changed(getattr(node, part.name)) for part in fields(node)})


def rewritten(node: Node, rule: Callable[[Node], Node]) -> Node:
    """Apply a rule to every node, from the leaves up."""
    return rule(with_children(node, lambda child: rewritten(child, rule)))


def substituted(node: Node, values: Mapping[str, Node]) -> Node:
    """Put values for free names. An index of a sum that would capture a value is renamed."""
    if isinstance(node, Name) and not node.indices:
        return values.get(node.name, node)
    if not isinstance(node, syntax.Indexed):
        return with_children(node, lambda child: substituted(child, values))
    inner, spans = dict(values), []
    taken = letters(*values.values())
    for span in node.ranges:
        spans.append(with_children(span, lambda child: substituted(child, inner)))
        for index in span.indices:
            new = fresh_index(node, *inner.values()) if index in taken else index
            inner[index] = Name(new)
        names = tuple(str(getattr(inner[index], "name", "")) for index in span.indices)
        renamed: Any = (
            {"indices": names} if isinstance(span, syntax.Members) else {"index": names[0]}
        )
        spans[-1] = replace(spans[-1], **renamed)
    return replace(node, body=substituted(node.body, inner), ranges=tuple(spans))


def either(first: Node, second: Node, place: Place, advice: str = "Add brackets.") -> ReadError:
    """The error for a formula that could be either of two trees."""
    return ambiguous(show(first), show(second), advice, place)


def letters(*nodes: Node) -> set[str]:
    """Every name in some trees, free or not."""
    parts = [part for node in nodes for part in syntax.walk(node)]
    bound = {index for part in parts if isinstance(part, syntax.Span) for index in part.indices}
    return bound | {part.name for part in parts if isinstance(part, Name)}


def fresh_index(*nodes: Node, avoid: Iterable[str] = ()) -> str:
    taken = letters(*nodes).union(avoid)
    names = (f"{letter}{number or ''}" for number in count() for letter in "ijrs")
    return next(name for name in names if name not in taken)


def bounded(node: Node) -> Node:
    """Refuse a tree that has grown too large, as one may where a notation repeats a part of it."""
    if _size(node) > limits.FORMULA_LENGTH:
        message = f"written out, this is past the limit of {limits.FORMULA_LENGTH:,} operations"
        raise ReadError(message, node.place)
    return node


def _size(tree: Node) -> int:
    """The number of nodes, in a time that does not grow with the repetitions of a shared part."""
    sizes: dict[int, int] = {}  # by the id of the node
    pending = [tree]
    while pending:
        parts = syntax.children(pending[-1])
        if unknown := [part for part in parts if id(part) not in sizes]:
            pending += unknown
        else:
            sizes[id(pending.pop())] = 1 + sum(sizes[id(part)] for part in parts)
    return sizes[id(tree)]


@dataclass(frozen=True)
class Linear:
    """A sum of rational multiples of letters. The constant term belongs to the letter ""."""

    terms: tuple[tuple[str, Fraction], ...] = ()

    @staticmethod
    def of(node: Node) -> "Linear | None":
        """None unless the tree is linear, with no division."""
        if isinstance(node, syntax.Number):
            return Linear() + node.value
        if isinstance(node, Name) and not node.indices:
            return Linear(((node.name, Fraction(1)),))
        if not isinstance(node, syntax.Add | syntax.Negative | syntax.Multiply):
            return None
        total = Linear() + isinstance(node, syntax.Multiply)
        for part in map(Linear.of, syntax.children(node)):
            if part is None:
                return None
            if not isinstance(node, syntax.Multiply):
                total += part
            elif total.is_constant or part.is_constant:
                total = part * total.constant if total.is_constant else total * part.constant
            else:
                return None
        return total * -1 if isinstance(node, syntax.Negative) else total

    @property
    def constant(self) -> Fraction:
        return dict(self.terms).get("", Fraction(0))

    @property
    def slopes(self) -> dict[str, Fraction]:
        return {letter: value for letter, value in self.terms if letter}

    @property
    def is_constant(self) -> bool:
        return not self.slopes

    def __add__(self, other: "Linear | Fraction | int") -> "Linear":
        total = dict(self.terms)
        for letter, value in other.terms if isinstance(other, Linear) else [("", Fraction(other))]:
            total[letter] = total.get(letter, 0) + value
        return Linear(tuple(sorted(term for term in total.items() if term[1])))

    def __sub__(self, other: "Linear | Fraction | int") -> "Linear":
        return self + other * -1

    def __mul__(self, factor: Fraction | int) -> "Linear":
        return Linear(tuple((letter, value * factor) for letter, value in self.terms if factor))

    def tree(self) -> Node:
        terms: list[Node] = []
        for letter, value in sorted(self.terms, key=lambda term: (term[1] < 0, not term[0])):
            factors: list[Node] = [syntax.Number(abs(value))] if abs(value) != 1 else []
            term = syntax.multiply([*factors, Name(letter)] if letter else factors or [ONE])
            terms.append(syntax.Negative(term) if value < 0 else term)
        return syntax.add(terms or [ZERO])


def shifted(node: Node, amount: int) -> Node:
    """An index plus a number, simplified if the index is linear."""
    if (form := Linear.of(node)) is not None:
        return replace((form + amount).tree(), place=node.place)
    return syntax.add([node, (Linear() + amount).tree()])
