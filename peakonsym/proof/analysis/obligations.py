"""What is left to prove of each kind of claim, once its limits and integrals have their values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

from sympy import Expr, S, Symbol

from peakonsym._errors import InputError
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import OrderOf, constants_in, worded
from peakonsym.expressions.trees import OutsideError, difference, nodes_of
from peakonsym.proof.analysis.complexes import ComplexSplitter
from peakonsym.proof.analysis.constraints import has_a_value
from peakonsym.proof.analysis.distributions import DistributionReader, Spike
from peakonsym.proof.analysis.facts import CaseFacts
from peakonsym.proof.analysis.knowledge import FalseClaimError
from peakonsym.proof.analysis.nearby import NearPoint, sides_of
from peakonsym.proof.system import Inequality, Relation

_SIGNS = {"<": (1,), "<=": (0, 1), ">": (-1,), ">=": (-1, 0), "!=": (-1, 1)}  # of right − left


@dataclass(frozen=True)
class AnalyticClaim:
    """Two sides that may have deferred nodes, and the sign between them.

    With a `variable` and a `point`, it is a claim about the neighbourhood of that point. With a
    variable alone, the sides are distributions in it.
    """

    left: Expr
    sign: str
    right: Expr
    variable: Symbol | None = None
    point: Expr | None = None
    side: int = 0


@dataclass(frozen=True)
class SideGoal:
    """A relation for the prover. `part` and `remark` say what it is, if it fails."""

    left: Expr
    relation: Relation
    right: Expr
    part: str = ""
    provided: Sequence[Inequality] = ()
    remark: str = ""


def obligations(claim: AnalyticClaim, facts: CaseFacts) -> list[SideGoal]:
    if claim.variable is None:
        return [*_at_a_point(claim, facts)]
    return [*(_weakly if claim.point is None else _nearby)(claim, claim.variable, facts)]


def defined(value: Expr) -> SideGoal:
    """That each root and logarithm in the value has an argument in its domain."""
    return SideGoal(has_a_value(value).left, "=", S.Zero)


def _components(claim: AnalyticClaim, facts: CaseFacts) -> Iterator[tuple[str, Expr, Expr]]:
    split = ComplexSplitter(facts.algebra)
    (a, b), (c, d) = split(claim.left), split(claim.right)
    if b == 0 and d == 0:
        yield "", a, c
    else:
        yield from (("the real part", a, c), ("the imaginary part", b, d))


def _at_a_point(claim: AnalyticClaim, facts: CaseFacts) -> Iterator[SideGoal]:
    resolved = facts.notes.at_a_point
    parts = [
        (name, *(resolved(s, facts) for s in sides)) for name, *sides in _components(claim, facts)
    ]
    if claim.sign == "=":
        yield from (SideGoal(left, "=", right, name) for name, left, right in parts)
    elif claim.sign == "!=":
        squares = (arithmetic.power(difference(left, right), S(2)) for _, left, right in parts)
        remark = "shown are 0 and the square of the distance between the sides"
        yield SideGoal(S.Zero, "<", arithmetic.add(squares), remark=remark)
    else:
        if len(parts) > 1 and not all(map(facts.is_zero, parts[1][1:])):
            raise InputError("an inequality needs real sides, and these were not shown to be real")
        low, high = parts[0][1:][:: 1 if claim.sign.startswith("<") else -1]
        remark = "shown is first the side that is claimed to be smaller" * (">" in claim.sign)
        yield SideGoal(low, "<=" if claim.sign.endswith("=") else "<", high, remark=remark)


def _weakly(claim: AnalyticClaim, variable: Symbol, facts: CaseFacts) -> Iterator[SideGoal]:
    """The weights of the deltas must agree, and so must the formulas on each gap."""
    reader = DistributionReader(facts, variable, facts.notes.rules)
    facts.notes.methods.append("the formula on each gap, and the weight of each delta")
    for name, left, right in _components(claim, facts):
        whole = reader(difference(left, right))
        gaps = reader.gaps(whole.regular)
        list(reader.breakpoints(gaps))  # a function that is unbounded may be no distribution
        spikes = reader.collected(whole.spikes)
        for one, other in combinations(spikes, 2):  # deltas at points that may meet could cancel
            facts.vanishes(difference(one.point, other.point))
        for spike in sorted(spikes, key=lambda spike: -spike.order):
            delta = _written(reader, spike)
            remark = f"the term {worded(facts.shown(spike.weight), 200)} times {delta} is left"
            part = " of ".join(filter(None, [f"the weight of {delta} in the difference", name]))
            yield SideGoal(spike.weight, "=", S.Zero, part, remark=remark)
        for gap, formula in gaps:
            part = " of ".join(filter(None, ["the difference of the sides", name]))
            yield SideGoal(formula, "=", S.Zero, f"{part}, away from the peaks,", gap.bounds)
        yield defined(reader.constants(difference(left, right)))


def _written(reader: DistributionReader, spike: Spike) -> str:
    return f"δ{chr(39) * spike.order} at {reader.at(spike.point)}"


def _nearby(claim: AnalyticClaim, variable: Symbol, facts: CaseFacts) -> Iterator[SideGoal]:
    assert claim.point is not None
    facts.notes.methods.append("expansions with bounds on their remainders")
    split = ComplexSplitter(facts.algebra)
    point = facts.resolved(split.real(claim.point, "a point"))
    right, orders = (
        (claim.right, [(claim.right, True)]) if claim.sign == "~" else _orders(claim.right)
    )
    if _orders(claim.left)[1] or (claim.sign != "=" and _orders(claim.right)[1]):
        raise InputError(
            "with `as`, write f = g + O(h) or f = g + o(h) with the order terms on the right, "
            "or f ~ g, or an inequality"
        )
    for side in sides_of(point, claim.side):
        near = NearPoint(facts, variable, point, side)
        if claim.sign in _SIGNS:
            low, high = (split.real(each, "an inequality") for each in (claim.left, right))
            gap = near.resolved(difference(high, low))
            if near.sign(gap) not in _SIGNS[claim.sign]:
                cause = f"the inequality fails near {near.place}"
                raise FalseClaimError(cause, constants_in(gap, variable))
            yield defined(constants_in(gap, variable))
            continue
        sizes = [(_size(near, split, gauge), little) for gauge, little in orders]
        parts = [near.resolved(part) for part in split(difference(claim.left, right))]
        constants = constants_in(arithmetic.add([*parts, *(size for size, _ in sizes)]), variable)
        gauges = [(term[0], little) for size, little in sizes if (term := near.leading(size))]
        if claim.sign == "~" and not gauges:
            raise FalseClaimError(f"the right side is 0 near {near.place}", constants)
        for term in filter(None, (near.excess(part, gauges) for part in parts)):
            cause = f"near {near.place}, the sides differ by about {near.described(term)}"
            raise FalseClaimError(cause, constants)
        yield defined(arithmetic.add([constants, *[point] * bool(point.args)]))


def _size(near: NearPoint, split: ComplexSplitter, gauge: Expr) -> Expr:
    return near.resolved(split(gauge)[0] if split(gauge)[1] == 0 else split.modulus(gauge))


_WithOrders = tuple[Expr, list[tuple[Expr, bool]]]


def _orders(value: Expr) -> _WithOrders:
    """The value without its order terms, and the size of each of those, with whether it is an o."""
    if not any(isinstance(part, OrderOf) for part in nodes_of([value])):
        return value, []
    if isinstance(value, OrderOf):
        return S.Zero, [(value.args[0], bool(value.args[1]))]
    if not (value.is_Add or value.is_Mul):
        raise OutsideError("an order term is supported only in sums and products")
    parts = [*map(_orders, value.args)]
    if value.is_Add:
        return arithmetic.add(part for part, _ in parts), [o for _, each in parts for o in each]
    return reduce(_times, parts)


def _times(first: _WithOrders, second: _WithOrders) -> _WithOrders:
    ones, others = ([(exact, False), *orders] for exact, orders in (first, second))
    products = [(arithmetic.multiply([a, b]), p or q) for a, p in ones for b, q in others]
    return products[0][0], products[1:]
