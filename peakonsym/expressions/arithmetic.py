"""Build SymPy trees without SymPy's simplification, which would turn x/x into 1 and 0/x into 0.

Only arithmetic on numbers is carried out, within the limits. Faults are `InputError`s.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cmp_to_key, lru_cache

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError, LimitError
from peakonsym.algebra.any_ring.determinants import determinant, pfaffian
from peakonsym.equations.symbols import dt, dx
from peakonsym.expressions import rounding, trees
from peakonsym.expressions.trees import is_plainly_zero
from peakonsym.language import limits
from peakonsym.language.functions import TABLE, Formula

ROUNDING = {"floor": rounding.floor, "ceil": rounding.ceiling}
_ON_INTEGERS: dict[str, Callable[..., int]] = {
    "factorial": math.factorial,
    "binomial": lambda n, k: math.comb(n, k) if k >= 0 else 0,
    "mod": lambda a, b: a % b,
    "min": min,
    "max": max,
}
ON_NUMBERS = frozenset({*ROUNDING, *_ON_INTEGERS})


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
        raise LimitError(f"the exponent is past the limit of {limits.EXPONENT:,}")
    if base.is_Rational and exponent.is_Rational:
        if base == 0 and exponent <= 0:
            raise InputError("this denominator is zero" if exponent else "0^0 is undefined")
        _check_bits((_bits(base) - 1) * abs(exponent.p) // exponent.q)
        if exponent.is_Integer:
            return base**exponent
    if base.is_Rational and base < 0 and exponent.is_Rational:
        raise InputError("a root of a negative number is not real")
    if exponent.is_Rational and exponent.q > 1 and exponent > 0 and is_plainly_zero(base):
        return keeping(S.Zero, base)
    return base if exponent == 1 else sympy.Pow(base, exponent, evaluate=False)


def _bits(value: Expr) -> int:
    return max(value.p.bit_length(), value.q.bit_length())


def _check_bits(bits: int) -> None:
    if bits > limits.NUMBER_BITS:
        raise LimitError(f"this number is past the limit of {limits.NUMBER_BITS:,} bits")


def apply(name: str, arguments: Sequence[Expr]) -> Expr:
    """A function of scalars, other than `at` and `partial`, which depend on the equation."""
    first, entry = arguments[0], TABLE[name]
    if name in ON_NUMBERS:
        return _on_numbers(name, arguments)
    if name in ("dt", "dx"):
        return (dt if name == "dt" else dx)(first)
    if name == "sqrt":
        return power(first, S.Half)
    if entry.formula and not entry.derivative:
        return formula_at(entry.formula, first)
    function = getattr(sympy, entry.sympy)
    if name in ("abs", "sign") and is_plainly_zero(first):
        return keeping(S.Zero, first)
    if first.is_Rational and not entry.domain.has(first):
        if function is sympy.log:
            raise InputError("the logarithm of a number that is not positive is undefined")
        raise InputError(f"{name}({first}) is undefined")
    is_exact = first.is_Rational and (name in ("abs", "sign") or first == entry.exact_at)
    return function(first, evaluate=bool(is_exact))


def formula_at(formula: Formula, argument: Expr) -> Expr:
    """A formula from the table of functions, as a tree."""
    return tree_of(formula(Formal(argument), lambda name, x: Formal(apply(name, [tree_of(x)]))))


def _on_numbers(name: str, arguments: Sequence[Expr]) -> Expr:
    if name in ROUNDING and arguments[0].is_Rational:
        return ROUNDING[name](arguments[0])
    if not all(argument.is_Integer for argument in arguments):
        raise InputError(f"{name} takes only {'numbers' if name in ROUNDING else 'integers'}")
    if max(map(abs, arguments)) > limits.INDEX:
        raise LimitError(f"an argument of {name} is past the limit of {limits.INDEX:,}")
    try:
        return sympy.Integer(_ON_INTEGERS[name](*map(int, arguments)))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name}({', '.join(map(str, arguments))}) is undefined") from None


def of_matrix(operator: str, rows: Sequence[Sequence[Expr]]) -> Expr:
    """The "det" or "pf" of a square matrix. A Pfaffian reads only above the diagonal."""
    if operator == "pf" and len(rows) % 2:
        raise InputError(f"a Pfaffian needs an even number of rows, not {len(rows)}")
    entries = [[Formal(entry) for entry in row] for row in rows]
    return tree_of((pfaffian if operator == "pf" else determinant)(entries))


@dataclass(frozen=True, eq=False)
class Formal:
    """An element of the ring of unevaluated trees."""

    value: Expr

    def __add__(self, other: "Formal | int") -> "Formal":
        return Formal(add([self.value, tree_of(other)]))

    def __mul__(self, other: "Formal | int") -> "Formal":
        return Formal(multiply([self.value, tree_of(other)]))

    def __neg__(self) -> "Formal":
        return Formal(negative(self.value))

    def __sub__(self, other: "Formal | int") -> "Formal":
        return self + -other

    def __rsub__(self, other: int) -> "Formal":
        return -self + other

    def __pow__(self, exponent: int) -> "Formal":
        return Formal(power(self.value, S(exponent)) if exponent else S.One)

    def __truediv__(self, other: "Formal | int") -> "Formal":
        return self * Formal(tree_of(other)) ** -1

    def __rtruediv__(self, other: int) -> "Formal":
        return self**-1 * other

    __radd__, __rmul__ = __add__, __mul__


def tree_of(value: Formal | int) -> Expr:
    return value.value if isinstance(value, Formal) else sympy.Integer(value)


def substitute(expression: Expr, values: trees.Replacements) -> Expr:
    """`trees.substitute`, which also carries out the arithmetic on numbers that arises."""
    return trees.substitute(expression, values, rebuilt)


def parts(values: Iterable[Expr]) -> set[Expr]:
    return set(trees.nodes_of(values))


def rebuilt(model: Expr, arguments: Sequence[Expr]) -> Expr:
    """The operation at the top of `model`, on other arguments."""
    if model.is_Add or model.is_Mul:
        return _combine(model.func, arguments)
    if model.is_Pow:
        return power(*arguments)
    if (name := trees.NAMES.get(model.func)) is not None:
        return apply(name, arguments)
    if isinstance(model, trees.Series):
        return trees.with_arguments(model, arguments)
    return model.func(*arguments)


@lru_cache(maxsize=4096)
def in_order(value: Expr) -> Expr:
    """The same tree with its terms and factors in a fixed order. Nothing is cancelled."""
    if not value.args:
        return value
    arguments = [*map(in_order, value.args)]
    if value.is_Add or value.is_Mul:
        flat = (each for part in arguments for each in value.func.make_args(part))
        arguments = sorted(flat, key=cmp_to_key(sympy.Basic.compare))
    return rebuilt(value, arguments)


def is_index(value: Expr) -> bool:
    """Whether it is a polynomial in integer symbols, with rational coefficients."""
    return all(
        part.is_Rational or part.is_Add or part.is_Mul or (part.is_Symbol and part.is_integer)
        for part in parts([value])
    )
