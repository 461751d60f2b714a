"""Keep an author's sums as atoms at a given N, so that the prover treats them like δ and U."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import SubsetSum
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.assembly import plain_binder
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.formal import FormalSeries
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Value
from peakonsym.claims.binding.names import Use
from peakonsym.claims.binding.recognition import MEMBER, GeneralMeasure, Recognised, recognise
from peakonsym.claims.binding.unknowns import family_of
from peakonsym.claims.binding.written_sums import term_by_term
from peakonsym.equations.symbols import dt, dx
from peakonsym.expressions import arithmetic
from peakonsym.language import limits, syntax

_ATOM = sympy.Function("subset_sum")


class SumAtoms:
    """Makes a binder for a number N keep recognised sums as atoms. `sums` says what each is."""

    def __init__(self, binder: Binder) -> None:
        self._binder, binder.series = binder, self.series
        self.sums: dict[Expr, SubsetSum] = {}
        self._atoms: dict[SubsetSum, Expr] = {}
        self._measures: dict[GeneralMeasure, Measure | None] = {}

    @cached_property
    def _formal(self) -> FormalSeries:
        return FormalSeries(plain_binder(self._binder.claim, int(self._binder.n), symbolic=True))

    def series(self, node: syntax.Indexed, values: Values) -> Value:
        is_candidate = node.operator in ("det", "pf") or isinstance(node.ranges[0], syntax.Subsets)
        are_numbers = all(isinstance(each, Expr) and each.is_Rational for each in values.values())
        if is_candidate and are_numbers and self._binder.train is None:
            self._formal.binder.used.clear()
            found = recognise(node, values, self._formal)
            if found and (value := self._value_of(found, node)) is not None:
                self._binder.used.update(self._formal.binder.used)
                return value
        return term_by_term(self._binder, node, values)

    def _value_of(self, found: Recognised, node: syntax.Indexed) -> Expr | None:
        """None for a sum that is better written out: one with no term, or no node in its term."""
        if not all(size.is_Integer for size in found.sizes) or max(found.sizes) < 1:
            return None
        if min(found.sizes) < 0 or max(map(abs, found.labels)) > limits.EXPONENT:
            return None
        measures = [self._measure(measure, node) for measure in found.measures]
        if None in measures:
            return None
        sizes, labels = (tuple(map(int, numbers)) for numbers in (found.sizes, found.labels))
        total = SubsetSum(found.kernel, tuple(filter(None, measures)), sizes, labels)
        if total.is_empty and not found.is_table:
            return None
        factor = self._at(found.factor, 0, node)
        if not all(map(_has_a_value, _idle_parts(total, factor))):
            return None  # the sum may have a value where these parts have none
        if total not in self._atoms:
            self._atoms[total] = atom = _ATOM(len(self._atoms) + 1)
            self.sums[atom], self._binder.atoms[atom] = total, partial(_written_out, total)
        return arithmetic.multiply([factor, self._atoms[total]])

    def _measure(self, general: GeneralMeasure, node: syntax.Node) -> Measure | None:
        """None if a member does not exist, or if two nodes are the same as they are written."""
        if general not in self._measures:
            self._measures[general] = None
            members = range(int(general.low), int(general.high) + 1)
            if not 0 < len(members) <= limits.SITES:
                return None
            try:
                nodes = tuple(self._at(general.node, member, node) for member in members)
                weights = tuple((self._at(general.weight, member, node),) for member in members)
            except InputError:
                return None  # the error is met again, at its own place, when the sum is written out
            parts = arithmetic.parts([*nodes, *(weight for (weight,) in weights)])
            if any(part.func in (dt, dx) for part in parts):
                # Written out, the sum has its derivatives where the equations apply to them.
                return None
            if len(set(nodes)) == len(nodes) and not any(each.is_number for each in nodes):
                self._measures[general] = Measure(nodes, weights)
        return self._measures[general]

    def _at(self, general: Expr, member: int, node: syntax.Node) -> Expr:
        """A general node, weight or factor at one member, in this binder's own symbols."""

        def leaf(part: Expr) -> Expr | None:
            if name := family_of(part):
                indices = (index.xreplace({MEMBER: sympy.Integer(member)}) for index in part.args)
                use = Use(name, tuple(indices))
            elif (known := self._formal.binder.unknowns.names.get(part)) is not None:
                use = Use(known[0], tuple(known[1]))
            else:
                return None
            if not all(index.is_Integer for index in use.indices):
                raise InputError("an index must be an integer")
            return matrices.scalar(self._binder.lookup.value_of(use, node))

        return arithmetic.substitute(general, leaf)


def _written_out(total: SubsetSum) -> Expr:
    formal = replace(total, measures=tuple(m.map(arithmetic.Formal) for m in total.measures))
    terms = (arithmetic.multiply(map(arithmetic.tree_of, row)) for row in formal.factors())
    return arithmetic.add(terms)


def _idle_parts(total: SubsetSum, factor: Expr) -> Iterator[Expr]:
    """What a small sum's record contains, though the author's formula may not.

    A subset of one node has no pair, and an empty one has no node.
    """
    for size, measure in zip(total.sizes, total.measures, strict=True):
        weights = [weight for (weight,) in measure.weights]
        if size == 0:
            yield from weights
        if size <= 1:
            yield from (factor, *measure.nodes)
            yield from (p for p in arithmetic.parts(weights) if p.is_Pow and p.exp == 0)


def _has_a_value(value: Expr) -> bool:
    """Whether its form shows that it has a value for all values of its symbols."""
    if value.is_Pow and not (value.exp.is_Integer and value.exp > 0):
        return bool(value.base.is_Atom and value.base.is_positive) and _has_a_value(value.exp)
    is_total = value.is_Atom or value.is_Add or value.is_Mul or value.is_Pow
    return bool(is_total or value.func is sympy.exp) and all(map(_has_a_value, value.args))
