"""The generators in which a train's sums can be written: its parameters, moments, or themselves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Protocol

from sympy import Expr

from peakonsym.algebra.exact.rational import Field, FieldDerivation, RationalFunction
from peakonsym.algebra.sums.bimoments import FreeBimoments
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.moments import FreeMoments, obeys_the_rules, true_moment
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.train import Train
from peakonsym.proof.fixed_n.assumptions import Assumptions, OutsideError

Convert = Callable[[Expr], RationalFunction]

_LARGE_TRAIN, _FEW_SUMS = 5, 10


class Model(Protocol):
    generators: Sequence[Expr]

    def attach(self, field: Field, convert: Convert) -> None: ...

    def sum(self, atom: Expr) -> RationalFunction: ...

    def gram(self, size: int, label: int) -> RationalFunction:
        """A positive multiple of det <<y^i z^j / (y + z)>>, for i and j from the label on."""

    def rate(self, generator: Expr) -> RationalFunction:
        """The derivative of a generator that is not a symbol of the claim."""

    def vanishes(self, remainder: RationalFunction) -> bool:
        """Whether it is zero for the train, in view of any relations between the generators."""

    def is_faithful(self) -> bool:
        """Whether all that was computed so far holds for the train itself."""

    @property
    def rests_on(self) -> tuple[str, ...]: ...


class Parameters:
    """The eigenvalues, residues and constants themselves. They serve every claim, but slowly."""

    rests_on: tuple[str, ...] = ()

    def __init__(self, scope: Assumptions) -> None:
        self.generators: Sequence[Expr] = scope.symbols
        self._scope = scope

    def attach(self, field: Field, convert: Convert) -> None:
        self._field, self._convert = field, convert

    def sum(self, atom: Expr) -> RationalFunction:
        return self._value(_train(self._scope).subset_sum(atom))

    def gram(self, size: int, label: int) -> RationalFunction:
        measures = _train(self._scope).measures * 2
        return self._value(SubsetSum(Kernel.CAUCHY, measures, (size, size), (label, label)))

    def rate(self, generator: Expr) -> RationalFunction:
        return self._field.zero

    def vanishes(self, remainder: RationalFunction) -> bool:
        return not remainder

    def is_faithful(self) -> bool:
        return True

    def _value(self, total: SubsetSum) -> RationalFunction:
        total = replace(total, measures=tuple(m.map(self._convert) for m in total.measures))
        if self._scope.is_simple:
            return self._field.sum(math.prod(row, start=self._field.one) for row in total.factors())
        return self._field.one * total.from_moments()


class SumsAlone(Parameters):
    """Each sum as a generator of its own. That proves what needs no relation between sums."""

    @staticmethod
    def serve(scope: Assumptions) -> bool:
        """Small trains are quick anyway, and with many sums the terms only pile up."""
        is_large = scope.train is not None and scope.train.n >= _LARGE_TRAIN
        return is_large and 0 < len(scope.atoms) <= _FEW_SUMS

    def sum(self, atom: Expr) -> RationalFunction:
        return self._field.adjoin(atom)

    def gram(self, size: int, label: int) -> RationalFunction:
        raise OutsideError("a sign depends on the relations between the sums")

    def rate(self, generator: Expr) -> RationalFunction:
        raise OutsideError("a derivative depends on the relations between the sums")


class Moments:
    """Free moments, for a claim in which the residues occur only inside sums.

    Eigenvalues outside the sums count as further free generators, until the last step.
    """

    def __init__(self, scope: Assumptions) -> None:
        self._scope, self._train = scope, _train(scope)
        (self._measure,) = self._train.measures
        (family,) = self._train.equation.closed_form.sums.values()
        self._moments = FreeMoments(family.kernel, self._measure.size, _lowest_label(scope))
        others = [symbol for symbol in scope.symbols if symbol in scope.written]
        if scope.written.intersection(self._measure.nodes):
            others = [*dict.fromkeys([*self._measure.nodes, *others])]
        self.generators: Sequence[Expr] = [*self._moments.generators, *others]

    @staticmethod
    def serve(scope: Assumptions) -> bool:
        if (train := scope.train) is None or not scope.atoms or len(train.measures) > 1:
            return False
        families = list(train.equation.closed_form.sums.values())
        is_plain = len(families) == 1 and families[0].divisor is None and not train.stands_still
        residues = set(train.symbols) - set(train.measures[0].nodes if scope.is_simple else ())
        has_constants = bool(train.equation.closed_form.constants(train.layout).listed)
        return is_plain and not has_constants and not scope.written & residues

    @property
    def rests_on(self) -> tuple[str, ...]:
        if not self._scope.is_simple:
            return ("the relations between the moments, checked exactly for this spectrum",)
        if self._moments.kernel is Kernel.HANKEL:
            return ("Heine's formula: each sum is a Hankel determinant of moments",)
        return ("de Bruijn's formula: each sum is a Pfaffian of moments",)

    def attach(self, field: Field, convert: Convert) -> None:
        self._field = field
        self._moments.attach(field)

    def sum(self, atom: Expr) -> RationalFunction:
        return self._moments.sum(*map(int, atom.args))

    def gram(self, size: int, label: int) -> RationalFunction:
        return self._moments.gram(size, label)

    def rate(self, generator: Expr) -> RationalFunction:
        return self._train.equation.closed_form.rate * self._moments.rate(generator)

    def vanishes(self, remainder: RationalFunction) -> bool:
        nodes = self._measure.nodes
        if not remainder or not self._scope.written.intersection(nodes):
            return not remainder
        places = (place for place, count in remainder.powers.items() if count > 0)
        return any(self._moments.vanishes_at_nodes(place, nodes) for place in places)

    def is_faithful(self) -> bool:
        is_regular = _is_regular(
            self._train, self._moments, lambda both, name: true_moment(both[0], name)
        )
        return is_regular and (self._scope.is_simple or self._obeys_the_rules())

    def _obeys_the_rules(self) -> bool:
        field, train = Field(self._train.symbols), self._train
        rate = train.equation.closed_form.rate
        dt = FieldDerivation(
            field, {residue: field(slope) / rate for residue, slope in train.flow.items()}
        )
        indices = [int(name.args[0]) for name in (*self._moments.values, *self._moments.generators)]
        return obeys_the_rules(self._measure.map(field), dt, min(indices), max(indices) + 1)


class Bimoments(Parameters):
    """Free moments for two kinds of eigenvalue, equal in number, that occur only inside sums."""

    rests_on = ("the Cauchy determinant: each sum is a determinant of bimoments",)

    def __init__(self, scope: Assumptions) -> None:
        super().__init__(scope)
        self._moments = FreeBimoments(_train(scope).measures[0].size)
        spectral = _spectral_symbols(_train(scope))
        others = [symbol for symbol in scope.symbols if symbol not in spectral]
        self.generators = [*self._moments.generators, *others]

    @staticmethod
    def serve(scope: Assumptions) -> bool:
        if (train := scope.train) is None or not scope.atoms or len(train.measures) != 2:
            return False
        is_square = train.measures[0].size == train.measures[1].size > 0
        return is_square and scope.is_simple and not scope.written & _spectral_symbols(train)

    def attach(self, field: Field, convert: Convert) -> None:
        self._moments.attach(field)

    def sum(self, atom: Expr) -> RationalFunction:
        return self._moments.sum(*map(int, atom.args))

    def rate(self, generator: Expr) -> RationalFunction:
        return _train(self._scope).equation.closed_form.rate * self._moments.rate(generator)

    def is_faithful(self) -> bool:
        return _is_regular(_train(self._scope), self._moments, self._moments.true_value)


def _is_regular(
    train: Train,
    moments: FreeMoments | FreeBimoments,
    true_value: Callable[[Sequence[Measure], Expr], Fraction],
) -> bool:
    """At one point of the train, no divisor is 0 and each eliminated moment is the true one."""
    values = {symbol: Fraction(at**2 + 2) for at, symbol in enumerate(train.symbols)}
    measures = [measure.map(values.__getitem__) for measure in train.measures]
    point = {name: true_value(measures, name) for name in moments.generators}
    try:
        return all(divisor.at(point) for divisor in moments.divisors) and all(
            value.at(point) == true_value(measures, name) for name, value in moments.values.items()
        )
    except ZeroDivisionError:
        return False


def _spectral_symbols(train: Train) -> set[Expr]:
    return {*train.flow, *(node for measure in train.measures for node in measure.nodes)}


def _train(scope: Assumptions) -> Train:
    assert scope.train is not None
    return scope.train


def _lowest_label(scope: Assumptions) -> int:
    """Where the window of free moments starts. Any choice is right, and this one is quick."""
    train, labels = _train(scope), []
    for atom in scope.atoms:
        if all(argument.is_Integer for argument in atom.args):
            sums = train.unfold(atom).atoms(*train.equation.closed_form.sums)
            labels += [(int(total.args[0]), -int(total.args[1])) for total in sums]
    return -max(labels, default=(0, 0))[1]
