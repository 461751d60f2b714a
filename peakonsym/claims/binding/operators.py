"""The built-in functions that need more than the values of scalar arguments.

Each takes the binder, the syntax trees of its arguments, and the values of the bound letters.
"""

from collections.abc import Mapping, Sequence
from functools import partial

from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.arguments import differentiable
from peakonsym.claims.binding.binder import Binder, Operator
from peakonsym.claims.binding.indexing import Values, in_normal_form
from peakonsym.claims.binding.matrices import Value
from peakonsym.claims.binding.partials import partial_derivative, refuse_among_free_sites
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations.symbols import t, x
from peakonsym.expressions import arithmetic
from peakonsym.language import syntax
from peakonsym.language.syntax import Name, Node


def at_time(binder: Binder, value: Value, time: Expr) -> Value:
    """The value at another time. An argument that is held fixed beside t stays as it is."""
    if time == t:
        return value
    if binder.symbolic:
        raise NeedsNumberError("it contains a value at another time")
    refuse_among_free_sites(binder, "a value at another time")
    inside = arithmetic.parts(matrices.entries(value)) if binder.stand_ins else ()
    for letter, argument in binder.stand_ins.items():
        if letter in inside and argument.beside != "t" and binder.unknowns.in_time(argument.value):
            raise argument.unseen()
    return matrices.each(partial(binder.unknowns.at_time, time=time), value)


def _at(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    return binder.at_time(binder.value(arguments[0], values), binder.scalar(arguments[1], values))


def _derivative(name: str, binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    refuse_among_free_sites(binder, "a derivative in t or x")
    value = differentiable(binder, arguments[0], values, t if name == "dt" else x)
    return matrices.each(lambda entry: arithmetic.apply(name, [entry]), value)


def _dx(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    """Where x is not the variable but an argument of the definition, dx differentiates by that."""
    if "x" in values and not (binder.names.has_space and values["x"] == x):
        return partial_derivative(binder, [arguments[0], Name("x")], values)
    if not binder.names.has_space:
        raise InputError("dx needs the variable x: declare a field, or `reals: x`")
    return _derivative("dx", binder, arguments, values)


def _of_matrix(name: str, binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    return binder.of_matrix(name, binder.value(arguments[0], values), arguments[0])


def _entry(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    indices = [binder.indexer.integer(index, values) for index in arguments[1:]]
    return matrices.apply("entry", binder.value(arguments[0], values), *indices)


def _identity(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    return matrices.identity(binder.indexer.integer(arguments[0], values))


def _size(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    if not isinstance(name := arguments[0], Name):
        raise InputError("size takes the name of a subset")
    return S(len(binder.indexer.span(syntax.Subset(name, place=name.place), values)))


def _kronecker(binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    first, second = (binder.indexer.integer(index, values) for index in arguments)
    return S(int(first == second))


def _on_symbols(name: str, binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    """A function such as floor or factorial, whose arguments may contain symbolic indices."""
    scalars = [binder.scalar(argument, values) for argument in arguments]
    if all(argument.is_Rational for argument in scalars):
        return arithmetic.apply(name, scalars)
    if name in arithmetic.ROUNDING and not any(p.is_Pow for p in arithmetic.parts(scalars)):
        return arithmetic.ROUNDING[name](in_normal_form(scalars[0]))
    raise NeedsNumberError(f"it contains {name}")


def _needs_number(name: str, binder: Binder, arguments: Sequence[Node], values: Values) -> Value:
    raise NeedsNumberError(f"it contains {name}")


OPERATORS: Mapping[str, Operator] = {
    "at": _at,
    "dt": partial(_derivative, "dt"),
    "dx": _dx,
    "partial": partial_derivative,
    "entry": _entry,
    "identity": _identity,
    "size": _size,
    "kronecker": _kronecker,
    **{name: partial(_of_matrix, name) for name in ("det", "pf", "trace", "transpose")},
}

# The same while indices are symbols.
SYMBOLIC_OPERATORS: Mapping[str, Operator] = {
    **OPERATORS,
    **{name: partial(_on_symbols, name) for name in arithmetic.ON_NUMBERS},
    **{name: partial(_needs_number, name) for name in ("dx", "partial", "kronecker")},
}
