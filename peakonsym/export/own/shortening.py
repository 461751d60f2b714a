"""Simplify an author's formulas together, and keep the names of their parts."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.claims.binding.binder import Binder
from peakonsym.expressions import trees
from peakonsym.language.records import Claim
from peakonsym.proof.simplifying import Simplifier
from peakonsym.proof.system import Inequality


def assumed(claim: Claim, binder: Binder) -> Iterator[Inequality]:
    """The inequalities among the assumptions, in the names that the binder keeps."""
    for assumption in claim.assumptions:
        statement = assumption.statement
        with suppress(InputError):  # an assumption need not be used
            for values in binder.indexer.cases(statement.ranges, {}):
                holds = binder.indexer.holds(statement.conditions, values)
                for link in statement.links() if holds else ():
                    if (sign := link.signs[0])[0] in "<>":
                        sides = [binder.scalar(side, values) for side in link.sides]
                        low, high = sides if sign[0] == "<" else sides[::-1]
                        yield Inequality(low, "<=" if sign[1:] else "<", high, assumption.text)


class Shortener:
    """Simplifies definitions, each after those that it uses, and then any other formula.

    A name whose value turns out to be a number gives way to that number. Of two members of a family
    that turn out to be equal, as E[1,2] and E[2,1] may, the first serves for both.
    """

    def __init__(self, simplify: Simplifier) -> None:
        self._simplify = simplify
        self._replaced: dict[Expr, Expr] = {}
        self._first: dict[tuple[type, Expr], Expr] = {}

    def __call__(self, value: Expr) -> Expr:
        return self._simplify(trees.substitute(value, self._replaced))

    def definitions(self, bodies: Mapping[Expr, Expr]) -> Iterator[tuple[Expr, Expr]]:
        for atom, body in bodies.items():
            if (body := self(body)).is_Rational:
                self._replaced[atom] = body
            elif (first := self._first.setdefault((atom.func, body), atom)) != atom:
                self._replaced[atom] = first
            yield atom, body
