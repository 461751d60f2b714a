"""Rebuild syntax trees: substitute for names, find an unused index, and bound a tree's size."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from itertools import count
from typing import Any, TypeVar

from peakonsym.language import limits, syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.syntax import Name, Node

Tree = TypeVar("Tree", bound=Node)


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
    if isinstance(node, syntax.AtPoint | syntax.Integral):
        variable = (node.approach if isinstance(node, syntax.AtPoint) else node).variable
        used = [value for name, value in values.items() if syntax.mentions(node.body, name)]
        if show(variable) in values or any(variable in syntax.walk(value) for value in used):
            message = f"cannot put a value in here, where {show(variable)} is a bound variable"
            raise ReadError(message, node.place)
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
