"""Bound the size of a typed PDE from its syntax alone, before anything is multiplied out."""

import math
from typing import NamedTuple

from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.syntax import Node

MAX_LENGTH = 10_000  # characters
MAX_DEGREE = 40  # counting parameters, and the product of nested exponents
MAX_ORDER = 8  # derivatives of derivatives
MAX_TERMS = 5000
MAX_DIGITS = 40  # of one number

_TERMS_OF_A_SLOPE = 6  # a generous allowance for the terms in the derivative of one term


class FractionSize(NamedTuple):
    """Estimates for an expression written as one fraction."""

    terms: int = 1
    terms_below: int = 1
    degree: int = 0
    order: int = 0


def exponent_of(power: syntax.Power) -> int:
    """The exponent, which must be written as an integer."""
    node = power.exponent
    sign, node = (-1, node.operand) if isinstance(node, syntax.Negative) else (1, node)
    if not isinstance(node, syntax.Number) or node.value.denominator != 1:
        raise ReadError("an exponent must be an integer, such as 2", power.exponent.place)
    return sign * int(node.value)


def check_size(node: Node, outer_power: int = 1) -> FractionSize:
    """Raise `ReadError` at the first part of the tree that is past a limit."""
    size = _size(node, outer_power)
    for value, limit, what in (
        (size.degree, MAX_DEGREE, "its degree is past the limit of {}"),
        (size.order, MAX_ORDER, "it is past the limit of {} nested derivatives"),
        (max(size.terms, size.terms_below), MAX_TERMS, "it may expand past the limit of {} terms"),
    ):
        if value > limit:
            raise ReadError(f"this PDE is too large: {what.format(limit)}", node.place)
    return size


def _size(node: Node, outer_power: int) -> FractionSize:
    if isinstance(node, syntax.Power):
        return _size_of_power(node, outer_power)
    parts = [check_size(child, outer_power) for child in syntax.children(node)]
    below = math.prod(part.terms_below for part in parts)
    degrees, order = [part.degree for part in parts], max((p.order for p in parts), default=0)
    match node:
        case syntax.Number(value):
            if max(value.numerator, value.denominator) >= 10**MAX_DIGITS:
                raise ReadError(f"this number is past the limit of {MAX_DIGITS} digits", node.place)
            return FractionSize()
        case syntax.Add():
            terms = sum(part.terms * below // part.terms_below for part in parts)
            return FractionSize(terms, below, max(degrees), order)
        case syntax.Multiply():
            return FractionSize(math.prod(part.terms for part in parts), below, sum(degrees), order)
        case syntax.Negative():
            return parts[0]
        case syntax.Reciprocal():
            return parts[0]._replace(terms=below, terms_below=parts[0].terms)
        case syntax.Derivative(_, variables):
            count = min(len(variables), MAX_ORDER + 1)
            linear = min(count, 2)  # u_xx is u − m
            growth = min(2 * degrees[0], _TERMS_OF_A_SLOPE) ** count if degrees[0] > 1 else linear
            return FractionSize(parts[0].terms * growth, below, degrees[0], order + count)
    return FractionSize(degree=1)


def _size_of_power(node: syntax.Power, outer_power: int) -> FractionSize:
    exponent = exponent_of(node)
    count = abs(exponent)
    if outer_power * count > MAX_DEGREE:
        raise ReadError(f"this exponent is past the limit of {MAX_DEGREE}", node.exponent.place)
    base = check_size(node.base, outer_power * max(count, 1))
    above, below = (math.comb(terms + count - 1, count) for terms in base[:2])
    if exponent < 0:
        above, below = below, above
    return FractionSize(above, below, base.degree * count, base.order)
