"""Show that the assumptions can be met at every N, by giving each name a formula in i and N.

The formulas are found by trial among a few simple ones. Each assumption then becomes an inequality
between functions of the indices, which must be evident from the signs of its coefficients.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import sympy
from sympy import Expr, Rational, S, Symbol

from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.binding.unknowns import family_of
from peakonsym.claims.every_n.statements import Comparison
from peakonsym.equations.symbols import N
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import entry_of
from peakonsym.proof.every_n.rules.sums.regions import Form, Region, Unproved

_MAX_TRIALS = 4000
_USUAL = (S.One, S(2), S.Half, S.NegativeOne, S(4), Rational(1, 16), S(-2), S.Zero, N + 1)

Name = object  # a symbol, or the function of a family
Choice = tuple[tuple[Name, Expr], ...]


def find_witness(assumptions: Sequence[Comparison], positive: frozenset[Name]) -> dict[Name, Expr]:
    """A formula for each name, or else `Unproved`. `positive` names what is declared positive."""
    waiting, found = list(assumptions), dict[Name, Expr]()
    while waiting:
        linked = [waiting.pop(0)]
        for one in linked:  # the list grows while it is read
            linked += [other for other in waiting if {*names_in(one)} & {*names_in(other)}]
            waiting = [other for other in waiting if other not in linked]
        if (choice := _Search(linked, positive).completed(())) is None:
            texts = "; ".join(dict.fromkeys(each.text for each in linked))
            raise Unproved(f"no values are found that satisfy, at every N, the assumptions {texts}")
        found.update(choice)
    return found


@cache
def names_in(assumption: Comparison) -> tuple[Name, ...]:
    parts = arithmetic.parts([assumption.left, assumption.right])
    found = {part.func for part in parts if family_of(part)}
    found |= {part for part in parts if part.is_Symbol and not part.is_integer}
    return tuple(sorted(found, key=str))


class _Search:
    def __init__(self, assumptions: Sequence[Comparison], positive: frozenset[Name]) -> None:
        self._assumptions, self._positive, self._trials = assumptions, positive, 0
        self._names = list(dict.fromkeys(name for each in assumptions for name in names_in(each)))
        sides = arithmetic.parts(side for each in assumptions for side in (each.left, each.right))
        numbers = sorted({S.Zero, *(part for part in sides if part.is_Rational)})
        near = [(one + other) / 2 for one, other in pairwise(numbers)]
        near += [n * scale for n in numbers for scale in (2, 1)] + [
            1 / (2 * n) for n in numbers if n
        ]
        self._centres = list(dict.fromkeys([*_USUAL, *near, 1 / (4 * N), 8 * N * numbers[-1]]))
        self._steepest = 2 * max(*map(abs, numbers), 1)

    def completed(self, choice: Choice) -> Choice | None:
        """Formulas for all the names, of which the first are given."""
        chosen = dict(choice)
        for each in self._assumptions:
            names = names_in(each)
            is_due = choice[-1][0] in names if choice else not names
            if is_due and {*names} <= chosen.keys():
                self._trials += 1
                if not _holds(each, tuple((name, chosen[name]) for name in names)):
                    return None
        if len(choice) == len(self._names):
            return choice
        name = self._names[len(choice)]
        for formula in self._formulas(name):
            if self._trials < _MAX_TRIALS and (found := self.completed((*choice, (name, formula)))):
                return found
        return None

    def _formulas(self, name: Name) -> Iterator[Expr]:
        """Constants, families that stay close to a constant, and families that spread out."""
        for centre in self._centres:
            if name in self._positive and not (centre.subs(N, 1) > 0):
                continue
            if not isinstance(name, Symbol):
                width = (centre or S.One) / (16 * (N + 2))
                for shift in (0, S.Half, -S.Half):
                    yield from (centre + sign * width * (MEMBER + shift) for sign in (1, -1))
                yield from (centre * self._steepest * at for at in (MEMBER + 1, 2 * N + 2 - MEMBER))
            yield centre


@cache
def _holds(assumption: Comparison, choice: Choice) -> bool:
    formulas = dict(choice)

    def value(node: Expr) -> Expr:
        if family_of(node):
            return formulas[node.func].xreplace({MEMBER: value(node.args[0])})
        if not node.args:
            return formulas.get(node, node)
        arguments = [*map(value, node.args)]
        needed.extend(_domain(node, arguments[0]))
        return node.func(*arguments)

    needed: list[tuple[Expr, str]] = []
    needed.append((value(assumption.right) - value(assumption.left), assumption.relation))
    parts = assumption.extent.parts()
    return all(
        _is_evident(gap.xreplace(_indices(part, at_corner)), relation)
        for gap, relation in needed
        for at_corner in (True, False)
        for part in parts
    )


def _domain(node: Expr, first: Expr) -> list[tuple[Expr, str]]:
    """What its first argument must satisfy, compared with 0, for the node to have a real value."""
    if node.is_Pow and not node.exp.is_Integer:
        return [(first, "<")]
    if (entry := entry_of(node)) is not None:
        return [(gap, "<") for gap in entry.domain.gaps(first)]
    return [(first, "!=")] if node.is_Pow and node.exp < 1 else []


def _indices(region: Region, at_corner: bool) -> dict[Symbol, Expr]:
    def value(form: Form) -> Expr:
        slopes = () if at_corner else enumerate(form.slopes)
        steps = (n * Symbol(f"ν{at}", integer=True, nonnegative=True) for at, n in slopes)
        return sympy.Add(form.constant, *steps)

    return {index: value(form) for index, form in region.items()}


def _is_evident(gap: Expr, relation: str) -> bool:
    top, bottom = map(sympy.expand, gap.as_numer_denom())
    if not (bottom.is_positive or bottom.is_negative):
        return False
    top = top if bottom.is_positive else -top
    allowed = {"<=": top.is_nonnegative, "!=": top.is_negative}.get(relation)
    return bool(top.is_positive or allowed)
