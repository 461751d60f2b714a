"""Sentences and equalities for a terminal, with built-up fractions and the survey's indices."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import sympy
from sympy import Equality, Expr
from sympy.core.function import AppliedUndef
from sympy.printing.pretty.pretty import PrettyPrinter
from sympy.printing.pretty.pretty_symbology import pretty_symbol, pretty_use_unicode
from sympy.printing.pretty.stringpict import prettyForm

from peakonsym.cli.encoding import in_ascii
from peakonsym.inverse.steps import BigO, Item

_INDENT, _GAP = 4, 6
_SCRIPTS = {
    "_": dict(zip("0123456789+-−,ijknprs", "₀₁₂₃₄₅₆₇₈₉₊₋₋,ᵢⱼₖₙₚᵣₛ", strict=True)),
    "^": dict(zip("0123456789+-−,()ijknrs", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻˒⁽⁾ⁱʲᵏⁿʳˢ", strict=True)),
}


class Terminal:
    """Falls back to ASCII if the encoding has no subscripts."""

    def __init__(self, width: int, encoding: str | None) -> None:
        self._width = max(width, 40)
        self._unicode = bool("ₖ".encode(encoding or "ascii", "ignore"))
        self._printer = _Printer({"use_unicode": self._unicode, "wrap_line": False})

    def heading(self, text: str, rule: str) -> str:
        return f"{self._prose(text)}\n{rule * len(text)}"

    def detail(self, text: str) -> str:
        lead = " " * _INDENT
        plain = text if self._unicode else self._prose(text)
        return textwrap.fill(plain, self._width, initial_indent=lead, subsequent_indent=2 * lead)

    def items(self, items: Sequence[Item]) -> Iterator[str]:
        """A block of text for each sentence, and for each line of equalities."""
        for is_text, run in groupby(items, key=lambda item: isinstance(item, str)):
            if is_text:
                yield from map(self._paragraph, run)
            else:
                lines = (line.render(wrap_line=False) for line in self._lines(list(run)))
                for line in lines:
                    yield "\n".join((" " * _INDENT + row).rstrip() for row in line.splitlines())

    def _paragraph(self, text: str) -> str:
        """No line ends beside a sign. The wrapping does not break at the placeholder."""
        tied = re.sub(r" [=+−/→] |(?:deg|Σ) ", lambda at: at[0].replace(" ", "\0"), text)
        wrapped = textwrap.fill(self._prose(tied), self._width, break_on_hyphens=False)
        return wrapped.replace("\0", " ")

    def _lines(self, equalities: list[Equality]) -> Iterator[prettyForm]:
        """Equalities stand side by side while they fit. A long sum goes on between its terms."""
        previous, line, room = pretty_use_unicode(self._unicode), None, self._width - _INDENT
        try:
            pieces = [piece for each in equalities for piece in self._pieces(each, room)]
        finally:
            pretty_use_unicode(previous)
        for piece, stands_alone in pieces:
            if (
                line is not None
                and not stands_alone
                and line.width() + _GAP + piece.width() <= room
            ):
                line = prettyForm(*line.right(" " * _GAP, piece))
                continue
            yield from [] if line is None else [line]
            yield from [piece] * stands_alone
            line = None if stands_alone else piece
        yield from [] if line is None else [line]

    def _pieces(self, equality: Equality, room: int) -> list[tuple[prettyForm, bool]]:
        whole = self._printer._print(equality)
        if whole.width() <= room or not equality.rhs.is_Add:
            return [(whole, False)]
        first, *rest = equality.rhs.as_ordered_terms()
        lines = [self._printer._print(Equality(equality.lhs, first, evaluate=False))]
        for term in rest:
            negative = term.could_extract_minus_sign()
            piece = self._printer._print(-term if negative else term)
            piece = prettyForm(*piece.left(" - " if negative else " + "))
            if lines[-1].width() + piece.width() <= room:
                lines[-1] = prettyForm(*lines[-1].right(piece))
            else:
                lines.append(prettyForm(*piece.left(" " * _INDENT)))
        return [(line, True) for line in lines]

    def _prose(self, text: str) -> str:
        if self._unicode:
            pattern = r"([_^])(?:\(([^()]*)\)|(\d+|[a-z]))"
            return re.sub(pattern, lambda at: _script(at[1], at[2] or at[3], True), text)
        return "".join(in_ascii(character) or "?" for character in text)


class _Printer(PrettyPrinter):
    def _print_Symbol(self, symbol: Any, bold_name: bool = False) -> prettyForm:
        name, bracket, argument = symbol.name.partition("(")
        stem, _, lower = name.partition("_")
        return self._indexed(stem, lower.replace("_", ","), suffix=bracket + argument)

    _print_MatrixSymbol = _print_Symbol

    def _print_Function(self, call: Any, *arguments: Any, **options: Any) -> prettyForm:
        name = call.func.__name__
        if name == "dt":
            return prettyForm(*self._print(call.args[0]).right("'"))
        if isinstance(call, AppliedUndef) and all(s.is_integer for s in call.free_symbols):
            return self._sum(name, [str(sympy.together(a)).replace(" ", "") for a in call.args])
        title = "O" if isinstance(call, BigO) else {"log": "ln"}.get(name, name)
        return self._helper_print_function(call.func, call.args, func_name=title)

    def _print_Mul(self, product: Expr) -> prettyForm:
        """A number comes first, then symbols. SymPy's own would import its physical units."""
        number, rest = product.as_coeff_Mul(rational=True)
        above, below = ([sympy.Integer(n)] * (n != 1) for n in (abs(number.p), number.q))
        for factor in sorted(rest.as_ordered_factors(), key=lambda f: f.is_Add or f.is_Function):
            if factor.is_Pow and factor.exp.is_Integer and factor.exp < 0:
                below.append(1 / factor)
            else:
                above.append(factor)
        form = self._factors(above) / self._factors(below) if below else self._factors(above)
        if number > 0:
            return form
        if form.binding == prettyForm.ADD:
            form = prettyForm(*form.parens())
        return prettyForm(*form.left("- " if below else "-"), binding=prettyForm.NEG)

    def _factors(self, factors: list[Expr]) -> prettyForm:
        return prettyForm.__mul__(*map(self._print, factors or [sympy.S.One]))

    def _print_floor(self, expression: Expr) -> prettyForm:
        inside = str(sympy.together(expression.args[0])).replace(" ", "")
        return prettyForm(f"⌊{inside}⌋" if self._use_unicode else f"floor({inside})")

    def _sum(self, name: str, indices: list[str]) -> prettyForm:
        match name, indices:
            case "U", [size, label]:
                return self._indexed(name, size, "" if label == "0" else f"({label})")
            case "delta" | "H", [size, label, *level]:
                return self._indexed(name, size, label, "".join(f"[{at}]" for at in level))
            case "J", [i, j, r, s]:
                return self._indexed(name, i + j, r + s if len(r + s) == 2 else f"{r},{s}")
        return self._indexed(name, ",".join(indices))

    def _indexed(self, stem: str, lower: str, upper: str = "", suffix: str = "") -> prettyForm:
        scripts = (_script(*each, self._use_unicode) for each in (("_", lower), ("^", upper)))
        return prettyForm(pretty_symbol(stem) + "".join(scripts) + suffix)


def _script(mark: str, text: str, unicode: bool) -> str:
    if unicode and set(text) <= _SCRIPTS[mark].keys():
        return "".join(_SCRIPTS[mark][character] for character in text)
    return text and mark + (text if len(text) == 1 else f"{{{text}}}")
