"""Bind limits, integrals, deltas, order terms and complex numbers, as nodes to be reduced later.

The variable of a limit or an integral is replaced by a fresh symbol at once. So nothing that is
assumed about its outer value is ever used inside.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import InputError, LimitError
from peakonsym.algebra.any_ring import peaks
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.arguments import differentiable
from peakonsym.claims.binding.binder import Binder, Operator
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.binding.names import NameTable
from peakonsym.equations.symbols import t, x
from peakonsym.expressions import arithmetic, deferred
from peakonsym.expressions.arithmetic import Formal
from peakonsym.expressions.trees import OutsideError, linear_form
from peakonsym.language import limits, syntax
from peakonsym.language.records import Claim, key_of
from peakonsym.language.syntax import Call, Name, Negative, Node

SIDES = {"left": -1, "": 0, "right": 1}


def uses_analysis(claim: Claim) -> bool:
    """Whether the claim, or anything that it can reach, has a form that only this binder knows."""
    names, given = NameTable(claim), [each.statement for each in claim.assumptions]
    if claim.statement.weakly or any("=" in each.signs for each in given):
        return True
    trees = [claim.statement, *given, *(case.body for case in claim.definitions)]
    for node in (node for tree in trees for node in syntax.walk(tree)):
        if isinstance(node, syntax.Approach | syntax.Integral | syntax.Question):
            return True
        if isinstance(node, Call) and node.function.name in ANALYTIC_OPERATORS:
            if not names.knows(key_of(node.function)):
                return True
        elif isinstance(node, Name):
            entries = names.declared.get(key_of(node), ())
            if any(each.variables or each.kind == "complexes" for each in entries):
                return True
    return False


def fresh_variable(variable: Node) -> Symbol:
    assert isinstance(variable, Name)
    return sympy.Dummy(variable.name, real=True)


def point_of(binder: Binder, node: Node, values: Values) -> Expr:
    """A point or an end of an integral, which may be infinite."""
    is_own = "inf" in values or binder.names.knows(("inf", 0))
    if not is_own and node in (Name("inf"), Negative(Name("inf"))):
        return S.Infinity if isinstance(node, Name) else S.NegativeInfinity
    return binder.scalar(node, values)


def in_variable(
    binder: Binder, body: Node, variable: Node, letter: Symbol, values: Values
) -> Value:
    """The value of a body, with `letter` in the place of its variable."""
    assert isinstance(variable, Name)
    name, names = "" if variable.indices else variable.name, binder.names
    is_space = name == "x" and names.has_space
    if name and not is_space and (name in values or not names.knows((name, 0))):
        return binder.value(body, {**values, name: letter})
    values = {other: value for other, value in values.items() if other != name}
    symbol = _as_variable(binder, variable, values)
    _refuse_capture(binder, body, symbol, values)
    value = differentiable(binder, body, values, symbol)
    return matrices.each(partial(replaced, binder, symbol, letter), value)


def replaced(binder: Binder, symbol: Expr, letter: Symbol, value: Expr) -> Expr:
    """The value with a letter in the place of t, x or a constant."""
    unknowns = binder.unknowns
    unknowns.has_bound_a_field |= not unknowns.leaves(value).isdisjoint(unknowns.of_kind("fields"))
    value = unknowns.with_field_values(value)
    unknowns.swept.append((symbol, value))
    unknowns.letters[letter] = symbol
    if symbol != t:
        is_hidden = any(symbol in unknowns.leaves(time) for time in unknowns.snapshots.values())
        if is_hidden:
            raise OutsideError("an unknown function is taken at a time that has the variable in it")
        return arithmetic.substitute(value, {symbol: letter}.get)
    if unknown := sorted(unknowns.leaves(value) & unknowns.of_kind("functions"), key=str):
        raise OutsideError(f"nothing is known of the unknown function {unknown[0]} at other times")
    return matrices.scalar(binder.at_time(value, letter))


def _as_variable(binder: Binder, variable: Name, values: Values) -> Expr:
    symbol, train = binder.scalar(variable, values), binder.train
    is_constant = binder.unknowns.met.get(symbol) in ("symbols", "reals")
    is_own = is_constant and key_of(variable) not in binder.names.definitions
    if is_own or (variable, symbol) in ((Name("t"), t), (Name("x"), x)):
        return symbol
    if train and variable == Name("theta"):
        return symbol
    raise InputError(
        f"{variable.name} cannot be this variable; it must be t, x, a declared real constant, "
        "or a letter that has no other meaning"
    )


def _refuse_capture(binder: Binder, body: Node, symbol: Expr, values: Values) -> None:
    """An argument that depends on the variable must be a function of it, and not a position.

    In `E(v) := integral(v^2, x = -inf..inf)`, the integral is meant to see the x in v. In
    `P(s) := integral(exp(-abs(s - x))*u, x = -inf..inf)`, it is not meant to see the x of P(x).
    """
    for name, value in values.items():
        entries = matrices.entries(value) if isinstance(value, Expr | Table) else ()
        moving = [each for each in entries if symbol in binder.unknowns.leaves(each)]
        if moving and syntax.mentions(body, name):
            is_position = any(symbol in linear_form(each) for each in moving)
            if is_position or any(syntax.mentions(each, name) for each in _inside_functions(body)):
                raise InputError(
                    f"this is ambiguous: the argument {name} depends on {symbol}, which is also "
                    "the variable of this limit or integral; give the variable an undeclared letter"
                )


def _inside_functions(body: Node) -> Iterator[Node]:
    for node in syntax.walk(body):
        if isinstance(node, Call) and node.function.name not in ("dt", "dx", "partial", "trace"):
            yield from node.arguments


def bound_form(binder: Binder, node: syntax.AtPoint | syntax.Integral, values: Values) -> Value:
    if isinstance(node, syntax.Integral):
        ends = [point_of(binder, end, values) for end in (node.low, node.high)]
        return _each(binder, node.body, node.variable, values, _integral, *ends)
    variable, point = node.approach.variable, point_of(binder, node.approach.point, values)
    is_finite = point not in (S.Infinity, S.NegativeInfinity)

    def taken(body: Expr, letter: Symbol) -> Expr:
        if node.operator == "limit":
            return deferred.LimitOf(body, letter, point, S(SIDES[node.approach.side]))
        if node.operator == "residue":
            _require_holomorphic(body, letter, (sympy.Abs, sympy.sign))
            value = _coefficient(body, letter, point, S.NegativeOne)
            return value if is_finite else arithmetic.negative(value)
        if not is_finite:
            raise InputError(f"a {node.operator} is taken at a finite point")
        sides = (Formal(deferred.LimitOf(body, letter, point, S(side))) for side in (-1, 1))
        return (peaks.jump if node.operator == "jump" else peaks.mean)(*sides).value

    return _each(binder, node.body, variable, values, taken)


def _integral(body: Expr, letter: Symbol, *ends: Expr) -> Expr:
    """A delta in another variable is taken out as a factor, for an outer integral to see."""
    factors = _factors(body)
    outside = [
        factor
        for factor in factors
        if letter not in (parts := arithmetic.parts([factor]))
        and any(isinstance(part, deferred.Dirac) for part in parts)
    ]
    inside = arithmetic.multiply(factor for factor in factors if factor not in outside)
    return arithmetic.multiply([*outside, deferred.IntegralOf(inside, letter, *ends)])


def _factors(value: Expr) -> list[Expr]:
    return [each for part in value.args for each in _factors(part)] if value.is_Mul else [value]


def _each(
    binder: Binder,
    body: Node,
    variable: Node,
    values: Values,
    form: Callable[..., Expr],
    *rest: Expr,
) -> Value:
    letter = fresh_variable(variable)
    value = in_variable(binder, body, variable, letter, values)
    return matrices.each(lambda entry: form(entry, letter, *rest), value)


def _coeff(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    body, variable, order = arguments
    if abs(n := binder.indexer.integer(order, values)) >= limits.EXPANSION_ORDER:
        raise LimitError(f"this is past the limit of {limits.EXPANSION_ORDER} orders of a series")
    return _each(binder, body, variable, values, _coefficient, S.Zero, S(n))


def _coefficient(body: Expr, letter: Symbol, point: Expr, order: Expr) -> Expr:
    _require_holomorphic(body, letter)
    return deferred.CoefficientOf(body, letter, point, order)


def _require_holomorphic(body: Expr, letter: Symbol, others: Sequence[type] = ()) -> None:
    """A series is found on the real line, where conj(z) cannot be told from z."""
    for part in deferred.depending_on(body, [letter]):
        if isinstance(part, (deferred.ComplexPart, *others)):
            what = "abs or sign" if isinstance(part, tuple(others)) else "re, im or conj"
            raise OutsideError(
                f"there may be no Laurent series, as {letter.name} stands inside {what}"
            )


def _degree(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    return matrices.scalar(_each(binder, arguments[0], arguments[1], values, deferred.DegreeOf))


def _of_scalars(form: Callable[..., Expr]) -> Operator:
    return lambda binder, arguments, values: form(*(binder.scalar(a, values) for a in arguments))


def _of_entries(form: Callable[[Expr], Expr]) -> Operator:
    return lambda binder, arguments, values: matrices.each(form, binder.value(arguments[0], values))


def _complex(real: Expr, imaginary: Expr) -> Expr:
    return arithmetic.add([real, arithmetic.multiply([S.ImaginaryUnit, imaginary])])


def _conjugate(value: Expr) -> Expr:
    real, imaginary = (deferred.ComplexPart(value, S(part)) for part in (0, 1))
    return _complex(real, arithmetic.negative(imaginary))


ANALYTIC_OPERATORS: Mapping[str, Operator] = {
    "O": _of_entries(lambda size: deferred.OrderOf(size, S.Zero)),
    "o": _of_entries(lambda size: deferred.OrderOf(size, S.One)),
    "dirac": _of_scalars(deferred.Dirac),
    "coeff": _coeff,
    "degree": _degree,
    "complex": _of_scalars(_complex),
    "re": _of_entries(lambda value: deferred.ComplexPart(value, S.Zero)),
    "im": _of_entries(lambda value: deferred.ComplexPart(value, S.One)),
    "conj": _of_entries(_conjugate),
}
