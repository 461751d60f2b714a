"""Test a claim at points that satisfy its hypotheses, and say what was found.

A failure is certain: the two sides are exact, or lie in balls that do not meet. That a claim held
is evidence, and never a proof.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, Literal

from peakonsym.algebra.numeric.balls import Imprecise, precision, rational, real
from peakonsym.language.printing import show
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Name, Node, Relation
from peakonsym.referee import matrices
from peakonsym.referee.indices import COMPARE, Letters
from peakonsym.referee.meaning import Valuation, written
from peakonsym.referee.peakons import required_rates
from peakonsym.referee.points import Gap, Point, Terrain, Visit, crossing
from peakonsym.referee.taylor import (
    METER,
    BeyondError,
    Germ,
    RejectedError,
    Scalar,
    Sum,
    derivative,
    is_exact,
    mask_of,
    number_of,
)
from peakonsym.referee.text import Text

LARGEST_N = 8
_BITS = (192, 1024)  # the second precision is used where the first settles nothing
_CLOSE = rational(1, 2**64)  # two sides agree if they are certainly this close, for their size


@dataclass(frozen=True)
class Diligence:
    """`points` generic points are wanted, or `signed_points` if signs matter to the claim.

    No new point or N is begun after `operations`, and the first is given up after `most`.
    """

    points: int
    signed_points: int
    operations: int
    most: int


QUICK = Diligence(1, 2, 10_000, 300_000)
USUAL = Diligence(2, 10, 16_000, 1_500_000)
THOROUGH = Diligence(6, 60, 400_000, 3_000_000)


@dataclass(frozen=True)
class Failure:
    """A point at which the hypotheses hold and the claim does not. `where` names the case.

    It `refutes` the claim unless it gives an unknown function values that no solution may have.
    """

    n: int | None
    where: str
    values: Mapping[str, str]
    left: str
    right: str
    refutes: bool = True


@dataclass(frozen=True)
class Opinion:
    """Every case "held" at `points` points, spread over the N in `sizes`; or the claim "failed".

    A text that has no meaning at N = `n` is "rejected". Hypotheses that no point was found for are
    "unsatisfied", and a claim with no case is "empty". If the referee cannot evaluate the claim,
    the outcome is "unknown". `kinks` has the arguments of abs and sign that were differentiated
    and were seen to change their sign.
    """

    outcome: Literal["held", "failed", "rejected", "unsatisfied", "empty", "unknown"]
    points: int = 0
    sizes: tuple[int, ...] = ()
    reason: str = ""
    failure: Failure | None = None
    n: int | None = None
    kinks: tuple[str, ...] = ()

    @property
    def objects(self) -> bool:
        return self.outcome in ("failed", "rejected")


def examine(claim: Claim, n: Size, effort: Diligence = USUAL) -> Opinion:
    """The referee's opinion of a claim at one N, or for "all" at each N up to 8.

    >>> from peakonsym.claims.reading.claim_file import read_claims
    >>> lines = ["equation: ch", "N: all", "dt(x[N]) > 0", "m[N] = 1/lambda[1]"]
    >>> right, wrong = read_claims("\\n".join(lines)).claims
    >>> examine(right, "all").outcome, examine(wrong, "all").failure.n
    ('held', 2)
    """
    sizes: Sequence[Any] = [n]
    if n == "all":
        sizes = range(2 if claim.setting.equation == "gx" else 1, LARGEST_N + 1)
    runs = [(size, setting) for size in sizes for setting in claim.setting.each_layout(size)]
    opinions: list[Opinion] = []
    spent, whole = 0, effort.operations * (5 if n == "all" else 1)
    with precision(_BITS[0]):
        for size, setting in runs:
            held = sum(each.outcome == "held" for each in opinions)
            if n == "all" and spent > whole and (held > 2 or spent > effort.most):
                break
            if (
                n == "all"
                and spent > whole
                and sum(o.outcome == "unsatisfied" for o in opinions) > 1
            ):
                break
            most = effort.most if n != "all" or held < 3 else whole
            METER.left, share = most, whole // len(runs)
            opinions.append(
                _Examination(replace(claim, setting=setting), size, effort, share).opinion()
            )
            spent += most - METER.left
            if opinions[-1].objects:
                return opinions[-1]
    return _together(opinions, needs_all=n != "all")


def values_at(
    claim: Claim,
    n: int | None,
    formulas: Sequence[Node],
    point: Mapping[str, Fraction],
    bits: int = 192,
) -> list[Any]:
    """Balls for some scalar formulas, in the claim's names, at a point such as {"z_1": 2, "t": 0}.

    A residue is given at the time t. What the point leaves out is drawn at random.
    """
    drawn = Point(0)

    def source(name: str, indices: tuple[int, ...], signed: bool, scale: int) -> Any:
        if (value := point.get(written((name, indices)))) is None:
            return drawn.coordinate(name, indices, signed, scale)
        return rational(value.numerator, value.denominator)

    with precision(bits):
        METER.left = USUAL.most
        valuation = Valuation(Text(claim, n or 0), source)
        return [real(number_of(valuation.scalar(formula, {}))) for formula in formulas]


def _together(opinions: Sequence[Opinion], needs_all: bool) -> Opinion:
    held = [each for each in opinions if each.outcome == "held"]
    others = [each for each in opinions if each.outcome in ("unknown", "unsatisfied")]
    if others and (needs_all or not held):
        return others[0]
    return Opinion(
        "held" if held else "empty",
        sum(each.points for each in held),
        tuple(dict.fromkeys(size for each in held for size in each.sizes)),
        kinks=tuple(dict.fromkeys(kink for each in held for kink in each.kinks)),
    )


@dataclass
class _Group:
    """Cases of a claim that have the same hypotheses. `held` counts the points for each case."""

    cases: list[Letters]
    provided: list[tuple[Node, str, Node]]
    held: dict[int, int] = field(default_factory=dict)
    is_satisfied: bool = False


class _FailedError(Exception):
    """Carries a `Failure` out of the search."""


class _Examination:
    """One claim at one N. After `share` operations, it takes no more points than it must."""

    def __init__(self, claim: Claim, n: int | None, effort: Diligence, share: int) -> None:
        self._claim, self._n, self._effort, self._share = claim, n, effort, share
        self._text = Text(claim, n or 0)
        self._obstacle = "it found no point at which the claim has a value"
        self._signs: dict[Any, set[bool]] = {}

    def opinion(self) -> Opinion:
        groups: list[_Group] = []
        try:
            groups = self._groups()
            for group in groups:
                self._search(group, self._share // len(groups))
        except _FailedError as failed:
            return Opinion("failed", failure=failed.args[0], n=self._n)
        except RejectedError as error:
            return Opinion("rejected", reason=str(error), n=self._n)
        except (BeyondError, ArithmeticError, RecursionError) as error:
            is_told = isinstance(error, BeyondError)
            reason = str(error) if is_told else "the claim nests too deeply, or has no value"
            if not groups or not all(map(_points, groups)):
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
        valuation, statement = Valuation(self._text, Point(0).coordinate), self._claim.statement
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

    def _gaps(self, group: _Group, valuation: Valuation) -> list[Gap]:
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
        is_signed |= bool(group.provided or self._claim.assumptions)
        for seed in range(effort.signed_points + 13):
            wanted = effort.signed_points if is_signed else effort.points
            is_spent = METER.left < (stop if _points(group) else stop - 10 * effort.operations)
            if (seed >= wanted and _points(group) >= effort.points) or (is_spent and seed > 0):
                break
            if (visit := terrain.near(Point(seed), known)) is None:
                continue
            known, group.is_satisfied = visit, True
            self._try(group, terrain, visit)
            is_signed |= not visit.valuation.is_analytic
            if is_signed and effort is not QUICK and METER.left > stop:
                for edge in islice(terrain.edges(visit), 1):
                    self._try(group, terrain, edge)
                for corner in islice(self._corners(group, terrain, visit, seed), 1):
                    self._try(group, terrain, corner)

    def _corners(self, group: _Group, terrain: Terrain, visit: Visit, turn: int) -> Iterator[Visit]:
        """Points at which the argument of one abs or sign is exactly 0."""
        valuation = visit.valuation
        if not (corners := valuation.corners):
            return
        at = turn * 7 % len(corners)
        inner, x = corners[at][1], valuation.bits.get(("x", ()))
        if isinstance(inner, Sum) and x in inner.terms and not is_exact(inner.value):
            rest = [term for term in inner.terms if term is not x and term.value != 0]
            if len(rest) == 1 and inner.terms[rest[0]] + inner.terms[x] == 0 == inner.constant:
                valuation.start(Germ(rest[0].value, x.mask))
                visit.point.values["x", ()] = rest[0].value
                with suppress(ArithmeticError):
                    if (there := replace(visit, gaps=self._gaps(group, valuation))).is_inside:
                        yield there
                visit.point.values["x", ()] = x.value
            return
        for member in visit.members_in(inner)[::-1][:3] if is_exact(inner.value) else ():
            old = visit.point.values[member]
            other = terrain.visit(
                replace(visit.point, values={**visit.point.values, member: old + 1})
            )
            with suppress(ArithmeticError, IndexError):
                for letters in group.cases:
                    if len(other.valuation.corners) <= at:
                        self._sides(other.valuation, letters)
                share = crossing(inner, other.valuation.corners[at][1])
                point = share and visit.point.moved({member: old + share})
                if point and (there := terrain.visit(point)).is_inside:
                    yield there

    def _try(self, group: _Group, terrain: Terrain, visit: Visit) -> None:
        waiting = [*enumerate(group.cases)]
        for bits in _BITS:
            with precision(bits):
                if bits != _BITS[0] and not (visit := terrain.visit(visit.point)).is_inside:
                    return
                waiting = [case for case in waiting if not self._is_settled(group, visit, *case)]
            self._note_kinks(visit.valuation)
            if not waiting or not all(map(is_exact, visit.point.values.values())):
                return

    def _is_settled(self, group: _Group, visit: Visit, at: int, letters: Letters) -> bool:
        sign = (*self._claim.statement.signs, "=")[0]
        try:
            pairs = self._sides(visit.valuation, letters)
            truths = [_truth(number_of(left), sign, number_of(right)) for _, left, right in pairs]
        except Imprecise:
            self._obstacle = "it could not tell whether some value is zero"
            return False
        except ArithmeticError:
            return True
        if False in truths:
            raise _FailedError(self._failure(visit, letters, *pairs[truths.index(False)]))
        if None in truths:
            self._obstacle = "its balls were too wide to compare the sides"
            return False
        group.held[at] = group.held.get(at, 0) + 1
        return True

    def _sides(self, valuation: Valuation, letters: Letters) -> list[tuple[str, Scalar, Scalar]]:
        if (solves := self._claim.solves) is None:
            sides = (valuation.value(side, letters) for side in self._claim.statement.sides)
            return matrices.paired(*sides)
        names = [each.name for each in solves.arguments if isinstance(each, Name)]
        sites = range(1, self._text.n + 1)
        x, m = (
            [matrices.as_scalar(valuation.member((name, (k,)))) for k in sites] for name in names
        )
        return [
            (f"the ODE of {letter}_{k}", derivative(f, valuation.home.steps["t"]), rate)
            for k, rates in zip(sites, required_rates(valuation.peakons(), x, m), strict=True)
            for letter, f, rate in zip("xm", (x[k - 1], m[k - 1]), rates, strict=True)
        ]

    def _note_kinks(self, valuation: Valuation) -> None:
        turns: dict[int, int] = {}
        for node, inner, result in valuation.corners:
            turn = turns[id(node)] = turns.get(id(node), -1) + 1
            if result.was_differentiated and abs(inner.value) > 0:
                self._signs.setdefault((node, turn), set()).add(inner.value > 0)

    def _failure(
        self, visit: Visit, letters: Letters, entry: str, left: Scalar, right: Scalar
    ) -> Failure:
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
            written(member): _shown(visit.point.values[member], 0, exact_bits=10_000)
            for member, drawn in sorted(valuation.bits.items(), key=lambda pair: pair[0])
            if drawn.mask & mask or member[0].startswith(("dt(", "dx("))
        }
        one, other = number_of(left), number_of(right)
        sides = _shown(one, one - other), _shown(other, one - other)
        return Failure(
            self._n, ", ".join(where), values, *sides, not (valuation.is_loose or is_tied)
        )


def _points(group: _Group) -> int:
    return min(group.held.get(at, 0) for at in range(len(group.cases)))


def _links(relation: Relation) -> Iterator[tuple[Node, str, Node]]:
    for (left, right), sign in zip(pairwise(relation.sides), relation.signs, strict=True):
        yield left, sign, right


def _truth(left: Any, sign: str, right: Any) -> bool | None:
    """False is certain. True allows an equality to hold only as closely as the balls can show."""
    gap = left - right
    if is_exact(gap) or gap == 0 or abs(gap) > 0:
        return bool(COMPARE[sign](gap, 0))
    size = max(real(abs(left)).abs_lower(), real(abs(right)).abs_lower())
    is_close = abs(gap) < _CLOSE * (size if size > 0 else _CLOSE)
    return True if is_close and sign in ("=", "<=", ">=") else None


def _shown(number: Any, gap: Any, exact_bits: int = 120) -> str:
    """A short rational, or else as many digits as it takes to show the gap."""
    if is_exact(number) and rational(number).height_bits() <= exact_bits:
        return str(number)
    ratio = abs(real(number) / gap) if abs(gap) > 0 else real(1)
    digits = 12 + (int(float(ratio.log()) / 2.3) if ratio > 1 else 0)
    return "≈ " + ("0" if real(number).contains(0) else real(number).str(digits, radius=False))
