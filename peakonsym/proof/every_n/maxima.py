"""Write a proof as a Maxima script, which rebuilds its identities from the stated formulas."""

from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from typing import Any

import sympy
from sympy import Expr
from sympy.printing.str import StrPrinter

from peakonsym._errors import UndecidedError
from peakonsym.equations.lemmas import bracket
from peakonsym.equations.odes import local_rates
from peakonsym.equations.record import Equation
from peakonsym.proof.every_n import obligations
from peakonsym.proof.every_n.cases import Case, Proof
from peakonsym.proof.every_n.generators import Total
from peakonsym.proof.every_n.lemmas import Lemma
from peakonsym.proof.every_n.regions import Form, Unproved
from peakonsym.proof.every_n.solutions import proof_of
from peakonsym.proof.every_n.sum_system import constants_of

_COMPARISONS = {
    "<=": "at_most({0}, {1})",
    ">=": "at_most({1}, {0})",
    "<": "not at_most({1}, {0})",
    ">": "not at_most({0}, {1})",
    "==": "same({0}, {1})",
    "!=": "not same({0}, {1})",
}


def certificate(equations: Iterable[Equation], *, every_layout: bool = False) -> str:
    """A script for `maxima --very-quiet --batch=FILE`, covering the characteristics too.

    It exits with 1 at the first check that fails. Raises UndecidedError if there is no proof.
    """
    parts = [files(__package__).joinpath("checker.mac").read_text(encoding="utf-8")]
    for equation in equations:
        wide = every_layout and equation.has_layouts
        claims = {"every layout": obligations.every_layout} if wide else {}
        claims = claims or {"every N": obligations.every_n}
        if equation.closed_form.characteristic is not None:
            claims["characteristics"] = obligations.characteristics
        try:
            proofs = {claim: proof_of(equation, families) for claim, families in claims.items()}
        except Unproved as obstacle:
            raise UndecidedError(f"no certificate for {equation.name}: {obstacle}") from None
        parts.append("\n".join(_section(equation, proofs)) + "\n")
    return "\n".join([*parts, "conclude()$\n"])


class _Printer(StrPrinter):
    """Case distinctions and series become calls that the checker settles in each region."""

    def __init__(self) -> None:
        super().__init__()
        self._summands: dict[tuple[Expr, Expr], int] = {}

    def __call__(self, expression: Any) -> str:
        return str(self.doprint(expression)).replace("**", "^")

    def _print_Piecewise(self, choice: Expr) -> str:
        branches = (f"if {self(one.cond)} then {self(one.expr)}" for one in choice.args)
        return f"({' else'.join(branches)})".replace("elseif true then", "else")

    def _print_Relational(self, relation: Any) -> str:
        return f"({_COMPARISONS[relation.rel_op].format(*map(self, relation.args))})"

    def _print_And(self, condition: Any) -> str:
        return f"({' and '.join(map(self, condition.args))})"

    def _print_Or(self, condition: Any) -> str:
        return f"({' or '.join(map(self, condition.args))})"

    def _print_Not(self, condition: Any) -> str:
        return f"(not {self(condition.args[0])})"

    def _print_BooleanTrue(self, _: Any) -> str:
        return "true"

    def _print_floor(self, value: Expr) -> str:
        return f"down({self(value.args[0])})"

    def _print_ceiling(self, value: Expr) -> str:
        return f"(-down({self(-value.args[0])}))"

    def _print_Mod(self, value: Expr) -> str:
        return f"modulo({', '.join(map(self, value.args))})"

    def _print_Sum(self, series: Expr) -> str:
        ((bound, low, high),), summand = series.limits, series.function
        number = self._summands.setdefault((summand, bound), len(self._summands) + 1)
        key = ", ".join([str(number), *sorted(map(str, summand.free_symbols - {bound}))])
        operator = "+" if isinstance(series, sympy.Sum) else "*"
        term = f"lambda([{bound}], {self(summand)})"
        return f'running("{operator}", [{key}], {term}, {self(low)}, {self(high)})'

    _print_Product = _print_Sum


