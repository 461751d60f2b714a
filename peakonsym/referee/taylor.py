"""Taylor arithmetic on exact rationals and balls.

A value is a plain `int` or rational if it is the same at every point, as an index is. Any other is
a `Germ`: a number together with all its derivatives, each worked out when it is first needed.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

from peakonsym.algebra.numeric.balls import Imprecise, is_complex, rational, real

Scalar = Any  # a `Germ`, or a plain integer or rational
Order = tuple[int, ...]  # the directions of a derivative, each a power of two, in rising order

_EXACT_BITS = 700  # a longer rational becomes a ball
_SHORT_SUM = 4  # a sum of so few terms is merged into a sum that contains it


class RejectedError(Exception):
    """The text has no meaning at any point, as when an index is out of range."""


class UndefinedError(ArithmeticError):
    """The formula has no value at this point."""


class BeyondError(Exception):
    """The referee has no means, or no budget left, to evaluate this."""


class Meter:
    """Counts operations, so that a budget ends at the same place on every machine."""

    left = 0

    def spend(self, operations: int) -> None:
        self.left -= operations
        if self.left < 0:
            raise BeyondError("it is past the referee's budget of operations")


METER = Meter()  # it is used only inside `balls.precision`, where threads take turns


class Germ:
    """This class itself is a constant. `mask` has a bit for each thing that a value depends on."""

    __slots__ = ("_known", "mask", "value")

    def __init__(self, value: Any, mask: int = 0) -> None:
        self.value, self.mask = _shortened(value), mask
        self._known: dict[Order, Any] = {}

    def at(self, order: Order) -> Any:
        """The number that is the derivative in these directions."""
        if not order:
            return self.value
        if (found := self._known.get(order)) is None:
            for direction in order:
                if not direction & self.mask:
                    return 0
            found = self._known[order] = _shortened(self._derivative(order))
        return found

    def _derivative(self, order: Order) -> Any:
        return 0

    @property
    def was_differentiated(self) -> bool:
        return bool(self._known)

    def __add__(self, other: Scalar) -> Scalar:
        return combination([(1, self), (1, other)])

    def __sub__(self, other: Scalar) -> Scalar:
        return combination([(1, self), (-1, other)])

    def __rsub__(self, other: Scalar) -> Scalar:
        return combination([(-1, self), (1, other)])

    def __neg__(self) -> Scalar:
        return combination([(-1, self)])

    def __mul__(self, other: Scalar) -> Scalar:
        if isinstance(other, Germ):
            return _Product(self, other)
        return self if other == 1 else combination([(other, self)])

    __radd__, __rmul__ = __add__, __mul__


class Increment(Germ):
    """A variable that is 0 at the point, and has the slope 1 in its own direction."""

    __slots__ = ()

    def _derivative(self, order: Order) -> Any:
        return int(len(order) == 1)


class Sum(Germ):
    """A constant plus rational multiples of other germs."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: Any, terms: dict[Germ, Any]) -> None:
        self.constant, self.terms = constant, terms
        value, mask = constant, 0
        for term, weight in terms.items():
            value, mask = value + weight * term.value, mask | term.mask
        if type(value) is real and value.contains(0):  # a ball minus that very ball is exactly 0
            weights: Counter[int] = Counter()
            for term, weight in terms.items():
                weights[id(term.value)] += weight
            kept = {id(term.value): term.value for term in terms if weights[id(term.value)]}
            value = sum((weights[key] * each for key, each in kept.items()), constant)
        super().__init__(value, mask)

    def _derivative(self, order: Order) -> Any:
        METER.spend(len(self.terms))
        return sum(times(weight, term.at(order)) for term, weight in self.terms.items())


class _Product(Germ):
    __slots__ = ("_left", "_right")

    def __init__(self, left: Germ, right: Germ) -> None:
        METER.spend(1)
        self._left, self._right = left, right
        super().__init__(times(left.value, right.value), left.mask | right.mask)

    def _derivative(self, order: Order) -> Any:
        left, right, total = self._left.at, self._right.at, 0
        METER.spend(len(splits := _splits(order)))
        for count, one, other in splits:
            total += times(count, times(left(one), right(other)))
        return total


