"""A SymPy expression in the plain grammar of claim files."""

import re
from collections.abc import Mapping

import sympy
from sympy import Expr, Symbol


class PlainPrinter(sympy.StrPrinter):
    """Writes q[1] for q_1, and starts a sum with a positive term if it has one."""

    def ordered(self, total: Expr) -> list[Expr]:
        return list(total.as_ordered_terms())

    def spell(self, expression: Expr) -> str:
        return re.sub(r"\bAbs\(", "abs(", self.doprint(expression)).replace("**", "^")

    def _print_Symbol(self, symbol: Symbol) -> str:
        if not (member := re.fullmatch(r"([^_]+)((?:_-?[0-9]+)+)", symbol.name)):
            return str(symbol.name)
        return f"{member[1]}[{member[2][1:].replace('_', ', ')}]"

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _as_ordered_terms(self, total: Expr, order: object = None) -> list[Expr]:
        terms = self.ordered(total)
        leader = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        return [leader, *(term for term in terms if term is not leader)]


def spelt(expression: Expr, irrationals: Mapping[Symbol, Expr] | None = None) -> str:
    """`irrationals` has the values of the symbols that stand for constants such as √2."""
    return PlainPrinter().spell(sympy.S(expression).xreplace(irrationals or {}))
