"""Print expressions as Python, with the terms and factors in the survey's order.

How `ruff format` breaks a line depends on the line length, which is the user's setting. So an
expression that is too long either has its parts named, or is marked to be left as it is.
"""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.export.order import Key, Rank, factor_key, is_negative, ordered_terms
from peakonsym.export.text import WIDTH
from peakonsym.language.functions import TABLE

INDENT = " " * 4
# Each function's name in mpmath, and its name in NumPy.
FUNCTIONS = {entry.python: entry.numpy for entry in TABLE.values() if entry.python}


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
        return " ".join(_signed_terms(expression, names))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        base = _bracketed(expression.base, names)
        base = f"({base})" if expression.base.is_Pow else base
        return f"{base}{'**' if base.isidentifier() else ' ** '}{expression.exp}"
    if expression.is_Mul or expression.is_Rational or _is_reciprocal(expression):
        return _quotient(expression, names)
    if expression.is_Pow and expression.exp == sympy.S.Half:
        return f"sqrt({source(expression.base, names)})"
    if expression.is_Pow:
        base, exponent = (source(part, names) for part in expression.args)
        if base.isidentifier() and exponent.isidentifier():
            return f"{base}**{exponent}"
        return " ** ".join(t if t.isidentifier() else f"({t})" for t in (base, exponent))
    if (name := type(expression).__name__.lower()) in ("abs", *FUNCTIONS):
        return f"{name}({source(expression.args[0], names)})"
    raise ValueError(f"{expression} has no form in Python")


def assignment(name: str, value: Expr, names: Mapping[Expr, str]) -> str:
    """A statement in a function's body. If it is too long, each term starts a line."""
    if len(line := f"{INDENT}{name} = {source(value, names)}") <= WIDTH:
        return line
    terms = _signed_terms(value, names) if value.is_Add else [source(value, names)]
    lines = [line for term in terms for line in _broken(term)]
    return "\n".join([f"{INDENT}{name} = (", *lines, f"{INDENT})  # fmt: skip"])


def _broken(term: str) -> list[str]:
    """A term in lines that fit, each of which starts at an operator outside any short bracket."""
    glued, opened = re.sub(r" \*\* |[-+*/] ", lambda sign: sign[0].replace(" ", "\0"), term), []
    for at, letter in enumerate(term):
        if letter == "(":
            opened.append(at)
        elif letter == ")" and at - (start := opened.pop()) < WIDTH - 4 * len(INDENT):
            glued = glued[:start] + glued[start:at].replace(" ", "\0") + glued[at:]
    lines = textwrap.wrap(
        glued,
        WIDTH,
        initial_indent=INDENT * 2,
        subsequent_indent=INDENT * 3,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def packed(opening: str, items: Sequence[str], closing: str, depth: int = 0) -> str:
    """A call, a list or a signature on one line if it fits, and otherwise on few."""
    margin = INDENT * depth
    if len(line := f"{margin}{opening}{', '.join(items)}{closing}") <= WIDTH:
        return line
    lines = [margin + INDENT]
    for item in items:
        if lines[-1].strip() and len(lines[-1] + item) >= WIDTH:
            lines.append(margin + INDENT)
        lines[-1] += item + ", "
    return "\n".join([margin + opening, *map(str.rstrip, lines), f"{margin}{closing}  # fmt: skip"])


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
            terms = ordered_terms(expression)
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


def _signed_terms(total: Expr, names: Mapping[Expr, str]) -> list[str]:
    terms = ordered_terms(total)
    if all(symbol.is_integer for symbol in total.free_symbols):  # an index, such as k + 1
        terms.sort(key=lambda term: (is_negative(term), term.is_Number))
    first, *rest = terms
    signed = (("-", -term) if is_negative(term) else ("+", term) for term in rest)
    return [source(first, names), *(f"{sign} {_addend(term, names)}" for sign, term in signed)]


def _addend(term: Expr, names: Mapping[Expr, str]) -> str:
    return _bracketed(term, names) if term.is_Add else source(term, names)


def _quotient(expression: Expr, names: Mapping[Expr, str]) -> str:
    """As in (3.48), a fraction in the eigenvalues comes before the residues."""
    constant, rest = expression.as_coeff_Mul()
    factors = sorted((part for part in sympy.Mul.make_args(rest) if part != 1), key=_rank)
    upper = [factor for factor in factors if not _is_reciprocal(factor)]
    lower = [1 / factor for factor in factors if _is_reciprocal(factor)]
    after = []
    if lower and all(_rank(factor)[0] < Rank.RESIDUE for factor in lower):
        ranks = {_rank(factor)[0] for factor in upper}
        late = {Rank.RESIDUE, *[Rank.EIGENVALUE] * (Rank.DIFFERENCE in ranks)}
        after = [factor for factor in upper[1:] if _rank(factor)[0] in late]
    above = [str(abs(constant.p))] * (abs(constant.p) != 1)
    above += [_bracketed(factor, names) for factor in upper if factor not in after]
    below = [str(constant.q)] * (constant.q != 1) + [_bracketed(factor, names) for factor in lower]
    if constant.p < 0 and above and " ** " in above[0]:  # as ruff writes it
        above[0] = f"({above[0]})"
    text = "-" * (constant.p < 0) + (" * ".join(above) or "1")
    text = f"{text} / ({' * '.join(below)})" if below[1:] else " / ".join([text, *below])
    return " * ".join([text, *(source(factor, names) for factor in after)])


def _bracketed(expression: Expr, names: Mapping[Expr, str]) -> str:
    text = source(expression, names)
    is_whole = expression in names or not (expression.is_Add or expression.is_Mul)
    return text if is_whole else f"({text})"


def _is_reciprocal(expression: Expr) -> bool:
    return bool(expression.is_Pow and expression.exp.is_Integer and expression.exp < 0)


def _rank(factor: Expr) -> Key:
    return factor_key(factor.base if factor.is_Pow else factor)
