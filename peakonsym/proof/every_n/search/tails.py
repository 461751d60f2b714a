"""Guess a tail: an expression T(j) in the sums with T(j) − T(j − 1) = s(j), for a given s.

This is Gosper's idea, with the sums in place of polynomials in j. The denominator of T is read off
that of s. Its numerator is a combination of products of sums, of which two gradings allow only a
few, and values modulo a prime give the coefficients. Nothing here is trusted: the caller proves
T(j) − T(j − 1) = s(j) like any other claim.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from operator import add, sub
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.exact.modular import Modular
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.exact.relations import PRIME, dependencies
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.rules.analytic import ClaimReader
from peakonsym.proof.every_n.rules.inequalities import sign_of
from peakonsym.proof.every_n.rules.lemmas.lattice import point_of, slopes_of, squared_length
from peakonsym.proof.every_n.rules.positive_terms import Grading, grading
from peakonsym.proof.every_n.rules.sums.generators import (
    Constant,
    Generator,
    Total,
    variable_constant,
)
from peakonsym.proof.every_n.rules.sums.index_ranges import Coordinates
from peakonsym.proof.every_n.rules.sums.region_evaluator import mirrored
from peakonsym.proof.every_n.rules.sums.regions import Form, Region, Unproved, variable
from peakonsym.proof.every_n.rules.sums.sum_system import D2, D
from peakonsym.proof.every_n.search.positive_forms import products
from peakonsym.proof.every_n.search.samples import Sample

_MAX_FACTORS = 6  # of a product in the numerator
_MAX_CANDIDATES = 160
_MAX_ATOMS = 230

Monomial = tuple[Total, ...]  # sorted, with repetition
Polynomial = tuple[tuple[Monomial, int], ...]  # sorted


class TailSearch:
    """The search in one region, for a summand that depends on the index `bound`."""

    def __init__(self, reader: ClaimReader, region: Region, bound: Symbol) -> None:
        self._reader, self._frame, self._bound = reader, reader.frame, bound
        self.coordinates = Coordinates(region, bound)
        self._samples: list[Sample] = []
        self._step: tuple[int, ...] = ()  # how a sum's arguments change from j to j + 1

    def tail(self, summand: RationalFunction) -> Expr | None:
        if (exponents := self._reader.exponents(summand)) is not None:
            return self._tail_of_logarithms(exponents)
        moving = self._moving(summand)
        scale = self._expression(summand / RationalFunction(summand.field, Fraction(1), moving))
        if not moving:
            return scale * self._bound
        below = [(self._polynomial(place), -n) for place, n in moving.items() if n < 0]
        denominator = [
            (self._shifted(factor, at), count)
            for factor, counts in self._chains(below).items()
            for at in range(min(counts) + 1, max(counts) + 1)
            for count in [_pole_order(counts, at)]
        ]
        terms = []
        for coefficient, above in self._numerators(moving).items():
            if (tail := self._ansatz(above, below, denominator)) is None:
                return None
            terms.append(coefficient * tail)
        return scale * sympy.Add(*terms)

    def _tail_of_logarithms(self, exponents: dict[int, Fraction]) -> Expr | None:
        """A sum of logarithms telescopes if the product of their arguments does."""
        reader, scale = self._reader, math.lcm(*(n.denominator for n in exponents.values()))
        powers = (reader.logs[place] ** int(n * scale) for place, n in exponents.items())
        value = math.prod(powers, start=reader.field.one)
        moving = self._moving(value)
        chains = self._chains((self._polynomial(place), n) for place, n in moving.items())
        if any(sum(counts.values()) for counts in chains.values()):
            return None
        factors = [
            (self._shifted(factor, at), sum(n for where, n in counts.items() if where >= at))
            for factor, counts in chains.items()
            for at in range(min(counts) + 1, max(counts) + 1)
        ]
        rest = value / RationalFunction(value.field, Fraction(1), moving)
        constant = sympy.log(self._expression(sign_of(reader, rest) * rest))
        return (sympy.log(self._product(factors) ** 2) / 2 + self._bound * constant) / scale

    def _is_moving(self, place: int) -> bool:
        """Whether a generator depends on j. Only the sums of one lattice may."""
        generator = self._frame.generators[place]
        if not isinstance(generator, Total | Constant):
            _, argument = self._adjoined(place)
            if argument is not None and self._moving(argument):
                raise Unproved("its terms are not rational in the sums")
            return False
        step = tuple(map(self.coordinates.slope, generator.arguments))
        if not any(step):
            return False
        if isinstance(generator, Constant):
            raise Unproved(f"its terms contain {generator.name}, which depends on {self._bound}")
        self._step = self._step or tuple(map(int, step))
        if step != self._step:
            raise Unproved(f"its sums do not all move by the same whole steps with {self._bound}")
        return True

    def _adjoined(self, place: int) -> tuple[Any, RationalFunction | None]:
        """The function and the argument that a generator stands for, or its formula and None."""
        reader = self._reader
        tables = {sympy.log: reader.logs, sympy.sqrt: reader.roots, sympy.exp: reader.exponentials}
        for function, table in tables.items():
            if place in table:
                return function, table[place]
        if place not in reader.formulas:
            raise Unproved("its terms contain a sum of constants or of nodes")
        return reader.formulas[place], None

    def _moving(self, value: RationalFunction) -> dict[int, int]:
        return {
            place: count
            for place, count in value.powers.items()
            if sum(map(self._is_moving, self._frame.degrees(place)))
        }

    def _split(self, polynomial: Any) -> dict[tuple[tuple[int, int], ...], Polynomial]:
        """For each monomial in the other generators, its coefficient in the moving sums."""
        groups: dict[tuple[tuple[int, int], ...], list[tuple[Monomial, int]]] = {}
        for powers, number in self._frame.terms(polynomial):
            fixed = tuple((at, n) for at, n in powers.items() if not self._is_moving(at))
            totals = [
                self._frame.generators[at]
                for at, n in powers.items()
                for _ in range(n * self._is_moving(at))
            ]
            groups.setdefault(fixed, []).append((tuple(sorted(totals)), number))  # type: ignore[arg-type]
        return {fixed: tuple(sorted(terms)) for fixed, terms in groups.items()}

    def _polynomial(self, place: int) -> Polynomial:
        groups = self._split(self._frame.field.factors[place])
        if list(groups) != [()]:
            raise Unproved("a denominator of its terms mixes the sums with other quantities")
        return groups[()]

    def _numerators(self, moving: dict[int, int]) -> dict[Expr, Polynomial]:
        field = self._frame.field
        return {
            self._expression(RationalFunction(field, Fraction(1), dict(fixed))): polynomial
            for fixed, polynomial in self._split(field.expand(moving)).items()
        }

    def _shifted(self, polynomial: Polynomial, by: int) -> Polynomial:
        """The same polynomial at j + by."""

        def moved(total: Total) -> Total:
            steps = (by * step for step in self._step)
            return total._replace(arguments=tuple(map(Form.plus, total.arguments, steps)))

        return tuple((tuple(map(moved, totals)), number) for totals, number in polynomial)

    def _chains(
        self, factors: Iterable[tuple[Polynomial, int]]
    ) -> dict[Polynomial, dict[int, int]]:
        """Group the factors that are shifts of one polynomial, with the exponent at each shift."""
        chains: dict[Polynomial, dict[int, int]] = {}
        for factor, count in factors:
            axis = next(at for at, step in enumerate(self._step) if step)
            first = next(total for totals, _ in factor for total in totals)
            shift, sign = point_of(first)[axis] // self._step[axis], 1 if factor[0][1] > 0 else -1
            key = tuple((totals, sign * n) for totals, n in self._shifted(factor, -shift))
            chains.setdefault(key, {})[shift] = count
        return chains

    def _ansatz(
        self,
        above: Polynomial,
        below: Sequence[tuple[Polynomial, int]],
        denominator: Sequence[tuple[Polynomial, int]],
    ) -> Expr | None:
        """A tail of above/below that has the form P/denominator + c j."""
        targets, most = set(), 0
        for totals, _ in above:
            for by in (0, 1):
                parts = [(((totals, 1),), 1), *((factor, -n) for factor, n in below)]
                parts = [*((self._shifted(factor, by), n) for factor, n in parts), *denominator]
                targets.add(self._grading(parts))
                most = max(most, sum(n * len(factor[0][0]) for factor, n in parts))
        seen = [t for factor, _ in ((above, 1), *below) for totals, _ in factor for t in totals]
        if most > _MAX_FACTORS or len(set(map(slopes_of, seen))) > 1:
            return None
        weight = max(sum(map(_weight, totals)) for totals, _ in above)
        tried: list[Monomial] | None = None
        for candidates in self._candidates(seen, targets, most, weight):
            if candidates == tried:
                continue
            tried = candidates
            if (found := self._fit(candidates, above, below, denominator)) is not None:
                linear = sympy.Rational(found.pop(0, 0)) * self._bound
                terms = (
                    sympy.Rational(number) * sympy.Mul(*map(self._atom, candidates[at - 1]))
                    for at, number in found.items()
                )
                return sympy.Add(*terms) / self._product(denominator) + linear
        return None

    def _grading(self, factors: Iterable[tuple[Polynomial, int]]) -> Grading:
        total: Grading = (0,) * (len(self._frame.poles or ()) + 1)
        for factor, count in factors:
            for atom in factor[0][0]:
                total = tuple(map(add, total, (count * n for n in grading(self._frame, atom))))
        return total

    def _candidates(
        self, seen: Sequence[Total], targets: set[Grading], most: int, weight: int
    ) -> Iterator[list[Monomial]]:
        """Ever longer lists of products, in which the plainest come first."""
        name, slopes = slopes_of(seen[0])
        kernel = self._frame.families[name].kernel
        columns = zip(zip(*map(point_of, seen), strict=True), self._step, strict=True)
        centre = [sum(column) / len(seen) + step / 2 for column, step in columns]
        spans = [range(round(at) - 3, round(at) + 4) for at in centre]
        distances = {
            point: squared_length(kernel, list(map(sub, point, centre)))
            for point in product(*spans)
        }
        nearest = sorted(distances, key=distances.__getitem__)
        for count, more in product((25, 49) if kernel.kinds == 1 else (70, 220), (0, 1, 2)):
            orders = [(n, 0) for n in range(weight + more + 1)]
            orders += [(n + 1, 1) for n in range(weight + more - 1) if kernel is Kernel.HANKEL]
            atoms = [
                Total(name, tuple(map(Form, point, slopes)), *derivatives)
                for point in nearest[: min(count, _MAX_ATOMS // len(orders) if most > 2 else count)]
                for derivatives in orders
            ]
            gradings = {atom: grading(self._frame, atom) for atom in atoms}
            found = [one for target in targets for one in products(gradings, target, most)]
            allowed = [one for one in found if sum(map(_weight, one)) <= weight + more]
            yield sorted(
                allowed,
                key=lambda one: (sum(map(_weight, one)), sum(distances[point_of(t)] for t in one)),
            )[:_MAX_CANDIDATES]

    def _fit(
        self,
        candidates: Sequence[Monomial],
        above: Polynomial,
        below: Sequence[tuple[Polynomial, int]],
        denominator: Sequence[tuple[Polynomial, int]],
    ) -> dict[int, Fraction] | None:
        """The coefficients of j, and of each candidate, that make the step right at the samples."""
        now = [((one, 1),) for one in candidates]
        before = [self._shifted(one, -1) for one in now]
        earlier = [(self._shifted(factor, -1), count) for factor, count in denominator]
        rows = []
        for at in range(len(candidates) + 3):
            if at == len(self._samples):
                self._samples.append(Sample(self._frame, random.Random(at)))
            sample = self._samples[at]
            first, second, third = (
                _value(sample, factors) ** -1 for factors in (denominator, earlier, below)
            )
            row = [
                _value(sample, [(one, 1)]) * first - _value(sample, [(two, 1)]) * second
                for one, two in zip(now, before, strict=True)
            ]
            row.append(_value(sample, [(above, 1)]) * third)
            rows.append([1, *(entry.value for entry in row)])
        return (dependencies(rows) or {}).get(len(candidates) + 1)

    def _product(self, factors: Iterable[tuple[Polynomial, int]]) -> Expr:
        return sympy.Mul(
            *(
                sympy.Add(*(n * sympy.Mul(*map(self._atom, totals)) for totals, n in factor))
                ** count
                for factor, count in factors
            )
        )

    def _atom(self, generator: Generator) -> Expr:
        """A generator as a formula in the indices."""
        system = self._reader.system
        if isinstance(generator, Total):
            arguments = generator.arguments
            if system.flow.inverted:
                arguments = mirrored(system.families[generator.name].kernel, arguments)
            atom = system.named[generator.name](*map(self.coordinates, arguments))
            for at in range(generator.order):
                atom = D2(atom) if at < generator.second else D(atom)
            return atom
        if not isinstance(generator, Constant):
            function, argument = self._adjoined(self._frame.place(generator))
            return function if argument is None else function(self._expression(argument))
        if generator.name == variable_constant(0).name:
            return self.coordinates(variable(len(generator.arguments[0].slopes) - 1))
        if not generator.is_parameter:
            raise Unproved("its terms contain a sum of constants")
        head = system.named[generator.name]
        return head(*map(self.coordinates, generator.arguments)) if generator.arguments else head

    def _expression(self, value: RationalFunction) -> Expr:
        frame, result = self._frame, sympy.Rational(value.constant)
        for place, count in value.powers.items():
            terms = (
                number
                * sympy.Mul(*(self._atom(frame.generators[at]) ** n for at, n in one.items()))
                for one, number in frame.terms(frame.field.factors[place])
            )
            result *= sympy.Add(*terms) ** count
        return result


def _pole_order(counts: dict[int, int], at: int) -> int:
    """The highest power of a factor's shift that a tail can have in its denominator.

    If a tail has it, then the summand has as high a pole at this shift or a later one, and also
    at an earlier one. This is Abramov's bound.
    """
    later = max(count for shift, count in counts.items() if shift >= at)
    return min(later, max(count for shift, count in counts.items() if shift < at))


def _weight(total: Total) -> int:
    """By how much a sum's derivatives lower its degree in the nodes."""
    return total.order + total.second


def _value(sample: Sample, factors: Iterable[tuple[Polynomial, int]]) -> Modular:
    result = Modular(1, PRIME)
    for factor, count in factors:
        terms = (
            math.prod(map(sample.generator, totals), start=Modular(number, PRIME))
            for totals, number in factor
        )
        result *= sum(terms, start=Modular(0, PRIME)) ** count
    return result
