"""Powers and the elementary functions: where each is defined, its value and its derivative."""

import math
from collections.abc import Callable
from typing import Any

from peakonsym.algebra.numeric.balls import is_complex, rational, real
from peakonsym.language import limits
from peakonsym.referee.taylor import (
    BeyondError,
    Composition,
    Germ,
    RejectedError,
    Scalar,
    UndefinedError,
    is_exact,
    number_of,
    sign_of,
)

Function = Callable[[Scalar], Scalar]

HALF = rational(1, 2)


def _require(holds: bool, value: Scalar, what: str) -> None:
    if not holds:
        raise (UndefinedError if isinstance(value, Germ) else RejectedError)(what)


def reciprocal(u: Scalar) -> Scalar:
    _require(sign_of(abs(number := number_of(u))) != 0, u, "a denominator is zero")
    value = 1 / (rational(number) if type(number) is int else number)
    if not isinstance(u, Germ):
        return value
    result: Germ = Composition(value, [u], lambda _: -(result * result))
    return result


def divide(top: Scalar, bottom: Scalar) -> Scalar:
    return top * reciprocal(bottom)


def power(base: Scalar, exponent: Scalar) -> Scalar:
    """A varying exponent needs a positive base, and a fraction needs one that is not negative."""
    if isinstance(exponent, Germ):
        return exp(exponent * ln(base))
    top, bottom = int(exponent.numerator), int(exponent.denominator)
    if max(abs(top), bottom) > limits.EXPONENT:
        raise BeyondError("an exponent is too large")
    if bottom > 1:
        return _root(base, top, bottom)
    if top < 0:
        return power(reciprocal(base), -top)
    if top == 0:
        _require(sign_of(abs(number_of(base))) != 0, base, "0^0 is undefined")
        return 1
    if not isinstance(base, Germ):
        if rational(base).height_bits() * top > 2 * limits.NUMBER_BITS:
            raise BeyondError("a number is too large")
        return base**top
    result = base
    for bit in f"{top:b}"[1:]:
        result = result * result * base if bit == "1" else result * result
    return result


def _root(base: Scalar, top: int, bottom: int) -> Scalar:
    sign = sign_of(number := number_of(base))
    _require(sign > 0 or (sign == 0 and top > 0), base, "a root is not real")
    value = real(number).root(bottom) ** top if sign else 0
    if sign and is_exact(number) and abs(top) < 100:
        exact = rational(number)
        root = rational(exact.p.root(bottom), exact.q.root(bottom))
        value = root**top if root**bottom == exact else value
    return Composition(value, [base], lambda _: _slope_of_root(base, rational(top, bottom), sign))


def _slope_of_root(base: Scalar, exponent: Any, sign: int) -> Scalar:
    _require(sign != 0, base, "a root has no derivative at 0")
    return exponent * power(base, exponent - 1)


def _analytic(
    method: str,
    slope: Callable[[Scalar, Scalar], Scalar],
    exact: tuple[int, int] = (0, 0),
    margin: Callable[[Any], Any] | None = None,
) -> Function:
    """A function with this method of a ball, and with this slope in terms of u and of itself.

    `exact` is its one rational argument with a rational value. It needs a positive `margin`.
    """

    def function(u: Scalar) -> Scalar:
        number = number_of(u)
        if is_complex(number) and method in ("asinh", "atan"):
            raise BeyondError(f"it has {method} of a complex value")
        if is_exact(number) and number == exact[0]:
            if not isinstance(u, Germ):
                return exact[1]
            value = exact[1]
        else:
            _require(margin is None or sign_of(margin(number)) > 0, u, f"{method} is undefined")
            value = getattr(real(number) if is_exact(number) else number, method)()
        result: Germ = Composition(value, [u], lambda _: slope(u, result))
        return result

    return function


def sign(u: Scalar) -> Scalar:
    """sign(0) = 0, and there it has no derivative."""
    value = sign_of(number_of(u))

    def slope(_: int) -> Scalar:
        _require(value != 0, u, "abs and sign have no derivative at 0")
        return 0

    return Composition(value, [u], slope) if isinstance(u, Germ) else value


exp = _analytic("exp", lambda u, f: f, (0, 1))
ln = _analytic("log", lambda u, f: reciprocal(u), (1, 0), lambda u: u)
sin: Function = _analytic("sin", lambda u, f: cos(u))
cos: Function = _analytic("cos", lambda u, f: -sin(u), (0, 1))
sinh: Function = _analytic("sinh", lambda u, f: cosh(u))
cosh: Function = _analytic("cosh", lambda u, f: sinh(u), (0, 1))
tanh = _analytic("tanh", lambda u, f: 1 - f * f)


def _inside_unit(u: Any) -> Any:
    return 1 - u * u


OF_REALS: dict[str, Function] = {
    "exp": exp,
    "ln": ln,
    "log": ln,
    "sqrt": lambda u: power(u, HALF),
    "sign": sign,
    "abs": lambda u: sign(u) * u,
    "sin": sin,
    "cos": cos,
    "tan": lambda u: divide(sin(u), cos(u)),
    "cot": lambda u: divide(cos(u), sin(u)),
    "sec": lambda u: reciprocal(cos(u)),
    "csc": lambda u: reciprocal(sin(u)),
    "sinh": sinh,
    "cosh": cosh,
    "tanh": tanh,
    "coth": lambda u: reciprocal(tanh(u)),
    "sech": lambda u: reciprocal(cosh(u)),
    "csch": lambda u: reciprocal(sinh(u)),
    "asinh": _analytic("asinh", lambda u, f: power(u * u + 1, -HALF)),
    "acosh": _analytic("acosh", lambda u, f: power(u * u - 1, -HALF), (1, 0), lambda u: u - 1),
    "atanh": _analytic("atanh", lambda u, f: reciprocal(1 - u * u), margin=_inside_unit),
    "atan": _analytic("atan", lambda u, f: reciprocal(1 + u * u)),
    "asin": lambda u: 2 * OF_REALS["atan"](divide(u, 1 + power(1 - u * u, HALF))),
    "acos": lambda u: Germ(real.pi() / 2) - OF_REALS["asin"](u),
}

OF_NUMBERS: dict[str, Callable[[Any], int]] = {
    "floor": lambda number: int(rational(number).floor()),
    "ceil": lambda number: int(rational(number).ceil()),
}

OF_INTEGERS: dict[str, Callable[..., int]] = {
    "factorial": math.factorial,
    "binomial": lambda n, k: math.comb(n, k) if k >= 0 else 0,
    "mod": lambda a, b: a % b,
    "min": min,
    "max": max,
    "kronecker": lambda i, j: int(i == j),
}
