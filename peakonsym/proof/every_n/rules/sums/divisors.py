"""Decide what may be divided by: Theorem 2 of docs/method.md.

A divisor may vanish at special values of the parameters, but at no point of the region may it
vanish for all of them. Signs that hold at every value are the subject of inequalities.py.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.proof.every_n.rules.sums.generators import (
    Adjoined,
    Constant,
    Generators,
    Monomial,
    Total,
)
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Form, Unproved, always, at_most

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


def is_positive_sum(frame: Generators, sizes: Sequence[Form], order: int = 0) -> bool:
    """Whether a sum of these sizes, or its derivative of this order, is positive in the region.

    Neither is ever negative. The sum needs enough nodes, and a derivative needs one that moves.
    """
    if frame.poles is None or (order and not any(size.constant > 0 for size in sizes)):
        return False
    pairs = zip(sizes, frame.poles, strict=True)
    return all(always(ZERO, size) and always(size, count) for size, count in pairs)


def is_evidently_positive(frame: Generators, value: RationalFunction) -> bool:
    """Whether each factor has a term that is positive, and none that could be negative."""
    factors = [list(frame.terms(frame.field.factors[place])) for place in value.powers]
    return value.constant > 0 and all(
        all(number > 0 and _is_never_negative(frame, monomial) for monomial, number in terms)
        and any(_is_positive(frame, monomial) for monomial, _ in terms)
        for terms in factors
    )


def is_unit(frame: Generators, place: int) -> bool:
    """Whether one of the field's factors is known to be nonzero throughout the region."""
    if place not in frame.units and _is_nonzero(frame, place):
        frame.units.add(place)
    return place in frame.units


def _is_nonzero(frame: Generators, place: int) -> bool:
    """A polynomial is nonzero if it has a positive monomial that no other term can cancel.

    So is a polynomial in distinct parameters alone.
    """
    polynomial = frame.field.factors[place]
    generators = [frame.generators[inner] for inner in frame.degrees(place)]
    parameters = [one for one in generators if isinstance(one, Constant) and one.is_parameter]
    if len(parameters) == len(generators) and all(
        first.name != second.name or _differ(first.arguments, second.arguments)
        for first, second in combinations(parameters, 2)
    ):
        return True
    if len(polynomial) == 1:
        return _is_positive(frame, frame.degrees(place))
    if len(polynomial) > _MAX_TERMS or any(isinstance(one, Adjoined) for one in generators):
        return False
    terms = list(frame.terms(polynomial))
    return any(
        _is_positive(frame, witness)
        and all(
            (sign * other_sign > 0 and _is_never_negative(frame, other))
            or _apart(frame, witness, other)
            for other, other_sign in terms
        )
        for witness, sign in terms
    )


def _is_positive(frame: Generators, monomial: Monomial) -> bool:
    return all(
        is_positive_sum(frame, frame.sizes(one), one.order)
        if isinstance(one, Total)
        else one.is_positive
        for one in map(frame.generators.__getitem__, monomial)
    )


def _is_never_negative(frame: Generators, monomial: Monomial) -> bool:
    """Only a real parameter or an adjoined function can be negative, and no square is."""
    powers = ((frame.generators[place], count) for place, count in monomial.items())
    return all(
        count % 2 == 0
        or isinstance(one, Total)
        or one.is_positive
        or (isinstance(one, Constant) and not one.is_parameter)
        for one, count in powers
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
