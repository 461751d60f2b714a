"""Compute with the node and the weight of one general member, such as z[i] and c[i]*exp(t/z[i]).

These are short formulas, so SymPy's own arithmetic is used on them, with each declared name as a
symbol that is positive only if the hypotheses show it. Such an expression is said to be *in
letters*. Every step is an identity wherever the formula has a value.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, S, Symbol

from peakonsym.claims.binding.formal import is_always_even
from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.binding.unknowns import family_of
from peakonsym.claims.every_n.hypotheses import Hypotheses, is_elementary
from peakonsym.equations import symbols
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import plain
from peakonsym.proof.every_n.rules.sums.regions import Unproved

NODE = sympy.Dummy("node", positive=True)  # the value of a general node


class MemberProduct(NamedTuple):
    """constant × NODE^power × rest. Only the last two factors depend on the member."""

    constant: Expr
    power: Expr
    rest: Expr


class Letters:
    """`trees` gives what each letter stands for. `members` are those that depend on MEMBER."""

    def __init__(self, hypotheses: Hypotheses) -> None:
        self._hypotheses = hypotheses
        self._letters: dict[Expr, Symbol] = {}
        self.trees: dict[Symbol, Expr] = {}
        self.members: set[Symbol] = {NODE, MEMBER}
        self.time = self.read(symbols.t)

    def read(self, tree: Expr) -> Expr:
        """A part that is not elementary becomes one letter, if it is the same for all members."""
        if family_of(tree):
            return self._letter(tree.func(*map(plain, tree.args)))
        if tree.is_Symbol:
            return tree if tree.is_integer else self._letter(tree)
        if not is_elementary(tree) and MEMBER not in tree.free_symbols:
            return self._letter(tree)
        if not (tree.is_Add or tree.is_Mul or tree.is_Pow) and not is_elementary(tree):
            raise Unproved("a term mixes the nodes with other quantities that depend on its index")
        return tree.func(*map(self.read, tree.args)) if tree.args else tree

    def _letter(self, tree: Expr) -> Symbol:
        if tree not in self._letters:
            is_positive = is_elementary(tree) and self._hypotheses.is_positive(tree)
            letter = Symbol(f"<{len(self.trees)}>", **{"positive" if is_positive else "real": True})
            self._letters[tree], self.trees[letter] = letter, tree
            if MEMBER in tree.free_symbols:
                self.members.add(letter)
        return self._letters[tree]

    def tree(self, value: Expr) -> Expr:
        """An expression in letters as a tree again."""
        return arithmetic.substitute(value, self.trees.get)

    def varies(self, value: Expr) -> bool:
        return not self.members.isdisjoint(value.free_symbols)

    def monomial(self, value: Expr) -> MemberProduct:
        """Split a product. The argument of its exponentials is split term by term."""
        constants: list[Expr] = []
        others: list[Expr] = []
        power = argument = S.Zero
        for base, exponent in _powers(value, S.One):
            if base is sympy.E:
                argument += exponent
            elif base == NODE and not self.varies(exponent):
                power += exponent
            else:
                (others if self.varies(base**exponent) else constants).append(base**exponent)
        terms = sympy.Add.make_args(sympy.expand(argument))
        moving = sympy.Add(*filter(self.varies, terms))
        constant = sympy.Mul(*constants) * sympy.exp(sympy.Add(*terms) - moving)
        return MemberProduct(constant, sympy.expand(power), sympy.Mul(*others) * sympy.exp(moving))

    def peeled(self, node: Expr) -> tuple[Expr, Expr]:
        """The innermost part of a node that it determines, and that part as a function of NODE."""
        value: Expr = NODE
        while len(inner := [part for part in node.args if self.varies(part)]) == 1:
            others = [part for part in node.args if not self.varies(part)]
            if node.is_Add:
                value -= sympy.Add(*others)
            elif node.is_Mul and all(part.is_nonzero for part in others):
                value /= sympy.Mul(*others)
            elif node.is_Pow and node.exp.is_Rational and (node.base.is_positive or node.exp == -1):
                value **= 1 / node.exp
            elif node.func is sympy.exp:
                value = sympy.log(value)
            else:
                break
            node = inner[0]
        return node, value


def power_of(base: Expr, exponent: Expr) -> Expr:
    """A power of an expression in letters, without a minus sign that an even exponent removes."""
    exponent = sympy.expand(exponent)
    is_idle = base.could_extract_minus_sign() and is_always_even(exponent)
    return (-base if is_idle else base) ** exponent


def _powers(value: Expr, exponent: Expr) -> Iterator[tuple[Expr, Expr]]:
    """A power is distributed over a product only if it is whole or the factors are positive."""
    if value.is_Add and not (factored := sympy.factor_terms(value.together())).is_Add:
        value = factored
    if value.is_Mul and (exponent.is_integer or all(part.is_positive for part in value.args)):
        for factor in value.args:
            yield from _powers(factor, exponent)
    elif value.func is sympy.exp:
        yield sympy.E, value.args[0] * exponent
    elif value.is_Pow and (exponent.is_integer or value.base.is_positive):
        yield from _powers(value.base, value.exp * exponent)
    else:
        yield value, exponent
