"""The closed form's sums as polynomials in the free moments, and the way back to their names.

A subset sum is a determinant or Pfaffian of moments, by the formulas of Heine, de Bruijn and
Cauchy. That holds too for a sum over more nodes than there are, which is 0 for the train but not
as a polynomial. So the sums are taken from a copy of the train with room for two more nodes.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, product
from typing import Any

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.algebra.sums.bimoments import as_determinant
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.odes import X
from peakonsym.equations.symbols import numbered
from peakonsym.equations.train import Train
from peakonsym.inverse.method.liouville import Liouville
from peakonsym.inverse.method.moments import ExactMoments, MomentSymbols
from peakonsym.inverse.method.stages import Stage

EXPANDED_UP_TO = 4  # nodes in a sum; the formulas for larger sums are quoted, not expanded

THEOREMS = {
    Kernel.HANKEL: "Heine's formula (2.58) for Hankel determinants",
    Kernel.PFAFFIAN: "de Bruijn's formula with Schur's Pfaffian, for the sums U",
    Kernel.CAUCHY: "the Cauchy–Binet formula and Cauchy–Vandermonde determinant, for the sums J",
}


class NamedSums:
    """Call it to turn an expression in sums into a rational function of the free moments."""

    def __init__(self, train: Train, moments: MomentSymbols) -> None:
        form = train.equation.closed_form
        roomier = replace(form, poles=tuple(count + 2 for count in form.poles))
        self.roomy = replace(train, equation=replace(train.equation, closed_form=roomier))
        self.field = Field(moments.ring.generators)
        self.used: set[Expr] = set()  # the sums that were taken to be determinants
        self._train, self._moments = train, moments
        self._evaluate = Evaluator(self.field.number, self._leaf, self.field.sum)
        self._names: dict[int, tuple[Fraction, Expr]] = {}  # a factor is a number times a product

    def __call__(self, expression: Expr) -> RationalFunction:
        return self._evaluate(expression)

    def from_ring(self, polynomial: Any) -> RationalFunction:
        ring = self._moments.ring
        return ring.in_field(ring.one * polynomial, self.field)

    def learn(self, candidates: Iterable[Expr]) -> None:
        """Record polynomials that results may contain as factors.

        This lets a result be printed by their names, and saves factoring it. It affects no verdict.
        """
        for candidate in candidates:
            value = self(candidate)
            new = [place for place in value.powers if place not in self._names]
            if len(new) == 1 and value.powers[new[0]] == 1:
                number, rest = self._product(value / self.field.factor(new[0]))
                self._names[new[0]] = 1 / number, candidate / rest

    def name(self, value: RationalFunction) -> Expr | None:
        """The value as a product of the recorded factors, or None if it is no such product."""
        if not self._names.keys() >= value.powers.keys():
            return None
        number, rest = self._product(value)
        return self._train.resolve(sympy.Rational(*number.as_integer_ratio()) * rest)

    def _product(self, value: RationalFunction) -> tuple[Fraction, Expr]:
        number, rest = value.constant, sympy.S.One
        for place, count in value.powers.items():
            number *= self._names[place][0] ** count
            rest *= self._names[place][1] ** count
        return number, rest

    def _leaf(self, atom: Expr) -> RationalFunction:
        if atom.is_Symbol:
            return self.field.generator(atom)
        if atom.func in self._train.equation.closed_form.named:
            return self(self.roomy.definition(atom))
        self.used.add(atom)
        return self.from_ring(self._moments.subset_sum(self.roomy, atom))


def likely_factors(
    sums: NamedSums, liouville: Liouville, formulas: list[Expr], positions: list[Expr]
) -> Iterator[Expr]:
    """The expressions that results are expected to factor into, so that they can be named.

    They are the parameters, sums and bracketed factors of the closed form and of the string's data.
    """
    parameters = [s for s in sums.field.generators if s in sums.roomy.symbols]
    yield from parameters
    if liouville.conserves_amplitudes:
        yield from (a + sign * b for a, b in combinations(parameters, 2) for sign in (1, -1))
    for formula in [*formulas, *positions]:
        parts = sorted(formula.atoms(AppliedUndef, sympy.Add), key=sympy.default_sort_key)
        yield from sorted(parts, key=lambda part: part.is_Add)
    brackets = {part for value in liouville.forward.values() for part in value.atoms(sympy.Add)}
    for position in positions:
        for bracket in sorted(brackets, key=sympy.default_sort_key):
            numerator = bracket.xreplace({X: position}).as_numer_denom()[0]
            yield -numerator if numerator.could_extract_minus_sign() else numerator


def relabelled(train: Train, expression: Expr) -> Iterator[Expr]:
    """The sums in the expression, with every choice of the labels 0, 1 and −1."""
    kinds = len(train.measures)
    for atom in sorted(expression.atoms(*train.equation.closed_form.sums), key=str):
        for labels in product((0, 1, -1), repeat=kinds):
            yield atom.func(*atom.args[:kinds], *labels, *atom.args[2 * kinds :])


def without_full_labels(train: Train, expression: Expr) -> Expr:
    """Take out as a factor each label that multiplies all the terms of a sum alike.

    That is so when the sum chooses all the nodes of the label's kind, or none of them.
    """
    kinds, values = len(train.measures), {}
    for atom in expression.atoms(*train.equation.closed_form.sums):
        arguments, factor = list(atom.args), sympy.S.One
        for kind, measure in enumerate(train.measures):
            if (size := arguments[kind]) in (0, measure.size):
                factor *= sympy.Mul(*measure.nodes[:size]) ** arguments[kinds + kind]
                arguments[kinds + kind] = 0
        values[atom] = factor * atom.func(*arguments)
    return expression.xreplace(values)


def quoted_theorems(train: Train, atoms: Iterable[Expr]) -> tuple[str, ...]:
    """Expand the determinant formula for each of the sums that is small, and name the rest."""
    quoted = set()
    for kernel, sizes in {(total.kernel, total.sizes) for total in map(train.subset_sum, atoms)}:
        if sum(sizes) > EXPANDED_UP_TO:
            quoted.add(f"{THEOREMS[kernel]}, quoted for more than {EXPANDED_UP_TO} nodes")
        else:
            holds = is_determinant(kernel, sizes)
            Stage.SOLUTION.require(holds, f"{THEOREMS[kernel]} is false for the sizes {sizes}")
    return tuple(sorted(quoted))


@cache
def is_determinant(kernel: Kernel, sizes: tuple[int, ...]) -> bool:
    """Decide whether a sum of these sizes equals its determinant or Pfaffian, for all measures.

    Both are homogeneous in the weights, of degree k for a size k. So a monomial involves at most
    k nodes, and a measure with k nodes shows them all. A label only rescales the weights.
    """
    symbols = [
        (numbered(f"z{kind}", size), numbered(f"w{kind}", size)) for kind, size in enumerate(sizes)
    ]
    field = Field(sympy.flatten(symbols))
    measures = [Measure(nodes, tuple((w,) for w in weights)) for nodes, weights in symbols]
    total = SubsetSum(kernel, tuple(measures), sizes, (0,) * len(sizes))
    data = ExactMoments(measures, field)
    moments = [partial(data.moment, kind) for kind in range(len(sizes))]
    return field(sympy.Add(*total.terms())) == as_determinant(total, moments, data.bimoment)
