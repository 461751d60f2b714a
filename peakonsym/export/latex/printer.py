r"""Print SymPy expressions in the survey's style, and break them into lines that fit.

>>> from sympy import symbols
>>> x, y, a = symbols("lambda_1 lambda_2 a_1")
>>> print(latex(a * (x - y) ** 2 / (x + y)))
\frac{(\lambda_1 - \lambda_2)^2}{\lambda_1 + \lambda_2} a_1
"""

from collections.abc import Sequence
from itertools import groupby

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from peakonsym.export.latex.displays import ROOM, Row, display
from peakonsym.export.latex.notation import Notation, letter
from peakonsym.export.order import (
    At,
    InOrder,
    Named,
    Rank,
    Root,
    Subscripted,
    factor_key,
    is_negative,
    is_sum,
    ordered_terms,
    residues,
    split_name,
)
from peakonsym.expressions.trees import entry_of
from peakonsym.language import boxes
from peakonsym.language.boxes import Box, scripts
from peakonsym.language.functions import TABLE

_OPERATORS = {entry.sympy: entry.latex for entry in TABLE.values() if entry.sympy} | {"BigO": "O"}


Power = tuple[Expr, Expr]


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
    def __init__(self, notation: Notation | None = None, is_dotted: bool = False) -> None:
        self.notation, self._is_dotted = notation or Notation(), is_dotted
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
            top = f"({self.index(above)})" if above.is_Add else self(above)
            bottom = f"({self(below)})" if below.is_Add or below.is_Mul else self(below)
            tex = f"{top}/{bottom}"
        elif expression.is_Add:
            terms = sorted(ordered_terms(expression), key=lambda e: (is_negative(e), e.is_Number))
            tex = self(InOrder(*terms))
        else:
            tex = self(expression)
        return boxes.tight(tex)

    def _compose(self, expression: Expr) -> Box:
        if expression.is_Integer and expression >= 0:
            return Box(str(expression))
        if expression.is_Symbol or isinstance(expression, sympy.MatrixSymbol):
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
        """A term without its sign, as in (3.48): a fraction in the constants, then the residues."""
        number, rest = term.as_coeff_Mul(rational=True)
        powers = [_base_and_exponent(factor) for factor in sympy.Mul.make_args(rest) if factor != 1]
        powers += [(sympy.Integer(abs(number.p)), sympy.S.One)] * (abs(number.p) != 1)
        powers += [(sympy.Integer(number.q), -sympy.S.One)] * (number.q != 1)
        powers.sort(
            key=lambda power: (
                factor_key(power[0])[0],
                not power[1].is_Number,
                factor_key(power[0]),
            )
        )
        below = [(base, -power) for base, power in powers if power.is_Number and power < 0]
        above = [(base, power) for base, power in powers if (base, -power) not in below]
        if not below:
            return boxes.factors(self._grouped(above), self._is_dotted)
        bottom = self._grouped(below)
        fits_above = boxes.factors(self._grouped(above)).width <= boxes.factors(bottom).width
        after = [power for power in above if _follows(power[0], above, below, fits_above)]
        top = self._grouped([power for power in above if power not in after])
        fraction = boxes.fraction(top, bottom, self._is_dotted)
        return boxes.factors([fraction, *self._grouped(after)], self._is_dotted)

    def _grouped(self, powers: Sequence[Power]) -> list[Box]:
        """No line breaks within a run of eigenvalues and residues."""
        grouped: list[Box] = []
        ranks = (Rank.EIGENVALUE, Rank.RESIDUE)
        for is_run, run in groupby(powers, key=lambda power: factor_key(power[0])[0] in ranks):
            parts = [self._power(*power, is_last=power == powers[-1]) for power in run]
            grouped += [Box(boxes.factors(parts).tex)] if is_run else parts
        return grouped

    def _power(self, base: Expr, exponent: Expr, is_last: bool) -> Box:
        if exponent == 1 and isinstance(base, sympy.log) and not is_last:
            return boxes.bracket(self.box(base.args[0]), before=r"\ln")
        if exponent == 1:
            return self._factor(base)
        if exponent == sympy.S.Half:
            return boxes.root(self.box(base))
        upper = scripts("", upper=self.index(exponent))
        simple = (
            base.is_Symbol
            or base is sympy.pi
            or isinstance(base, Subscripted | Named)
            or (base.is_Integer and base > 0)
        )
        if simple or (isinstance(base, AppliedUndef) and not is_sum(base)):
            return Box(self(base) + upper)
        if isinstance(base, sympy.Abs):
            return boxes.bars(self.box(base.args[0]), after=upper)
        if (
            (entry := entry_of(base))
            and (entry.of_turn or entry.of_exp)
            and entry.parity
            and exponent.is_Integer
            and exponent > 0
        ):
            return boxes.bracket(self.box(base.args[0]), before=entry.latex + upper)
        return boxes.bracket(self.box(base), after=upper)

    def _factor(self, expression: Expr) -> Box:
        box = self.box(expression)
        return boxes.bracket(box) if isinstance(box, boxes.Terms) or box.tex[0] == "-" else box

    def _function(self, expression: Expr) -> Box:
        name, arguments = type(expression).__name__, expression.args
        if isinstance(expression, Subscripted):
            return Box(
                scripts(self.notation(arguments[0].name), ",".join(map(self.index, arguments[1:])))
            )
        if isinstance(expression, Named):
            return Box(self.own(arguments[0].name, [*map(self.index, arguments[2:])]))
        if isinstance(expression, At):
            return Box(f"{self(arguments[0])}({', '.join(map(self, arguments[1:]))})")
        if isinstance(expression, Root):
            return boxes.root(self.box(arguments[0]))
        if expression is sympy.E:
            return self.box(sympy.exp(1, evaluate=False))
        if isinstance(expression, sympy.exp):
            if self.notation.keeps_e or self.box(arguments[0]).width > boxes.WIDEST_EXPONENT:
                return boxes.bracket(self.box(arguments[0]), before=r"\exp")
            return Box(f"e^{{{self.index(arguments[0])}}}")
        if isinstance(expression, sympy.log):
            inner = self.box(arguments[0])
            is_power_of_bracket = arguments[0].is_Pow and isinstance(inner, boxes.Enclosed)
            is_single = isinstance(inner, boxes.Fraction) or not arguments[0].is_Mul
            if is_single and not isinstance(inner, boxes.Terms) and not is_power_of_bracket:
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
            return boxes.bars(self.box(arguments[0]))
        if name == "dt" and isinstance(expression, AppliedUndef):
            return self._rate(arguments[0])
        if name in _OPERATORS:
            return boxes.bracket(self.box(arguments[0]), before=_OPERATORS[name])
        if isinstance(expression, AppliedUndef):
            if _is_indexed(expression):
                return Box(self.notation.applied(name, [*map(self.index, arguments)]))
            return Box(f"{self.notation.symbol(name)}({', '.join(map(self, arguments))})")
        return Box(sympy.latex(expression))

    def own(self, name: str, indices: Sequence[str]) -> str:
        """An author's name. A derivative has dots, or its variables after the indices."""
        stem, by = split_name(name)
        base, number = letter(stem), self.notation.numbered.get(stem)
        if number and not indices:
            base, indices = letter(stem.removesuffix(number)), [number]
        if self.notation.has_dots and (accent := {"t": r"\dot", "tt": r"\ddot"}.get(by)):
            base, by = f"{accent}{{{base}}}", ""
        return scripts(base, ",".join([*indices, *[by] * bool(by)]))

    def _rate(self, quantity: Expr) -> Box:
        if quantity.is_Symbol:
            stem, mark, lower = self(quantity).partition("_")
            return Box(rf"\dot{{{stem}}}{mark}{lower}")
        return boxes.bracket(self.box(quantity), before=r"\frac{d}{dt}")


def _follows(base: Expr, above: Sequence[Power], below: Sequence[Power], fits_above: bool) -> bool:
    """Whether a factor of the numerator is written after the fraction."""
    if isinstance(base, sympy.exp | sympy.log):
        return True
    if any(residues(part) or part.atoms(AppliedUndef) or is_sum(part) for part, _ in below):
        return False
    if fits_above and sum(part.is_Add for part, _ in below) > 1:
        return False
    ranks = {factor_key(part)[0] for part, _ in above}
    if factor_key(base)[0] == Rank.EIGENVALUE:
        return Rank.DIFFERENCE in ranks and Rank.RESIDUE in ranks
    return bool(residues(base)) and len(ranks) > 1


def _base_and_exponent(factor: Expr) -> tuple[Expr, Expr]:
    if factor.is_Pow and factor.base.func is sympy.tanh and factor.exp == -1:
        return sympy.coth(*factor.base.args, evaluate=False), sympy.S.One
    return (factor.base, factor.exp) if factor.is_Pow else (factor, sympy.S.One)


def _is_indexed(atom: Expr) -> bool:
    """Whether the arguments are indices, which may be halved, and not variables such as t."""
    return all(symbol.is_integer for symbol in atom.free_symbols)
