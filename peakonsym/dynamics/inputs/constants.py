"""Numbers that are typed as small formulas, such as sqrt(2), 2*pi or exp(-1)/3.

The text goes through the grammar of `check`, and is never evaluated by Python.
"""

import math
import re
from fractions import Fraction

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import ball, real
from peakonsym.algebra.numeric.irrationals import PI, Irrational, apply
from peakonsym.language import syntax
from peakonsym.language.plain import parse_expression

_MOST_BITS = 100_000  # of a numerator or a denominator along the way
_MOST_CHARACTERS = 200
_LARGEST_ARGUMENT = 10_000  # of the functions below, and in an exponent
_FUNCTIONS = ("exp", "sinh", "cosh", "tanh")


class NotANumberError(InputError):
    """The text is no formula for a number. The caller says what was expected."""


def read_constant(text: str) -> Fraction:
    """The exact value. An InputError says why the formula has none.

    >>> read_constant("sqrt(9/4) + 2^-1"), round(float(read_constant("2*pi")), 6)
    (Fraction(2, 1), 6.283185)
    """
    if len(text) > _MOST_CHARACTERS:
        raise NotANumberError
    spelt = re.sub(r"(?i)\b(?:np\.|numpy\.|math\.)?pi\b|π", "pi", text)
    spelt = re.sub(r"(?<![\w.])([0-9.]+)[eE]\+?(-?[0-9]+)", r"(\1*10^\2)", spelt)
    try:
        tree = parse_expression(spelt)
    except InputError:
        raise NotANumberError from None
    return _value(tree)


def _value(node: syntax.Node) -> Fraction:
    value = _compute(node)
    if _length(value) > _MOST_BITS:
        raise InputError("is past the limit on the length of a number")
    return value


def _compute(node: syntax.Node) -> Fraction:
    match node:
        case syntax.Number(value):
            return value
        case syntax.Name("pi", ()):
            return PI
        case syntax.Add(terms):
            return sum(map(_value, terms), Fraction(0))
        case syntax.Negative(operand):
            return -_value(operand)
        case syntax.Multiply(factors):
            return math.prod(map(_value, factors), start=Fraction(1))
        case syntax.Reciprocal(operand):
            return _power(_value(operand), Fraction(-1))
        case syntax.Power(base, exponent):
            return _power(_value(base), _value(exponent))
        case syntax.Call(syntax.Name("sqrt", ()), (argument,)):
            return _power(_value(argument), Fraction(1, 2))
        case syntax.Call(syntax.Name("ln" | "log", ()), (argument,)):
            if (value := _value(argument)) <= 0:
                raise InputError("takes the logarithm of a number that is not positive")
            return apply(real.log, value)
        case syntax.Call(syntax.Name(name, ()), (argument,)) if name in _FUNCTIONS:
            if abs(value := _value(argument)) > _LARGEST_ARGUMENT:
                raise InputError(f"takes {name} of a number past the limit of {_LARGEST_ARGUMENT}")
            if name in ("sin", "cos", "tan") and (turns := Fraction(value / PI)).denominator < 1000:
                return _at_multiple_of_pi(name, turns)
            return apply(getattr(real, name), value)
    raise NotANumberError


def _at_multiple_of_pi(name: str, turns: Fraction) -> Fraction:
    """sin, cos or tan of π times a fraction. This way the zeros are exact."""
    if name == "tan":
        sine, cosine = (_at_multiple_of_pi(part, turns) for part in ("sin", "cos"))
        return sine * _power(cosine, Fraction(-1))
    return apply(getattr(real, f"{name}_pi"), turns)


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if abs(exponent) > _LARGEST_ARGUMENT or abs(exponent) * _length(base) > 2 * _MOST_BITS:
        raise InputError("is past the limit on the length of a number")
    if exponent < 0:
        if not base:
            raise InputError("divides by zero")
        return 1 / _power(base, -exponent)
    if exponent.denominator == 1:
        near = Fraction(base) ** int(exponent)
        exact = not isinstance(base, Irrational)
        return near if exact else Irrational(near, enclose=lambda: ball(base) ** ball(exponent))
    if base < 0:
        raise InputError("takes a root of a negative number")
    root = Fraction(math.isqrt(base.numerator), math.isqrt(base.denominator))
    if not base or (exponent.denominator == 2 and root**2 == base):
        return root**exponent.numerator if base else base
    return apply(lambda value: value ** ball(exponent), base)


def _length(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())
