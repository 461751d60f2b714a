"""What elementary functions tell about signs: monotonicity, tangent lines and numerical values."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from peakonsym.algebra.exact.elementary import ElementaryField
from peakonsym.algebra.exact.rational import RationalFunction, by_powers
from peakonsym.algebra.exact.signs import Hypothesis
from peakonsym.algebra.numeric.balls import precision

_BITS = 1024  # for the value of a constant
_ENCLOSED_BITS, _LARGEST_SCALE = 160, 4000  # a constant is compared with fractions this close to it
_FEW_TERMS, _FEW_EXPONENTIALS = 200, 5  # past these, no bounds are sought for a factor


class SignRules:
    """The facts about signs that follow from what the generators of a field stand for."""

    def __init__(self, field: ElementaryField) -> None:
        self._field = field
        self._equivalents: dict[int, RationalFunction | None] = {}

    def equivalent(self, place: int) -> RationalFunction | None:
        """f has the sign of exp f − 1, and a root is zero exactly where its base is."""
        if place not in self._equivalents:
            self._equivalents[place] = None  # in case the work below asks for it
            self._equivalents[place] = self._find_equivalent(place)
        return self._equivalents[place]

    def learn(self, place: int) -> None:
        """A constant has its value's sign, and A + B√p that of the term with the larger square."""
        field, signs = self._field, self._field.signs
        factor, newest = field.factor(place), field.places_in(place)[-1]
        if self._learn_constant(place) or field.radicals.get(newest, (0, 0))[1] != 2:
            return
        if field.factors[place].degrees()[field.variable(newest)] == 1 and place != newest:
            plain, rooted = (
                field.from_polynomial(by_powers(field.factors[place], field.variable(newest))[n])
                for n in (0, 1)
            )
            rooted *= field.factor(newest)
            norm = rooted**2 - plain**2
            if (larger := signs.known(norm)) and (
                sign := signs.known(rooted if larger > 0 else plain)
            ):
                signs.record(sign * factor, signs.known_nonzero(norm))

    def bounds(self, place: int) -> Iterator[Hypothesis]:
        field = self._field
        inside = set(field.places_in(place))
        if len(field.factors[place]) > _FEW_TERMS:
            return
        for at in sorted(inside):
            yield from self._about_generator(at)
        yield from self._about_exponentials(place)
        for value in list(field.logged):
            if self._within(logarithm := field.log(value), inside):
                yield from self._tangents(logarithm, value)
        logarithms = [field.factor(at) for at in sorted(inside & field.logarithms.keys())]
        if len(logarithms) <= _FEW_EXPONENTIALS:
            for one, other in itertools.combinations([*logarithms, field.zero], 2):
                yield from self._as_known(one - other)
        yield from self._about_arctangents(sorted(inside & field.arctangents.keys()))
        for at, (other_at, _) in field.sines.items():
            if inside & {at, other_at}:
                yield (
                    field.unreduced(field.factors[at] ** 2 + field.factors[other_at] ** 2 - 1),
                    "=",
                )
        for angle, cosine, sine in list(field.angles):
            if self._within(cosine, inside) or self._within(sine, inside):
                yield from self._about_angle(angle, cosine, sine)

    def _find_equivalent(self, place: int) -> RationalFunction | None:
        field = self._field
        polynomial, inside = field.factors[place], field.places_in(place)
        if place in field.radicals:
            return field.factor(field.radicals[place][0]) ** 2
        if self._value(place) is not None:
            return None
        if place in field.arctangents:
            return field.arctangents[place]
        if polynomial.total_degree() == 1 and field.logarithms.keys() & inside:
            return field.exp(field.factor(place)) - 1
        if len(polynomial) == 2 and all(map(self._is_exponential, inside)):
            first, second = field.terms_of(place)
            if first.constant > 0 > second.constant:
                return field.log(first / second)
        return None

    def _is_exponential(self, place: int) -> bool:
        field = self._field
        if place in field.radicals:
            return self._is_exponential(field.radicals[place][0])
        return place in field.exponentials or place in field.integers

    def _within(self, value: RationalFunction, generators: set[int]) -> bool:
        """Whether the value has some of the generators that stand for logarithms or sines."""
        field = self._field
        cosines = {cosine for cosine, _ in field.sines.values()}
        inside = {at for place in value.powers for at in field.places_in(place)}
        return bool(inside & generators & {*field.logarithms, *field.sines, *cosines})

    def _as_known(self, value: RationalFunction) -> Iterator[Hypothesis]:
        if sign := self._field.signs.known(value):
            yield sign * value, ">" if self._field.signs.known_nonzero(value) else ">="

    def _about_generator(self, place: int) -> Iterator[Hypothesis]:
        field, generator = self._field, self._field.factor(place)
        if (value := self._value(place)) is not None:
            for low, high in _enclosures(value):
                yield from ((generator - low, ">"), (high - generator, ">"))
        elif place in field.radicals and (sign := field.signs.known(self._base(place))):
            base, order = field.radicals[place]
            relation = field.factors[place] ** order - sign * field.factors[base]
            yield field.unreduced(relation), "="
            for at in field.places_in(base):
                yield from self._about_generator(at)

    def _base(self, place: int) -> RationalFunction:
        return self._field.factor(self._field.radicals[place][0])

    def _about_exponentials(self, place: int) -> Iterator[Hypothesis]:
        """Compare each two of the exponentials that multiply the factor's terms."""
        field, products = self._field, {}
        for term in field.terms_of(place):
            powers = {at: n for at, n in term.powers.items() if self._is_exponential(at)}
            products[frozenset(powers.items())] = RationalFunction(field, Fraction(1), powers)
        if len(products) <= _FEW_EXPONENTIALS:
            for one, other in itertools.combinations(products.values(), 2):
                exponent = field.log(ratio := one / other)
                if field.signs.established_zero(exponent):
                    yield ratio - 1, "="
                yield from self._as_known(ratio - 1)
                yield from self._tangents(exponent, ratio)

    def _tangents(self, f: RationalFunction, exp_f: RationalFunction) -> Iterator[Hypothesis]:
        """exp f ≥ 1 + f and exp(−f) ≥ 1 − f, with equality only where f = 0."""
        is_strict = self._field.signs.known_nonzero(f)
        for gap in (exp_f - 1 - f, 1 / exp_f - 1 + f):
            yield gap, ">" if is_strict else ">="
        if sign := self._field.signs.known(f):  # the next term of Taylor's series
            yield exp_f**sign - 1 - sign * f - f**2 / 2, ">" if is_strict else ">="

    def _about_arctangents(self, places: list[int]) -> Iterator[Hypothesis]:
        """atan f increases with f, lies between 0 and f, and is less than π/2 in size."""
        field, signs = self._field, self._field.signs
        pairs = [(field.factor(at), field.arctangents[at]) for at in places]
        marks = [(n * field.pi() / 4, field.number(n)) for n in (-1, 0, 1)] if pairs else []
        for number, (angle, tangent) in enumerate(pairs):
            yield from ((field.pi() / 2 - angle, ">"), (field.pi() / 2 + angle, ">"))
            for other, its_tangent in (*marks, *pairs[:number][:_FEW_EXPONENTIALS]):
                if sign := signs.known(gap := tangent - its_tangent):
                    yield sign * (angle - other), ">" if signs.known_nonzero(gap) else ">="
            if sign := signs.known(tangent):
                yield sign * (tangent - angle), ">" if signs.known_nonzero(tangent) else ">="

    def _about_angle(
        self, angle: RationalFunction, cosine: RationalFunction, sine: RationalFunction
    ) -> Iterator[Hypothesis]:
        field, signs = self._field, self._field.signs
        for value in (cosine, sine):
            yield from ((1 - value, ">="), (1 + value, ">="))
        yield cosine - 1 + angle**2 / 2, ">="
        if sign := signs.known(angle):
            yield sign * (angle - sine), ">" if signs.known_nonzero(angle) else ">="
        # The sine is positive for 0 < f < π and odd, and the cosine is positive for |f| < π/2.
        pi = field.pi()
        ranges = [(angle, pi - angle, sine), (-angle, pi + angle, -sine)]
        for low, high, value in (*ranges, (pi / 2 + angle, pi / 2 - angle, cosine)):
            if signs.known(low) == 1 and signs.known(high) == 1:
                yield value, ">" if signs.known_nonzero(low * high) else ">="

    def _learn_constant(self, place: int) -> bool:
        value = self._value(place)
        if value is not None and (value > 0 or value < 0):
            self._field.signs.record(self._field.factor(place) * (1 if value > 0 else -1), True)
            return True
        return False

    def _value(self, place: int) -> Any:
        """A ball that contains a constant factor, or None if the factor is not a constant."""
        field, values = self._field, {}
        with precision(_BITS):
            for at in field.places_in(place):
                if (value := self._generator_value(at)) is None:
                    return None
                values[field.variable(at)] = value
            return sum(
                math.prod((values[at] ** int(n) for at, n in enumerate(powers) if n), start=arb(c))
                for powers, c in field.factors[place].terms()
            )

    def _generator_value(self, place: int) -> Any:
        field = self._field
        if place == field.pi_place:
            return arb.pi()
        if place in field.integers:
            return arb(field.integers[place])
        if place in field.radicals:
            base, order = field.radicals[place]
            return None if (value := self._value(base)) is None else abs(value).root(order)
        if place in field.logarithms:
            value = self._value(field.logarithms[place])
            return None if value is None else abs(value).log()
        arguments = {at: (f, arb.exp) for at, f in field.exponentials.items()}
        arguments |= {at: (f, arb.atan) for at, f in field.arctangents.items()}
        for sine, (cosine, angle) in field.sines.items():
            arguments |= {sine: (angle, arb.sin), cosine: (angle, arb.cos)}
        if place not in arguments:
            return None
        argument, function = arguments[place]
        total = _ball(argument.constant)
        for at, count in argument.powers.items():
            if (value := self._value(at)) is None:
                return None
            total *= value**count
        return function(total)


def _enclosures(value: Any) -> list[tuple[Fraction, Fraction]]:
    """Two close fractions with the ball strictly between them, if such are found."""
    with precision(_ENCLOSED_BITS):
        mantissa, exponent = map(int, (value * 1).mid().man_exp()) if value.is_finite() else (0, 0)
    if abs(exponent) > _LARGEST_SCALE:
        return []
    middle = mantissa * Fraction(2) ** exponent
    low, high = (middle + step * abs(middle) / 2 ** (_ENCLOSED_BITS - 4) for step in (-1, 1))
    with precision(_BITS):
        return [(low, high)] if _ball(low) < value < _ball(high) else []


def _ball(number: Fraction) -> Any:
    return arb(fmpq(*number.as_integer_ratio()))
