"""Build SymPy trees without SymPy's simplification, which would turn x/x into 1 and 0/x into 0.

Only arithmetic on numbers is carried out, within the limits. Faults are `InputError`s.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.algebra.any_ring.determinants import determinant, pfaffian
from peakonsym.claims import limits
from peakonsym.equations.symbols import dt

_CIRCULAR = {"sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan}
_ANALYTIC = {
    "exp": sympy.exp,
    "ln": sympy.log,
    "log": sympy.log,
    "abs": sympy.Abs,
    "cosh": sympy.cosh,
    "sinh": sympy.sinh,
    "tanh": sympy.tanh,
}
_RECIPROCALS = {"coth": "tanh", "sech": "cosh", "csch": "sinh"}
ROUNDING = {"floor": sympy.floor, "ceil": sympy.ceiling}
_ON_INTEGERS: dict[str, Callable[..., int]] = {
    "factorial": math.factorial,
    "binomial": lambda n, k: math.comb(n, k) if k >= 0 else 0,
    "mod": lambda a, b: a % b,
    "min": min,
    "max": max,
}
ON_NUMBERS = frozenset({*ROUNDING, *_ON_INTEGERS})

# Each function, and how many arguments it takes.
FUNCTIONS = dict.fromkeys([*_ANALYTIC, *_RECIPROCALS, *ROUNDING, "sqrt", "dt", "factorial"], 1)
FUNCTIONS |= dict.fromkeys(["binomial", "mod", "min", "max", "at"], 2)
# These yield to a file's own name of the same spelling, and so does the constant pi.
YIELDING = dict.fromkeys(["sign", *_CIRCULAR, "cot", "sec", "csc", "asinh", "acosh", "atanh"], 1)
YIELDING |= {
    "dx": 1,
    "trace": 1,
    "transpose": 1,
    "identity": 1,
    "entry": 3,
    "size": 1,
    "partial": 2,
}


def add(terms: Iterable[Expr]) -> Expr:
    return _combine(sympy.Add, terms)


def multiply(factors: Iterable[Expr]) -> Expr:
    return _combine(sympy.Mul, factors)


def _combine(operation: type[Expr], operands: Iterable[Expr]) -> Expr:
    constant, others = operation.identity, []
    for operand in operands:
        if operand.is_Rational:
            constant = constant + operand if operation is sympy.Add else constant * operand
            _check_bits(_bits(constant))
        else:
            others.append(operand)
    kept = others if others and constant == operation.identity else [constant, *others]
    if len(kept) == 1:
        return kept[0]
    result = operation(*kept, evaluate=False)
    hash(result)  # cached from the leaves up, so that hashing never recurses
    return result


def negative(value: Expr) -> Expr:
    return multiply([S.NegativeOne, value])


def keeping(value: Expr, unused: Expr) -> Expr:
    """The value, defined only where `unused` is."""
    return add([value, multiply([S.Zero, unused])])


def power(base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Rational and max(abs(exponent.p), exponent.q) > limits.EXPONENT:
        raise InputError(f"the exponent is past the limit of {limits.EXPONENT:,}")
    if base.is_Rational and exponent.is_Rational:
        if base == 0 and exponent <= 0:
            raise InputError("this denominator is zero" if exponent else "0^0 is undefined")
        _check_bits((_bits(base) - 1) * abs(exponent.p) // exponent.q)
        if exponent.is_Integer:
            return base**exponent
    if base.is_Rational and base < 0 and exponent.is_Rational:
        raise InputError("a root of a negative number is not real")
    return base if exponent == 1 else sympy.Pow(base, exponent, evaluate=False)


def _bits(value: Expr) -> int:
    return max(value.p.bit_length(), value.q.bit_length())


def _check_bits(bits: int) -> None:
    if bits > limits.NUMBER_BITS:
        raise InputError(f"this number is past the limit of {limits.NUMBER_BITS:,} bits")


def apply(name: str, arguments: Sequence[Expr]) -> Expr:
    """One of `FUNCTIONS`, except at(f, time), which depends on the equation."""
    first = arguments[0]
    if name in ON_NUMBERS:
        return _on_numbers(name, arguments)
    if name == "dt":
        return dt(first)
    if name == "sqrt":
        return power(first, S.Half)
    if name in _RECIPROCALS:
        return power(apply(_RECIPROCALS[name], arguments), S.NegativeOne)
    function = _ANALYTIC[name]
    if first.is_Rational:
        if function is sympy.log and first <= 0:
            raise InputError("the logarithm of a number that is not positive is undefined")
        if function is sympy.Abs or first == (1 if function is sympy.log else 0):
            return function(first)
    return function(first, evaluate=False)


def _on_numbers(name: str, arguments: Sequence[Expr]) -> Expr:
    if name in ROUNDING and arguments[0].is_Rational:
        return ROUNDING[name](arguments[0])
    if not all(argument.is_Integer for argument in arguments):
        raise InputError(f"{name} takes only {'numbers' if name in ROUNDING else 'integers'}")
    if max(map(abs, arguments)) > limits.INDEX:
        raise InputError(f"an argument of {name} is past the limit of {limits.INDEX:,}")
    try:
        return sympy.Integer(_ON_INTEGERS[name](*map(int, arguments)))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name}({', '.join(map(str, arguments))}) is undefined") from None


def of_matrix(operator: str, rows: Sequence[Sequence[Expr]]) -> Expr:
    """The "det" or "pf" of a square matrix. A Pfaffian reads only above the diagonal."""
    if operator == "pf" and len(rows) % 2:
        raise InputError(f"a Pfaffian needs an even number of rows, not {len(rows)}")
    entries = [[_Formal(entry) for entry in row] for row in rows]
    return _formal((pfaffian if operator == "pf" else determinant)(entries))


@dataclass(frozen=True, eq=False)
class _Formal:
    """An element of the ring of unevaluated trees."""

    value: Expr

    def __add__(self, other: "_Formal | int") -> "_Formal":
        return _Formal(add([self.value, _formal(other)]))

    def __mul__(self, other: "_Formal | int") -> "_Formal":
        return _Formal(multiply([self.value, _formal(other)]))

    def __neg__(self) -> "_Formal":
        return _Formal(negative(self.value))

    def __sub__(self, other: "_Formal | int") -> "_Formal":
        return self + -other

    def __rsub__(self, other: int) -> "_Formal":
        return -self + other

    __radd__, __rmul__ = __add__, __mul__


def _formal(value: _Formal | int) -> Expr:
    return value.value if isinstance(value, _Formal) else sympy.Integer(value)


def substitute(expression: Expr, leaf: Callable[[Expr], Expr | None]) -> Expr:
    """Rebuild a tree, unevaluated, with each part replaced for which `leaf` is not None."""
    known: dict[Expr, Expr] = {}

    def visit(part: Expr) -> Expr:
        if part not in known:
            replacement = leaf(part)
            known[part] = rebuild(part) if replacement is None else replacement
        return known[part]

    def rebuild(part: Expr) -> Expr:
        arguments = [visit(argument) for argument in part.args]
        if part.is_Add or part.is_Mul:
            return _combine(part.func, arguments)
        if part.is_Pow:
            return power(*arguments)
        names = [name for name, function in _ANALYTIC.items() if part.func is function]
        if names or arguments == list(part.args):
            return apply(names[0], arguments) if names else part
        return part.func(*arguments)

    return visit(expression)
