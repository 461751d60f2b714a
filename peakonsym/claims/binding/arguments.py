"""Apply a definition to its arguments. A definition is a function.

Its body is bound at x and t, with fresh symbols for the other arguments. It is differentiated
there, and the values are put in last. A definition that lists neither variable needs no fresh
symbols: it is an operator, such as `R(v) := dt(v) + t*v`, whose derivatives see the argument move.
Where an author could mean two things, the application is an error.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.claims.binding import matrices, passing
from peakonsym.claims.binding.binder import Binder, StandIn
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations.symbols import dt, dx, t, x
from peakonsym.expressions import arithmetic
from peakonsym.language import syntax
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Call, Name, Node


def applied(binder: Binder, case: Definition, values: Values, given: Sequence[Any]) -> Value:
    """The value of one case of a name. `values` has its indices, and `given` its arguments."""
    arguments = dict(zip(case.arguments, given, strict=True))
    _refuse_point_of_derivative(binder, case, arguments)
    _refuse_x_under_dt(binder, case, arguments)
    time = matrices.scalar(arguments.pop("t")) if "t" in arguments else None
    place = arguments.pop("x") if _lists_space(binder, case, arguments) else None
    for name, value in arguments.items():
        _refuse_second_meaning(binder, case, name, value)
    last: dict[Expr, Expr] = {}  # what is put in for each fresh symbol

    def held(name: str, entry: Expr) -> Expr:
        if not _is_held(binder, entry, time, place):
            return entry
        last[letter := stand_in(binder, name, entry, "x" if time is None else "t")] = entry
        return letter

    inner = {
        name: matrices.each(partial(held, name), value) if _is_value(value) else value
        for name, value in arguments.items()
    }
    result = binder.value(case.body, {**values, **inner, **({} if place is None else {"x": x})})
    if place not in (None, x):
        last[letter := stand_in(binder, "x", place, "t")] = place
        result = matrices.each(partial(binder.unknowns.at_place, place=letter), result)
    if time is not None:
        result = binder.at_time(result, time)
    if last:
        result = put_in(binder, result, last)
    unused = [value for name, value in arguments.items() if not syntax.mentions(case.body, name)]
    for argument in (each for each in (*unused, place) if isinstance(each, Expr) and each.args):
        result = matrices.each(partial(arithmetic.keeping, unused=argument), result)
    return result


def stand_in(binder: Binder, name: str, value: Expr, beside: str = "") -> Expr:
    """A fresh symbol for an argument, which `put_in` replaces once the body is differentiated."""
    letter = sympy.Dummy(real=True)
    binder.stand_ins[letter] = StandIn(name, _actual(binder, value), beside)
    return letter


def put_in(binder: Binder, value: Value, arguments: Mapping[Expr, Expr]) -> Value:
    """Carry out the derivatives, and only then replace the fresh symbols by their values."""
    parts = arithmetic.parts(matrices.entries(value))
    if binder.symbolic and any(part.func in (dt, dx) for part in parts):
        raise NeedsNumberError("it has a derivative with an argument held fixed")
    return matrices.substituted(matrices.each(binder.unknowns.by_chain_rule, value), arguments)


def differentiable(binder: Binder, operand: Node, values: Values, variable: Expr) -> Value:
    """The value of a derivative's operand, unless the derivative would overlook an argument.

    That is so if a fresh symbol stands for something that depends on the variable. It is no fault
    where t is listed beside the argument and the term shows that it depends on t, as in
    `V(s, t) := dt(w(s, t))`: that is the usual way to write a partial derivative.
    """
    value = binder.value(operand, values)
    if not _overlooked(binder, value, variable):
        return value
    for term in _terms(operand):
        part = binder.value(term, values)
        has_time = variable == t and (
            syntax.mentions(term, "t") or any(map(binder.unknowns.in_time, matrices.entries(part)))
        )
        for hidden in _overlooked(binder, part, variable):
            if not (has_time and hidden.beside == "t"):
                raise hidden.unseen()
    return value


def _overlooked(binder: Binder, value: Value, variable: Expr) -> list[StandIn]:
    """The arguments in the value that are fresh symbols now, and will depend on the variable."""
    unknowns, found = binder.unknowns, []
    inside = arithmetic.parts(matrices.entries(value)) if binder.stand_ins else ()
    for argument in (each for letter, each in binder.stand_ins.items() if letter in inside):
        if variable == t:
            depends = unknowns.in_time(argument.value)
        elif variable == x and binder.names.has_space:
            depends = unknowns.depends_on_space(argument.value)
        else:
            depends = not unknowns.leaves(variable).isdisjoint(unknowns.leaves(argument.value))
        found += [argument] * depends
    return found


def _terms(node: Node) -> list[Node]:
    match node:
        case syntax.Add(terms):
            return [each for term in terms for each in _terms(term)]
        case syntax.Negative(operand):
            return _terms(operand)
    return [node]


def _lists_space(binder: Binder, case: Definition, arguments: Values) -> bool:
    """Whether an argument x is the variable x, and so reaches into other names and operators.

    Where the body leads to nothing that depends on that variable, and to no operation that could
    see the argument move in time, the two readings agree. Then x is an argument like any other.
    """
    names = binder.names
    if not (names.has_space and isinstance(place := arguments.get("x"), Expr)):
        return False
    reached = names.reached_from(case)
    used = [case, *(other for key in reached for other in names.definitions.get(key, ()))]
    if any(map(_varies_time, used)) and binder.unknowns.in_time(_actual(binder, place)):
        return True
    has_field = any(names.is_kind(key, "fields") for key in reached)
    return has_field or not reached.isdisjoint([("x", 0), ("dx", 0), ("partial", 0)])


def _varies_time(case: Definition) -> bool:
    """Whether the body differentiates in t, takes a value at another time, or lets t run."""
    operators = {Name(name) for name in ("dt", "at", *case.arguments)}
    return any(
        (isinstance(node, Call) and node.function in operators)
        or (isinstance(node, syntax.Approach | syntax.Integral) and node.variable == Name("t"))
        for node in syntax.walk(case.body)
    )


def _is_held(binder: Binder, entry: Expr, time: Expr | None, place: Expr | None) -> bool:
    """Whether an argument could change with a variable that is listed beside it."""
    if (time is None and place is None) or arithmetic.is_index(entry):
        return False
    if place is None:
        return not (binder.names.has_space and entry == x)
    unknowns = binder.unknowns
    is_field = not unknowns.leaves(entry).isdisjoint(unknowns.of_kind("fields"))
    return time is not None or (unknowns.depends_on_space(entry) and not (is_field and place == x))


def _refuse_second_meaning(binder: Binder, case: Definition, name: str, value: Any) -> None:
    """Refuse an argument whose letter means something else too, in what the body leads to.

    The value replaces the bare letter in the body's own text. It does not reach the family of that
    letter, nor a declared name of that letter inside other definitions or inside an ODE.
    """
    names = binder.names
    counts = {count for other, count in names.reached_from(case) if other == name}
    if (name, 0) in names.declared and (name, 0) in names.reached_through_odes(case):
        counts.add(0)
    if not counts or not _is_value(value):
        return
    if isinstance(value, Expr) and _actual(binder, value) == binder.unknowns.symbol(name, ()):
        return  # both meanings have the same value
    if 0 in counts and ((name, 0) in names.declared or (name == "x" and names.has_space)):
        raise InputError(
            f"this is ambiguous: {case.head.name} depends on {name} through other names too, which "
            "its argument does not reach; give those the argument, or leave it out of the arguments"
        )
    is_vector = isinstance(value, Table) and min(value.shape) == 1 < max(value.shape)
    if counts - {0} and (is_vector or not syntax.mentions(case.body, name)):
        raise InputError(
            f"this is ambiguous: the argument {name} of {case.head.name} does not reach the family "
            f"{name}[...]; leave it out of the arguments, or write entry({name}, k, 1) for a vector"
        )


def _refuse_point_of_derivative(binder: Binder, case: Definition, arguments: Values) -> None:
    """With `G(s) := dt(q(s))`, G(0) may be the derivative of the constant q(0), or that of q at 0.

    The two agree at a time such as t + 1. Under dx, an argument that varies with x is the operand
    of an operator, since x is also the usual letter of a plain function.
    """
    names, unknowns = binder.names, binder.unknowns
    for variable in ("t", "x") if names.has_space else ("t",):
        if variable in arguments or (f"d{variable}", 0) not in names.reached_from(case):
            continue
        for name, value in arguments.items():
            if not isinstance(value, Expr):
                continue
            if not passing.is_point_of_derivative(names, case.body, name, variable):
                continue
            point = _actual(binder, value)
            if _keeps_pace(binder, point) if variable == "t" else unknowns.depends_on_space(point):
                continue
            raise InputError(
                f"this is ambiguous: in {case.head.name}, d{variable} may be taken before or after "
                f"{name} is put in for {variable}; to take it first, call the argument {variable}"
            )


def _keeps_pace(binder: Binder, time: Expr) -> bool:
    """Whether a time differs from t by a constant."""
    rate = binder.unknowns.by_chain_rule(dt(time))
    return arithmetic.is_plainly_zero(arithmetic.add([rate, sympy.S.NegativeOne]))


def _refuse_x_under_dt(binder: Binder, case: Definition, arguments: Values) -> None:
    """At a point that moves, `f(x) := dt(u(x))` may mean the partial or the total derivative."""
    if "t" in arguments or not isinstance(place := arguments.get("x"), Expr):
        return
    if _is_place_under_dt(binder, case) and binder.unknowns.in_time(_actual(binder, place)):
        raise InputError(
            f"this is ambiguous: in {case.head.name}, dt may hold the argument x fixed or see it "
            "move; list t beside x to hold it fixed, or give the argument another letter"
        )


def _is_place_under_dt(binder: Binder, case: Definition) -> bool:
    """Whether the letter x stands for a position under dt: the variable, or a function's argument.

    The variable x reaches into operators, and is put in last. Any other x is followed into them.
    """
    names = binder.names
    if names.has_space:
        return any(syntax.mentions(each, "x") for each in passing.own_operands(case.body, "t"))
    return ("dt", 0) in names.reached_from(case) and any(
        syntax.mentions(argument, letter)
        for text, letter in passing.through_operators(names, case.body, "x", "t")
        for operand in passing.operands(names, text, "t")
        for call in passing.calls_in(operand)
        for argument in call.arguments
    )


def _actual(binder: Binder, value: Expr) -> Expr:
    """The value, with the arguments in place of the fresh symbols of enclosing definitions."""
    known = binder.stand_ins
    return arithmetic.substitute(value, lambda part: known[part].value if part in known else None)


def _is_value(value: Any) -> bool:
    """An argument may also be a subset, which has no value."""
    return isinstance(value, Expr | Table)
