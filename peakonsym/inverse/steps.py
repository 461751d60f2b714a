"""A step of a derivation as it is read: sentences and SymPy equalities, which nothing evaluates."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy
from sympy import Equality, Expr, Symbol

Item: TypeAlias = str | Equality

_LETTERS = {"lambda": "λ", "mu": "μ", "omega": "ω", "zeta": "ζ", "phi": "φ"}
_MARKS = {"hat": "\u0302", "tilde": "\u0303", "**": "^", "*": "", "-": "−"}


@dataclass(frozen=True)
class Step:
    title: str
    items: tuple[Item, ...]


class BigO(sympy.Function):
    """O(f) as λ → ∞. Unlike SymPy's `Order`, it absorbs nothing."""

    def _latex(self, printer: Any) -> str:
        return rf"O\bigl({printer._print(self.args[0])}\bigr)"

    def _sympystr(self, printer: Any) -> str:
        return f"O({printer._print(self.args[0])})"


def equal(left: Any, right: Any) -> Equality:
    return Equality(Symbol(left) if isinstance(left, str) else left, right, evaluate=False)


def words(expression: Any) -> str:
    """A name or a short expression, for use in a sentence.

    >>> from sympy.abc import r
    >>> words(sympy.floor((r - 1) / 2)), words("Qhat"), words(2 * r + 1)
    ('⌊(r − 1)/2⌋', 'Q̂', '2r + 1')
    """
    if isinstance(expression, Expr):
        for atom in expression.atoms(sympy.floor):
            expression = expression.xreplace({atom: Symbol(f"⌊{sympy.together(atom.args[0])}⌋")})
    text = re.sub("|".join(_LETTERS), lambda found: _LETTERS[found[0]], str(expression))
    for mark, replacement in _MARKS.items():
        text = text.replace(mark, replacement)
    return text


def listed(parts: Iterable[object]) -> str:
    *first, last = map(words, parts)
    return f"{', '.join(first)} and {last}" if first else last
