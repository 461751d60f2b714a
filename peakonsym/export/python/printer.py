"""Print rational expressions as Python that `ruff format` leaves alone.

How ruff breaks a line depends on the line length, which is the user's setting. So no expression is
ever broken: one that is too long has its parts named.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

WIDTH = 88
INDENT = " " * 4


def source(expression: Expr, names: Mapping[Expr, str] | None = None) -> str:
    """One line of Python. `names` gives the text for any subexpression.

    >>> from sympy.abc import y, z
    >>> source((y - z) ** 2 / (2 * z**2), {y: "lam[0]"})
    '(lam[0] - z) ** 2 / (2 * z**2)'
    """
    names = names or {}
    if expression in names:
        return names[expression]
    if expression.is_Symbol or expression.is_Integer:
        return str(expression)
    if isinstance(expression, AppliedUndef):
        return f"{expression.func}({', '.join(source(part, names) for part in expression.args)})"
    if expression.is_Add:
        return " + ".join(source(term, names) for term in _terms(expression)).replace("+ -", "- ")
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        base = _bracketed(expression.base, names)
        return f"{base}{'**' if base.isidentifier() else ' ** '}{expression.exp}"
    if expression.is_Mul or expression.is_Rational or _is_reciprocal(expression):
        return _quotient(expression, names)
    raise ValueError(f"{expression} is not a rational expression")


def bracketed_list(opening: str, items: Sequence[str], closing: str, depth: int = 0) -> str:
    """A call or a signature on one line if it fits, and otherwise with one item to a line."""
    margin = INDENT * depth
    line = f"{margin}{opening}{', '.join(items)}{closing}"
    if len(line) <= WIDTH:
        return line
    return "\n".join(
        [margin + opening, *(f"{margin}{INDENT}{item}," for item in items), margin + closing]
    )


class Body:
    """The statements of a function that returns a list of formulas."""

    def __init__(self, names: Mapping[Expr, str]) -> None:
        self._names = dict(names)
        self._lines: list[str] = []
        self._parts = 0

    def assign(self, name: str, value: Expr, standing_for: Expr) -> None:
        text = self._fitted(value, WIDTH - len(f"{INDENT}{name} = "))
        self._lines.append(f"{name} = {text}")
        self._names[standing_for] = name

    def returning(self, formulas: Iterable[Expr], attributes: Iterable[str]) -> str:
        """The whole body. It begins by taking from `sums` those attributes that it uses."""
        rows = [self._fitted(formula, WIDTH - len(f"{INDENT * 2},")) for formula in formulas]
        lines = [*self._lines, "return [", *(f"{INDENT}{row}," for row in rows), "]"]
        words = set(re.findall(r"\w+", " ".join(lines)))
        if used := [name for name in attributes if name in words]:
            lines.insert(0, f"{', '.join(used)} = {', '.join(f'sums.{name}' for name in used)}")
        return "\n".join(INDENT + line for line in lines)

    def _fitted(self, expression: Expr, width: int) -> str:
        while len(text := source(expression, self._names)) > width:
            expression = self._shortened(expression)
        return text

    def _shortened(self, expression: Expr) -> Expr:
        """Name the longest bracket of a product, or else half of the terms or factors."""
        if expression.is_Add:
            terms = _terms(expression)
            if len(terms) == 2:
                terms.sort(key=lambda term: -len(source(term, self._names)))
            half = (len(terms) + 1) // 2
            return self._named(sympy.Add(*terms[:half])) + sympy.Add(*terms[half:])
        factors = sorted(sympy.Mul.make_args(expression), key=_rank)
        bases = [factor.as_base_exp()[0] for factor in factors]
        if brackets := [base for base in bases if base.is_Add and base not in self._names]:
            self._named(max(brackets, key=lambda base: len(source(base, self._names))))
            return expression
        half = (len(factors) + 1) // 2
        return self._named(sympy.Mul(*factors[:half])) * sympy.Mul(*factors[half:])

    def _named(self, part: Expr) -> Symbol:
        if part not in self._names:
            text = self._fitted(part, WIDTH - len(f"{INDENT}part999 = "))
            self._parts += 1
            self._names[part] = f"part{self._parts}"
            self._lines.append(f"{self._names[part]} = {text}")
        return Symbol(self._names[part])


def _quotient(expression: Expr, names: Mapping[Expr, str]) -> str:
    constant, rest = expression.as_coeff_Mul()
    factors = sorted((part for part in sympy.Mul.make_args(rest) if part != 1), key=_rank)
    above = [str(abs(constant.p))] * (abs(constant.p) != 1)
    above += [_bracketed(factor, names) for factor in factors if not _is_reciprocal(factor)]
    below = [str(constant.q)] * (constant.q != 1)
    below += [_bracketed(1 / factor, names) for factor in factors if _is_reciprocal(factor)]
    text = "-" * (constant.p < 0) + (" * ".join(above) or "1")
    if len(below) > 1:
        return f"{text} / ({' * '.join(below)})"
    return " / ".join([text, *below])


def _bracketed(expression: Expr, names: Mapping[Expr, str]) -> str:
    text = source(expression, names)
    return f"({text})" if expression.is_Add and expression not in names else text


def _is_reciprocal(expression: Expr) -> bool:
    return bool(expression.is_Pow and expression.exp.is_Integer and expression.exp < 0)


def _terms(total: Expr) -> list[Expr]:
    """Positive terms first, and among them the largest sums first, as in the survey."""

    def place(term: Expr) -> tuple[object, ...]:
        sizes = sorted(map(_arguments, term.atoms(AppliedUndef))) or [(1,)]
        return bool(term.as_coeff_Mul()[0] < 0), sizes, term.is_Number, _rank(term)

    return sorted(total.args, key=place)


def _rank(factor: Expr) -> tuple[object, ...]:
    """Parameters, then sums by name and falling size, then brackets."""
    base = factor.as_base_exp()[0]
    if isinstance(base, AppliedUndef):
        return 2, str(base.func), _arguments(base)
    kind = 0 if base.is_Symbol else 3 if base.has(AppliedUndef) else 1
    return kind, len(str(base)), str(base)


def _arguments(atom: Expr) -> tuple[int, ...]:
    """Minus the size and then the labels, without any symbolic level."""
    numbers = [int(argument.as_coeff_Add()[0]) for argument in atom.args]
    return (-numbers[0], *numbers[1:])
