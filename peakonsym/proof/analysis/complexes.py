"""Write a complex value as a pair of real ones."""

from functools import reduce

import sympy
from sympy import Expr, S

from peakonsym.expressions import arithmetic
from peakonsym.expressions.arithmetic import Formal
from peakonsym.expressions.deferred import Bound, ComplexPart, DegreeOf, worded
from peakonsym.expressions.trees import NAMES, OutsideError
from peakonsym.proof.analysis.coefficients import Coefficients

RealPair = tuple[Expr, Expr]


class ComplexSplitter:
    """Call it with a tree, for its real and imaginary parts. The second is 0 for a real tree."""

    def __init__(self, algebra: Coefficients) -> None:
        self._algebra = algebra
        self._known: dict[Expr, RealPair] = {S.ImaginaryUnit: (S.Zero, S.One)}

    def __call__(self, value: Expr) -> RealPair:
        if value not in self._known:
            self._known[value] = self._split(value)
        return self._known[value]

    def real(self, value: Expr, user: str) -> Expr:
        """A value whose imaginary part cancels. `user` says what needs it to."""
        real, imaginary = self(value)
        if imaginary != 0 and self._algebra(imaginary):
            raise OutsideError(f"{user} is supported only for real values, not {worded(value)}")
        return real if imaginary == 0 else arithmetic.keeping(real, imaginary)

    def modulus(self, value: Expr) -> Expr:
        real, imaginary = self(value)
        if imaginary == 0:
            return arithmetic.apply("abs", [real])
        return arithmetic.apply("sqrt", [(Formal(real) ** 2 + Formal(imaginary) ** 2).value])

    def _split(self, value: Expr) -> RealPair:
        pairs = [self(each) for each in value.args]
        if isinstance(value, ComplexPart):
            return arithmetic.keeping(*pairs[0][:: 1 - 2 * int(value.args[1])]), S.Zero
        if all(imaginary == 0 for _, imaginary in pairs):
            reals = [real for real, _ in pairs]
            is_same = all(new is old for new, old in zip(reals, value.args, strict=True))
            return value if is_same else arithmetic.rebuilt(value, reals), S.Zero
        if value.is_Add:
            return arithmetic.add(a for a, _ in pairs), arithmetic.add(b for _, b in pairs)
        if value.is_Mul:
            return reduce(_product, pairs)
        if value.is_Pow and value.exp.is_Integer:
            return _power(pairs[0], int(value.exp))
        if isinstance(value, Bound) and not isinstance(value, DegreeOf):  # these are linear
            places = [self.real(each, "a point or an end") for each in value.args[2:]]
            real, imaginary = (value.func(part, value.variable, *places) for part in pairs[0])
            return real, imaginary
        if (name := NAMES.get(value.func, "")) == "abs":
            return self.modulus(value.args[0]), S.Zero
        if name in ("exp", "sin", "cos", "sinh", "cosh", "tan", "tanh"):
            return _function(name, *pairs[0])
        user = name or ("a root, or a power with a complex exponent," if value.is_Pow else "this")
        return arithmetic.rebuilt(value, [self.real(each, user) for each in value.args]), S.Zero


def _product(first: RealPair, second: RealPair) -> RealPair:
    (a, b), (c, d) = first, second

    def times(*factors: Expr) -> Expr:
        """A part that is exactly 0 gives no term. The other factor stands in another term."""
        return arithmetic.multiply(factors) if S.Zero not in factors else S.Zero

    real = arithmetic.add([arithmetic.multiply([a, c]), times(S.NegativeOne, b, d)])
    imaginary = arithmetic.add([times(a, d), times(b, c)])
    if S.Zero in (a, c) and (b != 0 or d != 0):
        real = arithmetic.keeping(real, arithmetic.add([b, d]))
    return real, imaginary


def _power(base: RealPair, exponent: int) -> RealPair:
    if exponent <= 0:
        real, imaginary = map(Formal, base)
        size = real**2 + imaginary**2
        inverse = ((real / size).value, (-imaginary / size).value)
        return _power(inverse, -exponent) if exponent else _product(base, inverse)
    if exponent == 1:
        return base
    half = _power(_product(base, base), exponent // 2)
    return _product(half, base) if exponent % 2 else half


def _function(name: str, a: Expr, b: Expr) -> RealPair:
    if name in ("tan", "tanh"):
        above, below = (_function(each + name[3:], a, b) for each in ("sin", "cos"))
        return _product(above, _power(below, -1))
    terms = {  # f(a + ib) = f1(a) g1(b) + sign · i f2(a) g2(b)
        "exp": ("exp", "cos", 1, "exp", "sin"),
        "sin": ("sin", "cosh", 1, "cos", "sinh"),
        "cos": ("cos", "cosh", -1, "sin", "sinh"),
        "sinh": ("sinh", "cos", 1, "cosh", "sin"),
        "cosh": ("cosh", "cos", 1, "sinh", "sin"),
    }
    f1, g1, sign, f2, g2 = terms[name]
    real, imaginary = (
        arithmetic.multiply([sympy.Integer(c), arithmetic.apply(f, [a]), arithmetic.apply(g, [b])])
        for c, f, g in ((1, f1, g1), (sign, f2, g2))
    )
    return real, imaginary
