"""A definition such as τ[k, n] as its author wrote it: with its sums, and for any k and n."""

from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from peakonsym.export.latex.printer import Operator, Printer
from peakonsym.export.latex.statements import subsets_range
from peakonsym.export.order import Named
from peakonsym.export.own.formulas import OwnFormulas
from peakonsym.language import syntax
from peakonsym.language.functions import TABLE
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Node

_FUNCTIONS = {
    name: getattr(sympy, entry.sympy)
    for name, entry in TABLE.items()
    if entry.python and entry.sympy
}
_FUNCTIONS["abs"] = sympy.Abs


class _NoGeneralFormError(Exception):
    """The definition uses a form that is typeset only with numbers for its indices."""


def general_form(
    case: Definition, formulas: OwnFormulas, printer: Printer
) -> tuple[Expr, Expr] | None:
    """The two sides of a definition that has a sum, a product or a determinant over a range."""
    is_plain = case.head.indices == tuple(map(syntax.Name, case.variables))
    has_range = any(isinstance(node, syntax.Indexed) for node in syntax.walk(case.body))
    if not (is_plain and has_range) or case.ranges or case.conditions or case.arguments:
        return None
    reader = _Reader(formulas, printer, frozenset(case.variables))
    try:
        return reader.read(case.head), reader.read(case.body)
    except _NoGeneralFormError:
        return None


class _Reader:
    def __init__(self, formulas: OwnFormulas, printer: Printer, indices: frozenset[str]) -> None:
        if not all(len(index) == 1 for index in indices):
            indices = frozenset()  # They are then unknown names, which have no general form.
        self._formulas, self._printer, self._indices = formulas, printer, indices

    def read(self, node: Node) -> Expr:
        scope = self._formulas.source.scope
        match node:
            case syntax.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case syntax.Name(name, ()) if name in self._indices:
                return Symbol(name, integer=True)
            case syntax.Name("N", ()):
                return sympy.Integer(self._formulas.source.n)
            case syntax.Name(name, indices) if self._is_own(name, len(indices)):
                rank = self._formulas.rank(name, len(indices))
                return Named(Symbol(name), rank, *map(self.read, indices))
            case syntax.Call(syntax.Name(name, ()), (argument,)) if (
                name in _FUNCTIONS and not self._is_own(name, 0)
            ):
                return _FUNCTIONS[name](self.read(argument), evaluate=False)
            case syntax.Add(terms):
                return sympy.Add(*map(self.read, terms))
            case syntax.Multiply(factors):
                return sympy.Mul(*map(self.read, factors))
            case syntax.Negative(operand):
                return -self.read(operand)
            case syntax.Reciprocal(operand):
                return 1 / self.read(operand)
            case syntax.Power(base, exponent):
                return self.read(base) ** self.read(exponent)
            case syntax.Indexed(operator, body, spans):
                bound = {index for span in spans for index in span.indices}
                if bound & self._indices or any(scope.knows((index, 0)) for index in bound):
                    raise _NoGeneralFormError
                inner = _Reader(self._formulas, self._printer, self._indices | bound)
                head, tail = inner._ranges(operator, spans)
                return Operator(Symbol(head), inner.read(body), Symbol(tail))
        raise _NoGeneralFormError

    def _is_own(self, name: str, count: int) -> bool:
        scope = self._formulas.source.scope
        return (name, count) in {*scope.definitions, *scope.symbols, ("t", 0), ("x", 0)}

    def _ranges(self, operator: str, spans: Sequence[syntax.Span]) -> tuple[str, str]:
        """What stands before and after the body."""
        if operator in ("sum", "prod"):
            return " ".join(f"\\{operator}{self._range(span)}" for span in spans), ""
        match operator, spans:
            case "det", [syntax.Range(i, low, high, ()), syntax.Range(j) as columns]:
                if columns == syntax.Range(j, low, high):
                    return r"\det", f"_{{{i},{j}={self._index(low)}}}^{{{self._index(high)}}}"
        raise _NoGeneralFormError

    def _range(self, span: syntax.Span) -> str:
        match span:
            case syntax.Range(index, low, high, ()):
                return f"_{{{index}={self._index(low)}}}^{{{self._index(high)}}}"
            case syntax.Members(indices, syntax.Subset(name, ())):
                return rf"_{{{'<'.join(indices)} \in {name.name}}}"
            case syntax.Subsets(name, syntax.Interval(low, high, ()), size) if size is not None:
                if self.read(low) == 1:
                    return subsets_range(name, self._index(high), self._index(size))
        raise _NoGeneralFormError

    def _index(self, node: Node) -> str:
        return self._printer.index(self.read(node))
