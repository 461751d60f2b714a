"""Treat an index such as N + 1 - k as a linear form, so that two indices can be compared."""

from dataclasses import dataclass, replace
from fractions import Fraction

from peakonsym.language import syntax
from peakonsym.language.syntax import Name, Node

ZERO, ONE = syntax.Number(Fraction(0)), syntax.Number(Fraction(1))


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
