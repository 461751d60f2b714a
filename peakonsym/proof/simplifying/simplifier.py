"""Replace a formula, from the inside out, by shorter forms that the prover for one N confirms.

The argument of a function is simplified by itself, so no step needs to know that a logarithm or a
root around it is defined. A suggestion that is not proved is dropped.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError, UndecidedError
from peakonsym.equations.train import Train
from peakonsym.expressions import arithmetic, trees
from peakonsym.proof.fixed_n.rules.assumptions import scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity
from peakonsym.proof.fixed_n.rules.models import Parameters
from peakonsym.proof.fixed_n.rules.sign_cases import prove
from peakonsym.proof.simplifying import forms
from peakonsym.proof.system import NO_SYSTEM, Inequality, System

_LONGEST_SIGNED = 80  # the length of a quantity whose sign is sought
_LONGEST_WHOLE = 600  # a longer sum or product is simplified part by part


def simplified(value: Expr, system: System = NO_SYSTEM, train: Train | None = None) -> Expr:
    """A formula that equals the given one wherever that is defined and the assumptions hold.

    An undefined function, such as a name for a part or a derivative, is kept as it stands.

    >>> p, q = sympy.symbols("p q", real=True)
    >>> simplified(sympy.Abs(p - q) / (q - p) + sympy.cos(p) ** 2 + sympy.sin(p) ** 2)
    1 - sign(p - q)
    """
    return Simplifier(system, train)(value)


class Simplifier:
    """Like `simplified`, for several formulas, in all of which a difference is written alike."""

    def __init__(self, system: System = NO_SYSTEM, train: Train | None = None) -> None:
        self._assumptions, self._train = system.assumptions, train
        self._forms = forms.Suggestions(self._sign)
        self._simplified = cache(self._simplify)

    def __call__(self, value: Expr) -> Expr:
        once = self._simplified(value)  # one step can prepare another, as √(f²) = |f| does
        return self._simplified(once) if forms.length(once) <= _LONGEST_SIGNED else once

    def _simplify(self, node: Expr) -> Expr:
        if not node.args or not (forms.is_algebraic(node) or forms.is_function(node)):
            return node
        if forms.is_function(node):
            given = trees.rebuilt(node, self._simplified)
            return self._first_proved(given, self._forms.of_function(given))
        if forms.length(node) > _LONGEST_WHOLE:
            given = trees.rebuilt(node, self._simplified)
            return self._first_proved(given, [forms.collected(given)])
        given = trees.substitute(
            node, lambda part: None if forms.is_algebraic(part) else self._simplified(part)
        )
        return self._first_proved(given, self._forms.of_arithmetic(given))

    def _first_proved(self, given: Expr, suggestions: Iterable[Expr]) -> Expr:
        with suppress(ArithmeticError):  # the formula divides by zero
            return next((one for one in suggestions if self._are_equal(given, one)), given)
        return given

    def _sign(self, value: Expr) -> int:
        """1 or −1 if the value is shown never to have the other sign, and otherwise 0."""
        if forms.length(value) <= _LONGEST_SIGNED:
            size = sympy.Abs(value, evaluate=False)
            for sign in (1, -1):
                if self._proves(size, arithmetic.multiply([S(sign), value]), set()):
                    return sign
        return 0

    def _are_equal(self, given: Expr, other: Expr) -> bool:
        """What the two have in common is first taken to be arbitrary, which is much quicker."""
        if other.has(S.ComplexInfinity, S.NaN, S.ImaginaryUnit):
            return False
        with suppress(InputError):
            if arithmetic.in_order(given) == arithmetic.in_order(other):
                return True
        shared = arithmetic.parts([given]) & arithmetic.parts([other])
        if forms.length(given) > _LONGEST_WHOLE:
            return self._proves(given, other, {one for one in shared if one.args})
        functions = set(filter(forms.is_function, shared))
        attempts = (functions, set()) if functions else (functions,)
        return any(self._proves(given, other, hidden) for hidden in attempts)

    def _proves(self, given: Expr, other: Expr, hidden: set[Expr]) -> bool:
        """Whether the two are equal where the first has a value, whatever the hidden parts are."""
        letters: dict[Expr, Symbol] = {}

        def letter(part: Expr) -> Expr | None:
            if part in hidden or isinstance(part, AppliedUndef):
                return letters.setdefault(part, Symbol(f"part {len(letters)}", real=True))
            return None

        def lettered(one: Inequality) -> Inequality:
            left, right = (trees.substitute(side, letter) for side in (one.left, one.right))
            return replace(one, left=left, right=right)

        left, right = (trees.substitute(side, letter) for side in (given, other))
        known = [*_where_defined(left)]
        if known or any(part.func in (sympy.Abs, sympy.sign) for part in trees.nodes_of([left])):
            known += map(lettered, self._assumptions)
        with suppress(InputError, UndecidedError, RecursionError):
            scope = scope_of([left, right], self._train, system=System(assumptions=tuple(known)))
            return not prove(Identity(scope, "", left, right), Parameters).conditions
        return False


def _where_defined(value: Expr) -> Iterator[Inequality]:
    """What holds wherever a formula has a value, because of the domains of its functions."""
    for part in trees.nodes_of([value]):
        if part.is_Pow and not part.exp.is_Integer and not part.base.is_number:
            is_root = trees.rational(part.exp) is not None
            if not is_root or trees.rational(part.exp).denominator > 1:  # type: ignore[union-attr]
                yield Inequality(S.Zero, "<=" if is_root else "<", part.base, "")
        elif (entry := trees.entry_of(part)) and not part.args[0].is_number:
            for gap in entry.domain.gaps(arithmetic.Formal(part.args[0])):
                yield Inequality(S.Zero, "<=" if entry.domain.is_closed else "<", gap.value, "")
