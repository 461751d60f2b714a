"""The referee's hearing of one claim at one N: its cases, its hypotheses, and the points tried."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from typing import Any

from peakonsym.algebra.numeric.balls import Imprecise, is_complex, precision, rational
from peakonsym.language.printing import show
from peakonsym.language.records import Claim
from peakonsym.language.syntax import Node, Relation
from peakonsym.referee.analysis.analyst import Analyst
from peakonsym.referee.checks import Check, shown
from peakonsym.referee.frames import written
from peakonsym.referee.indices import COMPARE, Letters
from peakonsym.referee.opinions import Diligence, Failure, Opinion
from peakonsym.referee.points import Gap, Point, Terrain, Visit, crossing, seeds
from peakonsym.referee.statements import compared
from peakonsym.referee.taylor import (
    METER,
    BeyondError,
    Germ,
    RejectedError,
    Scalar,
    Sum,
    is_exact,
    mask_of,
    number_of,
)
from peakonsym.referee.text import Text

_BITS = (192, 1024)  # the second precision is used where the first settles nothing
_FOR_EDGES = 3  # further shares of the budget
_NEAR_BITS = (1536, 6144)  # the same near a limit, where more digits cancel


@dataclass
class _Group:
    """Cases of a claim that have the same hypotheses. `held` counts the points for each case."""

    cases: list[Letters]
    provided: list[tuple[Node, str, Node]]
    held: dict[int, int] = field(default_factory=dict)
    is_satisfied: bool = False


class _FailedError(Exception):
    """Carries a `Failure` out of the search."""


class Hearing:
    """One claim at one N. After `share` operations, it takes no more points than it must."""

    def __init__(self, claim: Claim, n: int | None, effort: Diligence, share: int) -> None:
        self._claim, self._n, self._effort, self._share = claim, n, effort, share
        self._text = Text(claim, n or 0)
        self._bits, self.spent = _NEAR_BITS if self._text.has_limits else _BITS, 0
        self._obstacle = "it found no point at which the claim has a value"
        self._signs: dict[Any, set[bool]] = {}

    def opinion(self, most: int) -> Opinion:
        """It is reached within `most` operations."""
        with precision(self._bits[0]):
            METER.left = most
            try:
                return self._opinion()
            finally:
                self.spent = most - METER.left

    def _opinion(self) -> Opinion:
        groups: list[_Group] = []
        try:
            groups = self._groups()
            for group in groups:
                self._search(group, self._share // len(groups))
        except _FailedError as failed:
            return Opinion("failed", failure=failed.args[0], n=self._n)
        except RejectedError as error:
            return Opinion("rejected", reason=str(error), n=self._n)
        except Exception as error:  # even a fault of the referee's own must not end the whole run
            if not groups or not all(map(_points, groups)):
                reason = str(error) if isinstance(error, BeyondError) else f"it met {error!r}"
                return Opinion("unknown", reason=reason, n=self._n)
        if not all(group.is_satisfied for group in groups):
            reason = "it found no point that satisfies the hypotheses"
            return Opinion("unsatisfied", reason=reason, n=self._n)
        if not all(map(_points, groups)):
            return Opinion("unknown", reason=self._obstacle, n=self._n)
        kinks = dict.fromkeys(
            show(node) for (node, _), seen in self._signs.items() if len(seen) > 1
        )
        sizes = () if self._n is None else (self._n,)
        points = min(map(_points, groups), default=0)
        return Opinion("held" if groups else "empty", points, sizes, kinks=tuple(kinks))

    def _groups(self) -> list[_Group]:
        """A condition on indices selects cases. Any other is a hypothesis of its own case."""
        valuation, statement = Analyst(self._text, Point(0).coordinate), self._claim.statement
        valuation.require_plain_hypotheses()
        groups = [_Group([], [])]
        for letters in valuation.each_case(statement.ranges, {}):
            provided = []
            for left, sign, right in (
                link for each in statement.conditions for link in _links(each)
            ):
                try:
                    gap = valuation.scalar(left, letters) - valuation.scalar(right, letters)
                except ArithmeticError:
                    gap = Germ(0)
                if isinstance(gap, Germ):
                    provided.append((left, sign, right))
                elif not COMPARE[sign](gap, 0):
                    break
            else:
                if provided:
                    groups.append(_Group([], provided))
                groups[-1 if provided else 0].cases.append(letters)
        return [group for group in groups if group.cases]

    def _gaps(self, group: _Group, valuation: Analyst) -> list[Gap]:
        links = [(link, group.cases[0]) for link in group.provided]
        for statement in (assumption.statement for assumption in self._claim.assumptions):
            for letters in valuation.each_case(statement.ranges, {}):
                if valuation.holds(statement.conditions, letters):
                    links += [(link, letters) for link in _links(statement)]
        given = valuation.peakons().hypotheses() if self._claim.setting.equation else ()
        return [(left - right, sign) for left, sign, right in given] + [
            (valuation.scalar(left, letters) - valuation.scalar(right, letters), sign)
            for (left, sign, right), letters in links
        ]

    def _search(self, group: _Group, share: int) -> None:
        """Generic points alternate with points at an edge, for as long as the budget lasts."""
        terrain = Terrain(self._text, lambda valuation: self._gaps(group, valuation))
        effort, known, stop = self._effort, None, METER.left - share
        is_signed = self._claim.statement.signs not in ((), ("=",))
        is_bounded = (
            group.provided or self._claim.assumptions or self._claim.setting.equation == "mch"
        )
        if is_signed and is_bounded:  # such an inequality is the likeliest to fail only at an edge
            stop -= _FOR_EDGES * share
        is_mild = self._text.is_estimated  # an estimate needs parameters of moderate size
        for turn, seed in enumerate(islice(seeds(is_mild), effort.signed_points + 13)):
            wanted = (
                2 * effort.points
                if is_mild
                else effort.signed_points
                if is_signed
                else effort.points
            )
            is_spent = METER.left < (stop if _points(group) else stop - 10 * effort.operations)
            if (turn >= wanted and _points(group) >= effort.points) or (is_spent and turn > 0):
                break
            if (visit := terrain.near(Point(seed), known)) is None:
                continue
            group.is_satisfied = True
            self._try(group, terrain, visit)
            # An analytic identity that holds about one point holds everywhere, whatever is assumed.
            is_open = all(number_of(gap) != 0 for gap, _ in visit.gaps or ())
            is_signed |= not (visit.valuation.is_analytic and is_open)
            if not visit.is_rational:
                continue
            known = visit
            if is_signed and not is_mild and effort.points > 1 and METER.left > stop:
                for special in (
                    terrain.edges(visit),
                    terrain.ties(visit, turn),
                    terrain.stretches(visit, turn),
                    self._corners(group, terrain, visit, turn),
                ):
                    for each in islice(special, int(METER.left > stop)):
                        self._try(group, terrain, each)

    def _corners(self, group: _Group, terrain: Terrain, visit: Visit, turn: int) -> Iterator[Visit]:
        """Points at which the argument of one abs or sign is exactly 0, or has the other sign."""
        valuation = visit.valuation
        if not (corners := valuation.corners) or any(is_complex(c[1].value) for c in corners):
            return
        at, is_across = turn // 2 * 7 % len(corners), turn % 2
        inner, x = corners[at][1], valuation.bits.get(("x", ()))
        if isinstance(inner, Sum) and x in inner.terms and not (is_exact(inner.value) or is_across):
            rest = [term for term in inner.terms if term is not x and term.value != 0]
            if len(rest) == 1 and inner.terms[rest[0]] + inner.terms[x] == 0 == inner.constant:
                valuation.start(Germ(rest[0].value, x.mask))
                visit.point.values["x", ()] = rest[0].value
                with suppress(ArithmeticError):
                    if (there := replace(visit, gaps=self._gaps(group, valuation))).is_inside:
                        yield there
                visit.point.values["x", ()] = x.value
            return
        for member in (
            visit.members_in(inner)[::-1][:3] if is_exact(inner.value) or is_across else ()
        ):
            old = visit.point.values[member]
            other = terrain.visit(
                replace(visit.point, values={**visit.point.values, member: old + 1})
            )
            with suppress(ArithmeticError, IndexError):
                for letters in group.cases:
                    if len(other.valuation.corners) <= at:
                        compared(other.valuation, letters)
                share = crossing(inner, other.valuation.corners[at][1])
                point = share and visit.point.moved(
                    {member: old + share * (1 + rational(is_across, 8))}
                )
                if point and (there := terrain.visit(point)).is_inside:
                    yield there

    def _try(self, group: _Group, terrain: Terrain, visit: Visit) -> None:
        waiting = [*enumerate(group.cases)]
        for bits in self._bits:
            with precision(bits):
                if bits != self._bits[0] and not (visit := terrain.visit(visit.point)).is_inside:
                    return
                waiting = [case for case in waiting if not self._is_settled(group, visit, *case)]
            self._note_kinks(visit.valuation)
            if not waiting or not visit.is_rational:
                return

    def _is_settled(self, group: _Group, visit: Visit, at: int, letters: Letters) -> bool:
        try:
            checks = compared(visit.valuation, letters)
        except Imprecise as error:
            self._obstacle = str(error) or "it could not tell whether some value is zero"
            return False
        except ArithmeticError:
            return True
        for check in checks:
            if check.truth is False:
                raise _FailedError(self._failure(visit, letters, check))
        if any(check.truth is None for check in checks):
            self._obstacle = "its numbers were not sharp enough to compare the sides"
            return False
        group.held[at] = group.held.get(at, 0) + 1
        return True

    def _note_kinks(self, valuation: Analyst) -> None:
        turns: dict[int, int] = {}
        for node, inner, result in () if self._text.has_deltas else valuation.corners:
            turn = turns[id(node)] = turns.get(id(node), -1) + 1
            if self._is_kink(inner, result):
                self._signs.setdefault((node, turn), set()).add(inner.value > 0)

    def _is_kink(self, inner: Germ, result: Scalar) -> bool:
        is_real = not is_complex(inner.value) and abs(inner.value) > 0
        return is_real and isinstance(result, Germ) and result.was_differentiated

    def _failure(self, visit: Visit, letters: Letters, check: Check) -> Failure:
        entry, left, right, _ = check
        where = [f"{index} = {value}" for index, value in letters.items()] + [entry] * bool(entry)
        where += [f"the layout {chosen}"] if (chosen := self._claim.setting.chosen) else []
        mask, valuation = mask_of(left) | mask_of(right), visit.valuation
        moving = sum(step.mask for step in valuation.home.steps.values())
        is_tied = False  # a hypothesis that is just met constrains the derivatives too
        for gap, sign in visit.gaps or ():
            mask |= mask_of(gap)
            is_tied |= sign != "=" and number_of(gap) == 0 and bool(mask_of(gap) & moving)
        is_tied &= any(name.startswith(("dt(", "dx(")) for name, _ in valuation.bits)
        values = {
            written(member): shown(visit.point.values[member], 0, exact_bits=10_000)
            for member, drawn in sorted(valuation.bits.items(), key=lambda pair: pair[0])
            if drawn.mask & mask or self._text.is_estimated or member[0].startswith(("dt(", "dx("))
        }
        gap = 0 if isinstance(left, str) else number_of(left) - number_of(right)
        sides = shown(number_of(left), gap), shown(number_of(right), gap)
        is_estimate = self._text.is_estimated
        refutes = not (valuation.is_loose or is_tied or is_estimate)
        return Failure(self._n, ", ".join(where), values, *sides, refutes, is_estimate)


def _points(group: _Group) -> int:
    return min(group.held.get(at, 0) for at in range(len(group.cases)))


def _links(relation: Relation) -> Iterator[tuple[Node, str, Node]]:
    for (left, right), sign in zip(pairwise(relation.sides), relation.signs, strict=True):
        yield left, sign, right
