"""Solve an assumed equation for its highest derivative, which makes it an ODE."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas.derivatives import T, X, differentiated
from peakonsym.claims.latex.formulas.linear_forms import ZERO
from peakonsym.claims.latex.formulas.rewriting import with_children
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Call, Name, Negative, Node, Relation

_DEEPEST = 5  # definitions inside definitions that are written out under a derivative
_Jet = tuple[int, int, Name]  # how often a name is differentiated in t, and in x


def as_ode(equation: Relation, scope: Namespace) -> tuple[Name, Relation, list[Node]] | None:
    """The unknown function, the equation with only its derivative on the left, and the divisors.

    The derivative stands alone on the left already, or is a factor of exactly one term. The
    divisors are that term's other factors, apart from numbers. Where one is 0, no ODE follows.
    An equation with no derivative gives None.
    """
    left, right = sides = [_opened(side, scope) for side in equation.sides]
    terms = [*_terms(left, True), *_terms(right, False)]
    jets = _jets(sides)
    if not jets:
        return None
    alone = _jet(left)
    in_t, in_x, name = jet = _leading(sides)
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


def differentiated_name(equation: Relation) -> Name | None:
    """The name for whose derivative an equation would be solved, if it has a derivative."""
    return _leading(equation.sides)[2] if _jets(equation.sides) else None


def _jets(sides: Sequence[Node]) -> list[_Jet]:
    parts = (part for side in sides for part in syntax.walk(side))
    return [jet for jet in map(_jet, parts) if jet and any(jet[:2])]


def _leading(sides: Sequence[Node]) -> _Jet:
    alone, highest = _jet(sides[0]), max(_jets(sides), key=lambda jet: jet[:2])
    return alone if alone and alone[0] and alone[2] != highest[2] else highest


def _opened(side: Node, scope: Namespace) -> Node:
    """After m = u - u_xx, the term m_t is u_t - u_xxt. So is (u - u_xx)_t."""

    def derivative(node: Node, depth: int) -> Node:
        match node:
            case Call(Name("dt" | "dx", ()), (inside,)):
                return carried(node, derivative(inside, depth))
            case Name(_, ()) if depth < _DEEPEST and (cases := scope.definitions.get(key_of(node))):
                body = cases[0].body
                is_linear = all(_is_linear(term, scope) for _, term in _terms(body, True))
                if is_linear and len(cases) == 1 and not cases[0].arguments:
                    return derivative(body, depth + 1)
            case syntax.Add() | Negative():
                return with_children(node, lambda term: derivative(term, depth))
        return node

    def carried(operator: Call, node: Node) -> Node:
        if isinstance(node, syntax.Add | Negative):
            return with_children(node, lambda term: carried(operator, term))
        if isinstance(node, syntax.Multiply) and _is_linear(node, scope):
            return replace(node, factors=(*node.factors[:-1], carried(operator, node.factors[-1])))
        return replace(operator, arguments=(node,))

    def in_time(node: Node) -> bool:
        match node:
            case Call(Name("dt" | "dx" as operator, ()), (inside,)):
                return operator == "dt" or in_time(inside)
        return False

    if isinstance(side, syntax.Add | Negative):
        return with_children(side, lambda term: _opened(term, scope))
    return derivative(side, 0) if in_time(side) else side


def _is_linear(term: Node, scope: Namespace) -> bool:
    """Whether a term is a name or one of its derivatives, with constant factors before it."""
    *factors, last = term.factors if isinstance(term, syntax.Multiply) else [term]
    declared = (scope.symbols.get(key_of(n)) for each in factors for n in syntax.free_names(each))
    are_constant = all(each and not each.moves and each.name != "x" for each in declared)
    return are_constant and _jet(last) is not None


def _terms(side: Node, is_positive: bool) -> Iterator[tuple[bool, Node]]:
    if isinstance(side, syntax.Add):
        for term in side.terms:
            yield from _terms(term, is_positive)
    elif isinstance(side, Negative):
        yield from _terms(side.operand, not is_positive)
    elif side != ZERO:
        yield is_positive, side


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
