"""Print formulas as the inert trees that the Maxima checker reads."""

import re
from collections.abc import Iterable
from typing import Any

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from peakonsym._errors import UndecidedError
from peakonsym.equations import odes, symbols
from peakonsym.equations.record import n_next
from peakonsym.expressions import rounding
from peakonsym.expressions.trees import NAMES, parts_of
from peakonsym.language.functions import TABLE
from peakonsym.proof.every_n.rules.sums.regions import Form
from peakonsym.proof.every_n.rules.sums.sum_system import D2, D

_ALWAYS = (symbols.N, symbols.G, symbols.t, symbols.dt)
_AT_A_SITE = (
    *(symbols.k, symbols.p, symbols.i, symbols.n, n_next, odes.X, odes.M),
    *(symbols.m, symbols.u, symbols.u_x, symbols.v, symbols.v_x),
    *odes.LEFT.values(),
    *odes.RIGHT.values(),
)
_FUNCTIONS = {
    **{function: TABLE[name].maxima for function, name in NAMES.items() if TABLE[name].maxima},
    sympy.floor: "down",
    sympy.Mod: "modulo",
    rounding.floor: "down",
    rounding.Mod: "modulo",
    sympy.Min: "least",
    sympy.Max: "greatest",
    rounding.Min: "least",
    rounding.Max: "greatest",
    sympy.And: "all_of",
    sympy.Or: "one_of",
    sympy.Not: "none_of",
}
# The names that mean nothing to Maxima or to the checker. Any other gets an underscore at its end.
_HARMLESS = re.compile(r"[A-Za-z]|delta|theta|tau|sigma|lam|mu")


class TreePrinter(StrPrinter):
    """Gives each symbol and function a name of its own, made of ASCII letters and digits.

    With `at_a_site`, the indices and waves of a built-in equation keep the names that the checker
    knows them by.
    """

    def __init__(self, *, at_a_site: bool = False) -> None:
        super().__init__()
        kept = (*_ALWAYS, *_AT_A_SITE) if at_a_site else _ALWAYS
        self._names: dict[Any, str] = {D: "flow_1", D2: "flow_2"} | {one: one.name for one in kept}

    def __call__(self, expression: Any) -> str:
        return str(self.doprint(expression)).replace("**", "^")

    def name(self, thing: Any) -> str:
        if thing not in self._names:
            name = "_".join(map(identifier, str(thing.name).split("_")))
            name = name if _HARMLESS.fullmatch(name) else f"{name.rstrip('_')}_"
            name = name if name[0].isalpha() else f"x{name}"
            while name in self._names.values():
                name += "_"
            self._names[thing] = name
        return self._names[thing]

    def declared(self, thing: Any) -> str:
        """The checker knows a symbol as itself, and a function by its name in quotes."""
        return self.name(thing) if isinstance(thing, sympy.Symbol) else f'"{self.name(thing)}"'

    def listed(self, items: Iterable[Any]) -> str:
        """A list, or a list of lists."""
        parts = (self.listed(one) if isinstance(one, tuple | list) else self(one) for one in items)
        return f"[{', '.join(parts)}]"

    def _print(self, expression: Any, **options: Any) -> str:
        head = getattr(expression, "func", None)
        if isinstance(expression, sympy.Symbol):
            return self.name(expression)
        if isinstance(expression, AppliedUndef) or head in _FUNCTIONS:
            arguments = ", ".join(map(self._print, expression.args))
            return f"{_FUNCTIONS.get(head) or self.name(head)}({arguments})"
        if head is sympy.Mul and sympy.S.Zero in expression.args:  # Maxima would drop its divisors
            return f"zero_times({', '.join(self(part) for part in expression.args if part != 0)})"
        known = (int, sympy.Rational, sympy.Add, sympy.Mul, sympy.Pow, sympy.ceiling, sympy.Sum)
        known += (sympy.Product, sympy.Piecewise, sympy.Rel)  # type: ignore[assignment]
        if isinstance(expression, known):
            return super()._print(expression, **options)
        if expression in (sympy.true, sympy.false, sympy.E):
            return "%e" if expression is sympy.E else str(expression).lower()
        raise UndecidedError(f"the Maxima checker cannot read {expression}")

    def _print_Piecewise(self, choice: Expr) -> str:
        return f"cases({', '.join(self.listed([one.cond, one.expr]) for one in choice.args)})"

    def _print_Relational(self, relation: Any) -> str:
        sign = {"==": "=", "!=": "#"}.get(relation.rel_op, relation.rel_op)
        return f"{self(relation.lhs)} {sign} {self(relation.rhs)}"

    def _print_ceiling(self, value: Expr) -> str:
        return f"(-down(-({self(value.args[0])})))"

    def _print_Sum(self, series: Expr) -> str:
        head = "sum_of" if isinstance(series, sympy.Sum) else "product_of"
        return f"{head}({', '.join(map(self, parts_of(series)))})"

    _print_Product = _print_Sum


def forms(values: Iterable[Form]) -> str:
    return f"[{', '.join(form.text('n', '*') for form in values)}]"


def identifier(name: str) -> str:
    """A user's name in ASCII letters and digits."""
    return re.sub(r"[^A-Za-z0-9]", lambda match: f"u{ord(match[0]):x}", name)


def comment(text: str) -> str:
    """A user's text as a comment, which nothing in the text can end or nest."""
    plain = re.sub(r"[^ -~]", lambda match: identifier(match[0]), text)
    return f"/* {re.sub(r'(?<=[*])(?=/)|(?<=/)(?=[*])', ' ', plain)} */"


def quoted(text: str) -> str:
    """A user's text as a string of Maxima, in which only printable ASCII is kept."""
    plain = re.sub(r"[^ -~]", "?", text)
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"') + '"'
