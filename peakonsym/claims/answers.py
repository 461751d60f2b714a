"""Answer `f = ?` with a short formula for f, which is then proved like any claim."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.equations.symbols import t, x
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import FieldValue, worded
from peakonsym.expressions.trees import NAMES, OutsideError
from peakonsym.proof.analysis.complexes import ComplexSplitter
from peakonsym.proof.analysis.deciding import decide_analysis
from peakonsym.proof.analysis.facts import CaseFacts
from peakonsym.proof.analysis.knowledge import FalseClaimError, OpenSignError
from peakonsym.proof.analysis.obligations import AnalyticClaim
from peakonsym.proof.simplifying import simplified
from peakonsym.proof.verdict import Verdict

_MEMBER = re.compile(r"([A-Za-z][A-Za-z0-9]*)((?:_-?[0-9]+)+)")


def answer(
    value: Expr, facts: CaseFacts, blank: Verdict, variables: Mapping[str, Sequence[str]]
) -> Verdict:
    """The verdict on the value and its short form. `variables` names those of each field."""
    try:
        parts = [_shortened(part, facts) for part in ComplexSplitter(facts.algebra)(value)]
    except OpenSignError as question:
        cause = f"the value depends on the sign of {worded(question.value)}, which is not assumed"
        raise OutsideError(cause) from None
    except FalseClaimError as failure:
        raise InputError(failure.cause) from None
    except ZeroDivisionError:
        raise InputError("a denominator is identically zero") from None
    real, imaginary = map(_AnswerPrinter(variables).doprint, parts)
    formula, text = parts[0], real
    if parts[1] != 0:
        formula = arithmetic.add([formula, arithmetic.multiply([S.ImaginaryUnit, parts[1]])])
        text = f"complex({real}, {imaginary})"
    verdict = decide_analysis(AnalyticClaim(value, "=", formula), facts, blank)
    if verdict.verdict == "refuted":
        raise OutsideError("no short form of the value could be proved")
    return replace(verdict, reason=f"= {text.replace('**', '^')}") if verdict else verdict


def _shortened(value: Expr, facts: CaseFacts) -> Expr:
    givens = facts.givens
    plain, system, fields = facts.reduced(facts.notes.at_a_point(value, facts))

    def restored(part: Expr) -> Expr | None:
        return arithmetic.substitute(fields[part], restored) if part in fields else None

    def written_out(part: Expr) -> Expr | None:
        is_sum = isinstance(part, AppliedUndef)
        return arithmetic.substitute(givens.written_out(part), written_out) if is_sum else None

    forms = dict.fromkeys([plain, arithmetic.substitute(plain, written_out)])
    shortest = min((simplified(each, system, givens.train) for each in forms), key=sympy.count_ops)
    return arithmetic.substitute(shortest, restored)


class _AnswerPrinter(sympy.StrPrinter):
    """Writes the plain syntax, but for ** in the place of ^."""

    def __init__(self, variables: Mapping[str, Sequence[str]]) -> None:
        super().__init__()
        self._variables = variables

    def _print_Symbol(self, symbol: Symbol) -> str:
        return _with_brackets(symbol.name)

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_Function(self, call: Any) -> str:
        arguments = self.stringify(call.args, ", ")
        if isinstance(call, AppliedUndef):
            return f"{call.name}[{arguments}]"
        return f"{NAMES.get(call.func, call.func)}({arguments})"

    def _print_FieldValue(self, value: FieldValue) -> str:
        """A derivative at other arguments than the field's variables has no plain syntax."""
        name, arguments = _with_brackets(value.name), self.stringify(value.arguments, ", ")
        own = self._variables.get(value.name) or (x.name, t.name)
        if arguments != ", ".join(own):
            return f"{name}{value.mark}({arguments})"
        for variable, count in zip(own, value.orders, strict=True):
            for _ in range(count):
                name = (
                    f"d{variable}({name})"
                    if variable in ("x", "t")
                    else f"partial({name}, {variable})"
                )
        return name


def _with_brackets(name: str) -> str:
    return _MEMBER.sub(lambda found: f"{found[1]}[{found[2][1:].replace('_', ', ')}]", name)
