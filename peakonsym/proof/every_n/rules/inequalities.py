"""Prove the sign of a quantity throughout a region: Theorem 6 of docs/method.md.

A sign here holds at every admissible value of the parameters, and not only at most of them. It is
the product of the signs of the factors. A factor gets its sign from its terms, from an assumption,
from the order of the sites, or from a form with positive terms that the lemmas prove.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, product
from typing import Any, NamedTuple

from peakonsym.algebra.exact.rational import RationalFunction, by_powers
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution
from peakonsym.proof.every_n.rules.order import order_between
from peakonsym.proof.every_n.rules.positive_terms import (
    Atom,
    Polynomial,
    Product,
    Rewriting,
    is_positive_atom,
    product_of,
    rewrite,
)
from peakonsym.proof.every_n.rules.proofs import Aids, Assumed, Combination, Ordered, SignFact
from peakonsym.proof.every_n.rules.sums.generators import Constant, Monomial, Total
from peakonsym.proof.every_n.rules.sums.region_evaluator import Bindings, RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Unproved, at_most
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

_MAX_TERMS = 400  # of a factor whose sign is sought
_MAX_ASSUMPTIONS = 3  # that are added up for one factor
_MAX_EXPONENT = 40  # that the coefficient of a logarithm may become


class Sign(NamedTuple):
    """Unless it is strict, the sign 1 means ≥ 0 and −1 means ≤ 0. The sign 0 means = 0."""

    value: int
    is_strict: bool


Values = dict[int, RationalFunction]  # a generator's place -> the value that it is a function of


class SignReader(RegionEvaluator):
    """A reader that keeps what is known about signs in its region.

    `logs` and `roots` give the argument of each logarithm and square root that was adjoined.
    `assumed` lists what is assumed to be positive: each value, whether it is strictly so, the
    assumption's number, and the values of its indices. `signs` collects the facts from which signs
    were concluded.
    """

    def __init__(self, system: SumSystem, counts: Bindings, aids: Aids, simplifies: bool) -> None:
        super().__init__(system, counts, simplifies=simplifies)
        self.aids = aids
        self.logs: Values = {}
        self.roots: Values = {}
        self.signs: list[SignFact] = []
        self.assumed: list[tuple[RationalFunction, bool, int, tuple[Any, ...]]] = []


def sign_of(reader: SignReader, value: RationalFunction, *, strict: bool = True) -> int:
    """1 or −1, or 0 for a quantity that vanishes throughout the region.

    With `strict`, the answers 1 and −1 also rule out the value 0. What was used is added to
    `reader.signs`. Raises `Split` if a part of the region may do better, and otherwise `Unproved`.
    """
    search = _SignSearch(reader)
    sign = search.of(value, strict=strict)
    if sign is not None and (sign.is_strict or not strict or not sign.value):
        return sign.value
    for atom in search.atoms:
        for size, count in zip(atom.arguments, reader.frame.poles or (), strict=False):
            at_most(ZERO, size)
            at_most(size, count)
            if isinstance(atom, Total) and atom.order:
                at_most(size, ZERO)
    if sign is not None:
        raise Unproved("a quantity has one sign, but it is not shown that it cannot be 0")
    raise Unproved(search.obstacle)


def steps_in(facts: Iterable[SignFact]) -> Iterator[Substitution]:
    """The uses of lemmas on which these facts rest."""
    for fact in facts:
        if isinstance(fact, Rewriting):
            yield from fact.steps
        elif isinstance(fact, Ordered) and fact.order.proof is not None:
            for case in fact.order.proof.cases:
                yield from (*case.steps, *steps_in(case.signs))


def explain(facts: Iterable[SignFact]) -> Iterator[str]:
    for fact in facts:
        if isinstance(fact, Rewriting):
            numbers = sorted({step.instance.lemma.number for step in fact.steps})
            source = f"lemma {', '.join(map(str, numbers))}" if numbers else "definition"
            yield f"sign, by {source}: {_text(fact.polynomial)} = {_text(fact.terms)}"
        elif isinstance(fact, Ordered):
            yield f"sign, between {fact.low} and {fact.high}: {fact.order}"
            if fact.order.proof is not None:
                inner = (one for case in fact.order.proof.cases for one in case.signs)
                yield from (f"  {line}" for line in explain(inner))


def _text(polynomial: Polynomial) -> str:
    def power(atom: Atom, count: int) -> str:
        name, marks = (atom.name, "'" * atom.order) if isinstance(atom, Total) else ("bimoment", "")
        return f"{name}({', '.join(map(str, atom.arguments))}){marks}" + f"^{count}" * (count != 1)

    def term(factors: Product, number: Fraction) -> str:
        scale = [str(abs(number))] * (abs(number) != 1 or not factors)
        return ("- " if number < 0 else "+ ") + " ".join([*scale, *(power(*f) for f in factors)])

    return " ".join(term(*one) for one in polynomial).removeprefix("+ ") or "0"


def _sum_of(signs: Iterable[Sign | None]) -> Sign | None:
    """Terms that agree in sign give it to their sum, which is not 0 if one of them is not."""
    total = Sign(0, False)
    for sign in signs:
        if sign is None or sign.value * total.value < 0:
            return None
        total = Sign(total.value or sign.value, total.is_strict or sign.is_strict)
    return total


class _SignSearch:
    """`atoms` collects the sums that were met, in case their sizes have to be settled."""

    def __init__(self, reader: SignReader) -> None:
        self.reader, self.frame, self.field = reader, reader.frame, reader.field
        self.atoms: dict[Atom, None] = {}
        self.obstacle = "no form with positive terms is found for a quantity whose sign is needed"
        self._known: dict[int, Sign] = {}
        self._depth = 0
        self._open: set[int] = set()  # the factors whose signs wait for the present one

    def of(self, value: RationalFunction, *, strict: bool = True) -> Sign | None:
        """Without `strict`, no effort is spent on showing that a square is not 0."""
        if not value:
            return Sign(0, False)
        result, is_strict = 1 if value.constant > 0 else -1, True
        for place, count in value.powers.items():
            is_square = count > 0 and count % 2 == 0
            sign = None if is_square and not strict else self._factor(place)
            sign = sign or (Sign(1, False) if is_square else None)
            if sign is None or (count < 0 and not sign.is_strict):
                return None
            result, is_strict = result * sign.value ** abs(count), is_strict and sign.is_strict
        return Sign(result, is_strict)

    def _factor(self, place: int) -> Sign | None:
        if place in self._known or place in self._open:
            return self._known.get(place)
        if len(self.field.factors[place]) > _MAX_TERMS:
            return None
        self._open.add(place)
        sign = self._from_terms(place)
        if sign is None or not sign.is_strict:
            sign = self._from_assumptions(place) or sign
        for rule in (
            self._from_logarithms,
            self._from_root,
            self._from_order,
            self._from_coefficients,
            self._from_combination,
        ):
            sign = sign or rule(place)
        self._open.remove(place)
        if sign is not None:
            self._known[place] = sign
        return sign

    def _note(self, fact: SignFact) -> None:
        if fact not in self.reader.signs:
            self.reader.signs.append(fact)

    def _terms(self, place: int) -> Iterator[tuple[Monomial, int]]:
        return self.frame.terms(self.field.factors[place])

    def _term(self, monomial: Monomial, number: int | Fraction) -> RationalFunction:
        return RationalFunction(self.field, Fraction(number), monomial)

    def _atom(self, atom: Atom) -> Sign:
        self.atoms[atom] = None
        return Sign(1, is_positive_atom(self.frame, atom))

    def _from_terms(self, place: int) -> Sign | None:
        if len(self.field.factors[place]) > 1:
            return _sum_of(self.of(self._term(*term)) for term in self._terms(place))
        generator = self.frame.generators[place]
        if isinstance(generator, Total):
            return self._atom(generator)
        if generator.is_positive:
            return Sign(1, True)
        is_series = isinstance(generator, Constant) and not generator.is_parameter
        return Sign(1, False) if is_series else None

    def _as_factor_of(self, place: int, known: RationalFunction) -> Sign | None:
        """The sign that a factor has if `known` is positive."""
        if known.powers.get(place, 0) % 2 == 0:
            return None
        rest = self.of(known / self.frame.factor(place) ** known.powers[place])
        return rest if rest is not None and rest.is_strict else None

    def _from_assumptions(self, place: int) -> Sign | None:
        assumed = sorted(enumerate(self.reader.assumed), key=lambda entry: not entry[1][1])
        for at, (value, is_strict, *_) in assumed:
            if sign := self._as_factor_of(place, self._without_logarithms(value)):
                self._note(Assumed(at))
                return Sign(sign.value, is_strict)
        return None

    def _exponential(self, terms: Iterable[tuple[Monomial, int]]) -> RationalFunction | None:
        """exp(s) − 1, which has the sign of s, if s is a combination of logarithms."""
        result = self.field.one
        for monomial, number in terms:
            if not self._is_logarithm(monomial) or abs(number) > _MAX_EXPONENT:
                return None
            result *= self.reader.logs[min(monomial)] ** number
        return result - 1

    def _is_logarithm(self, monomial: Monomial) -> bool:
        return list(monomial.values()) == [1] and min(monomial) in self.reader.logs

    def _without_logarithms(self, value: RationalFunction) -> RationalFunction:
        """A quantity with the same sign."""
        result = self.field.number(value.constant)
        for place, count in value.powers.items():
            result *= (self._exponential(self._terms(place)) or self.frame.factor(place)) ** count
        return result

    def _from_logarithms(self, place: int) -> Sign | None:
        terms = list(self._terms(place))
        logarithms = [term for term in terms if self._is_logarithm(term[0])]
        if not logarithms or (exponential := self._exponential(logarithms)) is None:
            return None
        rest = self.field.sum(self._term(*term) for term in terms if term not in logarithms)
        return _sum_of(map(self.of, (exponential, rest)))

    def _from_root(self, place: int) -> Sign | None:
        """A + B √v has the sign of A and B if they agree, and otherwise that of the larger term."""
        root = max(self.reader.roots.keys() & self.frame.degrees(place), default=None)
        if root is None:
            return None
        square, halves = self.reader.roots[root], [self.field.zero, self.field.zero]
        for exponent, coefficient in by_powers(self.field.factors[place], root).items():
            halves[exponent % 2] += self.field.from_polynomial(coefficient) * square ** (
                exponent // 2
            )
        first, second = map(self.of, halves)
        if first is None or second is None or first.value * second.value >= 0:
            return _sum_of((first, second))
        larger = self.of(halves[0] ** 2 - halves[1] ** 2 * square)
        return larger and Sign(first.value * larger.value, larger.is_strict)

    def _from_order(self, place: int) -> Sign | None:
        """The factor may be the one that matters in f(b) − f(a), for a sequence f."""
        members = {(f, index): value for f, index, value in self.reader.sequences}
        for (f, a), (g, b) in combinations(members, 2):
            if f != g or not self._involves(members[f, a], members[f, b], place=place):
                continue
            gap = self._without_logarithms(members[f, b] - members[f, a])
            if max(gap.powers.get(place, 0), 0) % 2 == 0:
                continue
            if not at_most(a, b):
                a, b, gap = b, a, -gap
            if at_most(b, a):
                continue
            order = order_between(self.reader, self.reader.aids, f, a, b)
            if order is not None and (sign := self._as_factor_of(place, order.direction * gap)):
                self._note(Ordered(order, a, b))
                return sign
        return None

    def _involves(self, *values: RationalFunction, place: int) -> bool:
        """Whether a factor's generators all occur in the values, perhaps under a logarithm."""
        inside = {at for value in values for one in value.powers for at in self.frame.degrees(one)}
        for argument in [self.reader.logs[at] for at in inside if at in self.reader.logs]:
            inside.update(at for one in argument.powers for at in self.frame.degrees(one))
        return inside.issuperset(self.frame.degrees(place))

    def _from_coefficients(self, place: int) -> Sign | None:
        """Rewrite the polynomial in the sums that goes with each monomial in the constants."""
        generators, parts = self.frame.generators, dict[tuple, list[tuple[Product, Fraction]]]()
        for monomial, number in self._terms(place):
            outer = tuple(
                (at, n) for at, n in monomial.items() if not isinstance(generators[at], Total)
            )
            inner = [generators[at] for at, n in monomial.items() for _ in range(n)]
            totals = [one for one in inner if isinstance(one, Total)]
            self.atoms.update(dict.fromkeys(totals))
            parts.setdefault(outer, []).append((product_of(totals), Fraction(number)))
        if not any(factors for part in parts.values() for factors, _ in part):
            return None
        polynomials = {outer: tuple(part) for outer, part in parts.items()}
        return self._collected(polynomials) or self._collected(
            {outer: self._rewritten(part) for outer, part in polynomials.items()}
        )

    def _rewritten(self, polynomial: Polynomial) -> Polynomial:
        if len({number > 0 for _, number in polynomial}) < 2:
            return polynomial
        scale = polynomial[0][1]
        monic = tuple((factors, number / scale) for factors, number in polynomial)
        found = None
        try:
            found = rewrite(
                self.reader.system,
                tuple(self.reader.counts.items()),
                monic,
                self.reader.aids.guess_terms,
            )
        except Unproved as obstacle:
            self.obstacle = f"a form with positive terms is suggested, but {obstacle}"
        if found is None:
            return polynomial
        self._note(found)
        return tuple((factors, number * scale) for factors, number in found.terms)

    def _collected(self, parts: dict[tuple, Polynomial]) -> Sign | None:
        """No product of sums is negative, so it is enough that their coefficients agree."""
        coefficients: dict[Product, list[RationalFunction]] = {}
        for outer, polynomial in parts.items():
            for factors, number in polynomial:
                coefficients.setdefault(factors, []).append(self._term(dict(outer), number))

        def term(factors: Product) -> Sign | None:
            is_positive = all([self._atom(atom).is_strict for atom, _ in factors])  # noqa: C419
            sign = self.of(self.field.sum(coefficients[factors]))
            return sign and Sign(sign.value, sign.is_strict and is_positive)

        return _sum_of(map(term, coefficients))

    def _from_combination(self, place: int) -> Sign | None:
        """Cancel one term by a multiple of an assumed inequality, as in 2 − h = (1 − h) + 1."""
        if self._depth == _MAX_ASSUMPTIONS or len(self.field.factors[place]) > 12:
            return None
        self._depth += 1
        try:
            for part in self._multiples(place):
                parts = part, self.frame.factor(place) - part
                if self.of(part) and (sign := _sum_of(map(self.of, parts))):
                    self._note(Combination(parts))
                    return sign
        finally:
            self._depth -= 1
        return None

    def _multiples(self, place: int) -> Iterator[RationalFunction]:
        """The multiples of assumed factors by monomials that have a term of the given factor."""
        given = {at for value, *_ in self.reader.assumed for at in value.powers} - {place}
        for factor in sorted(at for at in given if len(self.field.factors[at]) > 1):
            for mine, theirs in product(self._terms(place), self._terms(factor)):
                quotient = self._term(*mine) / self._term(*theirs)
                if theirs[0] and min(quotient.powers.values(), default=0) >= 0:
                    yield quotient * self.frame.factor(factor)
