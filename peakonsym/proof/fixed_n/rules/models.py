"""The generators in which subset sums can be written: their parameters, moments, or themselves."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations
from typing import Protocol

from sympy import Expr

from peakonsym.algebra.exact.elementary import ElementaryField
from peakonsym.algebra.exact.rational import Field, FieldDerivation, RationalFunction
from peakonsym.algebra.sums.bimoments import FreeBimoments
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.moments import FlowCoefficients, FreeMoments, obeys_the_rules
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.symbols import dt
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.rules.derivatives import Direction

Convert = Callable[[Expr], RationalFunction]

_LARGE_TRAIN, _FEW_SUMS = 5, 10
_LOWEST_POWER = 8  # a flow may divide by a node's symbol this many times
_FORMULAS = {
    Kernel.HANKEL: "Heine's formula: each sum is a Hankel determinant of moments",
    Kernel.PFAFFIAN: "de Bruijn's formula: each sum is a Pfaffian of moments",
    Kernel.CAUCHY: "the Cauchy determinant: each sum is a determinant of bimoments",
}


class Model(Protocol):
    generators: Sequence[Expr]  # the first ones; other symbols are added as they are met

    def attach(self, field: ElementaryField, convert: Convert) -> None: ...

    def atom(self, atom: Expr) -> RationalFunction:
        """A sum of the train."""

    def sum(self, total: SubsetSum) -> RationalFunction:
        """Any sum that is not empty."""

    def rate(self, generator: Expr, direction: Direction) -> RationalFunction:
        """The derivative of a generator that is not a symbol of the claim."""

    def vanishes(self, remainder: RationalFunction) -> bool:
        """Whether it is zero for the actual sums, in view of any relations between generators."""

    def is_faithful(self) -> bool:
        """Whether all that was computed so far holds for the actual sums."""

    @property
    def rests_on(self) -> tuple[str, ...]: ...


class Parameters:
    """The nodes, weights and constants themselves. They serve every claim, but slowly."""

    def __init__(self, scope: Assumptions) -> None:
        self.generators: Sequence[Expr] = scope.symbols
        self._scope = scope

    @property
    def rests_on(self) -> tuple[str, ...]:
        return ()

    def attach(self, field: ElementaryField, convert: Convert) -> None:
        self._field, self._convert = field, convert

    def atom(self, atom: Expr) -> RationalFunction:
        return self.sum(_train(self._scope).subset_sum(atom))

    def sum(self, total: SubsetSum) -> RationalFunction:
        total = replace(total, measures=tuple(m.map(self._convert) for m in total.measures))
        if all(measure.is_simple for measure in total.measures):
            return self._field.sum(math.prod(row, start=self._field.one) for row in total.factors())
        return self._field.one * total.from_moments()

    def rate(self, generator: Expr, direction: Direction) -> RationalFunction:
        raise OutsideError("a derivative depends on the relations between the sums")

    def vanishes(self, remainder: RationalFunction) -> bool:
        return not remainder

    def is_faithful(self) -> bool:
        return True


class SumsAlone(Parameters):
    """Each sum as a generator of its own. That proves what needs no relation between sums."""

    @staticmethod
    def serve(scope: Assumptions) -> bool:
        """Small trains are quick anyway, and with many sums the terms only pile up."""
        is_large = scope.train is not None and scope.train.n >= _LARGE_TRAIN
        return is_large and 0 < len(scope.atoms) <= _FEW_SUMS

    def atom(self, atom: Expr) -> RationalFunction:
        return self._field.adjoin(atom)

    def sum(self, total: SubsetSum) -> RationalFunction:
        raise OutsideError("a sign depends on the relations between the sums")


class Moments(Parameters):
    """The sums of one measure, or of one pair, in free moments. Any others are written out.

    This suits a claim in which the weights occur only inside the sums. Nodes outside the sums count
    as further generators, until the last step. The measures are the train's if they can be, and
    otherwise those that the author's sums use most.
    """

    def __init__(self, scope: Assumptions) -> None:
        super().__init__(scope)
        self._is_own = not _suits_the_train(scope)
        totals = [*_own_sums(scope)] if self._is_own else [*_train_sums(scope)]
        self._measures = _most_used(totals) if self._is_own else _train(scope).measures
        sizes = {measure.size for measure in self._measures}
        self._moments: FreeMoments | FreeBimoments
        if len(self._measures) > 1:
            self._moments = FreeBimoments(sizes.pop() if len(sizes) == 1 else None)
        else:
            totals = [total for total in totals if set(total.measures) == set(self._measures)]
            kernels = {total.kernel for total in totals} or _kernels(_train(scope))
            kernel = Kernel.HANKEL if kernels == {Kernel.HANKEL} else Kernel.PFAFFIAN
            # Any window of free moments is right. The one that suits the largest sum is quick.
            _, low = min(((-max(s.sizes), min(s.labels)) for s in totals), default=(0, 0))
            self._moments = FreeMoments(kernel, sizes.pop(), low)
        others = [symbol for symbol in scope.symbols if symbol in scope.written]
        if not self._is_own and scope.written.intersection(self._measures[0].nodes):
            others = [*self._measures[0].nodes, *others]
        self.generators = [*self._moments.generators, *others]
        self._flows = cache(self._find_flows)

    @staticmethod
    def serve(scope: Assumptions) -> bool:
        return _suits_the_train(scope) or any(_own_sums(scope))

    @property
    def rests_on(self) -> tuple[str, ...]:
        if not all(measure.is_simple for measure in self._measures):
            return ("the relations between the moments, checked exactly for this spectrum",)
        return (_FORMULAS[self._moments.kernel],)

    def attach(self, field: ElementaryField, convert: Convert) -> None:
        super().attach(field, convert)
        self._moments.attach(field)

    def sum(self, total: SubsetSum) -> RationalFunction:
        if not self._moments.has(total.kernel) or not set(total.measures) <= set(self._measures):
            return super().sum(total)
        kinds = [self._measures.index(measure) for measure in total.measures]
        if total.kernel is Kernel.CAUCHY and len(set(kinds)) < len(self._measures):
            return super().sum(total)
        if self._is_own and not self._has_no_zero_divisor:
            raise OutsideError("the moments might not determine the nodes")
        return self._moments.of(total, kinds)

    def rate(self, generator: Expr, direction: Direction) -> RationalFunction:
        return self._moments.rate(generator, self._flows(direction))

    def vanishes(self, remainder: RationalFunction) -> bool:
        nodes, moments = self._measures[0].nodes, self._moments
        if not remainder or isinstance(moments, FreeBimoments):
            return not remainder
        if not set(nodes) <= set(self._field.generators):
            return False
        if self._is_own and not self._has_no_zero_divisor:
            return False
        places = (place for place, count in remainder.powers.items() if count > 0)
        return any(moments.vanishes_at_nodes(place, nodes) for place in places)

    def is_faithful(self) -> bool:
        """At one point, no divisor is 0 and each eliminated moment is the true one."""
        numbers = (Fraction(at**2 + 2) for at in range(10_000))
        measures = [measure.map(lambda _: next(numbers)) for measure in self._measures]
        moments = self._moments
        point = {name: moments.true_value(measures, name) for name in moments.generators}
        try:
            is_regular = all(divisor.at(point) for divisor in moments.divisors) and all(
                value.at(point) == moments.true_value(measures, name)
                for name, value in moments.values.items()
            )
        except ZeroDivisionError:
            return False
        return is_regular and (self._measures[0].is_simple or self._obeys_the_rules())

    @cached_property
    def _has_no_zero_divisor(self) -> bool:
        """Each divisor is a subset sum. With the Hankel kernel it is even a single product."""
        signs = self._field.signs
        for measure in self._measures:
            exact = measure.map(self._convert)
            values = [*exact.nodes, *(weight for (weight,) in exact.weights)]
            gaps = [one - other for one, other in combinations(exact.nodes, 2)]
            if not all(map(signs.known_nonzero, [*values, *gaps])):
                return False
            if self._moments.kernel is not Kernel.HANKEL and {*map(signs.known, values)} != {1}:
                return False
        return True

    def _find_flows(self, direction: Direction) -> list[FlowCoefficients]:
        if not self._is_own:
            train = _train(self._scope)
            if direction in train.symbols:
                raise OutsideError("the moments have no derivative by one parameter")
            rate = self._field.number(train.equation.closed_form.rate)
            return [FlowCoefficients({-1: rate} if direction == dt else {}, {})] * len(
                self._measures
            )
        derive, flows = self._field.derivation(direction), []
        for measure in self._measures:
            exact = measure.map(self._convert)
            growth, drift = (
                _common_series(exact.nodes, [derive(value) / value for value in values])
                for values in ([weight for (weight,) in exact.weights], exact.nodes)
            )
            if drift and self._moments.kernel is not Kernel.HANKEL:
                raise OutsideError("with this kernel, the moments of moving nodes are not closed")
            flows.append(FlowCoefficients(growth, drift))
        return flows

    def _obeys_the_rules(self) -> bool:
        train = _train(self._scope)
        field, rate = Field(train.symbols), train.equation.closed_form.rate
        derive = FieldDerivation(
            field, {residue: field(slope) / rate for residue, slope in train.flow.items()}
        )
        indices = [int(name.args[0]) for name in (*self._moments.values, *self._moments.generators)]
        return obeys_the_rules(self._measures[0].map(field), derive, min(indices), max(indices) + 1)


def _common_series(
    nodes: Sequence[RationalFunction], values: Sequence[RationalFunction]
) -> dict[int, RationalFunction]:
    """Coefficients g_k such that each value is Σ g_k z^k, at its own node z."""
    first, *others = map(_series, nodes, values)
    if any(series != first for series in others):
        raise OutsideError("the nodes or weights do not all obey one law")
    return first


def _series(node: RationalFunction, value: RationalFunction) -> dict[int, RationalFunction]:
    """The value in powers of a node, which is a constant times a power of one generator."""
    field = node.field
    if len(node.powers) == 1 and value:
        ((place, exponent),) = node.powers.items()
        try:
            shifted = value * field.factor(place) ** _LOWEST_POWER
            parts = shifted.coefficients(field.generators_in(place)[:1])
        except ValueError:
            parts = {}
        powers = {n - _LOWEST_POWER: part for (n,), part in parts.items()}
        is_monomial = len(field.factors[place]) == 1
        if is_monomial and powers and not any(n % exponent for n in powers):
            return {n // exponent: g / node.constant ** (n // exponent) for n, g in powers.items()}
    return {0: value} if value else {}


def _suits_the_train(scope: Assumptions) -> bool:
    if (train := scope.train) is None or not scope.atoms:
        return False
    nodes = {node for measure in train.measures for node in measure.nodes}
    if len(train.measures) == 2:
        is_square = train.measures[0].size == train.measures[1].size > 0
        return is_square and scope.is_simple and not scope.written & {*nodes, *train.flow}
    if not (scope.is_simple or scope.is_continuous):
        return False  # the divisors are then known to be nonzero only at most points
    families = list(train.equation.closed_form.sums.values())
    is_plain = len(families) == 1 and families[0].divisor is None and not train.stands_still
    residues = set(train.symbols) - (nodes if scope.is_simple else set())
    has_constants = bool(train.equation.closed_form.constants(train.layout).listed)
    return is_plain and not has_constants and not scope.written & residues


def _own_sums(scope: Assumptions) -> Iterator[SubsetSum]:
    totals = (scope.system.sums[atom] for atom in scope.own_sums)
    return (
        total
        for total in totals
        if any(total.sizes) and not total.is_empty and all(m.size for m in total.measures)
    )


def _train_sums(scope: Assumptions) -> Iterator[SubsetSum]:
    train = _train(scope)
    for atom in scope.atoms:
        if all(argument.is_Integer for argument in atom.args):
            yield from map(
                train.subset_sum, train.unfold(atom).atoms(*train.equation.closed_form.sums)
            )


def _most_used(totals: Sequence[SubsetSum]) -> tuple[Measure, ...]:
    """The measures of the sums with the most indices in all. A pair comes before a single one."""
    uses: Counter[tuple[Measure, ...]] = Counter()
    for total in totals:
        uses[tuple(dict.fromkeys(total.measures))] += sum(total.sizes)
    return max(uses, key=lambda measures: (len(measures), uses[measures]))


def _kernels(train: Train) -> set[Kernel]:
    return {family.kernel for family in train.equation.closed_form.sums.values()}


def _train(scope: Assumptions) -> Train:
    assert scope.train is not None
    return scope.train
