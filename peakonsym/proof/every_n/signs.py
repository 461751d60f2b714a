"""Show that a polynomial in the sums is not identically zero, at any point of a region."""

from collections.abc import Iterable
from itertools import combinations

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.proof.every_n.generators import Adjoined, Constant, Generators, Monomial, Total
from peakonsym.proof.every_n.regions import ZERO, Form, Unproved, always, at_most

_MAX_TERMS = 200


def require_nonzero(frame: Generators, value: RationalFunction, what: str) -> None:
    """Make sure that `value` can be divided by, if need be by splitting the region."""
    if not value:
        raise Unproved(f"{what} is identically zero")
    for place, count in value.powers.items():
        if count > 0 and not is_unit(frame, place):
            settle_sizes(frame, frame.degrees(place))
            raise Unproved(f"{what} is not known to be nonzero")


def settle_sizes(frame: Generators, places: Iterable[int]) -> None:
    """Split the region if one of these generators is a sum that vanishes in only a part of it."""
    for place in places:
        if isinstance(total := frame.generators[place], Total) and frame.poles:
            for size, count in zip(frame.sizes(total), frame.poles, strict=True):
                at_most(ZERO, size)
                at_most(size, count)


def is_positive(frame: Generators, place: int) -> bool:
    """Whether a generator is positive for all positive parameters, throughout the region."""
    generator = frame.generators[place]
    if not isinstance(generator, Total):
        return generator.is_positive
    if frame.poles is None or generator.order:
        return False
    pairs = zip(frame.sizes(generator), frame.poles, strict=True)
    return all(always(ZERO, size) and always(size, count) for size, count in pairs)


def is_evidently_positive(frame: Generators, value: RationalFunction) -> bool:
    """Whether each factor is nonzero and has no term that could be negative."""
    is_nonzero = bool(value) and all(is_unit(frame, place) for place in value.powers)
    return is_nonzero and has_no_negative_term(frame, value)


def has_no_negative_term(frame: Generators, value: RationalFunction) -> bool:
    return value.constant >= 0 and all(
        coefficient > 0 and _has_sign(frame, monomial)
        for place in value.powers
        for monomial, coefficient in frame.terms(frame.field.factors[place])
    )


def is_unit(frame: Generators, place: int) -> bool:
    """Whether one of the field's factors is known to be nonzero throughout the region."""
    if place not in frame.units and _is_nonzero(frame, place):
        frame.units.add(place)
    return place in frame.units


def _is_nonzero(frame: Generators, place: int) -> bool:
    """A polynomial is nonzero if no other term can cancel one of its positive monomials.

    So is one in distinct parameters alone. This is Theorem 2 of docs/method.md.
    """
    polynomial = frame.field.factors[place]
    if len(polynomial) == 1:
        return all(is_positive(frame, inner) for inner in frame.degrees(place))
    generators = [frame.generators[inner] for inner in frame.degrees(place)]
    if len(polynomial) > _MAX_TERMS or any(isinstance(one, Adjoined) for one in generators):
        return False
    parameters = [one for one in generators if isinstance(one, Constant) and one.is_parameter]
    if len(parameters) == len(generators) and all(
        first.name != second.name or _differ(first.arguments, second.arguments)
        for first, second in combinations(parameters, 2)
    ):
        return True
    terms = list(frame.terms(polynomial))
    return any(
        all(is_positive(frame, inner) for inner in witness)
        and all(
            (sign * other_sign > 0 and _has_sign(frame, other)) or _apart(frame, witness, other)
            for other, other_sign in terms
        )
        for witness, sign in terms
    )


def _has_sign(frame: Generators, monomial: Monomial) -> bool:
    generators = (frame.generators[place] for place in monomial)
    return all(
        not one.order if isinstance(one, Total) else isinstance(one, Constant) or one.is_positive
        for one in generators
    )


def _apart(frame: Generators, witness: Monomial, other: Monomial) -> bool:
    """Whether `other` needs more nodes than `witness`, or has another degree in the residues."""
    for kind in range(len(frame.system.poles)):
        mine, theirs = (_sizes(frame, monomial, kind) for monomial in (witness, other))
        if any(all(always(size.plus(1), large) for size in (ZERO, *mine)) for large in theirs):
            return True
        if _differ([_total(mine)], [_total(theirs)]):
            return True
    return False


def _sizes(frame: Generators, monomial: Monomial, kind: int) -> list[Form]:
    generators = ((frame.generators[place], count) for place, count in monomial.items())
    return [
        frame.sizes(generator)[kind]
        for generator, count in generators
        if isinstance(generator, Total)
        for _ in range(count)
    ]


def _total(forms: Iterable[Form]) -> Form:
    total = ZERO
    for form in forms:
        total = total.plus(form)
    return total


def _differ(first: Iterable[Form], second: Iterable[Form]) -> bool:
    pairs = zip(first, second, strict=False)
    return any(always(one.plus(1), two) or always(two.plus(1), one) for one, two in pairs)