class Composition(Germ):
    """A function of some arguments. `slope(i)` gives its derivative by the i-th of them."""

    __slots__ = ("_arguments", "_slope", "_slopes")

    def __init__(
        self, value: Any, arguments: Sequence[Scalar], slope: Callable[[int], Scalar], mask: int = 0
    ) -> None:
        METER.spend(3)
        self._arguments, self._slope = arguments, slope
        self._slopes: dict[int, Germ] = {}
        for argument in arguments:
            mask |= mask_of(argument)
        super().__init__(value, mask)

    def _derivative(self, order: Order) -> Any:
        first, total = order[0], 0
        for i, argument in enumerate(self._arguments):
            if mask_of(argument) & first:
                if i not in self._slopes:
                    self._slopes[i] = as_germ(self._slope(i))
                METER.spend(len(splits := _splits(order[1:])))
                for count, one, other in splits:
                    total += times(
                        count, times(self._slopes[i].at(one), argument.at((first, *other)))
                    )
        return total


class _Derivative(Germ):
    __slots__ = ("_direction", "_operand")

    def __init__(self, operand: Germ, direction: int, mask: int) -> None:
        self._operand, self._direction = operand, direction
        super().__init__(operand.at((direction,)), mask)

    def _derivative(self, order: Order) -> Any:
        return self._operand.at(tuple(sorted((*order, self._direction))))


class Blend(Germ):
    """What `mix` makes of some values. Each of its derivatives is mixed from theirs likewise."""

    __slots__ = ("_mix", "_parts")

    def __init__(self, parts: Sequence[Scalar], mix: Callable[..., Any], keep: int = -1) -> None:
        self._parts, self._mix, mask = [*map(as_germ, parts)], mix, 0
        for part in self._parts:
            mask |= part.mask
        super().__init__(self._derivative(()), mask & keep)

    def _derivative(self, order: Order) -> Any:
        METER.spend(len(self._parts))
        return self._mix(*(part.at(order) for part in self._parts))


def without(value: Scalar, mask: int) -> Scalar:
    """The value, with the steps in the mask set to 0."""
    return Blend([value], lambda number: number, ~mask) if mask_of(value) & mask else value


def derivative(value: Scalar, step: Increment, *, last: bool = False) -> Scalar:
    """The derivative in a step's direction. After the `last` one, the step is set to 0."""
    if not mask_of(value) & step.mask:
        return 0
    return _Derivative(value, step.mask, value.mask & ~step.mask if last else value.mask)


def combination(parts: Iterable[tuple[Any, Scalar]]) -> Scalar:
    """The sum of weight times value. What cancels as written, as x[k] - x[k] does, is exactly 0."""
    constant, terms, count = 0, dict[Germ, Any](), 1
    for weight, value in parts:
        count += 1
        if not isinstance(value, Germ):
            constant += weight * value
        elif type(value) is Sum and len(value.terms) <= _SHORT_SUM:
            constant += weight * value.constant
            for term, inner in value.terms.items():
                terms[term] = terms.get(term, 0) + weight * inner
        else:
            terms[value] = terms.get(value, 0) + weight
    METER.spend(count)
    if not all(terms.values()):
        terms = {term: weight for term, weight in terms.items() if weight}
    if len(terms) == 1 and not constant and 1 in terms.values():
        return next(iter(terms))
    return Sum(constant, terms) if terms else constant


def total(values: Iterable[Scalar]) -> Scalar:
    return combination((1, value) for value in values)


def times(left: Any, right: Any) -> Any:
    """The product of two numbers, which is exactly 0 if one of them is."""
    if type(left) is int and left in (0, 1):
        return right if left else 0
    return 0 if type(right) is int and not right else left * right


def number_of(value: Scalar) -> Any:
    return value.value if isinstance(value, Germ) else value


def mask_of(value: Scalar) -> int:
    return value.mask if isinstance(value, Germ) else 0


def as_germ(value: Scalar) -> Germ:
    return value if isinstance(value, Germ) else Germ(value)


def is_exact(number: Any) -> bool:
    return type(number) in (int, rational)


def sign_of(number: Any) -> int:
    """The sign of a number, if that is certain."""
    if is_complex(number):
        raise BeyondError("a complex value stands where a real one is needed")
    if number > 0 or number < 0:
        return 1 if number > 0 else -1
    if number == 0:
        return 0
    raise Imprecise


def _shortened(number: Any) -> Any:
    if type(number) is rational:
        if number.height_bits() > _EXACT_BITS:
            return real(number)
        return number or 0
    return real(number) if type(number) is int and number.bit_length() > _EXACT_BITS else number


@lru_cache(maxsize=4096)
def _splits(order: Order) -> list[tuple[int, Order, Order]]:
    """The terms of Leibniz's rule: how often each occurs, and the orders of its two factors."""
    counts, splits = Counter(order), []
    for taken in product(*(range(count + 1) for count in counts.values())):
        one = Counter(dict(zip(counts, taken, strict=True)))
        ways = math.prod(map(math.comb, counts.values(), taken))
        splits.append((ways, tuple(one.elements()), tuple((counts - one).elements())))
    return splits