def _section(equation: Equation, proofs: Mapping[str, Proof]) -> Iterator[str]:
    text = _Printer()
    yield f'start("{equation.name}")$\n'
    yield from _definitions(equation, text)
    form = equation.closed_form
    left, right = form.tails or equation.lemmas.group_tails or (None, None)
    stated = {"position": form.position, "amplitude": form.amplitude, "curve": form.characteristic}
    for name, formula in {**stated, "left_tail": left, "right_tail": right}.items():
        if formula is not None:
            yield f"{name}() := {text(formula)}$"
    yield ""
    for component, ode in equation.odes.items():
        rates = ", ".join(map(text, local_rates(equation, component)))
        yield f'check_ode("{component}", [{text(ode.velocity)}, {text(ode.growth)}],\n  [{rates}])$'
    yield ""
    cases = tuple(case for proof in proofs.values() for case in proof.cases)
    for lemma in Proof(equation, cases).lemmas:
        yield _lemma(lemma, text)
    for claim, proof in proofs.items():
        yield f'\nclaim("{claim}")$'
        yield from map(_case, proof.cases)


def _definitions(equation: Equation, text: _Printer) -> Iterator[str]:
    form = equation.closed_form
    yield f"power: {form.power}$  rate: {form.rate}$"
    yield f"poles() := [{', '.join(map(text, form.poles))}]$"
    for function, family in form.sums.items():
        divisor = "false"
        if family.divisor is not None:
            divisor = f"lambda({list(family.divisor.variables)}, {text(family.divisor.expr)})"
        yield f'family["{function}"]: ["{family.kernel.name.lower()}", {divisor}]$'
        yield f'{function}([at]) := subset_sum("{function}", at)$'
    for name in sorted(str(one) for one in constants_of(equation) if isinstance(one, type)):
        yield f'{name}([at]) := generator("{name}", at)$'
    for function, definition in {**form.named, **form.shorthands}.items():
        yield f"{function}({', '.join(map(str, definition.variables))}) := {text(definition.expr)}$"


def _lemma(lemma: Lemma, text: _Printer) -> str:
    terms = []
    for term in sympy.Add.make_args(lemma.expression.expand()):
        sums = [atom for atom in term.atoms(sympy.Function) if atom.func.__name__ == lemma.family]
        coefficient, rest = term.as_independent(*sums, as_Add=False)
        kind = "bracket" if rest.func == bracket else "product"
        pair = (rest.base, rest.base) if rest.is_Pow else rest.args
        first, second = (f"[{', '.join(map(text, atom.args))}]" for atom in pair)
        terms.append(f'  [{text(coefficient)}, "{kind}", {first}, {second}]')
    head = f'check_lemma({lemma.number}, "{lemma.family}", lambda({list(lemma.indices)}, ['
    return head + "\n" + ",\n".join(terms) + "]))$"


def _case(case: Case) -> str:
    """Only hints: the checker works out the region and its goals itself."""
    lines = [""]
    for split in case.splits:
        by = f"n{split.by + 1}" if split.rule == "order" else split.by
        lines.append(f"split_by_{split.rule}(n{split.place + 1}, {by})$")
    region = ", ".join(f"{name} = {_forms([form])}" for name, form in case.region.items())
    lines.append(f"start_case()$  /* {case.title}: {region} */")
    for step in case.steps:
        pivot = case.frame.generators[step.pivot]
        assert isinstance(pivot, Total)
        target = (
            "dt(" * pivot.order + f"{pivot.name}({_forms(pivot.arguments)})" + ")" * pivot.order
        )
        at = _forms(step.instance.values)
        lines.append(f"use_lemma({step.instance.lemma.number}, [{at}], {target})$")
    return "\n".join([*lines, "check_goals()$"])


def _forms(forms: Iterable[Form]) -> str:
    return ", ".join(form.text("n", "*") for form in forms)
