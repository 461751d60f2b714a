"""Solve an assumed equation for its highest derivative, which makes it an ODE."""

from collections.abc import Iterator
from dataclasses import replace

from peakonsym.claims.latex.formulas.derivatives import T, X, differentiated
from peakonsym.claims.latex.formulas.linear_forms import ZERO
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Call, Name, Negative, Node, Relation

_Jet = tuple[int, int, Name]  # how often a name is differentiated in t, and in x


def as_ode(equation: Relation, scope: Namespace) -> tuple[Name, Relation, list[Node]]:
    """The unknown function, the equation with only its derivative on the left, and the divisors.

    The derivative stands alone on the left already, or is a factor of exactly one term. The
    divisors are that term's other factors, apart from numbers. Where one is 0, no ODE follows.
    """
    left, right = equation.sides
    terms = [*_terms(left, True), *_terms(right, False)]
    parts = (part for side in equation.sides for part in syntax.walk(side))
    jets = [jet for jet in map(_jet, parts) if jet and any(jet[:2])]
    if not jets:
        message = (
            "only an ODE, an inequality or a definition can be assumed, and this is none of them"
        )
        raise ReadError(message, equation.place)
    alone = _jet(left)
    highest = max(jets, key=lambda jet: jet[:2])
    in_t, in_x, name = jet = alone if alone and alone[0] and alone[2] != highest[2] else highest
    _require_unknown(name, scope)
    head = differentiated(name, [X] * in_x + [T] * in_t, name.place)
    if alone == jet:
        return name, replace(equation, sides=(head, right)), []
    for at, (is_positive, term) in enumerate(terms):
        factors = list(term.factors if isinstance(term, syntax.Multiply) else [term])
        others = [factor for factor in factors if _jet(factor) != jet]
        if len(others) < len(factors) and sum(each[:2] == jet[:2] for each in jets) == 1:
            rest = (*terms[:at], *terms[at + 1 :])
            moved = [Negative(each) if sign == is_positive else each for sign, each in rest]
            value = syntax.add(moved or [ZERO])
            value = syntax.divide(value, syntax.multiply(others)) if others else value
            divisors = [factor for factor in others if any(syntax.free_names(factor))]
            return name, replace(equation, sides=(head, value)), divisors
    raise ReadError(f"cannot solve this equation for {show(head)}", equation.place)


def _terms(side: Node, is_positive: bool) -> Iterator[tuple[bool, Node]]:
    for term in side.terms if isinstance(side, syntax.Add) else [side]:
        if term != ZERO:
            is_negative = isinstance(term, Negative)
            yield is_positive != is_negative, term.operand if isinstance(term, Negative) else term


def _jet(node: Node) -> _Jet | None:
    orders = {"dt": 0, "dx": 0}
    while isinstance(node, Call) and node.function in (Name("dt"), Name("dx")):
        orders[node.function.name] += 1
        node = node.arguments[0]
    if isinstance(node, Call) and node.arguments == (T,):
        node = node.function
    return (orders["dt"], orders["dx"], node) if isinstance(node, Name) else None


def _require_unknown(name: Name, scope: Namespace) -> None:
    key = key_of(name)
    if not scope.knows(key):
        raise scope.unknown(name)
    if key not in scope.symbols and key in scope.definitions:
        advice = "assume the equations of the functions in its definition, and this can be checked"
        raise ReadError(
            f"{name.name} is defined, so its derivative cannot be assumed; {advice}", name.place
        )
