"""Give `partial(f, v)` its value. What is held fixed depends on what kind of name v is."""

from collections.abc import Sequence
from functools import partial

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.claims.binding import matrices, passing
from peakonsym.claims.binding.arguments import differentiable, put_in, stand_in
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.binding.names import Use
from peakonsym.equations.symbols import dt, dx, t, x
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import ComplexPart
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Key, key_of
from peakonsym.language.syntax import Name, Node


def partial_derivative(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    """The derivative by a site's variable, by a definition's argument, or by a declared name."""
    operand, by = arguments
    if isinstance(by, Name) and _is_site_variable(binder, key_of(by)):
        return _by_site_variable(binder, operand, by, values)
    is_space = by == Name("x") and values.get("x") == x and binder.names.has_space
    if isinstance(by, Name) and not by.indices and by.name in values and not is_space:
        return _by_argument(binder, operand, by, values)
    return _by_declared_name(binder, operand, by, values)


def site_variable(binder: Binder, use: Use, value: Expr) -> Expr:
    """A built-in name's value, or its fresh symbol inside a derivative by a site's variable."""
    if binder.free_sites is None:
        return value
    if not _is_site_variable(binder, use.key):
        refuse_among_free_sites(binder, str(use))
    fresh = sympy.Dummy(real=True), value
    return binder.free_sites.setdefault((use.name == "x", use.indices), fresh)[0]


def refuse_among_free_sites(binder: Binder, what: str) -> None:
    """Refuse what depends on the sites' variables in a way that the formula does not show."""
    if binder.free_sites is not None:
        raise InputError(
            f"{what} cannot stand in a derivative by a site's variable; "
            "write the formula in x[k] and m[k]"
        )


def _by_argument(binder: Binder, operand: Node, by: Name, values: Values) -> Value:
    argument = binder.scalar(by, values)
    free = stand_in(binder, by.name, argument)
    value = binder.value(operand, {**values, by.name: free})
    inside = _leaves(binder, value)
    is_hidden = any(not leaf.is_Dummy and str(leaf) == by.name for leaf in inside)
    if is_hidden or (free not in inside and inside & binder.unknowns.leaves(argument)):
        raise InputError(
            f"this is ambiguous: the formula depends on what {by.name} stands for in another "
            "way than through the argument; declare it, and leave it out of the arguments"
        )
    parts = arithmetic.parts(matrices.entries(value))
    is_bent = any(isinstance(part, ComplexPart | sympy.Abs) for part in parts)
    if is_bent and sympy.I in arithmetic.parts([argument]):
        raise InputError("re, im, conj and abs have no derivative by a complex argument")
    return put_in(binder, _slope(binder, value, free), {free: argument})


def _by_declared_name(binder: Binder, operand: Node, by: Node, values: Values) -> Value:
    unknowns, train, variable = binder.unknowns, binder.train, binder.scalar(by, values)
    if variable == t or (variable == x and binder.names.has_space):
        return _by_variable(binder, operand, by, values)
    is_constant = isinstance(by, Name) and not by.indices and key_of(by) in binder.names.built_in
    if train is not None and variable in train.symbols and not is_constant:
        message = "this is ambiguous: a residue could be held fixed at time t or at time 0"
        raise ReadError(f"{message}; declare the variable under `equation: none`", by.place)
    if variable.func not in (dt, dx) and not (variable.is_Symbol and isinstance(by, Name)):
        raise ReadError("a partial derivative is taken by a declared name", by.place)
    _refuse_moving_point(binder, operand, values, variable)
    value = differentiable(binder, operand, values, variable)
    is_unknown = value in unknowns.of_kind("functions") | unknowns.of_kind("fields")
    is_unknown &= value != variable
    if is_unknown and isinstance(operand, Name) and key_of(operand) in binder.names.declared:
        message = f"{operand.name} is an unknown function; define it, to say what it depends on"
        raise ReadError(message, operand.place)
    return _slope(binder, value, variable)


def _refuse_moving_point(binder: Binder, operand: Node, values: Values, variable: Expr) -> None:
    """With `Q(z) := partial(P(z), c)`, Q(2*c) may hold z fixed, or see it change with c."""
    for name in passing.points_in(binder.names, operand):
        point = values.get(name.name)
        if isinstance(point, Expr) and variable in binder.unknowns.leaves(point):
            raise InputError(
                f"this is ambiguous: the derivative by {variable} may be taken before or after "
                f"{name.name} is put in; to take it first, differentiate by a further argument"
            )


def _by_variable(binder: Binder, operand: Node, by: Node, values: Values) -> Value:
    """By t or x it is `dt` or `dx`, unless that could mean only the explicit dependence on t."""
    value, is_time = binder.value(operand, values), binder.scalar(by, values) == t
    train, inside = binder.train, _leaves(binder, value)
    is_mixed = train is not None and t in inside and not inside.isdisjoint(train.flow)
    is_spatial = any(map(binder.unknowns.depends_on_space, matrices.entries(value)))
    if is_time and (binder.unknowns.of_kind("functions") or is_mixed) and not is_spatial:
        raise ReadError("this is ambiguous; the derivative along the motion is dt(f)", by.place)
    return binder.value(syntax.call("dt" if is_time else "dx", operand, place=by.place), values)


def _by_site_variable(binder: Binder, operand: Node, by: Name, values: Values) -> Value:
    """The built-in x[k] and m[k] are fresh symbols here, and the closed form is put in last."""
    if binder.free_sites is not None:
        if not (variable := binder.scalar(by, values)).is_Dummy:
            raise ReadError("this is no site, so nothing is a function of it", by.place)
        return _slope(binder, binder.value(operand, values), variable)
    sites: dict[tuple[bool, Sequence[Expr]], tuple[Expr, Expr]] = {}
    binder.free_sites = sites
    try:
        for name in (name for name in syntax.free_names(operand) if not name.indices):
            bound = values.get(name.name)
            if isinstance(bound, Table) or (isinstance(bound, Expr) and not bound.is_Rational):
                refuse_among_free_sites(binder, f"the argument {name.name}")
        with binder.lookup.afresh():
            slope = _by_site_variable(binder, operand, by, values)
    finally:
        binder.free_sites = None
    return put_in(binder, slope, dict(sites.values()))


def _is_site_variable(binder: Binder, key: Key) -> bool:
    return key in binder.names.built_in and key in (("x", 1), ("m", 1), ("n", 1))


def _leaves(binder: Binder, value: Value) -> set[Expr]:
    return set().union(*map(binder.unknowns.leaves, matrices.entries(value)))


def _slope(binder: Binder, value: Value, variable: Expr) -> Value:
    return matrices.each(partial(binder.unknowns.partial, variable=variable), value)
