"""Draw conclusions about a general member of a family from the declarations and the assumptions.

A statement about z[i] for all i is a statement about finitely many quantities, such as z[i] and
z[i + 1], once the assumptions have been taken at the same indices. The prover at a given N then
decides it. The only step beyond that is induction along a family that is in order.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice, product

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.binding.unknowns import family_member, family_of
from peakonsym.claims.every_n.binding import GeneralForms
from peakonsym.claims.every_n.cases import between, plain_index
from peakonsym.claims.every_n.guards import Extent, written_out
from peakonsym.claims.every_n.statements import Comparison
from peakonsym.equations import symbols
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import Series, plain, substitute
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.identity import decide
from peakonsym.proof.system import Inequality, System

_OTHER = sympy.Dummy("j", integer=True)  # a later member than MEMBER
_MAX_INSTANCES = 64  # of one assumption, for one conclusion


def is_elementary(tree: Expr) -> bool:
    """Whether it is built from declared names, indices and t, with no sum and no derivative."""
    return not any(
        isinstance(part, Series | sympy.Piecewise)
        or (isinstance(part, AppliedUndef) and not family_of(part))
        for part in arithmetic.parts([tree])
    )


def at_member(tree: Expr, index: Expr) -> Expr:
    return substitute(tree, {MEMBER: index})


class Hypotheses:
    """`elementary` has the assumptions that mention no sum, and `others` has the rest.

    `provided` are the claim's own side conditions. Conclusions are drawn only from the `usable`
    assumptions. That leaves out a side condition that is tied to the claim's index, and all that
    holds only at the time t if the claim takes values at other times.
    """

    def __init__(
        self,
        forms: GeneralForms,
        assumptions: Sequence[Comparison],
        provided: Sequence[Comparison],
        smallest_n: int,
        *,
        at_other_times: bool,
    ) -> None:
        self._forms, self.whole = forms, Extent(smallest_n)
        self.elementary: list[Comparison] = []
        self.others: list[Comparison] = []
        self.usable: list[Comparison] = []
        self.is_positive_family = cache(self._is_positive_family)
        for given in (*assumptions, *provided):
            left, right = (written_out(s, forms.definitions) for s in (given.left, given.right))
            is_plain = is_elementary(left) and is_elementary(right)
            indices = [index for index, _, _ in given.extent.ranges]
            is_tied = given not in assumptions and (left.has(*indices) or right.has(*indices))
            extent = given.extent if given in assumptions or is_tied else self.whole
            plainer = replace(given, left=left, right=right, extent=extent)
            (self.elementary if is_plain else self.others).append(plainer)
            if is_plain and not is_tied and (given.is_constant or not at_other_times):
                self.usable.append(plainer)

    def kind_of(self, atom: Expr) -> str:
        """One of "symbols", "reals" and "functions", for a declared name or a family's member."""
        unknowns = self._forms.binder.unknowns
        if (name := family_of(atom)) is None:
            kinds = {unknowns.met.get(atom, "symbols" if atom.is_positive else "reals")}
        else:
            kinds = {
                each.kind
                for each in self._forms.binder.names.declared.get((name, len(atom.args)), ())
            }
        if "functions" in kinds and len(kinds) > 1:
            raise Unproved(f"only some members of {name} are functions of t")
        return "symbols" if kinds <= {"symbols"} else min(kinds)

    def is_positive(self, atom: Expr) -> bool:
        """Whether a declared name or t is positive, or every member of this member's family."""
        if self.kind_of(atom) == "symbols":
            return True
        if (name := family_of(atom)) is None:
            return self.follows(S.Zero, "<", atom, self.whole)
        return len(atom.args) == 1 and self.is_positive_family(name)

    def _is_positive_family(self, name: str) -> bool:
        spans = (each.extents[0] for each in self._forms.binder.names.declared[name, 1])
        ends = (
            [plain_index(self._forms.binder, end, {}) for end in (s.low, s.high)] for s in spans
        )
        return all(self.sign(family_member(name, [MEMBER]), *pair) > 0 for pair in ends)

    def sign(self, general: Expr, low: Expr, high: Expr) -> int:
        """1 or −1 if all members from `low` to `high` are shown to have that sign, and else 0."""
        members, some = self.whole.over(MEMBER, low, high), self.whole.where(low <= high)
        for sign in (1, -1):
            value = arithmetic.multiply([S(sign), general])
            if self.follows(S.Zero, "<", value, members):
                return sign
            for end, direction in ((low, 1), (high, -1)):
                starts = self.follows(S.Zero, "<", at_member(value, end), some)
                if starts and self._is_monotone(value, low, high, direction):
                    return sign
        return 0

    def _is_monotone(self, general: Expr, low: Expr, high: Expr, direction: int) -> bool:
        smaller, larger = (general, at_member(general, MEMBER + 1))[::direction]
        return self.follows(smaller, "<", larger, self.whole.over(MEMBER, low, high - 1))

    def are_distinct(self, general: Expr, low: Expr, high: Expr) -> bool:
        pairs = self.whole.over(MEMBER, low, high).over(_OTHER, MEMBER + 1, high)
        return any(
            self._is_monotone(general, low, high, direction) for direction in (1, -1)
        ) or self.follows(general, "!=", at_member(general, _OTHER), pairs)

    def follows(self, left: Expr, relation: str, right: Expr, extent: Extent) -> bool:
        """Whether left < right, or left != right, is shown throughout the extent."""
        letters: dict[Expr, Symbol] = {}

        def letter(part: Expr) -> Expr | None:
            if family_of(part):
                part = part.func(*map(plain, part.args))
            elif not part.is_Symbol and not isinstance(part, sympy.Mod | sympy.floor):
                return None
            sign = "positive" if self.kind_of(part) == "symbols" else "real"
            return letters.setdefault(part, Symbol(f"v{len(letters)}", **{sign: True}))

        def inequality(low: Expr, sign: str, high: Expr) -> Inequality:
            low, high = (arithmetic.substitute(side, letter) for side in (low, high))
            if sign == "!=":
                gap = arithmetic.add([high, arithmetic.negative(low)])
                low, sign, high = S.Zero, "<", arithmetic.apply("abs", [gap])
            return Inequality(low, sign, high, "")  # type: ignore[arg-type]

        goal = inequality(left, relation, right)
        if not extent.parts():
            return True
        if not _keeps_its_meaning(goal):
            return False
        if _gap(goal).is_positive:
            return True
        instances = [inequality(*each) for each in self._instances(list(letters), extent)]
        known = [*filter(_keeps_its_meaning, instances)]
        if any(each.relation == "<" and _gap(each) == _gap(goal) for each in known):
            return True
        with suppress(InputError):
            system = System(assumptions=tuple(known))
            return bool(
                known and decide(goal.left, goal.right, name="", relation="<", system=system)
            )
        return False

    def _instances(self, atoms: list[Expr], extent: Extent) -> Iterator[tuple[Expr, str, Expr]]:
        """The assumptions at those indices at which they speak of one of these atoms."""
        for given in self.usable:
            own = arithmetic.parts([given.left, given.right])
            indices = [index for index, _, _ in given.extent.ranges]
            choices = [sorted({*_matching(at, own, atoms)}, key=str) for at in indices]
            for choice in islice(product(*choices), _MAX_INSTANCES):
                values = dict(zip(indices, choice, strict=True))
                needed = [between(low, at, high) for at, low, high in given.extent.ranges]
                if extent.implies(sympy.And(*needed, *given.extent.conditions).xreplace(values)):
                    left, right = (substitute(side, values) for side in (given.left, given.right))
                    yield left, given.relation, right


def _keeps_its_meaning(inequality: Inequality) -> bool:
    """Whether it says the same with real letters for the indices.

    A power such as b^N does not, because a real exponent would make its base positive.
    """
    powers = (p for p in arithmetic.parts([inequality.left, inequality.right]) if p.is_Pow)
    return all(power.exp.is_Rational or power.base.doit().is_positive for power in powers)


def _gap(inequality: Inequality) -> Expr:
    return (inequality.right - inequality.left).doit()


def _matching(index: Symbol, own: set[Expr], atoms: Sequence[Expr]) -> Iterator[Expr]:
    """The values of an assumption's index at which one of its members is one of the atoms."""
    for mine, theirs in product(filter(family_of, own), atoms):
        if mine.func == theirs.func:
            for pattern, value in zip(mine.args, theirs.args, strict=False):
                slope = plain(pattern).coeff(index)
                rest = plain(pattern - slope * index)
                if slope in (1, -1) and rest.free_symbols <= {symbols.N}:
                    yield plain((value - rest) * slope)
