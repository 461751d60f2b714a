"""Read a PDE: an equation's name, or text in the grammar of `check`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.claims import syntax
from peakonsym.claims.places import Place, ReadError, shorten
from peakonsym.claims.plain import parse_relation
from peakonsym.claims.printing import show
from peakonsym.claims.syntax import Node
from peakonsym.equations import find_equation
from peakonsym.equations.jets import MOMENTA, Jet, differentiated, dx, jets_in
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import dt
from peakonsym.pde.size import MAX_LENGTH, check_size, exponent_of
from peakonsym.proof.rational_checks import factored

_EXAMPLE = '"m_t + (u*m)_x + 2*u_x*m"'
# Up to the next semicolon or comma, except for a comma within an innermost pair of brackets.
_STATEMENT = re.compile(r"[^;,\s](?:[^;,(\[]|[(\[][^;()\[\]]*[)\]]|[(\[])*")
_COMPONENT = {letter: wave for wave, momentum in MOMENTA.items() for letter in (wave, momentum)}


@dataclass(frozen=True)
class PDE:
    """`residuals` maps each component to what the PDE sets to zero, in the symbols of `jets`.

    `text` reads back as the same PDE. `expanded` says that it was written without m and n.
    """

    residuals: Mapping[str, Expr]
    text: str
    equation: Equation | None = None
    expanded: bool = False

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        whole = sympy.Tuple(*self.residuals.values())
        return tuple(sorted(whole.free_symbols - set(jets_in(whole)), key=str))


def stated_pde(equation: Equation) -> PDE:
    residuals = {name: differentiated(pde) for name, pde in equation.lax.pde.items()}
    return PDE(residuals, equation.name, equation)


def read_pde(text: str) -> PDE:
    """One equation, or one for each of u and v, separated by a semicolon.

    >>> read_pde("u_t - u_xxt = -u*m_x").residuals
    {'u': m_t + m_x*u}
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"the PDE is past the limit of {MAX_LENGTH:,} characters")
    if not re.search(r"[_=*+(]", text):
        try:
            return stated_pde(find_equation(text[:60]))
        except InputError as error:
            raise InputError(f"{error}; or type a PDE, such as {_EXAMPLE}") from None
    residuals: dict[str, Expr] = {}
    statements: list[syntax.Relation] = []
    for part in _STATEMENT.finditer(text):
        relation = parse_relation(part[0], Place(column=part.start(), text=text))
        if (residual := _residual(relation)) == 0:  # such as m = u - u_xx
            continue
        component = _component(residual, relation)
        if component in residuals:
            raise ReadError(f"this is a second equation for {component}", relation.place)
        residuals[component] = residual
        statements.append(relation)
    _require_complete(residuals)
    nodes = (node for relation in statements for node in syntax.walk(relation))
    expanded = not any(isinstance(n, syntax.Name) and n.name in MOMENTA.values() for n in nodes)
    return PDE(dict(sorted(residuals.items())), "; ".join(map(show, statements)), None, expanded)


def _residual(relation: syntax.Relation) -> Expr:
    if relation.ranges or relation.defines or len(relation.sides) > 2:
        raise ReadError("a PDE is one expression, or two with = between them", relation.place)
    left, *right = relation.sides
    difference = syntax.add([left, *(syntax.Negative(side, place=side.place) for side in right)])
    check_size(difference)
    return factored(_expression(difference))


def _component(residual: Expr, relation: syntax.Relation) -> str:
    """The component whose motion an equation gives."""
    moving = {jet.letter for jet in jets_in(residual).values() if jet.t}
    owners = {_COMPONENT[letter] for letter in moving & set(MOMENTA.values()) or moving}
    if not owners:
        message = "this has no derivative in t; m always stands for u - u_xx, and n for v - v_xx"
        raise ReadError(message, relation.place)
    if len(owners) > 1:
        raise ReadError("write one equation for m_t and another for n_t", relation.place)
    return owners.pop()


def _require_complete(residuals: Mapping[str, Expr]) -> None:
    if not residuals:
        raise InputError("the PDE is 0 = 0, so there is nothing to derive")
    used = {_COMPONENT[jet.letter] for jet in jets_in(sympy.Tuple(*residuals.values())).values()}
    for component in sorted((used | {"u"}) - set(residuals)):
        raise InputError(
            f"there is no equation for {MOMENTA[component]}_t: write one equation in u and m, or "
            "two with a semicolon between them, the second for v and its momentum n"
        )


def _expression(node: Node) -> Expr:
    match node:
        case syntax.Number(value):
            return sympy.Rational(value.numerator, value.denominator)
        case syntax.Name(name, ()):
            return Jet(name).symbol if name in _COMPONENT else _parameter(name, node.place)
        case syntax.Add(terms):
            return sympy.Add(*map(_expression, terms))
        case syntax.Negative(operand):
            return -_expression(operand)
        case syntax.Multiply(factors):
            return sympy.Mul(*map(_expression, factors))
        case syntax.Reciprocal(operand):
            return 1 / _divisor(operand)
        case syntax.Power(base):
            exponent = exponent_of(node)
            return (_divisor(base) if exponent < 0 else _expression(base)) ** exponent
        case syntax.Derivative():
            return _derivative(node)
    unsigned = isinstance(node, syntax.Call) and len(node.function.name) == 1
    hint = "; a product needs its sign, as in u*(...)" if unsigned else ""
    message = f"a PDE is a polynomial in u and its derivatives, not {shorten(show(node))}{hint}"
    raise ReadError(message, node.place)


def _parameter(name: str, place: Place) -> Symbol:
    if name in ("x", "t"):
        raise ReadError(f"the coefficients must be constants, and cannot depend on {name}", place)
    if re.fullmatch("[uvmn][uvmnxt]+", name) and name not in ("mu", "nu"):
        hint = "write u_x for a derivative, and u*m for a product"
        raise ReadError(f"{shorten(name)} cannot be a parameter; {hint}", place)
    if re.fullmatch("[xmn][0-9]+", name):
        raise ReadError(f"{shorten(name)} would be read as a site's {name[0]}: rename it", place)
    if not name.isascii() or len(name) > 24:
        raise ReadError("a parameter's name has at most 24 Latin letters and digits", place)
    return Symbol(name)


def _divisor(node: Node) -> Expr:
    divisor = factored(_expression(node))
    if divisor == 0:
        raise ReadError("this denominator is 0", node.place)
    if jets_in(divisor):
        raise ReadError("only numbers and parameters can be in a denominator", node.place)
    return divisor


def _derivative(node: syntax.Derivative) -> Expr:
    if set(node.variables) - {"x", "t"}:
        raise ReadError("a derivative is in x or t, as in u_xxt", node.place)
    expression = _expression(node.operand)
    if not jets_in(expression):
        message = f"{shorten(show(node.operand))} is a constant; the unknowns are u, m, v and n"
        raise ReadError(message, node.operand.place)
    for variable in node.variables:
        expression = factored(differentiated((dx if variable == "x" else dt)(expression)))
    return expression
