"""Read a tree as a distribution in one variable: a function with kinks, and Dirac deltas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product

from sympy import Expr, S, Symbol

from peakonsym._errors import InputError, LimitError
from peakonsym.algebra.any_ring import peaks
from peakonsym.expressions import arithmetic
from peakonsym.expressions.arithmetic import Formal
from peakonsym.expressions.deferred import (
    Bound,
    Dirac,
    SlopeOf,
    constants_in,
    contains,
    depending_on,
    is_entire,
    put,
    slope,
    worded,
)
from peakonsym.expressions.trees import OutsideError, difference
from peakonsym.language import limits
from peakonsym.proof.analysis.knowledge import (
    BreakpointError,
    FalseClaimError,
    Gap,
    Infinitesimal,
    Knowledge,
    OpenSignError,
)
from peakonsym.proof.analysis.nearby import NearPoint

AVERAGED = "a function that jumps at a delta is given the mean of its one-sided limits, as in (6.9)"
_HIDDEN = "inside an integral that depends on the variable of a distribution, {} is not supported"


@dataclass(frozen=True)
class Spike:
    """weight · δ^(order)(x − point). The weight may depend on x until the spike is settled.

    So all the functions that multiply a delta are multiplied before their mean is taken.
    """

    point: Expr
    order: int
    weight: Expr


@dataclass(frozen=True)
class Distribution:
    regular: Expr
    spikes: Sequence[Spike] = ()


def pieces(
    knowledge: Knowledge, value: Expr, variable: Symbol, low: Expr, high: Expr
) -> list[tuple[Gap, Expr]]:
    """The gaps from left to right, each with a formula that is proved to be smooth on it."""
    waiting, done = [(low, high)], list[tuple[Gap, Expr]]()
    while waiting:
        gap = Gap(knowledge, variable, *waiting.pop())
        try:
            done.append((gap, gap.resolved(value)))
        except BreakpointError as found:
            if found.variable != variable:
                raise
            waiting += [(found.point, gap.high), (gap.low, found.point)]
        if len(waiting) + len(done) > limits.BREAKPOINTS + 1:
            raise LimitError(f"this function is past the limit of {limits.BREAKPOINTS} breakpoints")
    return done


class DistributionReader:
    """Call it with a tree. `rules` gathers the conventions that the values have depended on.

    A reader that `is_nested` serves an integral whose value is read as a distribution in turn.
    It refuses the operations that could put a delta into that value.
    """

    def __init__(
        self, knowledge: Knowledge, variable: Symbol, rules: list[str], is_nested: bool = False
    ) -> None:
        self.knowledge, self.variable, self.rules = knowledge, variable, rules
        self._is_nested = is_nested
        self._known: dict[Expr, Distribution] = {}

    def __call__(self, value: Expr) -> Distribution:
        if value not in self._known:
            self._known[value] = found = self._read(value)
            if self._is_nested and any(spike.order for spike in found.spikes):
                raise OutsideError(_HIDDEN.format("a derivative of a delta"))
        return self._known[value]

    def _read(self, value: Expr) -> Distribution:
        if isinstance(value, SlopeOf):
            return self._derivative(value)
        if isinstance(value, Dirac):
            return Distribution(S.Zero, [self._delta(value.args[0])])
        if isinstance(value, Bound) or not value.args:
            return Distribution(value)
        parts = [self(each) for each in value.args]
        if not any(part.spikes for part in parts):
            return Distribution(value)
        if value.is_Add:
            regular = arithmetic.add(part.regular for part in parts)
            return Distribution(regular, [spike for part in parts for spike in part.spikes])
        if value.is_Mul:
            return self._product(parts)
        if all(not self.collected(part.spikes) for part in parts):
            return Distribution(value)
        raise InputError("a delta can only be added, multiplied by a function, or differentiated")

    def _delta(self, argument: Expr) -> Spike:
        algebra = self.knowledge.algebra
        if contains(argument, [self.variable]):
            found = self.gaps(argument)
            line = algebra.as_polynomial(algebra(found[0][1]), self.variable)
            is_line = len(found) == 1 and line is not None and len(line) == 2
            if is_line and line and (sign := self.knowledge.sign(algebra.tree(line[1]))):
                return Spike(algebra.tree(-line[0] / line[1]), 0, algebra.tree(sign / line[1]))
        raise OutsideError(f"the argument of a delta must be a linear function of {self.name}")

    def _product(self, parts: Sequence[Distribution]) -> Distribution:
        for first, second in combinations(parts, 2):
            for one, other in product(first.spikes, second.spikes):
                if self._is_nested:
                    raise OutsideError(_HIDDEN.format("a product of deltas"))
                if self.knowledge.vanishes(difference(one.point, other.point)):
                    where = self.at(one.point)
                    raise InputError(f"the product of two deltas at {where} has no meaning")
        regulars, spikes = [part.regular for part in parts], []
        for at, part in enumerate(parts):
            others = [*regulars[:at], *regulars[at + 1 :]]
            spikes += [
                replace(spike, weight=arithmetic.multiply([spike.weight, *others]))
                for spike in part.spikes
            ]
        return Distribution(S.Zero if S.Zero in regulars else arithmetic.multiply(regulars), spikes)

    def _derivative(self, node: SlopeOf) -> Distribution:
        """A jump that moves leaves a delta behind, and a delta that moves leaves its derivative."""
        if self._is_nested and contains(node, self.knowledge.spread):
            raise OutsideError(_HIDDEN.format("a derivative of something with that variable"))
        step = node.variable
        inner = DistributionReader(
            Infinitesimal(self.knowledge, step), self.variable, self.rules, self._is_nested
        )
        body, spikes = inner(node.body), []

        def add(point: Expr, order: int, weight: Expr) -> None:
            point, weight = (put(each, step, S.Zero) for each in (point, weight))
            if not self.knowledge.is_zero(weight):
                spikes.append(Spike(point, order, weight))

        def moved(weight: Expr, point: Expr) -> Expr:
            return arithmetic.multiply([S.NegativeOne, weight, slope(point, step)])

        for point, left, right in inner.breakpoints(inner.gaps(body.regular)):
            add(point, 0, moved(peaks.jump(Formal(left), Formal(right)).value, point))
        for spike in inner.collected(body.spikes):
            add(spike.point, spike.order, slope(spike.weight, step))
            add(spike.point, spike.order + 1, moved(spike.weight, spike.point))
        return Distribution(S.Zero if body.regular == 0 else SlopeOf(body.regular, step), spikes)

    def constants(self, value: Expr) -> Expr:
        """The parts without the variable. They need values even where their terms drop out."""
        return self.knowledge.resolved(constants_in(value, self.variable))

    def gaps(self, regular: Expr) -> list[tuple[Gap, Expr]]:
        return pieces(self.knowledge, regular, self.variable, S.NegativeInfinity, S.Infinity)

    def breakpoints(self, found: Sequence[tuple[Gap, Expr]]) -> Iterator[tuple[Expr, Expr, Expr]]:
        """Each point between two gaps, with the limits from the left and from the right."""
        for (gap, left), (_, right) in pairwise(found):
            yield gap.high, self._limit(left, gap.high, -1), self._limit(right, gap.high, 1)

    def _limit(self, formula: Expr, point: Expr, side: int) -> Expr:
        try:
            return NearPoint(self.knowledge, self.variable, point, side).limit(formula)
        except FalseClaimError:
            raise OutsideError(
                f"a function is unbounded at {self.at(point)}, and only jumps are supported there"
            ) from None

    def collected(self, spikes: Sequence[Spike]) -> list[Spike]:
        """The same sum, with constant weights that are not known to be 0, and like terms added."""
        knowledge, totals = self.knowledge, dict[tuple[Expr, int], list[Expr]]()
        for spike in (each for given in spikes for each in self.settled(given)):
            same = (old for old, _ in totals if knowledge.is_zero(difference(old, spike.point)))
            totals.setdefault((next(same, spike.point), spike.order), []).append(spike.weight)
        sums = (Spike(*key, arithmetic.add(weights)) for key, weights in totals.items())
        return [spike for spike in sums if not knowledge.is_zero(spike.weight)]

    def settled(self, spike: Spike) -> list[Spike]:
        """Leibniz' rule. Only the last derivative of the weight that it needs may jump."""
        variable, point, values = self.variable, spike.point, []
        try:
            sides = [
                NearPoint(self.knowledge, variable, point, side).resolved(spike.weight)
                for side in (-1, 1)
            ]
            for count in range(spike.order + 1):
                left, right = map(self._limit, sides, [point] * 2, (-1, 1))
                if left != right and not self.knowledge.is_zero(difference(left, right)):
                    if count < spike.order:
                        raise OutsideError(
                            f"at {self.at(point)}, a derivative of a delta is multiplied by a "
                            "function that is not smooth enough for the product to have a meaning"
                        )
                    self.rules.append(AVERAGED)
                values.append(peaks.mean(Formal(left), Formal(right)))
                sides = [slope(each, variable) for each in sides[: 2 * (count < spike.order)]]
        except OpenSignError:
            if spike.order or (value := self._beside_poles(spike)) is None:
                raise
            values = [Formal(value)]
        return [Spike(point, n, weight.value) for n, weight in peaks.times_delta(values).items()]

    def _beside_poles(self, spike: Spike) -> Expr | None:
        """The weight at its delta, if that is right in every case but that of a pole there.

        At a pole the product has no meaning, like any quotient by 0. But where the numerator is 0
        as well, it may have a meaning, and another value than in the other cases.
        """
        knowledge, algebra, variable = self.knowledge, self.knowledge.algebra, self.variable
        if not _is_quotient(spike.weight, variable) or not (exact := algebra(spike.weight)):
            return None
        above = [algebra.tree(algebra.factor(at)) for at, n in exact.powers.items() if n > 0]
        for factor in sorted(above, key=lambda each: contains(each, [variable])):
            if knowledge.vanishes(knowledge.resolved(put(factor, variable, spike.point))):
                return None if contains(factor, [variable]) else S.Zero
        return knowledge.resolved(put(spike.weight, variable, spike.point))

    @property
    def name(self) -> str:
        return self.variable.name

    def at(self, point: Expr) -> str:
        return f"{self.name} = {worded(self.knowledge.algebra(point).as_expr())}"


def _is_quotient(value: Expr, variable: Symbol) -> bool:
    """Whether it is smooth wherever it has a value."""
    return all(
        part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
        for part in depending_on(value, [variable])
        if not is_entire(part, [variable])
    )
