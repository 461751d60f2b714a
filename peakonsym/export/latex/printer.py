r"""Print SymPy expressions in the survey's style, and break them into lines that fit.

>>> from sympy import symbols
>>> x, y, a = symbols("lambda_1 lambda_2 a_1")
>>> print(latex(a * (x - y) ** 2 / (x + y)))
\frac{(\lambda_1 - \lambda_2)^2}{\lambda_1 + \lambda_2} a_1
"""

from collections.abc import Sequence

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from peakonsym.export.latex import boxes
from peakonsym.export.latex.boxes import Box
from peakonsym.export.latex.displays import ROOM, Row, display
from peakonsym.export.latex.notation import Notation, scripts
from peakonsym.export.latex.order import (
    At,
    Indexed,
    InOrder,
    Root,
    factor_key,
    is_negative,
    ordered_terms,
    residue_stem,
)

_OPERATORS = {"sinh": r"\sinh", "cosh": r"\cosh", "tanh": r"\tanh", "sign": r"\operatorname{sgn}"}


def latex(expression: Expr, notation: Notation | None = None) -> str:
    """One expression on one line."""
    return Printer(notation).box(expression).tex


def equations(pairs: Sequence[tuple[Expr | str, Expr]], columns: int = 1, label: str = "") -> str:
    """A display of left = right for each pair, in lines that fit. A left side may be TeX."""
    printer = Printer()
    rows = [
        Row(left if isinstance(left, str) else printer.box(left).tex, (printer.box(right),))
        for left, right in pairs
    ]
    return display(rows, ROOM[columns], label=label).tex


