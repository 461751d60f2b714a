"""The small changes that could undo a misprint in one side of a formula."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO, shifted
from peakonsym.claims.latex.formulas.rewriting import with_children
from peakonsym.language import syntax
from peakonsym.language.places import shorten
from peakonsym.language.printing import show
from peakonsym.language.syntax import Add, Call, Multiply, Name, Negative, Node, Number, Power

# How likely each kind of misprint is. Where two changes both mend a formula, the lower is offered.
_SIGN, _NUMBER, _INDEX, _FACTOR, _LETTER, _DROPPED = range(6)
_FACTORS = tuple(map(Fraction, ("2", "1/2", "3", "4", "1/3", "1/4")))
_TWINS = {"sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh", "dt": "dx", "dx": "dt"}
_MOST_LETTERS = 10


@dataclass(frozen=True)
class Edit:
    """`tree` is the whole side after the change that `words` describe."""

    rank: int
    words: str
    tree: Node


def edits(side: Node, letters: Sequence[Name]) -> Iterator[Edit]:
    """`letters` has the names that the display shows, any of which may have been dropped.

    >>> from peakonsym.language.plain import parse_relation
    >>> side = parse_relation("p^3 = 0").sides[0]
    >>> [(edit.words, show(edit.tree)) for edit in edits(side, [])][7]
    ('the exponent 3 of p is 2', 'p^2')
    """
    for edit in _Editor(letters[:_MOST_LETTERS]).slot(side):
        if not any(map(_cancels, syntax.walk(edit.tree))) or any(map(_cancels, syntax.walk(side))):
            yield edit


def _cancels(node: Node) -> bool:
    """Whether a part is p - p or p/p. A change to that would make many a formula true."""
    if isinstance(node, Add):
        return any(isinstance(t, Negative) and t.operand in node.terms for t in node.terms)
    if isinstance(node, Multiply):
        parts = node.factors
        return any(isinstance(f, syntax.Reciprocal) and f.operand in parts for f in parts)
    return False


def _said(node: Node) -> str:
    return shorten(show(node), 60)


def _number(value: Fraction | int) -> Node:
    value = Fraction(value)
    top = Number(Fraction(value.numerator))
    return top if value.denominator == 1 else syntax.divide(top, _number(value.denominator))


def _with_child(node: Node, old: Node, new: Node, turn: int = 0) -> Node:
    """`turn` picks among the places at which the very same child stands."""
    seen = count()
    return with_children(node, lambda child: new if child is old and next(seen) == turn else child)


class _Editor:
    def __init__(self, letters: Sequence[Name]) -> None:
        self._letters = letters
        inside = (n for name in letters for at in name.indices for n in syntax.free_names(at))
        self._indices = list(dict.fromkeys(inside))
        self._factors = [name for name in letters if name not in self._indices]

    def slot(self, node: Node) -> Iterator[Edit]:
        """A whole sum: a side, an argument, an entry, or what stands in brackets."""
        terms = node.terms if isinstance(node, Add) else (node,)
        for at, term in enumerate(terms):
            for edit in self._term(term):
                new = (*terms[:at], edit.tree, *terms[at + 1 :])
                yield replace(edit, tree=syntax.add(new))

    def _term(self, term: Node) -> Iterator[Edit]:
        if term == ZERO:
            return
        size = term.operand if isinstance(term, Negative) else term
        yield Edit(
            _SIGN, f"the sign of {_said(size)} is changed", Negative(term) if size is term else size
        )
        for edit in self._product(size):
            yield edit if size is term else replace(edit, tree=Negative(edit.tree))

    def _product(self, node: Node) -> Iterator[Edit]:
        factors = node.factors if isinstance(node, Multiply) else (node,)
        if not isinstance(node, Number):
            for value in _FACTORS:
                tree = syntax.multiply([_number(value), *factors])
                yield Edit(_FACTOR, f"{_said(node)} has the factor {value}", tree)
        for at, factor in enumerate(factors):
            within = f" in {_said(node)}" if len(factors) > 1 else ""
            for edit in self._factor(factor, within):
                new = [*factors[:at], edit.tree, *factors[at + 1 :]]
                new = [each for each in new if each not in (ONE, syntax.Reciprocal(ONE))]
                yield replace(edit, tree=syntax.multiply(new or [ONE]))
            if len(factors) > 1 and isinstance(factor, Name):
                tree = syntax.multiply([*factors[:at], *factors[at + 1 :]])
                yield Edit(_DROPPED, f"the factor {_said(factor)}{within} is left out", tree)
        for letter in self._factors:
            tree = syntax.multiply([letter, *factors] if node != ONE else [letter])
            yield Edit(_DROPPED, f"{_said(node)} has the factor {_said(letter)}", tree)

    def _factor(self, node: Node, within: str) -> Iterator[Edit]:
        match node:
            case Number(value):
                near: tuple[Fraction | int, ...] = (
                    value + 1,
                    value - 1,
                    value * 2,
                    value / 2,
                    value + 2,
                    value - 2,
                    1,
                    2,
                    3,
                    4,
                )
                for new in dict.fromkeys(Fraction(each) for each in near):
                    if new > 0 and new != value and new.denominator == value.denominator:
                        yield Edit(_NUMBER, f"the {value}{within} is {new}", Number(new))
            case syntax.Reciprocal(operand):
                is_product = isinstance(operand, Multiply)
                inner = self._product(operand) if is_product else self._factor(operand, within)
                yield from (replace(e, tree=syntax.Reciprocal(e.tree)) for e in inner)
            case Multiply():
                yield from self._product(node)
            case Power(base, exponent):
                yield from self._power(node, base, exponent, within)
            case _:
                yield from self._base(node, within)
                for power in (2, 3):
                    words = f"{_said(node)}{within} has the exponent {power}"
                    yield Edit(_FACTOR, words, Power(node, _number(power)))

    def _power(self, node: Power, base: Node, exponent: Node, within: str) -> Iterator[Edit]:
        opposite = exponent.operand if isinstance(exponent, Negative) else Negative(exponent)
        for new in (shifted(exponent, -1), shifted(exponent, 1), opposite):
            words = f"the exponent {_said(exponent)} of {_said(base)} is {_said(new)}"
            if new != ZERO:
                yield Edit(_NUMBER, words, base if new == ONE else replace(node, exponent=new))
        if not isinstance(exponent, Number):
            yield from (
                replace(e, tree=replace(node, exponent=e.tree)) for e in self.slot(exponent)
            )
        yield from (replace(e, tree=replace(node, base=e.tree)) for e in self._base(base, within))

    def _base(self, node: Node, within: str) -> Iterator[Edit]:
        match node:
            case Name():
                yield from self._name(node, within)
            case Add() | Negative() | Multiply() | Power():
                yield from self.slot(node)
            case Call(function, arguments):
                yield from self._call(node, function, arguments, within)
            case syntax.Indexed(operator, body, ranges):
                yield from self._parts(node, [body])
                for span in (each for each in ranges if isinstance(each, syntax.Range)):
                    for words, new in _limits(span, operator):
                        yield Edit(_INDEX, words, _with_child(node, span, new))
            case syntax.Matrix():
                yield from self._parts(node, syntax.children(node))
            case syntax.AtPoint(body=body) | syntax.Integral(body=body):
                yield from self._parts(node, [body])

    def _parts(self, node: Node, parts: Sequence[Node]) -> Iterator[Edit]:
        for at, part in enumerate(parts):
            turn = sum(each is part for each in parts[:at])
            for edit in self.slot(part):
                yield replace(edit, tree=_with_child(node, part, edit.tree, turn))

    def _call(
        self, node: Call, function: Name, arguments: Sequence[Node], within: str
    ) -> Iterator[Edit]:
        others: list[Node] = []
        if twin := _TWINS.get(function.name):
            others.append(replace(node, function=Name(twin)))
        if function.name in ("dt", "dx"):
            others += [arguments[0], Call(function, (node,))]
        for other in others:
            yield Edit(_LETTER, f"{_said(node)}{within} is {_said(other)}", other)
        if function.indices:
            for edit in self._name(function, within):
                yield replace(edit, tree=_with_child(node, function, edit.tree))
        if function.name in ("dt", "dx") and not isinstance(arguments[0], Add | Multiply):
            for edit in self._base(arguments[0], f" in {_said(node)}"):
                yield replace(edit, tree=replace(node, arguments=(edit.tree,)))
        else:
            yield from self._parts(node, arguments[:1] if function.name == "entry" else arguments)

    def _name(self, name: Name, within: str) -> Iterator[Edit]:
        others: dict[Name, int] = {}
        for at, index in enumerate(name.indices):
            for new in (shifted(index, 1), shifted(index, -1), *self._indices):
                indices = (*name.indices[:at], new, *name.indices[at + 1 :])
                others[replace(name, indices=indices)] = _INDEX
        if len(name.indices) == 2:
            others[replace(name, indices=name.indices[::-1])] = _INDEX
        for letter in self._letters:
            if len(letter.indices) == len(name.indices):
                others.setdefault(replace(name, name=letter.name), _LETTER)
            if letter not in self._indices:
                others.setdefault(letter, _LETTER)
        for other, rank in others.items():
            if other != name:
                yield Edit(rank, f"{_said(name)}{within} is {_said(other)}", other)


def _limits(span: syntax.Range, operator: str) -> Iterator[tuple[str, Node]]:
    what = f"the {'product' if operator == 'prod' else operator} over {span.index}"
    for step in (1, -1):
        low, high = shifted(span.low, step), shifted(span.high, step)
        yield f"{what} starts at {_said(low)}, not {_said(span.low)}", replace(span, low=low)
        yield f"{what} ends at {_said(high)}, not {_said(span.high)}", replace(span, high=high)