class Printer:
    def __init__(self, notation: Notation | None = None) -> None:
        self.notation = notation or Notation()
        self._known: dict[Expr, Box] = {}

    def __call__(self, expression: Expr) -> str:
        return self.box(expression).tex

    def box(self, expression: Expr) -> Box:
        if isinstance(expression, sympy.MatrixBase):
            rows = (" & ".join(map(self, row)) for row in expression.tolist())
            return Box(r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}")
        if expression not in self._known:
            self._known[expression] = self._compose(expression)
        return self._known[expression]

    def index(self, expression: Expr) -> str:
        """A subscript or an exponent, with no spaces and no built-up fraction."""
        above, below = expression.as_numer_denom()
        if below != 1 and not expression.has(sympy.floor):
            top = self._factor(above).tex if above.is_Add else self(above)
            bottom = self(below) if not below.args else boxes.bracket(self.box(below)).tex
            tex = f"{top}/{bottom}"
        elif expression.is_Add:
            terms = sorted(ordered_terms(expression), key=lambda e: (is_negative(e), e.is_Number))
            tex = self(InOrder(*terms))
        else:
            tex = self(expression)
        return tex.replace(" + ", "+").replace(" - ", "-")

    def _compose(self, expression: Expr) -> Box:
        if expression.is_Integer and expression >= 0:
            return Box(str(expression))
        if expression.is_Symbol:
            return Box(self.notation.symbol(expression.name))
        if isinstance(expression, sympy.MatMul):
            return boxes.factors([self._factor(factor) for factor in expression.args])
        if isinstance(expression, InOrder):
            return self._sum(expression.args)
        if expression.is_Add:
            return self._sum(ordered_terms(expression))
        if expression.is_Mul or expression.is_Rational or expression.is_Pow:
            return self._sum([expression])
        return self._function(expression)

    def _sum(self, terms: Sequence[Expr]) -> Box:
        signed = [("-" if is_negative(term) else "+", self._product(term)) for term in terms]
        if len(signed) == 1 and signed[0][0] == "+":
            only = signed[0][1]
            return self.box(terms[0]) if terms[0].is_Add else only
        return boxes.terms(signed)

    def _product(self, term: Expr) -> Box:
        """The size of a term. Residues, exponentials and logarithms follow the fraction."""
        number, rest = term.as_coeff_Mul(rational=True)
        sides: dict[str, list[Box]] = {"above": [], "below": [], "after": []}
        for side, count in (("above", abs(number.p)), ("below", number.q)):
            sides[side] += [Box(str(count))] * (count != 1)
        powers = [_base_and_exponent(factor) for factor in sympy.Mul.make_args(rest) if factor != 1]
        plain = not any(
            is_negative(exponent) and base.atoms(AppliedUndef) | _residues(base)
            for base, exponent in powers
        )
        for base, exponent in sorted(powers, key=lambda power: factor_key(power[0])):
            follows = isinstance(base, sympy.exp | sympy.log) or (plain and _residues(base))
            if exponent.is_Number and exponent < 0:
                sides["below"].append(self._power(base, -exponent))
            else:
                sides["after" if follows else "above"].append(self._power(base, exponent))
        above, below, after = sides.values()
        if not below:
            return boxes.factors(above + after)
        if not above and len(after) == 1 and not number.q > 1 and _residues(rest):
            return boxes.fraction(after, below)
        return boxes.factors([boxes.fraction(above, below), *after])

    def _power(self, base: Expr, exponent: Expr) -> Box:
        if exponent == 1:
            return self._factor(base)
        if exponent == sympy.S.Half:
            return boxes.root(self.box(base))
        upper = scripts("", upper=self.index(exponent))
        simple = base.is_Symbol or isinstance(base, Indexed) or (base.is_Integer and base > 0)
        if simple or (isinstance(base, AppliedUndef) and factor_key(base)[0] != 7):
            return Box(self(base) + upper)
        return boxes.bracket(self.box(base), after=upper)

    def _factor(self, expression: Expr) -> Box:
        box = self.box(expression)
        return boxes.bracket(box) if isinstance(box, boxes.Terms) else box

    def _function(self, expression: Expr) -> Box:
        name, arguments = type(expression).__name__, expression.args
        if isinstance(expression, Indexed):
            return Box(
                scripts(self.notation(arguments[0].name), ",".join(map(self.index, arguments[1:])))
            )
        if isinstance(expression, At):
            return Box(f"{self(arguments[0])}({', '.join(map(self, arguments[1:]))})")
        if isinstance(expression, Root):
            return boxes.root(self.box(arguments[0]))
        if isinstance(expression, sympy.exp):
            return Box(f"e^{{{self.index(arguments[0])}}}")
        if isinstance(expression, sympy.log):
            inner = self.box(arguments[0])
            is_single = isinstance(inner, boxes.Fraction) or not arguments[0].is_Mul
            if is_single and not isinstance(inner, boxes.Terms):
                return boxes.prefixed(r"\ln", inner)
            return boxes.bracket(inner, before=r"\ln")
        if isinstance(expression, sympy.Sum | sympy.Product):
            ((index, low, high),) = expression.limits
            sign = r"\sum" if isinstance(expression, sympy.Sum) else r"\prod"
            head = scripts(sign, f"{self(index)}={self.index(low)}", self.index(high))
            return Box(f"{head} {self._factor(expression.function).tex}")
        if isinstance(expression, sympy.floor):
            return Box(rf"\lfloor {self.index(sympy.together(arguments[0]))} \rfloor")
        if isinstance(expression, sympy.Abs):
            return Box(rf"\lvert {self(arguments[0])} \rvert")
        if name == "dt" and isinstance(expression, AppliedUndef):
            return self._rate(arguments[0])
        if name in _OPERATORS:
            return boxes.bracket(self.box(arguments[0]), before=_OPERATORS[name])
        if isinstance(expression, AppliedUndef):
            if all(index.is_integer for index in arguments) or _is_indexed(expression):
                return Box(self.notation.applied(name, [*map(self.index, arguments)]))
            return Box(f"{self.notation.symbol(name)}({', '.join(map(self, arguments))})")
        return Box(sympy.latex(expression))

    def _rate(self, quantity: Expr) -> Box:
        if quantity.is_Symbol:
            stem, mark, lower = self(quantity).partition("_")
            return Box(rf"\dot{{{stem}}}{mark}{lower}")
        return boxes.bracket(self.box(quantity), before=r"\frac{d}{dt}")


def _base_and_exponent(factor: Expr) -> tuple[Expr, Expr]:
    return (factor.base, factor.exp) if factor.is_Pow else (factor, sympy.S.One)


def _residues(expression: Expr) -> set[Expr]:
    return {symbol for symbol in expression.free_symbols if residue_stem(symbol)}


def _is_indexed(atom: Expr) -> bool:
    """Whether the arguments are indices, which may be halved, and not variables such as t."""
    return all(symbol.is_integer for symbol in atom.free_symbols)
